//! Step jogs: how fast each goes, how late it may be, and whether it was made.

use std::time::Duration;

use tokio::time::Instant;

use super::{Direction, Line, Run};
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::register::speed_word;
use crate::machines::rig::driver::{
    Axis, DriveError, MAX_JOG_SPEED, MIN_JOG_SPEED, MIN_STEP_SPEED,
};

const MAX_STEP_TIME: Duration = Duration::from_millis(115);
const RPM_INCREMENT: usize = 50;
/// The stop goes out by this long after the key. The rest of 300 ms is for the line and braking.
const STEP_ENDS_WITHIN: Duration = Duration::from_millis(272);
/// The request that the key finds under way, the model test, P2-30, the speed, and one to spare.
const REQUESTS_BEFORE_A_MOVE: u32 = 5;
/// A step that went less than this share of its size was not made.
const MIN_SHARE_OF_STEP: f64 = 0.1;

/// A speed, and how long a step takes at it.
struct Timing {
    speed: Rpm,
    duration: Duration,
}

/// The lowest round speed that ends the step in time, slowed until the step lasts `min_duration`.
fn step_timing(
    axis: &Axis,
    size: Millimetres,
    min_duration: Duration,
) -> Result<Timing, MoveError> {
    let timing_at = |rpm: u16| {
        let speed = Rpm(rpm.into());
        let duration = axis.time_for(size, speed)?;
        Some(Timing { speed, duration })
    };
    let usual = (speed_word(MIN_JOG_SPEED)..=speed_word(MAX_JOG_SPEED))
        .step_by(RPM_INCREMENT)
        .filter_map(timing_at)
        .find(|timing| timing.duration <= MAX_STEP_TIME)
        .ok_or(MoveError::StepTooLong(size))?;
    (speed_word(MIN_STEP_SPEED)..=speed_word(usual.speed))
        .rev()
        .filter_map(timing_at)
        .find(|timing| timing.duration >= min_duration)
        .ok_or(MoveError::StepTooShort(size))
}

impl Line<'_> {
    /// A step is a timed run.
    pub(super) fn plan_step(
        &self,
        axis: usize,
        direction: Direction,
        size: Millimetres,
        asked_at: Instant,
    ) -> Result<Run, DriveError> {
        let run = self.plan_run(axis, direction, MIN_JOG_SPEED)?;
        // The stop has to wait for the reply to the start, so a shorter run would overshoot.
        let timing = step_timing(self.servos[axis].axis, size, self.bus.write_interval())?;
        let adapter_delay = REQUESTS_BEFORE_A_MOVE * self.bus.latency();
        Ok(Run {
            speed: timing.speed,
            duration: Some(timing.duration),
            deadline: Some(asked_at + STEP_ENDS_WITHIN + adapter_delay),
            ..run
        })
    }

    /// A step is not watched while it runs, so one that went nowhere is found out afterwards.
    pub(super) async fn check_step_was_made(
        &mut self,
        run: &Run,
        start_position: Millimetres,
    ) -> Result<(), DriveError> {
        let (Some(duration), Some(direction)) = (run.duration, run.direction) else {
            return Ok(());
        };
        let servo = &self.servos[run.axis];
        let Some(position) = servo.position() else {
            return Ok(());
        };
        let size = servo.axis.distance_in(duration, run.speed);
        let share = direction.along(position - start_position) / size;
        if self.bus.stop_requested || share >= MIN_SHARE_OF_STEP {
            return Ok(());
        }
        self.check_alarm(run.axis).await?;
        if share < -MIN_SHARE_OF_STEP {
            Err(MoveError::WrongWay.into())
        } else {
            Err(MoveError::Stalled.into())
        }
    }
}
