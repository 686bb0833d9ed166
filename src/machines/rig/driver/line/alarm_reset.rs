//! Resetting an alarm: the link takes over the drive's reset input, pulses it, and releases it.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::Line;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::error::{ignore_drive_error, split_port_error};

/// Alarm reset, on a contact that is normally open.
const RESET_FUNCTION: u16 = 102;
const RESET_PULSE: Duration = Duration::from_millis(60);

impl Line<'_> {
    /// Gives the alarm word afterwards.
    pub async fn reset_alarm(&mut self, axis: usize) -> Result<Vec<u16>, DriveError> {
        let registers = &self.settings.registers;
        let bus = &mut self.bus;
        let servo = &mut self.servos[axis];
        servo.identify(bus).await?;
        servo.valid_permit()?;

        let functions = servo.read_input_functions(bus).await?;
        let reset_input = functions
            .iter()
            .position(|function| *function == RESET_FUNCTION)
            .ok_or(DriveError::NoResetInput)?;
        let reset_bit = 1 << reset_input;
        let mask = registers.input_mask;
        let controlled_inputs = servo.read_one(bus, mask).await?;
        if controlled_inputs & !reset_bit != 0 {
            return Err(DriveError::InputsInUse { mask });
        }

        servo.suspend_eeprom(bus).await?;
        // A jog that the watchdog cut off must not go on when its alarm is gone.
        servo.write(bus, registers.jog, registers.jog_stop).await?;
        servo.input_borrowed = true;
        servo.write(bus, mask, reset_bit).await?;
        servo.write(bus, registers.inputs, 0).await?;
        servo.write(bus, registers.inputs, reset_bit).await?;
        bus.pause(Instant::now() + RESET_PULSE).await?;
        self.release_input(axis).await?;

        let alarm_word = self.servos[axis].read_alarm(&mut self.bus).await?;
        Ok(vec![alarm_word])
    }

    /// The input counts as borrowed until the drive has answered.
    pub async fn release_input(&mut self, axis: usize) -> io::Result<()> {
        let registers = &self.settings.registers;
        let bus = &mut self.bus;
        let servo = &mut self.servos[axis];
        if servo.is_silent() {
            return Ok(());
        }
        ignore_drive_error(servo.write_without_permit(bus, registers.inputs, 0).await)?;
        let released = servo
            .write_without_permit(bus, registers.input_mask, 0)
            .await;
        servo.input_borrowed = matches!(split_port_error(released)?, Err(DriveError::NoReply));
        Ok(())
    }
}
