//! Each drive's model, commissioning, inputs and last alarms.

use super::parameters::ParametersPage;
use crate::machines::rig::driver::identity::Identity;
use crate::machines::rig::driver::{Axis, DriveState, Settings};
use crate::machines::rig::report;
use crate::machines::rig::service::RigRequest;
use crate::machines::rig::tool::Tool;
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::screens::procedures;

pub struct Drives;

fn overrule(axis: &Axis, identity: &Identity) -> Command {
    let title = t!("rig.overrule_question", axis = axis.name);
    let (axis, signature) = (axis.name.clone(), identity.signature.clone());
    let form = Form::new(
        title,
        [Field::blank(t!("field.reason"))],
        move |[reason], view| {
            let (axis, signature) = (axis.clone(), signature.clone());
            Ok(view.ask(RigRequest::Overrule {
                axis,
                signature,
                reason: reason.text(),
            }))
        },
    );
    let [finding, hazard] = report::overrule_warning(identity);
    Command::new(
        'o',
        t!("rig.overrule"),
        form.with_paragraph(Tone::Plain, finding)
            .with_paragraph(Tone::Alarm, hazard),
    )
}

fn withdraw(axis: &Axis, view: &View<'_>) -> Command {
    let title = t!("rig.withdraw");
    let request = RigRequest::WithdrawOverrule {
        axis: axis.name.clone(),
    };
    Command::new(
        'w',
        &title,
        view.confirm(
            &title,
            t!("rig.withdraw_question", axis = axis.name),
            request,
        ),
    )
}

fn chosen_drive<'a>(view: &View<'a>) -> Option<(&'a Axis, DriveState)> {
    let (index, axis) = view.chosen(Settings::of(view.machine).ok()?.axes.iter().enumerate())?;
    Some((
        axis,
        super::state(view)
            .drives
            .get(index)
            .cloned()
            .unwrap_or_default(),
    ))
}

impl Page for Drives {
    fn title(&self, _: &View<'_>) -> String {
        t!("rig.drives")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some((axis, state)) = chosen_drive(view) {
            commands.push(match state.rejection() {
                Some(identity) => overrule(axis, identity),
                None => Command::enter(
                    t!("rig.parameters"),
                    Action::open(ParametersPage::of(&axis.name)),
                ),
            });
            if view
                .open_items
                .overrule(&view.machine.id, &axis.name)
                .is_some()
            {
                commands.push(withdraw(axis, view));
            }
        }
        commands.extend(procedures::with_tool(Tool::Commission, 'n', view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Ok(settings) = Settings::of(view.machine) else {
            return;
        };
        let (machine, state) = (&view.machine.id, super::state(view));
        let mut rows = Vec::new();
        for (index, axis) in settings.axes.iter().enumerate() {
            let commission = view.open_items.commission(machine, &axis.name);
            let (tone, words) = report::standing(axis, state.drives.get(index), commission);
            rows.push((tone, vec![axis.name.clone(), words]));
        }
        let listing = Listing {
            headings: Vec::new(),
            rows,
        };
        canvas.list(take_top(&mut area, listing.rows.len()), &listing, "");
        for (tone, words) in super::unguarded(view.machine, view) {
            canvas.paragraph(&mut area, tone, words);
        }
        if let Some(why) = view
            .links
            .readings(machine)
            .and_then(|readings| readings.trouble)
        {
            canvas.paragraph(&mut area, Tone::Warning, why);
        }
        if let Some((axis, state)) = chosen_drive(view) {
            let overrule = view.open_items.overrule(machine, &axis.name);
            canvas.put_document(&mut area, &report::drive(axis, &state, overrule));
        }
    }
}
