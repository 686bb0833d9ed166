//! The program that each lathe has loaded, and the ways back into it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::jobs::open_job;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::machines::lathe::driver::{CommandError, Phase};
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::live::{LatheMonitor, machine_position, work_position};
use crate::machines::lathe::rules::check::{CheckedProgram, ProgramFile, Target};
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::preview::Preview;
use crate::machines::lathe::rules::restart::{self, Approach, ResumePoint, ToolPosition};
use crate::station::Station;
use crate::station::monitor::Monitor;

/// A program that has been checked for one lathe.
#[derive(Debug)]
pub struct LoadedProgram {
    pub checked: CheckedProgram,
    pub preview: Preview,
    /// What it was checked for.
    target: Target,
}

/// The loaded programs. The screens see a copy.
#[derive(Clone, Default)]
pub struct Programs(BTreeMap<MachineId, Arc<LoadedProgram>>);

impl Programs {
    pub fn get(&self, machine: &MachineId) -> Option<&LoadedProgram> {
        self.0.get(machine).map(Arc::as_ref)
    }

    pub(super) fn load(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
        path: &Path,
    ) -> Result<Arc<LoadedProgram>, Error> {
        if open_job(station, machine).is_some() {
            return Err(CommandError::JobRunning.into());
        }
        let target = current_target(station, machine)?;
        let file = ProgramFile::read(path)?;
        // Checking a long program again could outlast the key that starts it.
        if let Some(loaded) = self.0.get(machine)
            && loaded.target == target
            && file.is_same_as(&loaded.checked)
        {
            return Ok(loaded.clone());
        }
        let checked = file.check(&target)?;
        let preview = Preview::of(&checked);
        let loaded = Arc::new(LoadedProgram {
            checked,
            preview,
            target,
        });
        self.0.insert(machine.clone(), loaded.clone());
        station.publish_state(self.clone());
        Ok(loaded)
    }

    /// The file may have been saved again, and its travel counts from where the zero is now.
    pub(super) fn reload(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
    ) -> Result<Arc<LoadedProgram>, Error> {
        let loaded = self.get(machine).ok_or(LatheError::NoProgram)?;
        let path = loaded.checked.path.clone();
        self.load(station, machine, &path)
    }

    /// The way to a line of the file or, without one, back to where the job is paused.
    pub(super) fn approach(
        &self,
        station: &Station,
        machine: &MachineId,
        from_line: Option<u32>,
    ) -> Result<Approach, Error> {
        let checked = &self.get(machine).ok_or(LatheError::NoProgram)?.checked;
        let monitor = station.monitor(machine)?;
        let tool = tool_position(&monitor)?;
        let mut config = LatheConfig::of(station.shop.machine(machine)?)?;
        config.x_scale = monitor.x_scale();
        let approach = match (from_line, monitor.controller().phase()) {
            (Some(line), _) => {
                Approach::to_line(checked, checked.program.index_of(line), &tool, &config)
            }
            (None, Some(Phase::Paused { point, .. })) => {
                Approach::to_point(checked, point, &tool, &config)
            }
            (None, _) => return Err(CommandError::NotPaused.into()),
        };
        Ok(approach?)
    }

    /// Where a job that is held now would go on.
    pub(super) fn resume_point(
        &self,
        station: &Station,
        machine: &MachineId,
    ) -> Result<ResumePoint, Error> {
        let program = &self
            .get(machine)
            .ok_or(LatheError::NoProgram)?
            .checked
            .program;
        let monitor = station.monitor(machine)?;
        let held_at = monitor
            .controller()
            .job
            .and_then(|job| job.held_at)
            .ok_or(CommandError::NotHeld)?;
        let work = work_position(&monitor.readings()).ok_or(LatheError::NoLivePosition)?;
        Ok(restart::resume_point(
            program,
            held_at,
            work,
            &tool_position(&monitor)?,
        )?)
    }

    /// The approach, if it is still the one that the operator was shown.
    pub(super) fn agreed_approach(
        &self,
        station: &Station,
        machine: &MachineId,
        from_line: Option<u32>,
        agreed: &[String],
    ) -> Result<Approach, Error> {
        let approach = self.approach(station, machine, from_line)?;
        if approach.lines != agreed {
            return Err(LatheError::ApproachChanged.into());
        }
        Ok(approach)
    }
}

/// The lathe as it stands now, as far as that is known.
fn current_target(station: &Station, machine: &MachineId) -> Result<Target, Error> {
    let assumed = Target::assumed(LatheConfig::of(station.shop.machine(machine)?)?);
    let Some(monitor) = station.links.monitor(machine) else {
        return Ok(assumed);
    };
    let controller = monitor.controller();
    let mut target = assumed.with_settings(&controller.settings);
    target.offsets = controller.offsets;
    target.homed = controller.homed && controller.work_offset.is_some();
    target.start = machine_position(&monitor.readings()).unwrap_or_default();
    Ok(target)
}

fn tool_position(monitor: &Monitor) -> Result<ToolPosition, LatheError> {
    Ok(ToolPosition {
        machine: machine_position(&monitor.readings()).ok_or(LatheError::NoLivePosition)?,
        offsets: monitor.controller().offsets,
    })
}
