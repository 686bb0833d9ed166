//! The commands that change a specimen: its fit window, its broken pieces, and whether it counts.

use std::rc::Rc;

use super::Results;
use crate::base::input;
use crate::base::quantities::Megapascals;
use crate::domain::specimen::{Section, parse_length};
use crate::machines::tensile::report::graphs;
use crate::machines::tensile::rules::Property;
use crate::machines::tensile::screens::specimen::section_field;
use crate::machines::tensile::service::TensileRequest;
use crate::records::machines::tensile::{TestChange, Window};
use crate::station::Done;
use crate::ui::prelude::*;

/// One key moves the fit window by this share of the tensile strength.
const WINDOW_STEP_SHARE: f64 = 0.025;

/// A window stops at zero stress.
fn moved(window: Window, step: Megapascals) -> Window {
    let step = step.max(-window.from_mpa);
    Window {
        from_mpa: (window.from_mpa + step).rounded(3),
        to_mpa: (window.to_mpa + step).rounded(3),
    }
}

fn stress_field(name: String, stress: Option<Megapascals>) -> Field {
    let value = or_empty(stress.map(|stress| stress.rounded(2)));
    Field::filled(format!("{name}, MPa"), value).hint(t!("result.window_hint"))
}

impl Results {
    /// A test's change is recorded. A file's holds for this page and its report.
    fn change(&self, change: TestChange) -> Action {
        let Some(test) = self.specimen().test() else {
            return self.replace_with(|page| {
                page.preview = None;
                Rc::make_mut(&mut page.specimens)[page.chosen].apply(change);
            });
        };
        let test = test.setup.id;
        let page = self.clone();
        let request = TensileRequest::Change { test, change };
        Action::ask_then(request, move |_: &Done, _| {
            let page = page.clone();
            Self::fetch(test, move |fresh| {
                page.replace_with(|page| {
                    page.specimens = fresh.specimens;
                    page.chosen = fresh.chosen;
                    page.preview = None;
                })
            })
        })
    }

    /// An action that waits for its key. Commands are listed for every frame, and analysing is slow.
    fn deferred(&self, act: impl FnOnce(&Self) -> Action + 'static) -> Action {
        let page = self.clone();
        Action::Later(Box::new(move |_| act(&page)))
    }

    pub(super) fn window_commands(&self) -> Vec<Command> {
        let specimen = self.specimen();
        let fitted = specimen.analysis.elastic.map(|line| line.window);
        let window = specimen.chosen_window.or(fitted);
        let form = self.window_form(window);
        let mut commands = vec![Command::new('w', t!("result.window"), form)];
        if let Some(window) = window
            && let Some(strength) = specimen.analysis.value(Property::Rm)
        {
            let step = Megapascals(WINDOW_STEP_SHARE * strength);
            let down = self.deferred(move |page| page.preview_window(moved(window, -step)));
            let up = self.deferred(move |page| page.preview_window(moved(window, step)));
            commands.push(Command::new('[', "", down));
            commands.push(Command::new(']', t!("result.move_window"), up));
        }
        commands
    }

    /// A field that is left empty gives the choice back to the method.
    fn window_form(&self, window: Option<Window>) -> Form {
        let page = self.clone();
        let fields = [
            stress_field(t!("field.from"), window.map(|window| window.from_mpa)),
            stress_field(t!("field.to"), window.map(|window| window.to_mpa)),
        ];
        Form::new(t!("result.window"), fields, move |[from, to], _| {
            let from = from.optional(input::number)?.map(Megapascals);
            let to = to.optional(input::number)?.map(Megapascals);
            let window = match (from, to) {
                (Some(from_mpa), Some(to_mpa)) => Some(Window { from_mpa, to_mpa }.validated()?),
                _ => None,
            };
            Ok(page.change(TestChange::Window { window }))
        })
    }

    /// Shows the results with another window, zoomed in so that it can be seen.
    fn preview_window(&self, window: Window) -> Action {
        let mut preview = self.specimen().clone();
        preview.apply(TestChange::Window {
            window: Some(window),
        });
        let yield_region = graphs::yield_region_pct(self.specimen());
        self.replace_with(|page| {
            page.preview = Some(Rc::new(preview));
            page.max_strain_pct = page.max_strain_pct.or(yield_region);
        })
    }

    /// Keeps the window that is being previewed, or gives it up.
    pub(super) fn preview_commands(&self) -> [Command; 2] {
        let window = self.specimen().chosen_window;
        let keep = self.deferred(move |page| page.change(TestChange::Window { window }));
        let cancel = self.replace_with(|page| page.preview = None);
        [
            Command::new('y', t!("result.keep_window"), keep),
            Command::on(KeyCode::Esc, t!("key.cancel"), cancel),
        ]
    }

    pub(super) fn pieces_command(&self) -> Command {
        let page = self.clone();
        let geometry = self.specimen().curve.geometry;
        let title = t!("result.pieces");
        let final_length = or_empty(geometry.final_length_mm);
        let fields = [
            Field::filled(t!("result.final_length"), final_length),
            section_field(None),
        ];
        let form = Form::new(&title, fields, move |[length, section], _| {
            let area = section.optional(Section::parse)?.map(Section::area);
            Ok(page.change(TestChange::Measured {
                final_length_mm: length.optional(parse_length)?,
                final_area_mm2: area.or(geometry.final_area_mm2),
            }))
        });
        Command::new('p', title, form)
    }

    /// Leaves the specimen out of its series, or takes it back.
    pub(super) fn leave_out_command(&self) -> Command {
        if !self.specimen().counts_in_series() {
            let take_back = self.deferred(|page| page.change(TestChange::LeftOut { reason: None }));
            return Command::new('o', t!("result.take_back"), take_back);
        }
        let page = self.clone();
        let title = t!("result.leave_out");
        let fields = [Field::blank(t!("field.reason"))];
        let form = Form::new(&title, fields, move |[reason], _| {
            let reason = Some(input::reason(&reason.text())?);
            Ok(page.change(TestChange::LeftOut { reason }))
        });
        Command::new('o', title, form)
    }
}
