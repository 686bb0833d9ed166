//! Carrying out commands, each only in a state where it is safe.

use std::time::Duration;

use super::{HOLD, QUICK_POLL, RESUME, Session};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::link::orders::Reply;
use crate::machines::lathe::driver::command::{Command, ManualLine};
use crate::machines::lathe::driver::controller::Phase;
use crate::machines::lathe::driver::jog::Jog;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::unacked::Origin;

/// Nothing is set going on the word of a report older than this.
const STATE_LASTS: Duration = Duration::from_secs(1);

impl Session<'_> {
    pub fn handle_command(
        &mut self,
        command: Command,
        reply: Reply,
        asked_at: Duration,
        now: Duration,
    ) {
        self.next_poll = self.next_poll.min(now + QUICK_POLL);
        match (self.permit(&command, now), command) {
            (Err(why), _) => reply.give(Err(why)),
            (Ok(()), Command::Line(line)) => self.send_manual(line, reply),
            (Ok(()), Command::Unlock) if self.state(now).is_ok() => {
                self.send_manual(ManualLine::unlock(), reply)
            }
            (Ok(()), Command::Unlock) => {
                self.reset(now);
                self.unlock_after_reset = Some(reply);
            }
            (Ok(()), Command::Jog(jog)) => {
                reply.give(self.jog(jog, asked_at, now).map(|()| Vec::new()))
            }
            (Ok(()), command) => {
                self.begin(command);
                self.publish();
                reply.give(Ok(Vec::new()));
            }
        }
    }

    fn state(&self, now: Duration) -> Result<State, Error> {
        match self.last_status {
            _ if self.controller.deaf => Err(wrong_state(State::Alarm).into()),
            _ if self.controller.homing => Err(wrong_state(State::Home).into()),
            Some((state, at)) if now - at <= STATE_LASTS => Ok(state),
            _ => Err(msg!("link.silent").into()),
        }
    }

    fn permit(&self, command: &Command, now: Duration) -> Result<(), Error> {
        let phase = self.stream.as_ref().map(Stream::phase);
        let changing_tool = matches!(phase, Some(Phase::ToolChange { .. }));
        let fits: fn(State) -> bool = match command {
            Command::Hold => return Ok(()),
            _ if self.stop.is_some() => return Err(msg!("lathe.stopping").into()),
            Command::Override(_) => return self.state(now).map(drop),
            Command::Resume => {
                return match self.state(now)? {
                    State::Hold { at_rest: true } | State::Door { at_rest: true } => Ok(()),
                    state => Err(wrong_state(state).into()),
                };
            }
            Command::Continue(_) if !changing_tool => {
                return Err(msg!("lathe.no_tool_change").into());
            }
            _ if phase.is_some()
                && (!changing_tool || matches!(command, Command::Start { .. })) =>
            {
                return Err(msg!("lathe.in_job").into());
            }
            // The limit alarm may be older than this connection, and then silence is its only sign.
            Command::Unlock if self.state(now).is_err() && !self.controller.homing => return Ok(()),
            Command::Jog(_) => |state| matches!(state, State::Idle | State::Jog),
            Command::Home | Command::Unlock => |state| matches!(state, State::Idle | State::Alarm),
            Command::Line(line) if line.code.starts_with('$') => {
                |state| matches!(state, State::Idle | State::Alarm)
            }
            _ => |state| state == State::Idle,
        };
        let state = self.state(now)?;
        let is_jog = matches!(command, Command::Jog(_));
        let harmless = |origin: &Origin| {
            matches!(origin, Origin::Settings) || (is_jog && matches!(origin, Origin::Jog))
        };
        if !fits(state) {
            Err(wrong_state(state).into())
        } else if self.unacked.origins().all(harmless) && (is_jog || !self.jogger.is_active(now)) {
            Ok(())
        } else {
            Err(msg!("lathe.busy").into())
        }
    }

    fn jog(&mut self, jog: Jog, asked_at: Duration, now: Duration) -> Result<(), Error> {
        // One at a time, so that none waits in the controller where a cancel cannot reach it.
        if self.unacked.is_empty()
            && let Some(code) = self
                .jogger
                .plan(jog, &self.controller.settings, asked_at, now)?
        {
            self.unacked.send(&code, Origin::Jog);
        } else if jog.step_mm.is_some() {
            return Err(msg!("jog.missed").into());
        }
        Ok(())
    }

    pub(super) fn send_manual(&mut self, line: ManualLine, reply: Reply) {
        let code = line.code.clone();
        self.running |= !code.starts_with('$');
        self.controller.note(format!("> {code}"));
        self.unacked.send(&code, Origin::Manual(line, reply));
        self.publish();
    }

    fn begin(&mut self, command: Command) {
        match command {
            Command::Hold => self.unacked.output.push(HOLD),
            Command::Resume => {
                self.controller.held = false;
                self.unacked.output.push(RESUME);
            }
            Command::Override(change) => self.unacked.output.push(change as u8),
            Command::Home => {
                self.controller.note("> $H".into());
                self.controller.homing = true;
                self.unacked.send("$H", Origin::Homing);
            }
            Command::Start {
                job,
                program,
                approach,
            } => {
                self.stream = Some(Stream::start(job, program, approach, &mut self.unacked));
            }
            Command::Continue(approach) => {
                if let Some(stream) = &mut self.stream {
                    stream.go_on(approach);
                    stream.fill(&mut self.unacked);
                }
            }
            Command::Jog(_) | Command::Line(_) | Command::Unlock => {}
        }
    }
}

fn wrong_state(state: State) -> Text {
    match state {
        State::Alarm => msg!("lathe.locked"),
        state => msg!("lathe.wrong_state", state = state.name()),
    }
}
