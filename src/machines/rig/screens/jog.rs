//! The jog screen: the keys that move the axes, their positions, and the pen's path.

use super::{draw_warnings, move_forms, pen_position, rig_state};
use crate::base::input::figure;
use crate::base::quantities::{Millimetres, Rpm};
use crate::documents::plot::{Plot, Series, Stroke};
use crate::machines::rig::driver::{
    JOG_SPEEDS, Jog, JogSize, MIN_JOG_SPEED, PenPosition, RigState, STEP_SIZES, Settings,
};
use crate::machines::rig::report;
use crate::machines::rig::service::RigRequest;
use crate::ui::prelude::*;
use crate::ui::widgets::panel::Readout;

/// Towards minus and towards plus, for each of the first three axes.
const JOG_KEYS: [[KeyCode; 2]; 3] = [
    [KeyCode::Left, KeyCode::Right],
    [KeyCode::Down, KeyCode::Up],
    [KeyCode::PageDown, KeyCode::PageUp],
];
const DEFAULT_STEP: Millimetres = Millimetres(0.5);
const SPEED_INCREMENT: Rpm = Rpm(100.0);
/// Rows below the readouts that are kept for a warning.
const WARNING_ROWS: usize = 4;

/// What a jog key does.
#[derive(Clone, Copy)]
enum KeyMode {
    Step(Millimetres),
    Hold,
}

impl KeyMode {
    /// Through the step sizes, then to holding, and round again.
    fn next(self) -> Self {
        let Self::Step(present) = self else {
            return Self::Step(STEP_SIZES[0]);
        };
        match STEP_SIZES.into_iter().find(|size| *size > present) {
            Some(larger) => Self::Step(larger),
            None => Self::Hold,
        }
    }
}

fn next_speed(speed: Rpm) -> Rpm {
    let faster = speed + SPEED_INCREMENT;
    if JOG_SPEEDS.contains(&faster) {
        faster
    } else {
        MIN_JOG_SPEED
    }
}

#[derive(Clone, Copy)]
struct JogPage {
    mode: KeyMode,
    speed: Rpm,
}

pub fn open_command() -> Command {
    let page = JogPage {
        mode: KeyMode::Step(DEFAULT_STEP),
        speed: MIN_JOG_SPEED,
    };
    Command::new('j', t!("lathe.manual"), Action::open(page))
}

/// A step or a test line may go at full speed, whatever speed is chosen.
fn longest_runaway(settings: &Settings, rig: &RigState) -> Option<Millimetres> {
    let drives = settings.axes.iter().zip(&rig.drives);
    drives
        .filter_map(|(axis, drive)| report::runaway_distance(axis, drive))
        .reduce(Millimetres::max)
}

/// Names the axes that are not commissioned, or else those that are not referenced.
fn readiness_warning(settings: &Settings, rig: &RigState, view: &View<'_>) -> Option<String> {
    let mut uncommissioned = Vec::new();
    let mut unreferenced = Vec::new();
    for axis in &settings.axes {
        let commission = view.open_items.commission(&view.machine.id, &axis.name);
        if commission.is_none_or(|commission| commission.permit(axis).is_none()) {
            uncommissioned.push(axis.name.as_str());
        }
        let drive = rig.drives.get(axis.index);
        if drive.is_none_or(|drive| !drive.referenced) {
            unreferenced.push(axis.name.as_str());
        }
    }
    let warning = |axes: &[&str], what: String| format!("{}: {what}", axes.join(" "));
    if !uncommissioned.is_empty() {
        Some(warning(&uncommissioned, t!("rig.uncommissioned")))
    } else if !unreferenced.is_empty() {
        Some(warning(&unreferenced, t!("rig.unreferenced")))
    } else {
        None
    }
}

/// An axis that is not referenced may have started anywhere in its travel.
fn plot_span(settings: &Settings, rig: &RigState, axis: usize) -> Option<[f64; 2]> {
    let Millimetres(travel) = settings.axes.get(axis)?.travel?;
    if rig.drives.get(axis)?.referenced {
        Some([0.0, travel])
    } else {
        Some([-travel, travel])
    }
}

