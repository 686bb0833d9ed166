//! The orderly stop. A hold keeps the position but leaves the spindle on, so a reset follows once the axes rest.

use std::mem;
use std::time::Duration;

use super::Session;
use crate::link::{OrderError, Report};
use crate::machines::lathe::driver::jog::Jogger;
use crate::machines::lathe::driver::message::{Overrides, State};
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::realtime::{HOLD, Override, RESET};
use crate::machines::lathe::driver::tracker::Sample;
use crate::machines::lathe::driver::{CommandError, ManualLine};
use crate::machines::lathe::rules::Point;
use crate::records::machines::job::Ending;

/// A status query is answered within this time, unless the controller is homing or the link is down.
const STATUS_TIMEOUT: Duration = Duration::from_millis(400);
const BRAKING_TIMEOUT: Duration = Duration::from_secs(5);
/// Some boards send no banner.
const BANNER_TIMEOUT: Duration = Duration::from_millis(1500);

/// How far a stop has come.
#[derive(Debug, Clone, Copy)]
pub enum Stop {
    /// The hold has been sent, and the axes are awaited.
    Braking {
        since: Duration,
        was_idle: bool,
        last_position: Option<Point>,
    },
    /// The reset has been sent, and the banner is awaited.
    Resetting {
        since: Duration,
        before: BeforeReset,
    },
}

/// What a reset may change. On a board with no banner, reports show the change before the reset is noticed.
#[derive(Debug, Clone, Copy)]
pub struct BeforeReset {
    work_offset: Option<Point>,
    overrides: Overrides,
}

impl Session<'_> {
    pub fn stop(&mut self, now: Duration) {
        if let Some(reply) = self.unlock_after_reset.take() {
            reply.send(Err(OrderError::CancelledByStop.into()));
        }
        if let Some(stream) = &mut self.stream {
            stream.abort(Ending::Stopped);
        }
        if !self.is_resetting() {
            self.unacked.send_realtime(HOLD);
        }
        self.jogger = Jogger::default();
        self.poll_soon(now);
        let ignores_hold = self.controller.homing || self.controller.awaits_reset;
        if ignores_hold {
            self.reset(now);
        } else if self.stop.is_none() {
            self.stop = Some(Stop::Braking {
                since: now,
                was_idle: false,
                last_position: None,
            });
        }
        self.publish();
    }

    pub(super) fn is_resetting(&self) -> bool {
        matches!(self.stop, Some(Stop::Resetting { .. }))
    }

    /// A machine in a hold is at rest, but a resume would set it going.
    pub(super) fn needs_stopping(&self, state: State) -> bool {
        self.running || matches!(state, State::Hold { .. })
    }

    /// Resets once a report shows that the axes rest.
    pub(super) fn advance_stop(&mut self, sample: &Sample, now: Duration) {
        let Some(Stop::Braking {
            was_idle,
            last_position,
            ..
        }) = &mut self.stop
        else {
            return;
        };
        let state = sample.state;
        let is_idle = state == State::Idle;
        let position = sample.machine.or(sample.work);
        let stands_still = mem::replace(last_position, position) == position;
        let is_at_rest = match state {
            // One Idle may be older than the line that set the machine going.
            State::Idle => *was_idle,
            // It ignores a hold while it brings its spindle back to speed.
            State::Door { at_rest: false } => stands_still,
            _ => !state.is_moving(),
        };
        *was_idle = is_idle;
        if is_at_rest {
            self.reset(now);
        }
    }

    pub(super) fn check_stop_timeouts(&mut self, now: Duration) {
        match self.stop {
            Some(Stop::Braking { since, .. }) => self.keep_braking(since, now),
            Some(Stop::Resetting { since, .. }) if now - since > BANNER_TIMEOUT => {
                self.handle_missing_banner(since, now)
            }
            Some(Stop::Resetting { .. }) | None => {}
        }
    }

    /// A controller that is homing answers nothing and ignores a hold, so silence is met with a reset.
    fn keep_braking(&mut self, since: Duration, now: Duration) {
        let silent_since = match self.last_status {
            Some(last) => last.at.max(since),
            None => since,
        };
        if now - silent_since > STATUS_TIMEOUT || now - since > BRAKING_TIMEOUT {
            self.controller.lose_position();
            self.reset(now);
        } else {
            // The first hold may have fallen into an EEPROM write, or only cancelled a jog.
            self.unacked.send_realtime(HOLD);
        }
    }

    /// With no banner, only a later report can show that the reset arrived.
    fn handle_missing_banner(&mut self, reset_at: Duration, now: Duration) {
        let later_report = self
            .last_status
            .filter(|last| last.at > reset_at + STATUS_TIMEOUT);
        match later_report {
            Some(report) if self.needs_stopping(report.state) => self.reset(now),
            Some(_) => {
                self.was_reset = true;
                self.tracker.handle_reset();
                self.handle_restart(now);
            }
            None => {
                self.lose_link();
                self.handle_restart(now);
            }
        }
    }

    fn before_reset(&self) -> BeforeReset {
        match self.stop {
            Some(Stop::Resetting { before, .. }) => before,
            _ => BeforeReset {
                work_offset: self.controller.work_offset,
                overrides: self.controller.overrides.unwrap_or_default(),
            },
        }
    }

    pub(super) fn reset(&mut self, now: Duration) {
        self.unacked.send_realtime(RESET);
        self.expects_greeting = false;
        self.stop = Some(Stop::Resetting {
            since: now,
            before: self.before_reset(),
        });
        self.abandon_unacked(OrderError::CancelledByStop.into());
    }

    /// The controller has started afresh, by our reset or another's.
    pub(super) fn handle_restart(&mut self, now: Duration) {
        let was_our_reset = self.is_resetting();
        let before = self.before_reset();
        let had_lines_out = !self.unacked.has_only_queries();
        let has_backed_off = was_our_reset && self.finish_backing_off();
        if self.offset_before_reset.is_none() && !has_backed_off {
            self.offset_before_reset = before.work_offset;
        }
        if !was_our_reset {
            self.controller.lose_position();
        }
        if !has_backed_off {
            self.end_job(Ending::Reset);
        }
        self.abandon_unacked(CommandError::Aborted(Ending::Reset).into());
        self.controller.awaits_reset = false;
        self.controller.held = false;
        self.controller.spindle_on = false;
        self.running = false;
        self.queries.want_modes_and_offsets();
        let is_known = self.controller.firmware.is_some() && !self.controller.settings.is_empty();
        if !was_our_reset || !is_known {
            self.queries.want(Query::FIRST);
        }
        self.poll_soon(now);
        let was_stopping = self.stop.take().is_some();
        if has_backed_off {
            self.overrides_to_restore = Override::leading_to(before.overrides).into();
        } else if was_stopping {
            self.sink.report(Report::Stopped);
        }
        if let Some(reply) = self.unlock_after_reset.take() {
            self.send_manual(ManualLine::unlock(), reply);
        }
        // A stray `ok` before the banner may have let a line go, which would now run in the default modes.
        if had_lines_out && !was_our_reset {
            self.stop(now);
        }
        self.publish();
    }
}
