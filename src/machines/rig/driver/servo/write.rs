//! Every write to a drive. None goes to a drive that the model test has not accepted.

use std::time::Duration;

use tokio::time::Instant;

use super::Servo;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::bus::Bus;
use crate::machines::rig::driver::permit::{Permit, WriteError};
use crate::machines::rig::driver::register::{AUXILIARY, PERSISTENT, VOLATILE};
use crate::records::machines::drive::Parameter;

/// A write needs a model test that is no older than this.
const MAX_TEST_AGE: Duration = Duration::from_secs(1);

impl Servo<'_> {
    pub fn valid_permit(&self) -> Result<Permit, DriveError> {
        if let Some(identity) = self.state.rejection() {
            return Err(identity.refusal());
        }
        let permit = self.permit.ok_or(DriveError::Uncommissioned)?;
        match self.state.firmware {
            Some(firmware) if firmware == permit.firmware => Ok(permit),
            Some(_) => Err(DriveError::OtherDrive),
            None => Err(DriveError::FirmwareUnknown),
        }
    }

    pub async fn write(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), DriveError> {
        // First, because a test that finds another drive also ends the permit.
        self.require_fresh_test(bus).await?;
        if !self.valid_permit()?.allows(parameter, word, self.settings) {
            return Err(WriteError::NotWritable(parameter).into());
        }
        self.send(bus, parameter, word).await
    }

    /// For the monitor selectors, and for giving the drive its inputs or its EEPROM back.
    pub async fn write_without_permit(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), DriveError> {
        self.require_fresh_test(bus).await?;
        self.send(bus, parameter, word).await
    }

    /// A stop waits for no new test. It is refused only once the drive has fallen silent or has
    /// failed one.
    pub async fn write_stop(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        let registers = &self.settings.registers;
        self.send(bus, registers.jog, registers.jog_stop).await
    }

    pub async fn require_fresh_test(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        if self.needs_test(MAX_TEST_AGE) {
            self.identify(bus).await?;
        }
        self.require_accepted()
    }

    async fn send(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), DriveError> {
        self.require_accepted()?;
        let outcome = bus.write(self.axis.station, parameter, word).await;
        self.retest_if_unanswered(&outcome);
        outcome
    }

    /// Keeps the writes that follow out of the EEPROM, which commands would wear out.
    pub async fn suspend_eeprom(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        if !self.settings.registers.spare_eeprom {
            return Ok(());
        }
        if self.volatile_write_at.is_none() {
            self.write(bus, AUXILIARY, VOLATILE).await?;
        }
        self.volatile_write_at = Some(Instant::now());
        Ok(())
    }

    /// Without this, what is next set on the keypad would be lost at switch-off.
    pub async fn resume_eeprom(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        let outcome = if self.volatile_write_at.is_some() {
            // Our own change is undone even if the permit has ended since.
            self.write_without_permit(bus, AUXILIARY, PERSISTENT).await
        } else if self.settings.registers.spare_eeprom {
            self.write(bus, AUXILIARY, PERSISTENT).await
        } else {
            Ok(())
        };
        if !matches!(outcome, Err(DriveError::NoReply)) {
            self.volatile_write_at = None;
        }
        outcome
    }
}
