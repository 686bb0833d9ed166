//! Jogging the rig, sending it to a position, and drawing.

use super::state;
use crate::base::error::Error;
use crate::base::input;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::machines::rig::driver::{Axis, Jog, JogSize, Leg, RPM, RigState, STEPS_MM, Settings};
use crate::machines::rig::report;
use crate::machines::rig::rules::figures::{Figure, TEST_LINES, TEST_RPM};
use crate::machines::rig::service::RigRequest;
use crate::ui::prelude::*;
use crate::ui::widgets::panel::Readout;

const KEYS: [[KeyCode; 2]; 3] = [
    [KeyCode::Left, KeyCode::Right],
    [KeyCode::Down, KeyCode::Up],
    [KeyCode::PageDown, KeyCode::PageUp],
];
const RPM_STEP: u16 = 100;

#[derive(Clone, Copy)]
pub struct Manual {
    step_mm: Option<f64>,
    rpm: u16,
}

pub fn open() -> Command {
    Command::new(
        'j',
        t!("lathe.manual"),
        Action::open(Manual {
            step_mm: Some(STEPS_MM[2]),
            rpm: *RPM.start(),
        }),
    )
}

fn axis_field(settings: &Settings) -> Field {
    Field::choice(
        t!("rig.axis"),
        settings.axes.iter().map(|axis| &axis.name),
        0,
    )
}

fn reference(settings: &Settings) -> Command {
    let title = t!("rig.reference");
    let hint = t!("rig.reference_hint");
    let form = Form::new(
        &title,
        [axis_field(settings), Field::blank("mm").hint(hint)],
        |[axis, mm], view| {
            Ok(view.ask(RigRequest::Reference {
                axis: axis.text(),
                mm: mm.read(input::number)?,
            }))
        },
    );
    Command::new('z', title, form)
}

/// Nothing moves on a key that only fills in a form.
fn confirmed(legs: Vec<Leg>, rpm: u16, view: &View<'_>) -> Result<Action, Error> {
    let axes = &Settings::of(view.machine)?.axes;
    let words = |leg: &Leg| {
        format!(
            "{} → {} mm",
            or_empty(axes.get(leg.axis).map(|axis| &axis.name)),
            input::rounded(leg.to_mm, 2)
        )
    };
    let way = format!(
        "{}; {rpm} rpm",
        legs.iter().map(words).collect::<Vec<_>>().join(", ")
    );
    let form = view.confirm(t!("key.start"), way, RigRequest::Go { legs, rpm });
    Ok(form
        .with_paragraph(Tone::Warning, t!("job.way_clear"))
        .into())
}

fn pen(view: &View<'_>) -> Option<[f64; 2]> {
    let (readings, axes) = (
        view.links.readings(&view.machine.id)?,
        &Settings::of(view.machine).ok()?.axes,
    );
    let [x, y] = [0, 1].map(|axis| readings.live(&axes.get(axis)?.channels()[0]));
    Some([x?, y?])
}

fn draw_figure(figure: Figure, rpm: u16, view: &View<'_>) -> Result<Action, Error> {
    confirmed(
        figure.legs(pen(view).ok_or_else(|| msg!("live.unheard"))?),
        rpm,
        view,
    )
}

/// The worst of the axes. A step or a test line may go at full speed, whatever speed is chosen.
fn runaway_mm(settings: &Settings, rig: &RigState) -> Option<f64> {
    let drives = settings.axes.iter().zip(&rig.drives);
    drives
        .filter_map(|(axis, drive)| report::runaway_mm(axis, drive, *RPM.end()))
        .reduce(f64::max)
}

impl Manual {
    fn go_to(self, settings: &Settings) -> Command {
        let title = t!("rig.go_to");
        let form = Form::new(
            &title,
            [axis_field(settings), Field::blank("mm")],
            move |[axis, mm], view| {
                confirmed(
                    vec![Leg {
                        axis: axis.index(),
                        to_mm: mm.read(input::number)?,
                    }],
                    self.rpm,
                    view,
                )
            },
        );
        Command::new('g', title, form)
    }

    fn drawings(self) -> [Command; 2] {
        let (line, rectangle) = (t!("rig.test_line"), t!("rig.rectangle"));
        let lines = Form::new(
            &line,
            [Field::choice(&line, ["X 30 mm", "Y 100 mm"], 0)],
            |[which], view| draw_figure(TEST_LINES[which.index()], TEST_RPM, view),
        );
        let sides = Form::new(
            &rectangle,
            [Field::filled("X, mm", 20), Field::filled("Y, mm", 30)],
            move |[x, y], view| {
                draw_figure(
                    Figure::Rectangle {
                        width_mm: x.read(input::number)?,
                        height_mm: y.read(input::number)?,
                    },
                    self.rpm,
                    view,
                )
            },
        );
        [
            Command::new('l', line, lines),
            Command::new('b', rectangle, sides),
        ]
    }
}