fn pen_plot(settings: &Settings, rig: &RigState, view: &View<'_>) -> Plot {
    let point = |[x, y]: &PenPosition| (x.0, y.0);
    let path = rig.trace.iter().map(point).collect();
    let pen = pen_position(view).iter().map(point).collect();
    Plot {
        x_label: "X mm".into(),
        y_label: "Y mm".into(),
        x_span: plot_span(settings, rig, 0),
        y_span: plot_span(settings, rig, 1),
        series: vec![
            Series::new("XY", Stroke::Curve, path),
            Series::new(t!("rig.pen"), Stroke::Marks, pen),
        ],
    }
}

impl JogPage {
    fn jog_commands(self, settings: &Settings, view: &View<'_>) -> Vec<Command> {
        let size = match self.mode {
            KeyMode::Step(mm) => JogSize::Step { mm },
            KeyMode::Hold => JogSize::Held { rpm: self.speed },
        };
        let mut commands = Vec::new();
        for (axis, [minus_key, plus_key]) in settings.axes.iter().zip(JOG_KEYS) {
            for key in [minus_key, plus_key] {
                let jog = Jog {
                    axis: axis.index,
                    forward: key == plus_key,
                    size,
                };
                commands.push(Command::on(key, "", view.ask(RigRequest::Jog(jog))));
            }
        }
        commands
    }

    fn describe_mode(self) -> String {
        match self.mode {
            KeyMode::Step(size) => t!("jog.by_step", mm = size),
            KeyMode::Hold => t!("jog.by_holding"),
        }
    }
}

impl Page for JogPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("lathe.manual")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Ok(settings) = Settings::of(view.machine) else {
            return Vec::new();
        };
        let change_mode = Action::replace(Self {
            mode: self.mode.next(),
            ..*self
        });
        let change_speed = Action::replace(Self {
            speed: next_speed(self.speed),
            ..*self
        });
        let mut commands = self.jog_commands(settings, view);
        commands.extend([
            Command::new('s', t!("jog.step"), change_mode),
            Command::new('v', format!("{} rpm", self.speed), change_speed),
            move_forms::reference(settings),
            move_forms::go_to(settings, self.speed),
            move_forms::test_line(),
            move_forms::rectangle(self.speed),
        ]);
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Ok(settings) = Settings::of(view.machine) else {
            return;
        };
        let Some(readings) = view.links.readings(&view.machine.id) else {
            return;
        };
        let rig = rig_state(view);
        for error in [&readings.trouble, &rig.move_error].into_iter().flatten() {
            canvas.paragraph(&mut area, Tone::Alarm, error);
        }
        draw_warnings(view, canvas, &mut area);
        if let Some(dropped) = rig.dropped_steps_to_show() {
            let why = &dropped.last_reason;
            let notice = t!("rig.steps_dropped", n = dropped.count, why = why);
            canvas.paragraph(&mut area, Tone::Warning, notice);
        }
        let columns = Layout::horizontal([Fill(1), Fill(1)]).spacing(2);
        let [mut left, mut right] = columns.areas(area);

        let readouts: Vec<Readout> = settings
            .axes
            .iter()
            .map(|axis| Readout::of(&axis.position_channel(), &readings))
            .collect();
        canvas.readouts(&mut left, &readouts, WARNING_ROWS);
        if let Some(warning) = readiness_warning(settings, &rig, view) {
            canvas.paragraph(&mut left, Tone::Warning, warning);
        }

        canvas.paragraph(&mut right, Tone::Plain, self.describe_mode());
        canvas.paragraph(&mut right, Tone::Plain, "←→ X   ↓↑ Y   PgDn PgUp Z");
        if let Some(runaway) = longest_runaway(settings, &rig) {
            let note = t!("rig.runaway", mm = figure(runaway.0));
            canvas.paragraph(&mut right, Tone::Quiet, note);
        }
        canvas.plot(right, &pen_plot(settings, &rig, view));
    }
}
