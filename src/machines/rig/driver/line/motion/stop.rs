//! Stopping a motor, and making sure that it has stopped.

use std::io;

use tokio::time::Instant;

use super::{Line, MAX_BRAKING_TIME};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::rig::driver::error::{MoveError, ignore_drive_error, split_port_error};
use crate::machines::rig::driver::{DriveError, watchdog};

/// How often a stop is sent before it counts as a missed poll.
const STOP_ATTEMPTS: usize = 4;

impl Line<'_> {
    /// Goes ahead of any draining, and needs no permit: only a drive that had one has a stop
    /// pending.
    ///
    /// The stop of a drive that has fallen silent stays pending until it has been identified again.
    pub async fn send_stop(&mut self, axis: usize) -> io::Result<()> {
        let servo = &mut self.servos[axis];
        if servo.state.identity.is_none() {
            return Ok(());
        }
        self.bus.stop_due_at = Some(Instant::now());
        let mut outcome = Err(DriveError::NoReply);
        for _ in 0..STOP_ATTEMPTS {
            outcome = split_port_error(servo.write_stop(&mut self.bus).await)?;
            if !matches!(outcome, Err(DriveError::NoReply)) {
                break;
            }
        }
        self.bus.stop_due_at = None;
        servo.stop_pending = matches!(outcome, Err(DriveError::NoReply));
        match outcome {
            Ok(()) => {}
            Err(DriveError::NoReply) => servo.count_missed_poll(DriveError::NoReply),
            Err(_) => self.trip_watchdog(axis).await?,
        }
        Ok(())
    }

    /// The last resort: with the line silent, the drive's own watchdog stops it.
    async fn trip_watchdog(&mut self, axis: usize) -> io::Result<()> {
        self.publish_state();
        let fault = Code::named("STOP-FAILED");
        self.sink.report(Report::TransientFault {
            source: None,
            code: fault,
        });
        let silence = watchdog::silence_to_trip(self.servos[axis].watchdog_period());
        self.bus.pause(Instant::now() + silence).await?;
        self.inbox.cancel_orders();
        Ok(())
    }

    pub(super) async fn wait_for_rest(&mut self, axis: usize) -> Result<(), DriveError> {
        let deadline = Instant::now() + MAX_BRAKING_TIME;
        while !self.servos[axis].stop_pending {
            let outcome = self.servos[axis].read_position(&mut self.bus).await;
            if outcome.is_ok() && !self.servos[axis].is_turning {
                return Ok(());
            }
            if Instant::now() > deadline {
                self.trip_watchdog(axis).await?;
                break;
            }
            // Nothing but the port's own failure may end this wait.
            ignore_drive_error(outcome)?;
            ignore_drive_error(self.poll_overdue(Some(axis)).await)?;
        }
        Err(MoveError::StopUnconfirmed.into())
    }
}
