//! Starting a motor, and watching it until its stop is due.

use std::time::Duration;

use tokio::time::Instant;

use super::{Direction, KEY_CHECK_PERIOD, Line, MAX_BRAKING_TIME, POSITION_TOLERANCE, Run};
use crate::base::quantities::Millimetres;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::servo::MONITOR_COUNT;

const STALLED_AFTER: Duration = Duration::from_secs(1);
const WRONG_WAY_AFTER: Millimetres = Millimetres(1.0);

/// How far a run has come, to tell when it stalls or goes the wrong way.
struct Progress {
    direction: Direction,
    furthest: Millimetres,
    advanced_at: Instant,
}

impl Progress {
    fn update(&mut self, position: Millimetres, now: Instant) -> Result<(), MoveError> {
        let advance = self.direction.along(position - self.furthest);
        if advance > POSITION_TOLERANCE {
            self.furthest = position;
            self.advanced_at = now;
        } else if advance < -WRONG_WAY_AFTER {
            return Err(MoveError::WrongWay);
        } else if now > self.advanced_at + STALLED_AFTER {
            return Err(MoveError::Stalled);
        }
        Ok(())
    }
}

impl Line<'_> {
    /// Returns when the motor must be stopped, which is left to the caller.
    pub(super) async fn start_and_supervise(&mut self, run: &mut Run) -> Result<(), DriveError> {
        let started_at = self.start_motor(run).await?;
        let mut progress = Progress {
            direction: run.direction.unwrap_or(Direction::Plus),
            furthest: self.servos[run.axis]
                .position()
                .ok_or(DriveError::NoReply)?,
            advanced_at: started_at,
        };
        // Positions take at least every other request.
        let mut last_read_was_position = false;
        loop {
            self.handle_orders_during(run);
            let now = Instant::now();
            let end = self.end_of(run, started_at);
            if self.bus.stop_requested || now >= end {
                return Ok(());
            }
            self.bus.stop_due_at = Some(end);
            let has_time_to_poll =
                run.duration.is_none() && now + self.bus.read_time(MONITOR_COUNT) <= end;
            if !has_time_to_poll {
                self.bus.pause(end.min(now + KEY_CHECK_PERIOD)).await?;
            } else if last_read_was_position && self.poll_overdue(Some(run.axis)).await? {
                last_read_was_position = false;
            } else {
                last_read_was_position = true;
                let position = self.servos[run.axis].read_position(&mut self.bus).await?;
                self.report_round();
                progress.update(position, now)?;
            }
        }
    }

    /// Gives the moment at which the start went out.
    async fn start_motor(&mut self, run: &Run) -> Result<Instant, DriveError> {
        // The motor may be running while its reply is lost, so the wait for that is bounded too.
        let now = Instant::now();
        let latest = now + MAX_BRAKING_TIME;
        let end = self.earliest_end(run, now, now).unwrap_or(latest);
        self.bus.stop_due_at = Some(end.min(latest));

        let jog = self.settings.registers.jog;
        let servo = &mut self.servos[run.axis];
        servo.write(&mut self.bus, jog, run.start_word).await?;
        Ok(self.bus.sent_at)
    }

    /// A run that has nothing to end it is over at once.
    fn end_of(&self, run: &Run, started_at: Instant) -> Instant {
        let sampled_at = match self.servos[run.axis].sample {
            Some(sample) => sample.at.max(started_at),
            None => started_at,
        };
        self.earliest_end(run, started_at, sampled_at)
            .unwrap_or(started_at)
    }

    fn earliest_end(&self, run: &Run, started_at: Instant, sampled_at: Instant) -> Option<Instant> {
        let ends = [
            run.deadline,
            run.duration.map(|duration| started_at + duration),
            self.time_to_target(run).map(|time| sampled_at + time),
        ];
        ends.into_iter().flatten().min()
    }
}
