//! What is read from a drive only now and then, for the console's panels.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::Servo;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::bus::Bus;
use crate::machines::rig::driver::error::split_port_error;
use crate::machines::rig::driver::register::{FIRMWARE, INPUT_COUNT};
use crate::records::machines::drive::Coding;

const PAST_ALARM_COUNT: u16 = 5;
const RETRY_UNANSWERED_AFTER: Duration = Duration::from_secs(3);

/// In the order in which they are read when all are due.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Detail {
    Firmware,
    Functions,
    Inputs,
    PastAlarms,
}

impl Detail {
    const ALL: [Self; 4] = [
        Self::Firmware,
        Self::Functions,
        Self::Inputs,
        Self::PastAlarms,
    ];

    fn period(self) -> Duration {
        match self {
            Self::Firmware | Self::PastAlarms => Duration::from_secs(60),
            Self::Functions => Duration::from_secs(3),
            Self::Inputs => Duration::from_secs(1),
        }
    }
}

/// When each detail is due. One that the drive refused is taken out: asking again might raise
/// ALE19.
pub struct DetailSchedule {
    due_at: BTreeMap<Detail, Instant>,
}

impl DetailSchedule {
    pub fn all_due() -> Self {
        let now = Instant::now();
        let due_at = Detail::ALL.map(|detail| (detail, now)).into();
        Self { due_at }
    }

    fn most_overdue(&self) -> Option<Detail> {
        let (detail, due_at) = self.due_at.iter().min_by_key(|(_, due_at)| **due_at)?;
        (*due_at <= Instant::now()).then_some(*detail)
    }

    fn repeat_after(&mut self, detail: Detail, delay: Duration) {
        self.due_at.insert(detail, Instant::now() + delay);
    }
}

impl Servo<'_> {
    /// Makes every detail due now.
    pub fn refresh_details(&mut self) {
        for due_at in self.details.due_at.values_mut() {
            *due_at = Instant::now();
        }
    }

    /// Reads the one that has been due longest, if any is.
    pub async fn read_due_detail(&mut self, bus: &mut Bus<'_>) -> io::Result<()> {
        let Some(detail) = self.details.most_overdue() else {
            return Ok(());
        };
        let Err(error) = split_port_error(self.read_detail(bus, detail).await)? else {
            self.details.repeat_after(detail, detail.period());
            return Ok(());
        };
        if matches!(error, DriveError::NoReply) {
            self.details.repeat_after(detail, RETRY_UNANSWERED_AFTER);
        } else {
            self.details.due_at.remove(&detail);
        }
        // The others change seldom, so their last values still hold.
        if detail == Detail::Inputs {
            self.state.inputs = None;
        }
        Ok(())
    }

    async fn read_detail(&mut self, bus: &mut Bus<'_>, detail: Detail) -> Result<(), DriveError> {
        let registers = &self.settings.registers;
        match detail {
            Detail::Firmware => self.state.firmware = Some(self.read_one(bus, FIRMWARE).await?),
            Detail::Functions => self.state.functions = self.read_input_functions(bus).await?,
            Detail::Inputs => self.state.inputs = Some(self.read_one(bus, registers.inputs).await?),
            Detail::PastAlarms => {
                let first = registers.first_past_alarm;
                let words = self.read(bus, first, PAST_ALARM_COUNT).await?;
                let codes = words.iter().filter_map(|word| registers.alarm_code(*word));
                self.state.past_alarms = Some(codes.collect());
            }
        }
        Ok(())
    }

    /// As the keypad shows them.
    pub async fn read_input_functions(
        &mut self,
        bus: &mut Bus<'_>,
    ) -> Result<Vec<u16>, DriveError> {
        let first = self.settings.registers.first_input_function;
        let words = self.read(bus, first, INPUT_COUNT).await?;
        let coding = match self.permit {
            Some(permit) => permit.coding,
            None => Coding::guess(&words),
        };
        let decode = |word| coding.decode(word).unwrap_or(word);
        Ok(words.into_iter().map(decode).collect())
    }

    /// A permit is good only for the drive that it was given for, so an order needs the firmware
    /// number.
    pub async fn read_firmware_if_needed(&mut self, bus: &mut Bus<'_>) -> Result<(), DriveError> {
        if self.permit.is_none() || self.state.firmware.is_some() || self.is_silent() {
            return Ok(());
        }
        if self.state.identity.is_none() {
            self.identify(bus).await?;
        }
        self.read_detail(bus, Detail::Firmware).await
    }
}
