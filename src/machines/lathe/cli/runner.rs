//! Attending a lathe from a terminal: homing it, and seeing a job through its pauses to its end.

use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::base::ids::MachineId;
use crate::base::input::rounded;
use crate::base::platform::signals;
use crate::cli::context::Context;
use crate::cli::live::{POLL, Prompter};
use crate::cli::output::{CommandResult, Failure, print_notice};
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::{ControllerState, Phase, Progress};
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::report;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::service::jobs::{Restart, Start};
use crate::machines::lathe::service::{LatheQuery, LatheRequest, ManualRequest};
use crate::records::machines::job::Job;
use crate::station::client::Stopper;
use crate::station::{Done, Live, Query};

const RECONNECT_WAIT: Duration = Duration::from_secs(10);
const PROGRESS_PERIOD: Duration = Duration::from_secs(2);

/// The lathe at one moment.
struct LatheStatus {
    controller: ControllerState,
    is_idle: bool,
    last_job: Option<Job>,
}

/// Makes the requests of `gcode run`, and asks its questions. From its making on, a signal stops the machine.
pub struct Runner<'a> {
    context: &'a mut Context,
    machine: &'a MachineId,
    prompter: Prompter,
    stopper: Stopper,
}

impl<'a> Runner<'a> {
    pub fn new(
        context: &'a mut Context,
        machine: &'a MachineId,
        prompter: Prompter,
    ) -> Result<Self, Failure> {
        let stopper = stop_on_signals(context)?;
        Ok(Self {
            context,
            machine,
            prompter,
            stopper,
        })
    }

    pub fn ask(&mut self, request: LatheRequest) -> Result<Done, Failure> {
        self.context.ask((self.machine.clone(), request))
    }

    /// Waits a moment first.
    fn poll(&mut self) -> Result<LatheStatus, Failure> {
        thread::sleep(POLL);
        let live: Live = self.context.ask(Query::Live(self.machine.clone()))?;
        let last_job = self
            .context
            .ask(LatheQuery::LastJob(self.machine.clone()))?;
        Ok(LatheStatus {
            controller: live.status_as(),
            is_idle: live.state.as_deref() == Some(State::Idle.name()),
            last_job,
        })
    }

    /// Stops the machine and fails, if a signal has asked the process to end.
    pub fn check_signals(&self) -> CommandResult {
        if self.prompter.ending.is_asked() {
            self.stopper.stop()?;
            return Err(LatheError::Stopped.into());
        }
        Ok(())
    }

    pub fn home(&mut self) -> CommandResult {
        self.ask(LatheRequest::Manual(ManualRequest::Home))?;
        loop {
            self.check_signals()?;
            let status = self.poll()?;
            if status.controller.homing {
                continue;
            }
            if !status.controller.homed {
                return Err(LatheError::HomingFailed.into());
            }
            if status.is_idle {
                return Ok(());
            }
        }
    }

    /// Shows the way to a line of the file, and fails unless the operator agrees to it.
    pub fn agree_restart(&mut self, line: u32) -> Result<Restart, Failure> {
        let agreed = self.show_approach(Some(line))?;
        if !self.prompter.agrees(t!("job.way_clear")) {
            return Err(LatheError::Stopped.into());
        }
        Ok(Restart { line, agreed })
    }

    fn show_approach(&mut self, from_line: Option<u32>) -> Result<Vec<String>, Failure> {
        let machine = self.machine.clone();
        let approach: Approach = self
            .context
            .ask(LatheQuery::Approach { machine, from_line })?;
        for step in &approach.steps {
            print_notice(step);
        }
        print_notice(t!("job.approach"));
        for line in &approach.lines {
            print_notice(format!("  {line}"));
        }
        Ok(approach.lines)
    }

    /// Gives the job's number.
    pub fn start_job(&mut self, start: Start) -> Result<Option<u64>, Failure> {
        let started = self.ask(LatheRequest::Start(start))?;
        print_notice(&started.message);
        Ok(started.id)
    }

