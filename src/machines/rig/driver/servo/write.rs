//! Every write to a drive. None goes to a drive that the model test has not accepted.

use std::time::Duration;

use tokio::time::Instant;

use super::{Servo, uncommissioned};
use crate::base::error::Error;
use crate::machines::rig::driver::bus::{Bus, Failure};
use crate::machines::rig::driver::permit::Permit;
use crate::machines::rig::driver::register::{AUXILIARY, VOLATILE};
use crate::records::machines::drive::Parameter;

/// A write needs a model test that is no older than this.
const FRESH_FOR_WRITING: Duration = Duration::from_secs(1);

impl Servo<'_> {
    pub fn valid_permit(&self) -> Result<Permit, Error> {
        if let Some(identity) = self.state.rejection() {
            return Err(identity.refusal().into());
        }
        let permit = self.permit.ok_or_else(uncommissioned)?;
        match self.state.firmware {
            Some(firmware) if firmware == permit.firmware => Ok(permit),
            Some(_) => Err(msg!("rig.other_drive").into()),
            None => Err(msg!("drive.silent").into()),
        }
    }

    pub async fn write(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), Failure> {
        // First, because a test that finds another drive also ends the permit.
        self.require_fresh_test(bus).await?;
        if !self.valid_permit()?.allows(parameter, word, self.settings) {
            return Err(msg!("rig.not_writable", parameter = parameter).into());
        }
        self.send(bus, parameter, word).await
    }

    /// For the monitor selectors, and for giving the drive its inputs or its EEPROM back.
    pub async fn write_without_permit(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), Failure> {
        self.require_fresh_test(bus).await?;
        self.send(bus, parameter, word).await
    }

    /// A stop waits for no new test. It is refused only once the drive has fallen silent or has failed one.
    pub async fn write_stop(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        let registers = &self.settings.registers;
        self.send(bus, registers.jog, registers.jog_stop).await
    }

    pub async fn require_fresh_test(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        if self.needs_test(FRESH_FOR_WRITING) {
            self.identify(bus).await?;
        }
        self.require_accepted()
    }

    async fn send(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), Failure> {
        self.require_accepted()?;
        let outcome = bus.write(self.axis.station, parameter, word).await;
        self.note_silence(outcome)
    }

    /// For commands, which would wear the EEPROM out.
    pub async fn spare_eeprom(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        if self.settings.registers.spare_eeprom {
            if self.volatile_at.is_none() {
                self.write(bus, AUXILIARY, VOLATILE).await?;
            }
            self.volatile_at = Some(Instant::now());
        }
        Ok(())
    }

    /// Or what is next set on the keypad would be lost at switch-off.
    pub async fn use_eeprom(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        let outcome = match self.volatile_at {
            // It is owed, even if the permit has ended since.
            Some(_) => self.write_without_permit(bus, AUXILIARY, 0).await,
            None if self.settings.registers.spare_eeprom => self.write(bus, AUXILIARY, 0).await,
            None => Ok(()),
        };
        self.volatile_at
            .take_if(|_| !matches!(outcome, Err(Failure::Silent)));
        outcome
    }
}
