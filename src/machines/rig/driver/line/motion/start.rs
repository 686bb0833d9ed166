//! What must hold, and what is written, before a motor is started.

use std::time::Duration;

use tokio::time::Instant;

use super::{KEY_CHECK_PERIOD, Line, Run};
use crate::domain::faults::Code;
use crate::link::OrderError;
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::register::speed_word;
use crate::machines::rig::driver::servo::Servo;
use crate::machines::rig::driver::{DriveError, watchdog};

/// A held key whose time the preparations used up is given this long to repeat.
const REPEAT_WAIT: Duration = Duration::from_millis(120);
/// The reverse and the forward limit switch.
const LIMIT_ALARMS: [u16; 2] = [14, 15];

impl Line<'_> {
    /// The drive's alarm, unless it is that of a limit switch, which an axis must be able to leave.
    pub(super) fn blocking_alarm(&self, axis: usize) -> Option<Code> {
        let alarm = self.servos[axis].alarm.clone()?;
        let is_limit = LIMIT_ALARMS.map(Code::drive_alarm).contains(&alarm);
        (!is_limit).then_some(alarm)
    }

    /// Checks that the run is safe, and sets its speed.
    pub(super) async fn prepare_drive(&mut self, run: &Run) -> Result<(), DriveError> {
        self.servos[run.axis].valid_permit()?;
        if self.servos.iter().any(Servo::may_be_moving) {
            return Err(MoveError::AlreadyMoving.into());
        }
        if self.servos[run.axis].sample.is_none() {
            return Err(DriveError::NoReply);
        }
        if let Some(alarm) = self.blocking_alarm(run.axis) {
            return Err(MoveError::InAlarm(alarm).into());
        }
        let servo = &mut self.servos[run.axis];
        // The same read gives the model and the watchdog.
        servo.confirm_identity(&mut self.bus).await?;
        if !servo.watchdog_period().is_some_and(watchdog::is_accepted) {
            return Err(MoveError::NoWatchdog.into());
        }
        servo.suspend_eeprom(&mut self.bus).await?;
        let jog = self.settings.registers.jog;
        servo.write(&mut self.bus, jog, speed_word(run.speed)).await
    }

    /// Whether the run can no longer begin, and end in the time that its key allows.
    pub(super) fn is_too_late(&self, run: &Run) -> bool {
        let shortest = run.duration.unwrap_or_else(|| self.bus.write_interval());
        run.deadline
            .is_some_and(|deadline| Instant::now() + shortest > deadline)
    }

    /// Waits for a quiet line, and for a held key to repeat if it must.
    pub(super) async fn wait_to_start(&mut self, run: &mut Run) -> Result<(), DriveError> {
        let give_up_at = Instant::now() + REPEAT_WAIT;
        self.bus.drain(Instant::now()).await?;
        loop {
            self.handle_orders_during(run);
            if self.bus.stop_requested {
                return Err(OrderError::CancelledByStop.into());
            }
            if !self.is_too_late(run) {
                return Ok(());
            }
            if run.held_key.is_none() || Instant::now() > give_up_at {
                return Err(MoveError::TooLate.into());
            }
            self.bus.pause(Instant::now() + KEY_CHECK_PERIOD).await?;
        }
    }
}
