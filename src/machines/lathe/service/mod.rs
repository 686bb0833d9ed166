//! The lathes' part of the station: who may do what, and when.

mod checklist;
pub mod jobs;
mod manual;
pub mod programs;
mod request;
mod zero;

use std::collections::BTreeMap;
use std::time::Duration;

use self::manual::ManualControl;
use self::programs::Programs;
pub use self::request::{LatheQuery, LatheRequest, ManualRequest};
use super::driver::{Command, ManualLine};
use super::live::LatheMonitor;
use super::rules::lathe_config::LatheConfig;
use crate::base::i18n::Text;
use crate::base::ids::{JobId, MachineId};
use crate::domain::sop::{Answer, Move};
use crate::records::OpenRun;
use crate::records::tables::{BACKUPS, JOB_LIST, JOBS};
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Refusal, Station, StepResult, done,
};

const SERVICE_NAME: &str = "lathe";
/// A line that takes longer is under way, and its answer shows in the transcript.
const ANSWER_WAIT: Duration = Duration::from_secs(1);
/// An unlock may first wait for the banner of a reset, which a pressed emergency stop withholds.
const UNLOCK_WAIT: Duration = Duration::from_secs(4);
const BACKUPS_LISTED: usize = 100;

/// Handles the requests to every lathe of the shop.
#[derive(Default)]
pub struct LatheService {
    programs: Programs,
    /// The job that each lathe's driver was last given.
    streaming: BTreeMap<MachineId, JobId>,
}

impl MachineService for LatheService {
    fn name(&self) -> &'static str {
        SERVICE_NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let (machine, request): (MachineId, LatheRequest) = call.body()?;
        LatheConfig::of(station.shop.machine(&machine)?)?;
        match request {
            // Anybody may look at a program, and anybody may make the machine safer.
            LatheRequest::Load(path) => {
                let loaded = self.programs.load(station, &machine, &path)?;
                return done(Text::in_both(|| loaded.checked.summary()));
            }
            LatheRequest::ShowX(scale) => station.monitor(&machine)?.set_x_scale(scale),
            LatheRequest::Hold => send_command(station, &machine, Command::Hold)?,
            LatheRequest::BackOff => self.back_off(station, &machine)?,
            LatheRequest::SpindleOff => {
                send_command(station, &machine, Command::Line(ManualLine::spindle_off()))?
            }

            LatheRequest::Start(start) => {
                let actor = authorize(station, credential, &machine)?;
                return self.start_job(station, &actor, &machine, start);
            }
            LatheRequest::Continue(agreed) => {
                authorize(station, credential, &machine)?;
                self.continue_job(station, &machine, &agreed)?;
            }
            LatheRequest::Manual(request) => {
                let actor = authorize(station, credential, &machine)?;
                return ManualControl::new(station, &actor, &machine).handle(request);
            }
        }
        done(Text::default())
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        let store = &station.records.store;
        Ok(match call.body()? {
            LatheQuery::Jobs(scope) => JOB_LIST.rows(store, &JOBS, &scope, &[])?.into(),
            LatheQuery::Approach { machine, from_line } => {
                self.programs.approach(station, &machine, from_line)?.into()
            }
            LatheQuery::Backups(machine) => BACKUPS.newest(store, &machine, BACKUPS_LISTED)?.into(),
            LatheQuery::LastJob(machine) => {
                station.open_items.last_jobs.get(&machine).cloned().into()
            }
        })
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        self.supervise_jobs(station)
    }

    fn judge_step(
        &self,
        station: &Station,
        _: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        if *action == Move::Answer(Answer::Done) {
            checklist::require_tool_used(station, open)?;
        }
        Ok(None)
    }
}

/// The person must be trained on the lathe, and the lathe must have a port.
fn authorize(
    station: &mut Station,
    credential: &Credential,
    machine: &MachineId,
) -> Result<Actor, Refusal> {
    let actor = station.identify(credential)?;
    actor.require_training_or_maintainer(machine)?;
    station.monitor(machine)?;
    Ok(actor)
}

fn send_command(station: &Station, machine: &MachineId, command: Command) -> Result<(), Refusal> {
    let monitor = station.monitor(machine)?;
    let wait = if matches!(command, Command::Unlock) {
        UNLOCK_WAIT
    } else {
        ANSWER_WAIT
    };
    match monitor.order(command, station.trigger, wait) {
        Some(Err(error)) => Err(error.into()),
        Some(Ok(_)) | None => Ok(()),
    }
}
