//! The results of a specimen with its curve, and of its series.

use std::rc::Rc;
use std::slice;

use super::pull;
use crate::base::ids::TestId;
use crate::base::input::{self, rounded};
use crate::domain::specimen::Section;
use crate::machines::tensile::report::{Analysed, graphs, series, tables};
use crate::machines::tensile::rules::pull::Pull;
use crate::machines::tensile::rules::{Quantity, Units};
use crate::machines::tensile::service::{TensileQuery, TensileRequest};
use crate::records::machines::tensile::{TestChange, Window};
use crate::station::Done;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::widgets::table;

/// One key moves the fit window by this share of the strength.
const WINDOW_STEP: f64 = 0.025;

#[derive(Clone)]
pub struct Results {
    all: Rc<Vec<Analysed>>,
    chosen: usize,
    units: Units,
    /// The strain in percent up to which the curve is shown.
    zoom: Option<f64>,
    whole_series: bool,
    /// The chosen specimen with a window that has been moved and not yet recorded.
    trial: Option<Rc<Analysed>>,
}

impl Results {
    pub fn of(all: Vec<Analysed>, chosen: usize) -> Self {
        Self {
            all: all.into(),
            chosen,
            units: Units::Si,
            zoom: None,
            whole_series: false,
            trial: None,
        }
    }

    fn fetch(test: TestId, show: impl Fn(Self) -> Action + 'static) -> Action {
        Action::ask_then(TensileQuery::SeriesOf(test), move |pulls: &Vec<Pull>, _| {
            let mut actions = Vec::new();
            let all: Vec<Analysed> = pulls
                .iter()
                .filter_map(|pull| {
                    Analysed::of_pull(pull)
                        .map_err(|why| actions.push(Action::Notice(Tone::Alarm, why.describe())))
                        .ok()
                })
                .collect();
            actions.extend(
                all.iter()
                    .position(|one| one.test().is_some_and(|own| own.setup.id == test))
                    .map(|chosen| show(Self::of(all, chosen))),
            );
            Action::All(actions)
        })
    }

    pub fn open(test: TestId) -> Action {
        Self::fetch(test, Action::open)
    }

    fn one(&self) -> &Analysed {
        self.trial.as_deref().unwrap_or(&self.all[self.chosen])
    }

    /// A test's change is recorded. A file's holds for this page and its report.
    fn change(&self, change: TestChange) -> Action {
        let page = Self {
            trial: None,
            ..self.clone()
        };
        if let Some(test) = self.one().test().map(|test| test.setup.id) {
            return Action::ask_then(
                TensileRequest::Change { test, change },
                move |_: &Done, _| {
                    let page = page.clone();
                    Self::fetch(test, move |fresh| {
                        Action::replace(Self {
                            all: fresh.all,
                            chosen: fresh.chosen,
                            ..page.clone()
                        })
                    })
                },
            );
        }
        let mut all = self.all.to_vec();
        let one = &mut all[self.chosen];
        match change {
            TestChange::Window { window } => one.chosen_window = window,
            TestChange::LeftOut { reason } => one.left_out = reason,
            TestChange::Measured {
                final_length_mm,
                final_area_mm2,
            } => {
                (
                    one.curve.geometry.final_length_mm,
                    one.curve.geometry.final_area_mm2,
                ) = (final_length_mm, final_area_mm2)
            }
        }
        *one = one.with_window(one.chosen_window);
        Action::replace(Self {
            all: all.into(),
            ..page
        })
    }

    /// Analysing waits for the key, since commands are listed for every frame.
    fn on_key(
        &self,
        key: char,
        label: String,
        act: impl FnOnce(&Self) -> Action + 'static,
    ) -> Command {
        let page = self.clone();
        Command::new(key, label, Action::Later(Box::new(move |_| act(&page))))
    }

    fn window_commands(&self) -> Vec<Command> {
        let (one, page) = (self.one(), self.clone());
        let window = one
            .chosen_window
            .or(one.analysis.elastic.map(|elastic| elastic.window));
        let fields = [
            (t!("field.from"), window.map(|window| window.from_mpa)),
            (t!("field.to"), window.map(|window| window.to_mpa)),
        ];
        let fields = fields.map(|(label, value)| {
            Field::filled(
                format!("{label}, MPa"),
                or_empty(value.map(|value| rounded(value, 2))),
            )
            .hint(t!("result.window_hint"))
        });
        let form = Form::new(t!("result.window"), fields, move |[from, to], _| {
            let window = from
                .optional(input::number)?
                .zip(to.optional(input::number)?)
                .map(|(from_mpa, to_mpa)| Window { from_mpa, to_mpa }.check());
            Ok(page.change(TestChange::Window {
                window: window.transpose()?,
            }))
        });
        let mut commands = vec![Command::new('w', t!("result.window"), form)];
        if let (Some(window), Some(strength)) = (window, one.analysis.value(Quantity::Rm)) {
            for (key, label, sign) in [
                ('[', String::new(), -1.0),
                (']', t!("result.move_window"), 1.0),
            ] {
                let step = (sign * WINDOW_STEP * strength).max(-window.from_mpa);
                let moved = Window {
                    from_mpa: rounded(window.from_mpa + step, 3),
                    to_mpa: rounded(window.to_mpa + step, 3),
                };
                commands.push(self.on_key(key, label, move |page| {
                    Action::replace(Self {
                        trial: Some(page.one().with_window(Some(moved)).into()),
                        zoom: page.zoom.or_else(|| graphs::yield_region(page.one())),
                        ..page.clone()
                    })
                }));
            }
        }
        commands
    }

