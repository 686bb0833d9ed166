//! One drive. Every read and write goes through here, and none before the drive has been
//! identified.

mod details;
mod identify;
mod poll;
mod write;

use std::time::Duration;

use tokio::time::Instant;

use self::details::DetailSchedule;
pub use self::identify::RETEST_AFTER;
pub use self::poll::MONITOR_COUNT;
use super::bus::Bus;
use super::identity::LineCodes;
use super::permit::Permit;
use super::{Axis, DriveError, DriveState, Settings, watchdog};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::domain::faults::Code;
use crate::link::{Report, Sink};
use crate::records::machines::drive::{Parameter, Signature};

/// Asking a silent drive costs a timeout, so it is asked seldom and the others keep their pace.
pub const RETRY_SILENT_AFTER: Duration = Duration::from_secs(1);
/// A drive with a stop pending is asked again at once, until it has missed this many polls.
const URGENT_MISSES: u32 = 4;

/// A position, and when it was asked for.
#[derive(Debug, Clone, Copy)]
pub struct Sample {
    pub position: Millimetres,
    pub at: Instant,
}

/// What the driver knows of one drive, and what it still has to send it.
pub struct Servo<'a> {
    pub axis: &'a Axis,
    settings: &'a Settings,
    sink: &'a dyn Sink,
    line_codes: LineCodes,
    pub permit: Option<Permit>,
    /// The answer for which a maintainer has overruled the model test.
    exemption: Option<Signature>,
    /// Nothing if a reply has been missed since the last model test.
    tested_at: Option<Instant>,
    pub state: DriveState,
    missed_polls: u32,
    /// A drive that is silent or rejected is not polled before this.
    pub retry_at: Instant,
    pub alarm: Option<Code>,
    pub alarm_read_at: Instant,
    pub is_turning: bool,
    pub sample: Option<Sample>,
    /// The drive's own position at the axis's zero.
    pub origin: Millimetres,
    /// It may be jogging, and has not acknowledged a stop.
    pub stop_pending: bool,
    /// One of its inputs may be under the link's control.
    pub input_borrowed: bool,
    /// When the last write was made that is kept out of the EEPROM.
    pub volatile_write_at: Option<Instant>,
    /// It has been seen at rest, or been sent a stop, since it first replied.
    pub has_stopped: bool,
    selectors_written: bool,
    details: DetailSchedule,
}

impl<'a> Servo<'a> {
    pub fn new(
        axis: &'a Axis,
        settings: &'a Settings,
        line_codes: LineCodes,
        sink: &'a dyn Sink,
    ) -> Self {
        Self {
            axis,
            settings,
            sink,
            line_codes,
            permit: None,
            exemption: None,
            tested_at: None,
            state: DriveState::default(),
            missed_polls: 0,
            retry_at: Instant::now(),
            alarm: None,
            alarm_read_at: Instant::now(),
            is_turning: false,
            sample: None,
            origin: Millimetres::ZERO,
            stop_pending: false,
            input_borrowed: false,
            volatile_write_at: None,
            has_stopped: false,
            selectors_written: false,
            details: DetailSchedule::all_due(),
        }
    }

    /// One missed poll is noise. More may be a restart.
    pub fn is_silent(&self) -> bool {
        self.missed_polls > 1
    }

    /// Whether its last poll gave readings.
    pub fn has_readings(&self) -> bool {
        self.missed_polls == 0 && self.is_accepted()
    }

    pub fn may_be_moving(&self) -> bool {
        self.is_turning || self.stop_pending
    }

    pub fn position(&self) -> Option<Millimetres> {
        self.sample.map(|sample| sample.position)
    }

    /// For when the drive may have been restarted or replaced.
    fn reset_state(&mut self) {
        self.state = DriveState::default();
        self.selectors_written = false;
        self.has_stopped = false;
        self.is_turning = false;
        self.sample = None;
        self.volatile_write_at = None;
        self.refresh_details();
    }

    pub async fn read(
        &mut self,
        bus: &mut Bus<'_>,
        first: Parameter,
        words: u16,
    ) -> Result<Vec<u16>, DriveError> {
        self.require_accepted()?;
        let outcome = bus.read(self.axis.station, first, words).await;
        self.retest_if_unanswered(&outcome);
        outcome
    }

    pub async fn read_one(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
    ) -> Result<u16, DriveError> {
        let words = self.read(bus, parameter, 1).await?;
        words.first().copied().ok_or(DriveError::NoReply)
    }

    fn retest_if_unanswered<T>(&mut self, outcome: &Result<T, DriveError>) {
        if matches!(outcome, Err(DriveError::NoReply)) {
            self.tested_at = None;
        }
    }

    pub fn count_missed_poll(&mut self, error: DriveError) {
        // The model test has reported it, and set the time of its own retry.
        if matches!(error, DriveError::Rejected(_)) {
            return;
        }
        self.missed_polls = self.missed_polls.saturating_add(1);
        self.is_turning = false;
        self.sample = None;
        if self.is_silent() {
            self.reset_state();
            self.tested_at = None;
            self.retry_at = Instant::now() + self.retry_delay();
        }
        self.report_readings_lost(error.describe_on(self.axis));
    }

    fn retry_delay(&self) -> Duration {
        match self.missed_polls {
            ..URGENT_MISSES if self.stop_pending => Duration::ZERO,
            // Only its replies may be lost, and then further requests would keep its jog alive.
            URGENT_MISSES if self.stop_pending => watchdog::silence_to_trip(None),
            _ => RETRY_SILENT_AFTER,
        }
    }

    pub fn report_readings_lost(&self, why: Text) {
        self.sink.report(Report::Lost {
            source: Some(self.axis.name.clone()),
            channels: self.axis.channels().into(),
            why,
        });
    }

    fn report_alarm(&self) {
        self.sink.report(Report::Alarm {
            source: Some(self.axis.name.clone()),
            code: self.alarm.clone(),
        });
    }
}
