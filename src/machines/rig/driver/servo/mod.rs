//! One drive. Every read and write goes through here, and none before the drive has been identified.

mod identify;
mod write;

use std::time::Duration;
use std::{io, mem};

use tokio::time::Instant;

pub use self::identify::RETEST_AFTER;
use super::bus::{Bus, Failure};
use super::identity::LineCodes;
use super::permit::Permit;
use super::register::{FIRMWARE, INPUTS};
use super::{Axis, DriveState, Settings, watchdog};
use crate::base::i18n::Text;
use crate::base::input::rounded;
use crate::domain::faults::Code;
use crate::link::{Report, Sink};
use crate::records::machines::drive::{Coding, Parameter, Signature};

/// Asking a silent drive costs a timeout, so it is asked seldom and the others keep their pace.
pub const RETRY_SILENT_AFTER: Duration = Duration::from_secs(1);
/// A drive that owes a stop is asked again at once, until it has missed this many times.
const URGENT_MISSES: u32 = 4;
const PAST_ALARMS: u16 = 5;

/// What is read now and then, for the console's panels.
#[derive(Debug, Clone, Copy)]
enum Detail {
    Firmware,
    Functions,
    Inputs,
    PastAlarms,
}

const DETAILS: [(Detail, Duration); 4] = [
    (Detail::Firmware, Duration::from_secs(60)),
    (Detail::Functions, Duration::from_secs(3)),
    (Detail::Inputs, Duration::from_secs(1)),
    (Detail::PastAlarms, Duration::from_secs(60)),
];

pub struct Servo<'a> {
    pub axis: &'a Axis,
    settings: &'a Settings,
    sink: &'a dyn Sink,
    line: LineCodes,
    pub permit: Option<Permit>,
    /// The answer for which a maintainer has overruled the model test.
    exemption: Option<Signature>,
    /// Nothing if a reply has been missed since the last model test.
    tested_at: Option<Instant>,
    pub state: DriveState,
    pub misses: u32,
    pub retry_at: Instant,
    pub alarm: Option<Code>,
    pub alarm_read_at: Instant,
    pub turning: bool,
    /// The position, and when it was so.
    pub sample: Option<(f64, Instant)>,
    pub origin_mm: f64,
    pub owes_stop: bool,
    pub owes_inputs: bool,
    /// When the last write was made that is kept out of the EEPROM.
    pub volatile_at: Option<Instant>,
    /// It has been seen at rest, or stopped, since it was first heard.
    pub settled: bool,
    selectors_set: bool,
    /// Nothing for one that the drive refused: asking again might raise ALE19.
    details_due: [Option<Instant>; 4],
}

impl<'a> Servo<'a> {
    pub fn new(
        axis: &'a Axis,
        settings: &'a Settings,
        line: LineCodes,
        sink: &'a dyn Sink,
    ) -> Self {
        Self {
            axis,
            settings,
            sink,
            line,
            permit: None,
            exemption: None,
            tested_at: None,
            state: DriveState::default(),
            misses: 0,
            retry_at: Instant::now(),
            alarm: None,
            alarm_read_at: Instant::now(),
            turning: false,
            sample: None,
            origin_mm: 0.0,
            owes_stop: false,
            owes_inputs: false,
            volatile_at: None,
            settled: false,
            selectors_set: false,
            details_due: [Some(Instant::now()); 4],
        }
    }

    pub fn is_silent(&self) -> bool {
        self.misses > 1
    }

    /// For when the drive may have been restarted or replaced.
    fn forget(&mut self) {
        self.state = DriveState::default();
        self.selectors_set = false;
        self.settled = false;
        self.turning = false;
        self.sample = None;
        self.volatile_at = None;
        self.refresh_details();
    }

    pub async fn read(
        &mut self,
        bus: &mut Bus<'_>,
        first: Parameter,
        words: u16,
    ) -> Result<Vec<u16>, Failure> {
        self.require_accepted()?;
        let outcome = bus.read(self.axis.station, first, words).await;
        self.note_silence(outcome)
    }

    pub async fn read_one(
        &mut self,
        bus: &mut Bus<'_>,
        parameter: Parameter,
    ) -> Result<u16, Failure> {
        self.read(bus, parameter, 1)
            .await?
            .first()
            .copied()
            .ok_or(Failure::Silent)
    }

    fn note_silence<T>(&mut self, outcome: Result<T, Failure>) -> Result<T, Failure> {
        if matches!(outcome, Err(Failure::Silent)) {
            self.tested_at = None;
        }
        outcome
    }

    pub async fn read_alarm(&mut self, bus: &mut Bus<'_>) -> Result<u16, Failure> {
        let word = self.read_one(bus, self.settings.registers.alarm).await?;
        self.alarm_read_at = bus.sent_at;
        let code = self.settings.registers.alarm_code(word);
        if mem::replace(&mut self.alarm, code.clone()) != code {
            self.refresh_details();
        }
        self.sink.report(Report::Alarm {
            source: Some(self.axis.name.clone()),
            code,
        });
        Ok(word)
    }

    /// Reads the alarm, and sets the monitors up if that is still to do.
    pub async fn greet(&mut self, bus: &mut Bus<'_>) -> Result<u16, Failure> {
        let word = self.read_alarm(bus).await?;
        if !self.selectors_set {
            for (place, selector) in (0..).zip(self.settings.registers.selectors) {
                self.write_without_permit(
                    bus,
                    self.settings.registers.first_monitor.plus(place),
                    selector,
                )
                .await?;
            }
            self.selectors_set = true;
        }
        Ok(word)
    }

