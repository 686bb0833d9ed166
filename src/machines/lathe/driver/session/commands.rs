//! Carrying out commands, each only in a state where it is safe.

use std::time::Duration;

use super::Session;
use crate::base::error::Error;
use crate::link::orders::Reply;
use crate::machines::lathe::driver::jog::Jog;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::realtime::{HOLD, RESUME};
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::driver::{Command, CommandError, ManualLine, Phase};
use crate::machines::lathe::rules::restart::Approach;

/// Nothing is set going on the strength of an older report.
const MAX_STATUS_AGE: Duration = Duration::from_secs(1);

impl Session<'_> {
    /// A single line is replied to when the controller has answered it, and all else at once.
    pub fn handle_command(
        &mut self,
        command: Command,
        reply: Reply,
        asked_at: Duration,
        now: Duration,
    ) {
        self.poll_soon(now);
        if let Err(error) = self.check_command(&command, now) {
            return reply.give(Err(error.into()));
        }
        match command {
            Command::Line(line) => return self.send_manual(line, reply),
            Command::Unlock => return self.unlock(reply, now),
            Command::Jog(jog) => {
                let outcome = self.jog(jog, asked_at, now);
                return reply.give(outcome.map(|()| Vec::new()).map_err(Error::from));
            }
            Command::Hold => self.unacked.send_realtime(HOLD),
            Command::Resume => self.resume(),
            Command::Override(change) => self.unacked.send_realtime(change as u8),
            Command::Home => self.home(),
            Command::Start {
                job,
                program,
                approach,
            } => {
                self.stream = Some(Stream::start(job, program, approach, &mut self.unacked));
            }
            Command::Continue(approach) => self.continue_job(approach),
        }
        self.publish();
        reply.give(Ok(Vec::new()));
    }

    fn current_state(&self, now: Duration) -> Result<State, CommandError> {
        // In these two states the controller sends no reports.
        if self.controller.needs_reset {
            return Err(CommandError::WrongState(State::Alarm));
        }
        if self.controller.homing {
            return Err(CommandError::WrongState(State::Home));
        }
        match self.last_status {
            Some(last) if now - last.at <= MAX_STATUS_AGE => Ok(last.state),
            _ => Err(CommandError::LinkSilent),
        }
    }

    fn check_command(&self, command: &Command, now: Duration) -> Result<(), CommandError> {
        if matches!(command, Command::Hold) {
            return Ok(());
        }
        if self.stop.is_some() {
            return Err(CommandError::Stopping);
        }
        if matches!(command, Command::Override(_) | Command::Resume) {
            // Realtime bytes wait behind no line, so they may be sent in a job.
            return self.check_state(command, now);
        }
        self.check_job(command)?;
        if matches!(command, Command::Unlock) && self.unlock_needs_reset(now) {
            return Ok(());
        }
        self.check_state(command, now)?;
        self.check_not_busy(command, now)
    }

    fn check_state(&self, command: &Command, now: Duration) -> Result<(), CommandError> {
        let state = self.current_state(now)?;
        let is_allowed = match command {
            Command::Hold | Command::Override(_) => true,
            Command::Resume => state.is_held(),
            Command::Jog(_) => matches!(state, State::Idle | State::Jog),
            Command::Home | Command::Unlock => state.takes_system_lines(),
            Command::Line(line) if line.is_system() => state.takes_system_lines(),
            Command::Line(_) | Command::Start { .. } | Command::Continue(_) => state == State::Idle,
        };
        if is_allowed {
            Ok(())
        } else {
            Err(CommandError::WrongState(state))
        }
    }

    /// A job has the controller to itself, except while it waits for a tool change.
    fn check_job(&self, command: &Command) -> Result<(), CommandError> {
        let phase = self.stream.as_ref().map(Stream::phase);
        match (command, phase) {
            (Command::Start { .. }, Some(_)) => Err(CommandError::JobRunning),
            (_, Some(Phase::ToolChange { .. })) => Ok(()),
            (Command::Continue(_), _) => Err(CommandError::NoToolChange),
            (_, Some(_)) => Err(CommandError::JobRunning),
            (_, None) => Ok(()),
        }
    }

    /// A command may follow our own `$$`, and a jog may follow a jog. Anything else must finish first.
    fn check_not_busy(&self, command: &Command, now: Duration) -> Result<(), CommandError> {
        let is_jog = matches!(command, Command::Jog(_));
        let is_in_the_way = |origin: &Origin| match origin {
            Origin::SettingsQuery => false,
            Origin::Jog => !is_jog,
            _ => true,
        };
        if self.unacked.origins().any(is_in_the_way) || (!is_jog && self.jogger.is_active(now)) {
            return Err(CommandError::Busy);
        }
        Ok(())
    }

    /// The limit alarm may be older than this connection, and then silence is its only sign.
    fn unlock_needs_reset(&self, now: Duration) -> bool {
        self.current_state(now).is_err() && !self.controller.homing
    }

    fn unlock(&mut self, reply: Reply, now: Duration) {
        if self.unlock_needs_reset(now) {
            self.reset(now);
            self.unlock_after_reset = Some(reply);
        } else {
            self.send_manual(ManualLine::unlock(), reply);
        }
    }

    fn jog(&mut self, jog: Jog, asked_at: Duration, now: Duration) -> Result<(), CommandError> {
        // One at a time, so that none waits in the controller where a cancel cannot reach it.
        let code = if self.unacked.is_empty() {
            self.jogger
                .plan(jog, &self.controller.settings, asked_at, now)?
        } else {
            None
        };
        match code {
            Some(code) => self.unacked.send(&code, Origin::Jog),
            None if jog.step.is_some() => return Err(CommandError::StepMissed),
            // A held key will repeat.
            None => {}
        }
        Ok(())
    }

    pub(super) fn send_manual(&mut self, line: ManualLine, reply: Reply) {
        if !line.is_system() {
            self.running = true;
        }
        let code = line.code.clone();
        self.controller.log_sent(&code);
        self.unacked.send(&code, Origin::Manual(line, reply));
        self.publish();
    }

    fn resume(&mut self) {
        self.controller.held = false;
        self.unacked.send_realtime(RESUME);
    }

    fn home(&mut self) {
        self.controller.log_sent("$H");
        self.controller.homing = true;
        self.unacked.send("$H", Origin::Homing);
    }

    fn continue_job(&mut self, approach: Approach) {
        if let Some(stream) = &mut self.stream {
            stream.continue_after_tool_change(approach);
            stream.fill(&mut self.unacked);
        }
    }
}
