//! Starting a job, and recording how it ended.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{LatheService, checklist, send_command, zero};
use crate::base::error::Error;
use crate::base::ids::{JobId, MachineId};
use crate::base::input;
use crate::domain::readings::Readings;
use crate::link::trigger::Risk;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::{Command, CommandError};
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::live::LatheMonitor;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::tool::Tool;
use crate::records::Event;
use crate::records::machines::job::{Closing, Ending, Setup};
use crate::station::interlock::Gate;
use crate::station::{Actor, Outcome, Refusal, Station, done_with};

/// The request to run the loaded program.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    /// Of the file as the operator saw it.
    pub sha256: String,
    pub restart: Option<Restart>,
    /// The reason for running outside the procedure.
    pub skip_checklist: Option<String>,
    /// The operator knows that the machine has not moved since its zero was set.
    pub trust_zero: bool,
}

/// Where a job starts, if not at the beginning.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Restart {
    pub line: u32,
    /// The approach that the operator agreed to.
    pub agreed: Vec<String>,
}

impl LatheService {
    pub(super) fn start_job(
        &mut self,
        station: &mut Station,
        actor: &Actor,
        machine: &MachineId,
        start: Start,
    ) -> Outcome {
        let skipped_checklist = match &start.skip_checklist {
            Some(reason) => Some(input::reason(reason)?),
            None => None,
        };
        let run = match &skipped_checklist {
            Some(reason) => checklist::skipped_run(station, actor, machine, reason)?,
            None => checklist::run_at_job_step(station, actor, machine)?,
        };
        require_idle(station.monitor(machine)?.readings())?;
        let loaded = self.programs.reload(station, machine)?;
        if loaded.checked.sha256 != start.sha256 {
            return Err(LatheError::FileChanged.into());
        }
        loaded.checked.require_no_errors()?;
        if !start.trust_zero {
            zero::require_sound_zero(
                &station.monitor(machine)?.controller(),
                &loaded.checked.report,
            )?;
        }
        let approach = match &start.restart {
            Some(Restart { line, agreed }) => {
                self.programs
                    .agreed_approach(station, machine, Some(*line), agreed)?
            }
            None => Approach::default(),
        };
        // The order is checked again when it is given. This keeps a job that cannot start off the record.
        station.trigger.check(Risk::Moves, Instant::now())?;

        let job = JobId(station.open_items.totals.last_job + 1);
        let setup = Setup {
            id: job,
            machine: machine.clone(),
            run: run.id,
            file: loaded.checked.name(),
            sha256: start.sha256,
            from_line: start.restart.map(|restart| restart.line),
            skipped_checklist,
        };
        let mut events = run.events;
        events.push(Event::JobStarted { setup });
        station.record(&actor.name, events)?;

        let program = loaded.checked.program.clone();
        let command = Command::Start {
            job,
            program,
            approach,
        };
        if let Err(refusal) = send_command(station, machine, command) {
            record_end(station, job, Closing::without_line(Ending::Stopped))?;
            return Err(refusal);
        }
        self.streaming.insert(machine.clone(), job);
        let file = loaded.checked.name();
        done_with(job.0, msg!("job.started", id = job, file = file))
    }

    pub(super) fn back_off(&self, station: &Station, machine: &MachineId) -> Result<(), Refusal> {
        let point = self.programs.resume_point(station, machine)?;
        send_command(station, machine, Command::BackOff(point))
    }

    /// After a tool change or a backing off.
    pub(super) fn continue_job(
        &self,
        station: &Station,
        machine: &MachineId,
        agreed: &[String],
    ) -> Result<(), Refusal> {
        let approach = self
            .programs
            .agreed_approach(station, machine, None, agreed)?;
        station.check_interlocks(Gate::Motion, machine)?;
        send_command(station, machine, Command::Continue(approach))
    }

    /// Records the jobs that have ended, and stops those whose run has left its step.
    pub(super) fn supervise_jobs(&self, station: &mut Station) -> Result<(), Refusal> {
        let machines = station.open_items.last_jobs.keys();
        let open_jobs: Vec<Setup> = machines
            .filter_map(|machine| open_job(station, machine))
            .cloned()
            .collect();
        for setup in open_jobs {
            if let Some(closing) = self.closing_of(station, &setup) {
                record_end(station, setup.id, closing)?;
                station.record_meters(true)?;
            } else if has_left_its_step(station, &setup)
                && let Some(monitor) = station.links.monitor(&setup.machine)
                && !monitor.is_stopping()
            {
                monitor.stop();
            }
        }
        Ok(())
    }

    /// None while the job runs. One that no driver was given is left from a console that died.
    fn closing_of(&self, station: &Station, setup: &Setup) -> Option<Closing> {
        let is_streaming = self.streaming.get(&setup.machine) == Some(&setup.id);
        match station.links.monitor(&setup.machine) {
            Some(monitor) if is_streaming => monitor.closing_of(setup.id),
            _ => Some(Closing::without_line(Ending::Interrupted)),
        }
    }
}

/// The machine's job that has been recorded as started, and not yet as ended.
pub(super) fn open_job<'a>(station: &'a Station, machine: &MachineId) -> Option<&'a Setup> {
    let job = station.open_items.last_jobs.get(machine)?;
    job.closing.is_none().then_some(&job.setup)
}

fn has_left_its_step(station: &Station, setup: &Setup) -> bool {
    let run = station.open_items.run(setup.run);
    let is_at_step = run.is_some_and(|open| open.tool() == Some(Tool::Stream));
    !is_at_step && setup.skipped_checklist.is_none()
}

fn require_idle(readings: Readings) -> Result<(), Error> {
    match (readings.state, readings.trouble) {
        (Some(state), _) if state == State::Idle.name() => Ok(()),
        (Some(state), _) => Err(LatheError::NotIdle(state).into()),
        (None, Some(reason)) => Err(LatheError::LinkDown(reason).into()),
        (None, None) => Err(CommandError::LinkSilent.into()),
    }
}

/// No person is named: it is the machine that ends a job.
fn record_end(station: &mut Station, job: JobId, closing: Closing) -> Result<(), Refusal> {
    station.record("", vec![Event::JobEnded { job, closing }])?;
    Ok(())
}