    fn specimen_commands(&self) -> Vec<Command> {
        let (one, mut commands) = (self.one(), self.window_commands());
        let zoomed = |zoom: Option<f64>| {
            Action::replace(Self {
                zoom,
                ..self.clone()
            })
        };
        if let Some(region) = graphs::yield_region(one) {
            commands.push(Command::new(
                '+',
                t!("result.zoom"),
                zoomed(Some(
                    self.zoom
                        .map_or(region, |until| (until / 2.0).max(region / 16.0)),
                )),
            ));
            commands.push(Command::new(
                '-',
                "",
                zoomed(
                    self.zoom
                        .map(|until| until * 2.0)
                        .filter(|until| *until <= 8.0 * region),
                ),
            ));
        }
        let (page, title) = (self.clone(), t!("result.pieces"));
        let fields = [
            Field::filled(
                t!("result.final_length"),
                or_empty(one.curve.geometry.final_length_mm),
            ),
            pull::section_field(None),
        ];
        commands.push(Command::new(
            'p',
            &title,
            Form::new(&title, fields, move |[length, section], _| {
                let final_area_mm2 = section
                    .optional(Section::parse)?
                    .map(Section::area_mm2)
                    .or(page.one().curve.geometry.final_area_mm2);
                Ok(page.change(TestChange::Measured {
                    final_length_mm: length.optional(input::positive)?,
                    final_area_mm2,
                }))
            }),
        ));
        let (page, title) = (self.clone(), t!("result.leave_out"));
        commands.push(match one.left_out {
            Some(_) => self.on_key('o', t!("result.take_back"), |page| {
                page.change(TestChange::LeftOut { reason: None })
            }),
            None => Command::new(
                'o',
                &title,
                Form::new(
                    &title,
                    [Field::blank(t!("field.reason"))],
                    move |[reason], _| {
                        Ok(page.change(TestChange::LeftOut {
                            reason: Some(input::reason(&reason.text())?),
                        }))
                    },
                ),
            ),
        });
        commands
    }
}

impl Page for Results {
    fn title(&self, _: &View<'_>) -> String {
        if self.whole_series {
            t!("result.series")
        } else {
            format!(
                "{} ({}/{})",
                self.one().name,
                self.chosen + 1,
                self.all.len()
            )
        }
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        if let Some(trial) = &self.trial {
            let window = trial.chosen_window;
            let keep = self.on_key('y', t!("result.keep_window"), move |page| {
                page.change(TestChange::Window { window })
            });
            let undo = Command::on(
                KeyCode::Esc,
                t!("key.cancel"),
                Action::replace(Self {
                    trial: None,
                    ..self.clone()
                }),
            );
            return [keep, undo]
                .into_iter()
                .chain(self.window_commands())
                .collect();
        }
        let mut commands = if self.whole_series {
            Vec::new()
        } else {
            self.specimen_commands()
        };
        if self.all.len() > 1 {
            commands.push(Command::new(
                'n',
                t!("result.next"),
                Action::replace(Self {
                    chosen: (self.chosen + 1) % self.all.len(),
                    whole_series: false,
                    ..self.clone()
                }),
            ));
            commands.push(Command::new(
                's',
                if self.whole_series {
                    t!("pull.specimen")
                } else {
                    t!("result.series")
                },
                Action::replace(Self {
                    whole_series: !self.whole_series,
                    ..self.clone()
                }),
            ));
        }
        commands.push(Command::new(
            'k',
            self.units.other().force().0,
            Action::replace(Self {
                units: self.units.other(),
                ..self.clone()
            }),
        ));
        let page = self.clone();
        commands.push(export::command(
            &["html", "xlsx", "csv"],
            move |ending, view| {
                let (all, render) = (
                    if page.whole_series {
                        &page.all[..]
                    } else {
                        slice::from_ref(page.one())
                    },
                    view.render_context(),
                );
                match ending {
                    "html" => {
                        export::html("tensile", &series::document(all, page.units, render), view)
                    }
                    _ => export::tables("tensile", ending, tables::workbook(all, render), view),
                }
            },
        ));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        if self.whole_series {
            let lines = table::in_full(&series::comparison(&self.all, self.units), area.width);
            canvas.put(&mut area, lines);
            return canvas.plot(area, &graphs::overlay(&self.all, self.units));
        }
        let [graph, text] = Layout::horizontal([Fill(1), Length((area.width / 2).min(56))])
            .spacing(1)
            .areas(area);
        canvas.plot(graph, &graphs::specimen(self.one(), self.units, self.zoom));
        canvas.document(
            text,
            &series::results(self.one(), self.units, view.render_context()),
        );
    }
}
