//! Each drive's model, commissioning, inputs and last alarms.

use super::parameters::ParametersPage;
use super::{draw_warnings, rig_state};
use crate::machines::rig::driver::identity::Identity;
use crate::machines::rig::driver::{Axis, DriveState, Settings};
use crate::machines::rig::report;
use crate::machines::rig::service::RigRequest;
use crate::machines::rig::tool::Tool;
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::screens::procedures;

/// The rig's own tab: a list of its drives, and the details of the chosen one.
pub struct DrivesPage;

fn overrule_command(axis: &Axis, identity: &Identity) -> Command {
    let title = t!("rig.overrule_question", axis = axis.name);
    let axis = axis.name.clone();
    let signature = identity.signature.clone();
    let fields = [Field::blank(t!("field.reason"))];
    let form = Form::new(title, fields, move |[reason], view| {
        Ok(view.ask(RigRequest::Overrule {
            axis: axis.clone(),
            signature: signature.clone(),
            reason: reason.text(),
        }))
    });
    let form = form
        .with_paragraph(Tone::Plain, report::overrule_finding(identity))
        .with_paragraph(Tone::Alarm, t!("rig.overrule_hazard"));
    Command::new('o', t!("rig.overrule"), form)
}

fn withdraw_command(axis: &Axis, view: &View<'_>) -> Command {
    let title = t!("rig.withdraw");
    let question = t!("rig.withdraw_question", axis = axis.name);
    let request = RigRequest::WithdrawOverrule {
        axis: axis.name.clone(),
    };
    Command::new('w', &title, view.confirm(&title, question, request))
}

fn chosen_axis<'a>(view: &View<'a>) -> Option<&'a Axis> {
    view.chosen(&Settings::of(view.machine).ok()?.axes)
}

fn drive_state(axis: &Axis, view: &View<'_>) -> DriveState {
    let rig = rig_state(view);
    rig.drives.get(axis.index).cloned().unwrap_or_default()
}

fn drive_list(settings: &Settings, view: &View<'_>) -> Listing {
    let rig = rig_state(view);
    let mut rows = Vec::new();
    for axis in &settings.axes {
        let commission = view.open_items.commission(&view.machine.id, &axis.name);
        let summary = report::summary(axis, rig.drives.get(axis.index), commission);
        rows.push((summary.tone, vec![axis.name.clone(), summary.text]));
    }
    Listing {
        headings: Vec::new(),
        rows,
    }
}

impl Page for DrivesPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("rig.drives")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(axis) = chosen_axis(view) {
            if let Some(identity) = drive_state(axis, view).rejection() {
                commands.push(overrule_command(axis, identity));
            } else {
                let open = Action::open(ParametersPage::of(&axis.name));
                commands.push(Command::enter(t!("rig.parameters"), open));
            }
            let overrule = view.open_items.overrule(&view.machine.id, &axis.name);
            if overrule.is_some() {
                commands.push(withdraw_command(axis, view));
            }
        }
        commands.extend(procedures::with_tool(Tool::Commission, 'n', view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Ok(settings) = Settings::of(view.machine) else {
            return;
        };
        let machine = &view.machine.id;
        let list = drive_list(settings, view);
        canvas.list(take_top(&mut area, list.rows.len()), &list, "");
        draw_warnings(view, canvas, &mut area);
        if let Some(readings) = view.links.readings(machine)
            && let Some(link_error) = readings.trouble
        {
            canvas.paragraph(&mut area, Tone::Warning, link_error);
        }
        if let Some(axis) = chosen_axis(view) {
            let overrule = view.open_items.overrule(machine, &axis.name);
            let details = report::details(axis, &drive_state(axis, view), overrule);
            canvas.put_document(&mut area, &details);
        }
    }
}
