//! Carrying out commands, each only in a state where it is safe.

use std::time::Duration;

use super::Session;
use crate::base::error::Error;
use crate::link::orders::Reply;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::realtime::{HOLD, RESUME};
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::driver::{Command, CommandError, Phase, Purpose};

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
            return reply.send(Err(error.into()));
        }
        let mut outcome = Ok(());
        match command {
            Command::Line(line) => return self.send_manual(line, reply),
            Command::Unlock => return self.unlock(reply, now),
            Command::Jog(jog) => outcome = self.jog(jog, asked_at, now),
            Command::GoTo(destination) => outcome = self.go_to(destination),
            Command::BackOff(point) => outcome = self.back_off(point, now),
            Command::Hold => self.hold(),
            Command::Resume => self.resume(),
            Command::Override(change) => self.unacked.send_realtime(change as u8),
            Command::Home => self.home(now),
            Command::Start {
                job,
                program,
                approach,
            } => self.start_job(job, program, approach),
            Command::Continue(approach) => self.continue_job(approach),
        }
        self.publish();
        reply.send(outcome.map(|()| Vec::new()).map_err(Error::from));
    }

    pub(super) fn current_state(&self, now: Duration) -> Result<State, CommandError> {
        // In these two states stock GRBL sends no reports.
        if self.controller.awaits_reset {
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
        if matches!(
            command,
            Command::Override(_) | Command::Resume | Command::BackOff(_)
        ) {
            // Realtime bytes wait behind no line, so they may be sent in a job.
            return self.check_state(command, now);
        }
        self.check_job(command)?;
        if matches!(command, Command::Unlock) && self.unlock_needs_reset(now) {
            return Ok(());
        }
        self.check_state(command, now)?;
        self.check_not_busy(command)
    }

    fn check_state(&self, command: &Command, now: Duration) -> Result<(), CommandError> {
        let state = self.current_state(now)?;
        let is_allowed = match command {
            Command::Hold | Command::Override(_) => true,
            Command::Resume => state.is_held(),
            // After a resume, the last report may still say that it is held.
            Command::BackOff(_) => state == State::Hold { at_rest: true } && self.controller.held,
            Command::Jog(_) => matches!(state, State::Idle | State::Jog),
            Command::Home | Command::Unlock => state.takes_system_lines(),
            Command::Line(line) if line.is_system() => state.takes_system_lines(),
            Command::Line(_) | Command::GoTo(_) | Command::Start { .. } | Command::Continue(_) => {
                state == State::Idle
            }
        };
        if is_allowed {
            Ok(())
        } else {
            Err(CommandError::WrongState(state))
        }
    }

    /// A job has the controller to itself, except while it is paused.
    fn check_job(&self, command: &Command) -> Result<(), CommandError> {
        let phase = self.stream.as_ref().map(Stream::phase);
        match (command, phase) {
            (Command::Start { .. }, Some(_)) => Err(CommandError::JobRunning),
            (_, Some(Phase::Paused { .. })) if self.moves_the_zero(command) => {
                Err(CommandError::NotInPause)
            }
            (_, Some(Phase::Paused { .. })) => Ok(()),
            (Command::Continue(_), _) => Err(CommandError::NotPaused),
            (_, Some(_)) => Err(CommandError::JobRunning),
            (_, None) => Ok(()),
        }
    }

    /// A zero that was set before homing lies somewhere else after it.
    fn moves_the_zero(&self, command: &Command) -> bool {
        match command {
            Command::Home => !self.controller.homed,
            Command::Line(line) => matches!(line.purpose, Purpose::Setting(_)),
            _ => false,
        }
    }

    /// A command may follow our own lines, and a jog may follow a jog. Anything else must finish first.
    fn check_not_busy(&self, command: &Command) -> Result<(), CommandError> {
        let is_jog = matches!(command, Command::Jog(_));
        let is_in_the_way = |origin: &Origin| match origin {
            Origin::Query(_) | Origin::CancelMode(_) | Origin::SelectSystem(_) => false,
            Origin::Jog => !is_jog,
            _ => true,
        };
        let is_busy = self.unacked.origins().any(is_in_the_way)
            || (!is_jog && self.jogger.is_active())
            || (matches!(command, Command::Continue(_)) && !self.overrides_to_restore.is_empty())
            || self.controller.firmware.is_none();
        if is_busy {
            return Err(CommandError::Busy);
        }
        Ok(())
    }

    /// A hold that came just after a jog's end would leave the machine held.
    fn hold(&mut self) {
        if self.jogger.is_active() {
            return self.jogger.halt();
        }
        self.unacked.send_realtime(HOLD);
        if let Some(stream) = &mut self.stream {
            stream.note_hold(true);
        }
    }

    fn resume(&mut self) {
        self.controller.held = false;
        self.unacked.send_realtime(RESUME);
        if let Some(stream) = &mut self.stream {
            stream.note_hold(false);
        }
    }
}
