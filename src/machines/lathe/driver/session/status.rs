//! What follows from each status report.

use std::time::Duration;

use super::{ReportedState, Session};
use crate::base::quantities::Rpm;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::lathe::driver::CommandError;
use crate::machines::lathe::driver::message::{State, Status};
use crate::machines::lathe::driver::tracker::Sample;
use crate::machines::lathe::driver::unacked::Origin;
use crate::records::machines::job::Ending;

/// Readings are held back for this long at most, until the settings say what units they are in.
const SETTINGS_WAIT: Duration = Duration::from_secs(1);
const SETTINGS_RETRY: Duration = Duration::from_secs(10);
/// An idle controller that has not answered by now never will.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);
/// In a job, it may be waiting for its spindle.
const ANSWER_TIMEOUT_IN_JOB: Duration = Duration::from_secs(15);

impl Session<'_> {
    /// Only some reports have these fields, so the last values stand.
    pub(super) fn keep_occasional_fields(&mut self, status: &Status) {
        if let Some(overrides) = status.overrides {
            self.controller.overrides = Some(overrides);
        }
        if let Some(spindle_on) = status.spindle_on {
            self.controller.spindle_on = spindle_on;
        }
    }

    pub(super) fn handle_sample(&mut self, sample: &Sample, now: Duration) {
        let state = sample.state;
        self.last_status = Some(ReportedState { state, at: now });
        self.controller.needs_reset = false;
        self.controller.held = state.is_held();
        let has_speed = sample.spindle_speed.is_some_and(|speed| speed > Rpm::ZERO);
        self.running = state.is_moving() || self.controller.spindle_on || has_speed;
        if state != State::Jog {
            self.jogger.finish_cancel();
        }
        self.check_offset_after_reset();
        self.advance_job(sample, now);
        self.advance_stop(state, now);
        self.recover_from_lost_link(state, now);
        self.update_alarm(state);
        self.publish();
        if self.lacks_settings() && state.takes_system_lines() {
            self.ask_for_settings(now);
            let wanted_since = *self.settings_wanted_since.get_or_insert(now);
            if now - wanted_since < SETTINGS_WAIT {
                return;
            }
        }
        self.report_readings(sample);
    }

    fn check_offset_after_reset(&mut self) {
        if let Some(offset) = self.tracker.work_offset
            && let Some(before) = self.offset_before_reset.take()
            && offset != before
        {
            self.controller.lose_position();
        }
    }

    /// Follows the job, and gives up on a line whose answer has been lost.
    fn advance_job(&mut self, sample: &Sample, now: Duration) {
        let overdue = self.time_answer_overdue(sample.state, now);
        let Some(stream) = &mut self.stream else {
            if overdue > ANSWER_TIMEOUT {
                self.abandon_unacked(CommandError::Unanswered.into());
            }
            return;
        };
        if overdue > ANSWER_TIMEOUT_IN_JOB && self.stop.is_none() {
            stream.abort(Ending::Interrupted);
            self.stop(now);
            return;
        }
        stream.handle_sample(sample, &self.unacked);
        if stream.is_complete() {
            self.end_job(Ending::Completed);
        }
    }

    /// For how long the controller has had no cause to leave the oldest line unanswered.
    fn time_answer_overdue(&mut self, state: State, now: Duration) -> Duration {
        let is_idle = matches!(state, State::Idle | State::Alarm);
        let expects_answer = self
            .unacked
            .oldest()
            .is_some_and(|origin| !self.may_dwell(origin));
        if is_idle && expects_answer {
            now - *self.unanswered_since.get_or_insert(now)
        } else {
            self.unanswered_since = None;
            Duration::ZERO
        }
    }

    fn may_dwell(&self, origin: &Origin) -> bool {
        match (origin, &self.stream) {
            (Origin::Manual(line, _), _) => line.dwells,
            (_, Some(stream)) => stream.may_dwell(origin),
            (_, None) => false,
        }
    }

    /// A machine that was left running is stopped. The link's alarm clears once it is at rest.
    fn recover_from_lost_link(&mut self, state: State, now: Duration) {
        if self.stop.is_some() {
            return;
        }
        if self.left_running && self.needs_stopping(state) {
            self.stop(now);
        } else {
            self.left_running = false;
            self.set_link_alarm(false);
        }
    }

    fn update_alarm(&mut self, state: State) {
        if state == State::Alarm {
            let code = self.alarm.clone().unwrap_or_else(Code::grbl_locked);
            self.set_alarm(Some(code));
        } else {
            self.set_alarm(None);
        }
    }

    fn lacks_settings(&self) -> bool {
        !self.tracker.knows_units() || self.controller.settings.is_empty()
    }

    fn ask_for_settings(&mut self, now: Duration) {
        let is_free = self.unacked.is_empty() && self.stream.is_none() && self.stop.is_none();
        let is_due = self
            .settings_asked_at
            .is_none_or(|asked_at| now - asked_at > SETTINGS_RETRY);
        if is_free && is_due {
            self.settings_asked_at = Some(now);
            self.unacked.send("$$", Origin::SettingsQuery);
        }
    }

    fn report_readings(&self, sample: &Sample) {
        self.sink.report(Report::Values(sample.values()));
        self.sink.report(Report::Round {
            state: Some(sample.state.name().to_owned()),
            running: self.running || self.stream.is_some(),
        });
    }
}
