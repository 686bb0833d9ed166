//! Running the model test on one drive, and keeping its outcome.

use std::time::Duration;

use tokio::time::Instant;

use super::Servo;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::bus::Bus;
use crate::machines::rig::driver::identity::{Identity, Model, TEST_WORDS};
use crate::machines::rig::driver::register::{FIRMWARE, STATION};
use crate::records::machines::drive::Signature;

/// The model test is repeated this often. It is over two periods of the usual watchdog, so that the
/// test alone never keeps a jog alive in a drive that may not be sent a stop.
pub const RETEST_AFTER: Duration = Duration::from_millis(2500);

impl Servo<'_> {
    pub fn is_accepted(&self) -> bool {
        self.require_accepted().is_ok()
    }

    pub(super) fn require_accepted(&self) -> Result<(), DriveError> {
        match &self.state.identity {
            Some(identity) if identity.is_accepted() => Ok(()),
            Some(identity) => Err(identity.refusal()),
            None => Err(DriveError::NoReply),
        }
    }

    /// As of the last model test. Nothing unless the watchdog is set to stop the motor.
    pub fn watchdog_period(&self) -> Option<Duration> {
        self.state.identity.as_ref()?.signature.watchdog_period()
    }

    pub fn set_exemption(&mut self, exemption: Option<&Signature>) {
        if self.exemption.as_ref() == exemption {
            return;
        }
        self.exemption = exemption.cloned();
        self.tested_at = None;
        if self.state.rejection().is_some() {
            self.retry_at = Instant::now();
        }
    }

    pub fn needs_test(&self, max_age: Duration) -> bool {
        self.tested_at.is_none_or(|at| at.elapsed() >= max_age)
    }

    /// Runs the model test, taking nothing over from the last one.
    pub async fn identify(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        self.tested_at = None;
        self.confirm_identity(bus).await
    }

    /// Runs the model test. While the drive has missed no reply, it takes only one read.
    pub async fn confirm_identity(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        let known_firmware = match &self.state.identity {
            Some(last) if self.tested_at.is_some() => last.signature.firmware,
            _ => None,
        };
        self.tested_at = None;

        let mut signature = Signature::default();
        match bus.read(self.axis.station, STATION, TEST_WORDS).await {
            Ok(words) => signature.words = words,
            Err(DriveError::Exception { code, .. }) => signature.exception = Some(code),
            Err(error) => return Err(error),
        }
        let model = Model::of(&signature.words, self.axis.station, self.line_codes);
        if model != Model::Ab {
            signature.firmware = match known_firmware {
                Some(firmware) => Some(firmware),
                None => self.probe_firmware(bus).await?,
            };
        }
        let overruled = model != Model::Ab && self.is_exempt(&signature);
        self.set_identity(Identity {
            model,
            signature,
            overruled,
        });
        self.require_accepted()
    }

    /// Nothing if the drive refuses the read.
    async fn probe_firmware(&self, bus: &mut Bus<'_>) -> Result<Option<u16>, DriveError> {
        match bus.read(self.axis.station, FIRMWARE, 1).await {
            Ok(words) => Ok(words.first().copied()),
            Err(DriveError::Exception { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    fn is_exempt(&self, signature: &Signature) -> bool {
        self.exemption
            .as_ref()
            .is_some_and(|exempt| exempt.is_same_drive(signature))
    }

    fn set_identity(&mut self, identity: Identity) {
        let previous = self.state.identity.as_ref();
        let is_replaced =
            previous.is_some_and(|previous| !previous.signature.is_same_drive(&identity.signature));
        if is_replaced || !identity.is_accepted() {
            self.reset_state();
        }
        if !identity.is_accepted() {
            self.missed_polls = 0;
            self.retry_at = Instant::now() + RETEST_AFTER;
            self.input_borrowed = false;
            self.alarm = None;
            self.report_readings_lost(identity.refusal().describe_on(self.axis));
            self.report_alarm();
        }
        self.state.identity = Some(identity);
        self.tested_at = Some(Instant::now());
    }
}
