//! What the rig's procedures add to their steps.

use super::jog;
use super::parameters::ParametersPage;
use crate::base::input::rounded;
use crate::base::quantities::Millimetres;
use crate::domain::sop::{Answer, Move};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::service::StartPositions;
use crate::machines::rig::tool::{Tool, axis_of};
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::screens::run::move_request;

const DEGREES_PER_TURN: f64 = 360.0;

pub fn command(tool: Tool, open: &OpenRun, view: &View<'_>) -> Option<Command> {
    let request = move_request(&open.run);
    let answer = move |answer| Action::ask(request(Move::Answer(answer)));
    match tool {
        Tool::Drive => Some(jog::open_command()),
        Tool::Counts => Some(Command::enter(t!("key.confirm"), answer(Answer::Done))),
        Tool::FirstDirection | Tool::SecondDirection => {
            let title = t!("rig.try");
            let answer_yes = move || answer(Answer::Typed("y".into()));
            let form = Form::confirm(&title, t!("lathe.clear"), answer_yes);
            Some(Command::enter(title, form))
        }
        Tool::Parameters => {
            let settings = Settings::of(view.machine).ok()?;
            let axis = axis_of(open, settings).ok()?;
            let action = Action::open(ParametersPage::of(&axis.name));
            Some(Command::new('e', t!("rig.parameters"), action))
        }
        _ => None,
    }
}

fn describe_turning(open: &OpenRun, view: &View<'_>) -> Option<String> {
    let settings = Settings::of(view.machine).ok()?;
    let axis = axis_of(open, settings).ok()?;
    let readings = view.links.readings(&open.run.machine)?;
    let position = Millimetres(readings.live(&axis.position_channel())?);
    let start_positions = view.snapshot.machine_state.get::<StartPositions>()?;
    let turns = start_positions.turns(open, axis, position)?;
    Some(t!(
        "rig.turned",
        axis = axis.name,
        counts = rounded(turns * f64::from(settings.counts_per_turn), 0),
        degrees = rounded(turns * DEGREES_PER_TURN, 2)
    ))
}

/// How far the motor has turned since the step began, above the panel.
pub fn draw_turning(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    if view.home.is_simulated() {
        let hint = match open.tool() {
            Some(Tool::Coding) => t!("demo.panel"),
            _ => t!("demo.hand"),
        };
        canvas.paragraph(&mut area, Tone::Warning, hint);
    }
    if let Some(turning) = describe_turning(open, view) {
        canvas.paragraph(&mut area, Tone::Plain, turning);
    }
    canvas.panel(area, view.machine, view);
}
