//! Polling while an axis moves: every drive's alarm, and enough traffic for the others' watchdogs.

use std::time::Duration;

use tokio::time::Instant;

use super::Line;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::error::MoveError;

/// A drive that has had no request for this long gets one.
const KEEP_ALIVE: Duration = Duration::from_millis(350);
const MOVING_ALARM_PERIOD: Duration = Duration::from_millis(250);
const RESTING_ALARM_PERIOD: Duration = Duration::from_millis(900);

impl Line<'_> {
    /// Nothing for a drive that gives no position.
    fn next_request_at(&self, axis: usize, moving_axis: Option<usize>) -> Option<Instant> {
        let servo = &self.servos[axis];
        let last_request_at = servo.sample?.at.max(servo.alarm_read_at);
        let alarm_period = if moving_axis == Some(axis) {
            MOVING_ALARM_PERIOD
        } else {
            RESTING_ALARM_PERIOD
        };
        let alarm_due_at = servo.alarm_read_at + alarm_period;
        Some(alarm_due_at.min(last_request_at + KEEP_ALIVE))
    }

    fn most_overdue_axis(&self, moving_axis: Option<usize>) -> Option<usize> {
        let (due_at, axis) = (0..self.servos.len())
            .filter_map(|axis| Some((self.next_request_at(axis, moving_axis)?, axis)))
            .min()?;
        (due_at <= Instant::now()).then_some(axis)
    }

    /// Makes the one request that is most overdue, and says whether any was.
    ///
    /// A new alarm is an error, so that it ends the move.
    pub async fn poll_overdue(&mut self, moving_axis: Option<usize>) -> Result<bool, DriveError> {
        let Some(axis) = self.most_overdue_axis(moving_axis) else {
            return Ok(false);
        };
        let servo = &mut self.servos[axis];
        let is_position_older = servo
            .sample
            .is_some_and(|sample| sample.at < servo.alarm_read_at);
        if is_position_older && moving_axis != Some(axis) {
            servo.read_position(&mut self.bus).await?;
        } else {
            self.check_alarm(axis).await?;
        }
        Ok(true)
    }

    /// Between two moves. It gives way to a stop.
    pub async fn poll_all_overdue(&mut self) -> Result<(), DriveError> {
        for _ in 0..self.servos.len() {
            if self.bus.stop_requested || !self.poll_overdue(None).await? {
                break;
            }
        }
        Ok(())
    }

    /// An error if the drive has an alarm that it did not have when last asked.
    pub async fn check_alarm(&mut self, axis: usize) -> Result<(), DriveError> {
        let servo = &mut self.servos[axis];
        let previous = servo.alarm.clone();
        servo.read_alarm(&mut self.bus).await?;
        if let Some(code) = &servo.alarm
            && servo.alarm != previous
        {
            let axis = servo.axis.name.clone();
            let code = code.clone();
            return Err(MoveError::EndedByAlarm { axis, code }.into());
        }
        Ok(())
    }
}
