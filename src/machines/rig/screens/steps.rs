//! What the rig's procedures add to their steps.

use super::manual;
use super::parameters::ParametersPage;
use crate::base::input::rounded;
use crate::domain::sop::{Answer, Move};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::service::commissioning::Marks;
use crate::machines::rig::tool::{Tool, axis_of};
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::screens::run::move_request;

pub fn commands(tool: Tool, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let make = move_request(&open.run);
    match tool {
        Tool::Drive => vec![manual::open()],
        Tool::Counts => {
            vec![Command::enter(
                t!("key.confirm"),
                Action::ask(make(Move::Answer(Answer::Done))),
            )]
        }
        Tool::FirstDirection | Tool::SecondDirection => {
            let (title, go) = (t!("rig.try"), move || {
                Action::ask(make(Move::Answer(Answer::Typed("y".into()))))
            });
            vec![Command::enter(
                &title,
                Form::confirm(&title, t!("lathe.clear"), go),
            )]
        }
        Tool::Parameters => {
            let axis = Settings::of(view.machine)
                .and_then(|settings| axis_of(open, settings))
                .ok();
            axis.map(|(_, axis)| {
                Command::new(
                    'e',
                    t!("rig.parameters"),
                    Action::open(ParametersPage::of(&axis.name)),
                )
            })
            .into_iter()
            .collect()
        }
        _ => Vec::new(),
    }
}

/// How far the motor has turned since the step began, above the panel.
pub fn draw_turning(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    if view.home.is_simulated() {
        let words = match open.tool() {
            Some(Tool::Coding) => t!("demo.panel"),
            _ => t!("demo.hand"),
        };
        canvas.paragraph(&mut area, Tone::Warning, words);
    }
    let turned = || {
        let settings = Settings::of(view.machine).ok()?;
        let (_, axis) = axis_of(open, settings).ok()?;
        let standing = view
            .links
            .readings(&open.run.machine)?
            .live(&axis.channels()[0])?;
        let turns = (standing
            - view
                .snapshot
                .machine_state
                .get::<Marks>()?
                .0
                .get(&(open.run.id, open.run.entries))?)
            / axis.mm_per_turn.abs();
        let counts = rounded(turns * f64::from(settings.counts_per_turn), 0);
        Some(t!(
            "rig.turned",
            axis = axis.name,
            counts = counts,
            degrees = rounded(turns * 360.0, 2)
        ))
    };
    turned()
        .into_iter()
        .for_each(|words| canvas.paragraph(&mut area, Tone::Plain, words));
    canvas.panel(area, view.machine, view);
}
