//! `rig status`.

use serde_json::{Value, json};

use super::{Session, all_usable_drives, any_rejected};
use crate::cli::live::PortOptions;
use crate::cli::output::{CommandResult, fail_if, print_notice};
use crate::machines::rig::driver::{Axis, DriveState};
use crate::machines::rig::report;
use crate::records::machines::drive::Commission;

fn status_json(axis: &Axis, drive: &DriveState, commission: Option<&Commission>) -> Value {
    let identity = drive.identity.as_ref();
    let permit = commission.and_then(|commission| commission.permit(axis));
    let missing = drive.missing_safeguards();
    let unassigned: Vec<&String> = missing.iter().map(|name| &name.en).collect();
    json!({
        "axis": axis.name,
        "station": axis.station,
        "firmware": drive.firmware,
        "commissioned": permit.is_some(),
        "input_functions": drive.functions,
        "inputs": drive.inputs,
        "past_alarms": drive.past_alarms,
        "unassigned": unassigned,
        "model": identity.map(|identity| identity.model),
        "answer": identity.map(|identity| &identity.signature),
        "overruled": drive.is_overruled(),
        "runaway_mm": report::runaway_distance(axis, drive),
    })
}

impl Session<'_> {
    /// It fails if any drive fails the model test.
    pub fn print_status(&mut self, port: &PortOptions) -> CommandResult {
        // The past alarms are the last detail to be read.
        let rig = self.connect(port, |live| {
            all_usable_drives(live, |drive| drive.past_alarms.is_some())
        })?;
        let open_items = self.context.open_items()?;
        for (axis, drive) in self.settings.axes.iter().zip(&rig.drives) {
            let commission = open_items.commission(&self.machine, &axis.name);
            let overrule = open_items.overrule(&self.machine, &axis.name);
            let summary = report::summary(axis, Some(drive), commission);
            let mut lines = vec![format!("{}: {}", axis.name, summary.text)];
            lines.extend(report::details(axis, drive, overrule).text());
            let object = status_json(axis, drive, commission);
            self.context.out.either(&object, lines)?;
        }
        self.context.out.flush()?;

        for warning in report::missing_safeguards(&self.settings, &rig) {
            print_notice(warning);
        }
        for warning in report::rejections(&self.settings, &rig) {
            print_notice(warning);
        }
        if any_rejected(&rig) {
            print_notice(t!("rig.how_to_overrule"));
        }
        fail_if(any_rejected(&rig))
    }
}
