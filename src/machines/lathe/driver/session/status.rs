//! What follows from each status report.

use std::time::Duration;

use super::{ReportedState, Session};
use crate::base::quantities::Rpm;
use crate::link::Report;
use crate::machines::lathe::driver::firmware::Firmware;
use crate::machines::lathe::driver::message::{State, Status};
use crate::machines::lathe::driver::tracker::Sample;
use crate::machines::lathe::rules::offsets::SAME_OFFSET;
use crate::machines::lathe::rules::{Point, motion};

impl Session<'_> {
    pub(super) fn handle_status(&mut self, status: &Status, mut sample: Sample, now: Duration) {
        let state = sample.state;
        self.keep_occasional_fields(status);
        self.correct_spindle_speed(&mut sample);
        let sample = &sample;
        self.last_status = Some(ReportedState {
            state,
            work: sample.work,
            at: now,
        });
        self.controller.awaits_reset = false;
        self.controller.held = state.is_held();
        let has_speed = sample.spindle_speed.is_some_and(|speed| speed > Rpm::ZERO);
        self.running = state.is_moving() || self.controller.spindle_on || has_speed;

        self.jogger
            .handle_sample(sample, self.unacked.has_only_queries());
        self.check_zero(sample);
        self.check_answer_timeout(state, now);
        self.advance_job(sample);
        self.advance_stop(sample, now);
        self.recover_from_lost_link(sample, now);
        self.settle_identity();
        self.update_alarm(state, status.alarm, now);
        self.send_queries(state, now);
        self.keep_manual_system(state);
        self.publish();
        if self.awaits_first_answers(now) {
            self.poll_soon(now);
        } else {
            self.report_readings(sample);
        }
    }

    /// Only some reports have these fields, so the last values stand.
    fn keep_occasional_fields(&mut self, status: &Status) {
        if let Some(overrides) = status.overrides {
            self.controller.overrides = Some(overrides);
        }
        if let Some(spindle_on) = status.spindle_on {
            self.controller.spindle_on = spindle_on;
        }
    }

    /// FluidNC goes on reporting the last speed after M5. The spindle's state comes with the overrides.
    fn correct_spindle_speed(&self, sample: &mut Sample) {
        let is_known_off = self.controller.overrides.is_some() && !self.controller.spindle_on;
        if self.identity.firmware == Firmware::FluidNc && is_known_off {
            sample.spindle_speed = Some(Rpm::ZERO);
        }
    }

    fn check_zero(&mut self, sample: &Sample) {
        // A board that is found exactly at its machine zero has just started, whether or not it said so.
        if self.controller.firmware.is_none() && sample.machine == Some(Point::default()) {
            self.controller.lose_position();
        }
        if let Some(offset) = self.tracker.work_offset
            && let Some(before) = self.offset_before_reset.take()
            && motion::distance(offset, before) > SAME_OFFSET
        {
            self.controller.lose_position();
        }
    }

    /// A machine that was left running is stopped. The link's alarm clears once it is at rest.
    fn recover_from_lost_link(&mut self, sample: &Sample, now: Duration) {
        if self.stop.is_some() {
            return;
        }
        let may_turn_unseen =
            sample.spindle_speed.is_none() && sample.state == State::Idle && !self.was_reset;
        if self.left_running && (self.needs_stopping(sample.state) || may_turn_unseen) {
            self.stop(now);
        } else {
            self.left_running = false;
            self.set_link_alarm(false);
        }
    }

    fn report_readings(&self, sample: &Sample) {
        self.sink.report(Report::Values(sample.values()));
        self.sink.report(Report::PollComplete {
            state: Some(sample.state.name().to_owned()),
            running: self.running || self.is_job_running(),
        });
    }
}