    pub async fn finish_poll(&mut self, bus: &mut Bus<'_>, alarm_word: u16) -> Result<(), Failure> {
        self.locate(bus).await?;
        self.sink.report(Report::Values(vec![(
            self.axis.channels()[3].clone(),
            alarm_word.into(),
        )]));
        self.misses = 0;
        Ok(())
    }

    pub async fn locate(&mut self, bus: &mut Bus<'_>) -> Result<f64, Failure> {
        // One request, or turns and counts could come from different moments.
        let words = self
            .read(bus, self.settings.registers.first_monitor, 4)
            .await?;
        let signed: Vec<f64> = words
            .iter()
            .map(|word| f64::from(word.cast_signed()))
            .collect();
        let (&[counts, turns, rpm, load_pct], true) = (&signed[..], self.selectors_set) else {
            return Err(Failure::Silent);
        };
        let turns = turns + counts / f64::from(self.settings.counts_per_turn);
        let mm = rounded(turns * self.axis.mm_per_turn - self.origin_mm, 7);
        self.turning = rpm.abs() > f64::from(self.settings.standstill_rpm);
        self.sample = Some((mm, bus.sent_at));
        self.settled |= !self.turning;
        self.sink.report(Report::Values(
            self.axis
                .channels()
                .into_iter()
                .zip([mm, rpm, load_pct])
                .collect(),
        ));
        Ok(mm)
    }

    /// A permit is good only for the drive that it was given for, so an order needs the firmware number.
    pub async fn read_firmware(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        if self.permit.is_none() || self.state.firmware.is_some() || self.is_silent() {
            return Ok(());
        }
        if self.state.identity.is_none() {
            self.identify(bus).await?;
        }
        self.state.firmware = Some(self.read_one(bus, FIRMWARE).await?);
        Ok(())
    }

    pub fn refresh_details(&mut self) {
        self.details_due
            .iter_mut()
            .flatten()
            .for_each(|due| *due = Instant::now());
    }

    /// Reads the one that has been due longest, if any is.
    pub async fn read_detail(&mut self, bus: &mut Bus<'_>) -> io::Result<()> {
        let due = (0..DETAILS.len())
            .filter_map(|place| Some((self.details_due[place]?, place)))
            .min();
        let Some((_, place)) = due.filter(|(at, _)| *at <= Instant::now()) else {
            return Ok(());
        };
        let ((detail, period), registers) = (DETAILS[place], &self.settings.registers);
        let (first, count) = match detail {
            Detail::Firmware => (FIRMWARE, 1),
            Detail::Functions => (registers.first_input_function, INPUTS),
            Detail::Inputs => (registers.inputs, 1),
            Detail::PastAlarms => (registers.first_past_alarm, PAST_ALARMS),
        };
        let (words, next) = match self.read(bus, first, count).await {
            Ok(words) => (words, Some(period)),
            Err(Failure::Port(error)) => return Err(error),
            Err(Failure::Silent) => (Vec::new(), Some(3 * RETRY_SILENT_AFTER)),
            Err(_) => (Vec::new(), None),
        };
        self.details_due[place] = next.map(|period| Instant::now() + period);
        match detail {
            Detail::Inputs => self.state.inputs = words.first().copied(),
            _ if words.is_empty() => {}
            Detail::Firmware => self.state.firmware = words.first().copied(),
            Detail::Functions => self.state.functions = self.shown(&words),
            Detail::PastAlarms => {
                self.state.past_alarms = Some(
                    words
                        .into_iter()
                        .filter_map(|word| registers.alarm_code(word))
                        .collect(),
                );
            }
        }
        Ok(())
    }

    pub fn shown(&self, functions: &[u16]) -> Vec<u16> {
        let coding = self
            .permit
            .map_or_else(|| Coding::guess(functions), |permit| permit.coding);
        functions
            .iter()
            .map(|word| coding.shown(*word).unwrap_or(*word))
            .collect()
    }

    pub fn explain(&self, failure: &Failure) -> Text {
        msg!(
            "drive.trouble",
            axis = self.axis.name,
            station = self.axis.station,
            why = failure.explain()
        )
    }

    pub fn miss(&mut self, failure: &Failure) {
        if matches!(failure, Failure::Rejected(_)) {
            return;
        }
        self.misses = self.misses.saturating_add(1);
        self.turning = false;
        self.sample = None;
        // One miss is noise. More may be a restart, after which nothing that was known still holds.
        if self.is_silent() {
            self.forget();
            self.tested_at = None;
            self.retry_at = Instant::now() + self.retry_delay();
        }
        self.lose_readings(self.explain(failure));
    }

    fn retry_delay(&self) -> Duration {
        match self.misses {
            ..URGENT_MISSES if self.owes_stop => Duration::ZERO,
            // It may hear us though we do not hear it, and then asking would keep its jog alive.
            URGENT_MISSES if self.owes_stop => watchdog::silence_to_trip(None),
            _ => RETRY_SILENT_AFTER,
        }
    }

    pub fn lose_readings(&self, why: Text) {
        self.sink.report(Report::Lost {
            source: Some(self.axis.name.clone()),
            channels: self.axis.channels().into(),
            why,
        });
    }
}

pub fn uncommissioned() -> Text {
    msg!("rig.uncommissioned")
}
