//! Polling while an axis moves: every drive's alarm, and enough traffic for the others' watchdogs.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::{Line, unless_port};
use crate::machines::rig::driver::bus::Failure;

/// A drive that has had no request for this long gets one.
const KEEP_ALIVE: Duration = Duration::from_millis(350);
const MOVING_ALARM_PERIOD: Duration = Duration::from_millis(250);
const RESTING_ALARM_PERIOD: Duration = Duration::from_millis(900);

impl Line<'_> {
    /// Makes the one request that is most overdue, and says whether any was.
    ///
    /// A new alarm is an error, so that it ends the move.
    pub(super) async fn poll_overdue(&mut self, moving: Option<usize>) -> Result<bool, Failure> {
        let due = self.servos.iter().enumerate().filter_map(|(axis, servo)| {
            let (_, located_at) = servo.sample?;
            let period = if moving == Some(axis) {
                MOVING_ALARM_PERIOD
            } else {
                RESTING_ALARM_PERIOD
            };
            let due_at = (located_at.max(servo.alarm_read_at) + KEEP_ALIVE)
                .min(servo.alarm_read_at + period);
            Some((due_at, axis, located_at))
        });
        let Some((_, axis, located_at)) =
            due.min().filter(|(due_at, ..)| *due_at <= Instant::now())
        else {
            return Ok(false);
        };
        if located_at < self.servos[axis].alarm_read_at && moving != Some(axis) {
            self.servos[axis].locate(&mut self.bus).await?;
        } else {
            self.check_alarm(axis).await?;
        }
        Ok(true)
    }

    /// An error if the drive has an alarm that it did not have when last asked.
    pub(super) async fn check_alarm(&mut self, axis: usize) -> Result<(), Failure> {
        let servo = &mut self.servos[axis];
        let before = servo.alarm.clone();
        servo.read_alarm(&mut self.bus).await?;
        match &servo.alarm {
            Some(code) if servo.alarm != before => {
                Err(msg!("rig.ended_by_alarm", axis = servo.axis.name, code = code).into())
            }
            _ => Ok(()),
        }
    }

    /// Between two moves. It gives way to a stop.
    pub(super) async fn poll_all_overdue(&mut self) -> Result<(), Failure> {
        for _ in 0..self.servos.len() {
            if self.bus.stop_asked || !self.poll_overdue(None).await? {
                break;
            }
        }
        Ok(())
    }

    /// After a jog, when the next key may already be waiting. Says whether all is well with the drives.
    pub(super) async fn catch_up(&mut self) -> io::Result<bool> {
        Ok(unless_port(self.poll_all_overdue().await)?.is_ok())
    }
}