    /// Gives the job's record once it has ended.
    pub fn follow_job(&mut self, id: Option<u64>) -> Result<Job, Failure> {
        print_notice(t!("job.how_to_stop"));
        let outcome = self.watch_job(id);
        // Whatever ends the watching ends the job, and is never taken for success.
        if outcome.is_err() {
            let _ = self.stopper.stop();
        }
        match outcome {
            Err(Failure::PipeClosed) => Err(Failure::Found),
            other => other,
        }
    }

    /// The driver stops the machine when it reaches it again, which takes a process that is still there.
    pub fn wait_for_stop_after_lost_link(&mut self) -> CommandResult {
        print_notice(t!("job.reconnecting", n = RECONNECT_WAIT.as_secs()));
        let deadline = Instant::now() + RECONNECT_WAIT;
        while Instant::now() < deadline && !self.prompter.ending.is_asked() {
            let status = self.poll()?;
            if status.is_idle && !status.controller.active && !status.controller.left_running {
                print_notice(t!("job.stopped_later"));
                break;
            }
        }
        Ok(())
    }

    fn watch_job(&mut self, id: Option<u64>) -> Result<Job, Failure> {
        let mut progress_shown_at = Instant::now();
        // What a "yes" to the open question asks for.
        let mut pending = None;
        let mut stop_sent = false;
        loop {
            let status = self.poll()?;
            if let Some(job) = status.last_job
                && (job.closing.is_some() || Some(job.setup.id.0) != id)
            {
                return Ok(job);
            }
            let answer = self.prompter.answer();
            let wants_stop = self.prompter.ending.is_asked() || answer == Some(false);
            if wants_stop && !stop_sent {
                stop_sent = self.stopper.stop().is_ok();
            } else if answer == Some(true)
                && let Some(request) = pending.take()
            {
                self.end_pause(request)?;
            } else if !stop_sent && !self.prompter.is_asking() {
                pending = self.ask_about_pause(&status.controller)?;
            }
            if let Some(progress) = &status.controller.job
                && pending.is_none()
                && progress_shown_at.elapsed() > PROGRESS_PERIOD
            {
                progress_shown_at = Instant::now();
                self.print_progress(progress)?;
            }
        }
    }

    /// If the job is paused, asks the operator, and gives the request that would take it on.
    fn ask_about_pause(
        &mut self,
        controller: &ControllerState,
    ) -> Result<Option<LatheRequest>, Failure> {
        match controller.phase() {
            Some(Phase::Paused { tool, .. }) => {
                let approach = self.show_approach(None)?;
                self.prompter.ask(report::pause_text(tool));
                Ok(Some(LatheRequest::Continue(approach)))
            }
            Some(Phase::Cutting) if controller.held => {
                self.prompter.ask(t!("job.held"));
                Ok(Some(LatheRequest::Manual(ManualRequest::Resume)))
            }
            _ => Ok(None),
        }
    }

    /// A refusal leaves the job paused, and the question is then asked again.
    fn end_pause(&mut self, request: LatheRequest) -> CommandResult {
        match self.ask(request) {
            Ok(_) => {}
            Err(Failure::Failed(error)) => print_notice(error),
            Err(failure) => return Err(failure),
        }
        Ok(())
    }

    fn print_progress(&mut self, progress: &Progress) -> CommandResult {
        let object = json!({
            "type": "progress",
            "line": progress.line,
            "done_pct": rounded(progress.whole_percent(), 0),
            "left_s": progress.time_left.0.ceil(),
        });
        let text = report::progress_text(progress);
        self.context.out.either(&object, [text])?;
        self.context.out.flush()
    }
}

/// The stop leaves from the signal's own thread: this one may be stuck on a frozen terminal or a stalled disk.
fn stop_on_signals(context: &mut Context) -> Result<Stopper, Failure> {
    let home = context.home.clone();
    let stopper = context.client(true)?.stopper(&home);
    let signal_stopper = stopper.clone();
    let stop = move || {
        let _ = signal_stopper.stop();
    };
    signals::on_ending(stop.clone())?;
    signals::on_suspending(stop)?;
    Ok(stopper)
}
