//! Leaving every drive as it was found: stopped, on its own inputs, and saving to its EEPROM.

use std::time::Duration;
use std::{io, mem};

use super::Line;
use crate::link::Report;
use crate::machines::rig::driver::error::{ignore_drive_error, split_port_error};

const RESUME_EEPROM_AFTER: Duration = Duration::from_secs(5);

/// Why the drives are cleaned up.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reason {
    Routine,
    Stop,
}

impl Line<'_> {
    /// This is also where a requested stop is carried out.
    pub async fn clean_up(&mut self) -> io::Result<()> {
        let reason = if mem::take(&mut self.bus.stop_requested) {
            self.inbox.cancel_orders();
            Reason::Stop
        } else {
            Reason::Routine
        };
        for axis in 0..self.servos.len() {
            self.stop_if_needed(axis, reason).await?;
        }
        for axis in 0..self.servos.len() {
            if self.servos[axis].input_borrowed {
                self.release_input(axis).await?;
            }
            self.resume_eeprom_if_due(axis, reason).await?;
        }
        self.state.moving = self.servos.iter().any(|servo| servo.stop_pending);
        if reason == Reason::Stop {
            self.publish_state();
            self.sink.report(Report::Stopped);
        }
        Ok(())
    }

    async fn stop_if_needed(&mut self, axis: usize, reason: Reason) -> io::Result<()> {
        let servo = &mut self.servos[axis];
        // A jog that a dead console left running would be kept alive by our own polling.
        let must_stop = reason == Reason::Stop || !servo.has_stopped;
        if servo.is_turning && must_stop && servo.valid_permit().is_ok() {
            servo.stop_pending = true;
            servo.has_stopped = true;
        }
        if servo.stop_pending {
            self.send_stop(axis).await?;
        }
        Ok(())
    }

    async fn resume_eeprom_if_due(&mut self, axis: usize, reason: Reason) -> io::Result<()> {
        let servo = &mut self.servos[axis];
        let Some(written_at) = servo.volatile_write_at else {
            return Ok(());
        };
        let is_due = reason == Reason::Stop || written_at.elapsed() > RESUME_EEPROM_AFTER;
        if !is_due || servo.stop_pending || !servo.has_readings() {
            return Ok(());
        }
        let test = split_port_error(servo.require_fresh_test(&mut self.bus).await)?;
        // A key that came during the test must not wait for a second frame.
        if test.is_ok() && (reason == Reason::Stop || self.inbox.orders.is_empty()) {
            ignore_drive_error(servo.resume_eeprom(&mut self.bus).await)?;
        }
        Ok(())
    }
}
