//! `rig overrule`.

use super::{Confirmation, DriveOptions, Session};
use crate::cli::output::{CommandResult, print_notice};
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::identity::Model;
use crate::machines::rig::report;
use crate::machines::rig::service::RigRequest;

impl Session<'_> {
    pub fn overrule(
        &mut self,
        drive: &DriveOptions,
        reason: String,
        confirmation: Confirmation,
    ) -> CommandResult {
        let rig = self.connect_to(drive)?;
        let axis = self.settings.axis_named(&drive.axis)?;
        let state = rig.drives.get(axis.index);
        let Some(identity) = state.and_then(|state| state.identity.as_ref()) else {
            return Err(DriveError::NoReply.on(axis).into());
        };
        // The station refuses for a drive that passes, and says so.
        if identity.model != Model::Ab {
            print_notice(report::overrule_finding(identity));
            print_notice(t!("rig.overrule_hazard"));
            confirmation.require(t!("rig.overrule_question", axis = axis.name))?;
        }
        let request = RigRequest::Overrule {
            axis: axis.name.clone(),
            signature: identity.signature.clone(),
            reason,
        };
        self.request(request)
    }
}