fn trace(settings: &Settings, view: &View<'_>) -> Plot {
    let rig = state(view);
    let span = |axis: usize| {
        let travel = settings.axes.get(axis)?.travel_mm?;
        Some(if rig.drives.get(axis)?.referenced {
            [0.0, travel]
        } else {
            [-travel, travel]
        })
    };
    let series = vec![
        Series::new("XY", Stroke::Curve, rig.trace.iter().copied().collect()),
        Series::new(
            t!("rig.pen"),
            Stroke::Marks,
            pen(view).map(|[x, y]| (x, y)).into_iter().collect(),
        ),
    ];
    Plot {
        x_label: "X mm".into(),
        y_label: "Y mm".into(),
        x_span: span(0),
        y_span: span(1),
        series,
    }
}

impl Page for Manual {
    fn title(&self, _: &View<'_>) -> String {
        t!("lathe.manual")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Ok(settings) = Settings::of(view.machine) else {
            return Vec::new();
        };
        let size = self
            .step_mm
            .map_or(JogSize::Held { rpm: self.rpm }, |mm| JogSize::Step { mm });
        let mut commands = Vec::new();
        for (axis, keys) in KEYS.iter().enumerate().take(settings.axes.len()) {
            let jog = |(key, forward)| {
                Command::on(
                    key,
                    "",
                    view.ask(RigRequest::Jog(Jog {
                        axis,
                        forward,
                        size,
                    })),
                )
            };
            commands.extend([(keys[0], false), (keys[1], true)].map(jog));
        }
        let step_mm = STEPS_MM
            .into_iter()
            .find(|mm| self.step_mm.is_none_or(|now| *mm > now));
        let rpm = Some(self.rpm + RPM_STEP)
            .filter(|rpm| RPM.contains(rpm))
            .unwrap_or(*RPM.start());
        commands.extend([
            Command::new(
                's',
                t!("jog.step"),
                Action::replace(Self { step_mm, ..*self }),
            ),
            Command::new(
                'v',
                format!("{} rpm", self.rpm),
                Action::replace(Self { rpm, ..*self }),
            ),
            reference(settings),
            self.go_to(settings),
        ]);
        commands.extend(self.drawings());
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let (Ok(settings), Some(readings)) = (
            Settings::of(view.machine),
            view.links.readings(&view.machine.id),
        ) else {
            return;
        };
        let rig = state(view);
        let troubles = readings
            .trouble
            .iter()
            .chain(&rig.trouble)
            .map(|why| (Tone::Alarm, why.to_string()));
        troubles
            .chain(super::unguarded(view.machine, view))
            .for_each(|(tone, words)| canvas.paragraph(&mut area, tone, words));
        if let Some(dropped) = &rig.dropped_steps {
            let words = t!(
                "rig.steps_dropped",
                n = dropped.count,
                why = dropped.last_reason
            );
            canvas.paragraph(&mut area, Tone::Warning, words);
        }
        let [mut left, mut right] = Layout::horizontal([Fill(1), Fill(1)])
            .spacing(2)
            .areas(area);
        let readouts: Vec<Readout> = settings
            .axes
            .iter()
            .map(|axis| Readout::of(&axis.channels()[0], &readings))
            .collect();
        canvas.readouts(&mut left, &readouts, 4);
        let names = |wanted: &dyn Fn(usize, &Axis) -> bool| {
            let axes = settings
                .axes
                .iter()
                .enumerate()
                .filter(|(index, axis)| wanted(*index, axis));
            Some(
                axes.map(|(_, axis)| axis.name.as_str())
                    .collect::<Vec<_>>()
                    .join(" "),
            )
            .filter(|names| !names.is_empty())
        };
        let permit = |axis: &Axis| {
            view.open_items
                .commission(&view.machine.id, &axis.name)?
                .permit(axis, false)
        };
        if let Some(axes) = names(&|_, axis| permit(axis).is_none()) {
            canvas.paragraph(
                &mut left,
                Tone::Warning,
                format!("{axes}: {}", t!("rig.uncommissioned")),
            );
        } else if let Some(axes) =
            names(&|index, _| rig.drives.get(index).is_none_or(|drive| !drive.referenced))
        {
            canvas.paragraph(
                &mut left,
                Tone::Warning,
                format!("{axes}: {}", t!("rig.unreferenced")),
            );
        }
        canvas.paragraph(
            &mut right,
            Tone::Plain,
            self.step_mm
                .map_or_else(|| t!("jog.by_holding"), |mm| t!("jog.by_step", mm = mm)),
        );
        canvas.paragraph(&mut right, Tone::Plain, "←→ X   ↓↑ Y   PgDn PgUp Z");
        if let Some(mm) = runaway_mm(settings, &rig) {
            canvas.paragraph(
                &mut right,
                Tone::Quiet,
                t!("rig.runaway", mm = input::figure(mm)),
            );
        }
        canvas.plot(right, &trace(settings, view));
    }
}
