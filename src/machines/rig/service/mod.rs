//! The rig's side of the station: who may move it, and who may write to its drives.

mod alarm_reset;
mod commissioning;
mod drive;
mod error;
mod motion;
mod overrule;
mod parameters;
mod permits;
mod request;
mod steps;

use self::drive::{Drive, settings_of};
pub use self::request::{RigQuery, RigRequest};
pub use self::steps::StartPositions;
use super::driver::Settings;
use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::people::Role;
use crate::domain::sop::Move;
use crate::records::{OpenItems, OpenRun};
use crate::station::monitor::Monitor;
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Refusal, Station, StepResult,
};

const SERVICE_NAME: &str = "rig";

/// The rigs' part of the station.
#[derive(Default)]
pub struct RigService {
    start_positions: StartPositions,
}

impl MachineService for RigService {
    fn name(&self) -> &'static str {
        SERVICE_NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let (machine, request) = call.body()?;
        let actor = station.identify(credential)?;
        handle_request(station, &actor, &machine, request)
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        let RigQuery::Parameters(machine, axis) = call.body()?;
        let settings = settings_of(station, &machine)?;
        let drive = Drive::named(&machine, settings, &axis)?;
        Ok(parameters::read(station, drive)?.into())
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        permits::share_with_drivers(station);
        self.start_positions.update(station);
        Ok(())
    }

    fn judge_step(
        &self,
        station: &Station,
        actor: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        steps::measure(station, actor, open, action, &self.start_positions)
    }

    fn prepare_driver(
        &self,
        machine: &Machine,
        monitor: &Monitor,
        read_records: &dyn Fn() -> Option<OpenItems>,
    ) {
        if let Ok(settings) = Settings::of(machine)
            && let Some(open_items) = read_records()
        {
            permits::share_exemptions(monitor, &machine.id, settings, &open_items);
        }
    }
}

fn handle_request(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    request: RigRequest,
) -> Outcome {
    let settings = &settings_of(station, machine)?.clone();
    actor.require_training_or_maintainer(machine)?;
    if request.needs_maintainer() {
        actor.require(Role::Maintainer)?;
    }
    let drive = |axis: &str| Drive::named(machine, settings, axis);
    match request {
        RigRequest::Jog(jog) => motion::jog(station, machine, settings, jog),
        RigRequest::Go { legs, speed } => motion::go(station, machine, settings, legs, speed),
        RigRequest::Reference { axis, position } => {
            motion::reference(station, drive(&axis)?, position)
        }
        RigRequest::BackUp { axis } => parameters::back_up(station, actor, drive(&axis)?),
        RigRequest::Write { axis, changes } => {
            parameters::write(station, actor, drive(&axis)?, &changes)
        }
        RigRequest::ResetAlarm { axis } => alarm_reset::reset(station, actor, drive(&axis)?),
        RigRequest::Overrule {
            axis,
            signature,
            reason,
        } => overrule::overrule(station, actor, drive(&axis)?, &signature, &reason),
        RigRequest::WithdrawOverrule { axis } => overrule::withdraw(station, actor, drive(&axis)?),
    }
}
