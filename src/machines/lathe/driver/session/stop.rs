//! The orderly stop. A hold keeps the position but leaves the spindle on, so a reset follows once the axes rest.

use std::time::Duration;

use super::{HOLD, QUICK_POLL, RESET, Session};
use crate::link::Report;
use crate::link::orders::overtaken;
use crate::machines::lathe::driver::ManualLine;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::unacked::Origin;
use crate::records::machines::job::Ending;

/// A controller that is homing answers nothing and ignores a hold, so silence is met with a reset.
const SILENCE: Duration = Duration::from_millis(400);
const LONGEST_BRAKING: Duration = Duration::from_secs(5);
/// Some boards send no banner.
const BANNER_WAIT: Duration = Duration::from_millis(1500);

#[derive(Debug, Clone, Copy)]
pub enum Stop {
    Braking {
        since: Duration,
        idle_before: bool,
    },
    /// Answers mean nothing now: a stray `ok` can come before the banner.
    Resetting {
        since: Duration,
    },
}

impl Session<'_> {
    pub fn stop(&mut self, now: Duration) {
        if let Some(reply) = self.unlock_after_reset.take() {
            reply.give(Err(overtaken().into()));
        }
        if let Some(stream) = &mut self.stream {
            stream.ending.get_or_insert(Ending::Stopped);
        }
        self.unacked
            .output
            .extend((!matches!(self.stop, Some(Stop::Resetting { .. }))).then_some(HOLD));
        // A key that repeats must not put the next report off for ever.
        self.next_poll = self.next_poll.min(now + QUICK_POLL);
        if self.controller.homing || self.controller.deaf {
            self.reset(now);
        } else if self.stop.is_none() {
            self.stop = Some(Stop::Braking {
                since: now,
                idle_before: false,
            });
        }
        self.publish();
    }

    pub(super) fn press_stop(&mut self, now: Duration) {
        let heard = self.last_status.map_or(Duration::ZERO, |(_, at)| at);
        match self.stop {
            Some(Stop::Braking { since, .. })
                if now - heard.max(since) > SILENCE || now - since > LONGEST_BRAKING =>
            {
                self.controller.lose_position();
                self.reset(now);
            }
            // The first may have fallen into an EEPROM write, or only cancelled a jog.
            Some(Stop::Braking { .. }) => self.unacked.output.push(HOLD),
            // With no banner, only a later report can show that the reset arrived.
            Some(Stop::Resetting { since }) if now - since > BANNER_WAIT => {
                match self.last_status {
                    Some((state, at))
                        if at > since + SILENCE
                            && (self.running || matches!(state, State::Hold { .. })) =>
                    {
                        self.reset(now)
                    }
                    Some((_, at)) if at > since + SILENCE => self.restarted(now),
                    _ => {
                        self.lose_link();
                        self.restarted(now);
                    }
                }
            }
            _ => {}
        }
    }

    pub(super) fn follow_stop(&mut self, state: State, now: Duration) {
        if let Some(Stop::Braking { idle_before, .. }) = &mut self.stop {
            // One Idle may be older than the line that set the machine going.
            let surely = state != State::Idle || *idle_before;
            *idle_before = state == State::Idle;
            if !state.is_moving() && surely {
                self.reset(now);
            }
        }
    }

    pub(super) fn reset(&mut self, now: Duration) {
        self.unacked.output.push(RESET);
        self.stop = Some(Stop::Resetting { since: now });
        self.forget_unacked(&overtaken());
    }

    /// The controller has started afresh, by our reset or another's.
    pub(super) fn restarted(&mut self, now: Duration) {
        let sent_blind = self
            .unacked
            .origins()
            .any(|origin| !matches!(origin, Origin::Settings));
        self.offset_before_reset = self.offset_before_reset.or(self.controller.work_offset);
        let ours = matches!(self.stop, Some(Stop::Resetting { .. }));
        if !ours {
            self.controller.lose_position();
        }
        self.end_job(Ending::Reset);
        self.forget_unacked(&Ending::Reset.describe());
        (
            self.controller.deaf,
            self.running,
            self.controller.spindle_on,
            self.last_asked,
        ) = (false, false, false, None);
        if self.stop.take().is_some() {
            self.sink.report(Report::Stopped);
        }
        if let Some(reply) = self.unlock_after_reset.take() {
            self.send_manual(ManualLine::unlock(), reply);
        }
        // A stray `ok` before the banner may have let a line go, which would now run in the default modes.
        if sent_blind && !ours {
            self.stop(now);
        }
        self.publish();
    }
}
