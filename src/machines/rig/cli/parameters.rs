//! `rig read`, `rig compare` and `rig restore`.

use std::path::PathBuf;

use serde_json::json;

use super::{Confirmation, DriveOptions, Session, SourceOptions};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::cli::options::Format;
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::documents::lists::listing;
use crate::machines::rig::rules::parameter_file;
use crate::machines::rig::rules::parameters::{self, Comparison, Parameters};
use crate::machines::rig::service::{RigQuery, RigRequest};
use crate::records::machines::drive::Values;

/// Nothing was named to compare with, and the drive has never been backed up.
#[derive(Debug)]
struct NoBackup;

impl UserError for NoBackup {
    fn code(&self) -> ErrorCode {
        ErrorCode::NotFound
    }

    fn describe(&self) -> Text {
        msg!("setting.no_backup")
    }
}

impl Session<'_> {
    fn read_drive(&mut self, drive: &DriveOptions) -> Result<Parameters, Failure> {
        self.connect_to(drive)?;
        let query = RigQuery::Parameters(self.machine.clone(), drive.axis.clone());
        self.context.ask(query)
    }

    /// With a file, with the builders' set-up, or else with the newest backup.
    fn compare(
        &mut self,
        drive: &DriveOptions,
        source: &SourceOptions,
    ) -> Result<Vec<Comparison>, Failure> {
        // A wrong file is reported before the port is opened.
        let named = match &source.file {
            Some(path) => Some(parameter_file::read(path, &self.settings)?),
            None if source.documented => Some(parameters::documented(&self.settings)),
            None => None,
        };
        let Parameters { now, backups } = self.read_drive(drive)?;
        let wanted = match &named {
            Some(values) => values,
            None => &backups.first().ok_or(NoBackup)?.values,
        };
        Ok(parameters::compare(&self.settings, &now, wanted))
    }

    pub fn list_parameters(&mut self, drive: &DriveOptions, out: Option<PathBuf>) -> CommandResult {
        let now = self.read_drive(drive)?.now;
        let rows = parameters::compare(&self.settings, &now, &Values::new());
        self.context.list(&rows, &Format { csv: false, out })
    }

    /// It fails if anything differs.
    pub fn list_differences(
        &mut self,
        drive: &DriveOptions,
        source: &SourceOptions,
    ) -> CommandResult {
        let mut rows = self.compare(drive, source)?;
        rows.retain(Comparison::differs);
        self.context.list(&rows, &Format::default())?;
        fail_if(!rows.is_empty())
    }

    pub fn restore(
        &mut self,
        drive: DriveOptions,
        source: &SourceOptions,
        confirmation: Confirmation,
    ) -> CommandResult {
        let rows = self.compare(&drive, source)?;
        let changes = parameters::changes(&rows);
        if changes.is_empty() {
            let message = t!("rig.nothing_to_write");
            return self.context.out.either(&json!({ "ok": true }), [message]);
        }
        let differing = rows.iter().filter(|row| row.differs());
        for line in listing(differing, self.context.render_context()).text() {
            print_notice(line);
        }
        if let Some(warning) = parameters::safeguard_warning(&self.settings, &rows) {
            print_notice(warning);
        }
        let axis = drive.axis;
        confirmation.require(t!("rig.write_question", axis = axis))?;
        self.request(RigRequest::Write { axis, changes })
    }
}
