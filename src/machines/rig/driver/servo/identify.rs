//! Running the model test on one drive, and keeping its outcome.

use std::time::Duration;

use tokio::time::Instant;

use super::Servo;
use crate::link::Report;
use crate::machines::rig::driver::bus::{Bus, Failure};
use crate::machines::rig::driver::identity::{Identity, Model, TEST_WORDS};
use crate::machines::rig::driver::register::{FIRMWARE, STATION};
use crate::records::machines::drive::Signature;

/// The model test is repeated this often. It is over two periods of the usual watchdog, so that the test
/// alone never keeps a jog alive in a drive that may not be sent a stop.
pub const RETEST_AFTER: Duration = Duration::from_millis(2500);

impl Servo<'_> {
    pub fn is_accepted(&self) -> bool {
        self.state
            .identity
            .as_ref()
            .is_some_and(Identity::is_accepted)
    }

    /// Whether its last poll gave readings.
    pub fn is_heard(&self) -> bool {
        self.misses == 0 && self.is_accepted()
    }

    pub(super) fn require_accepted(&self) -> Result<(), Failure> {
        match &self.state.identity {
            Some(identity) if identity.is_accepted() => Ok(()),
            Some(identity) => Err(Failure::Rejected(identity.refusal())),
            None => Err(Failure::Silent),
        }
    }

    /// The watchdog's period at the last model test, if it is set to stop the motor.
    pub fn watchdog_s(&self) -> Option<u16> {
        self.state.identity.as_ref()?.signature.watchdog_s()
    }

    pub fn set_exemption(&mut self, exemption: Option<&Signature>) {
        if self.exemption.as_ref() != exemption {
            self.exemption = exemption.cloned();
            self.tested_at = None;
            if self.state.rejection().is_some() {
                self.retry_at = Instant::now();
            }
        }
    }

    pub fn needs_test(&self, max_age: Duration) -> bool {
        self.tested_at.is_none_or(|at| at.elapsed() >= max_age)
    }

    /// Runs the model test, taking nothing over from the last one.
    pub async fn identify(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        self.tested_at = None;
        self.confirm_identity(bus).await
    }

    /// Runs the model test. While the drive has missed no reply, it takes only one read.
    pub async fn confirm_identity(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        let last = self.tested_at.take().and(self.state.identity.as_ref());
        let known_firmware = last.and_then(|identity| identity.signature.firmware);
        let mut signature = Signature::default();
        match bus.read(self.axis.station, STATION, TEST_WORDS).await {
            Ok(words) => signature.words = words,
            Err(Failure::Refused { code, .. }) => signature.exception = Some(code),
            Err(failure) => return Err(failure),
        }
        let model = Model::of(&signature.words, self.axis.station, self.line);
        if model != Model::Ab {
            signature.firmware = match known_firmware {
                Some(firmware) => Some(firmware),
                None => match bus.read(self.axis.station, FIRMWARE, 1).await {
                    Ok(words) => words.first().copied(),
                    Err(Failure::Refused { .. }) => None,
                    Err(failure) => return Err(failure),
                },
            };
        }
        let exempt = self
            .exemption
            .as_ref()
            .is_some_and(|exempt| exempt.is_same_drive(&signature));
        self.take_identity(Identity {
            model,
            signature,
            overruled: exempt && model != Model::Ab,
        });
        self.require_accepted()
    }

    fn take_identity(&mut self, identity: Identity) {
        let before = self.state.identity.as_ref();
        let replaced =
            before.is_some_and(|before| !before.signature.is_same_drive(&identity.signature));
        if replaced || !identity.is_accepted() {
            self.forget();
        }
        if !identity.is_accepted() {
            self.misses = 0;
            self.retry_at = Instant::now() + RETEST_AFTER;
            self.owes_inputs = false;
            self.alarm = None;
            self.lose_readings(self.explain(&Failure::Rejected(identity.refusal())));
            self.sink.report(Report::Alarm {
                source: Some(self.axis.name.clone()),
                code: None,
            });
        }
        self.state.identity = Some(identity);
        self.tested_at = Some(Instant::now());
    }
}
