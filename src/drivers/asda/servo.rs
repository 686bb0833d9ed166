//! One drive: reading it, and the only door through which it is written.

use std::time::Duration;

use tokio::time::Instant;

use super::bus::{Bus, Failure};
use super::permit::Permit;
use super::register::{AUXILIARY, FIRMWARE, INPUTS, VOLATILE};
use super::{Axis, Coding, DriveState, Parameter, Settings};
use crate::drivers::{Report, Sink};
use crate::faults::Code;
use crate::i18n::Text;
use crate::input::rounded;

/// Asking a silent drive costs a timeout, so it is asked seldom and the others keep their pace.
pub const RETRY_SILENT_AFTER: Duration = Duration::from_secs(1);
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
    pub permit: Option<Permit>,
    pub state: DriveState,
    pub misses: u32,
    pub retry_at: Instant,
    pub alarm: Option<Code>,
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
    pub fn new(axis: &'a Axis, settings: &'a Settings, sink: &'a dyn Sink) -> Self {
        Self {
            axis,
            settings,
            sink,
            permit: None,
            state: DriveState::default(),
            misses: 0,
            retry_at: Instant::now(),
            alarm: None,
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

    pub async fn read_alarm(&mut self, bus: &mut Bus<'_>) -> Result<u16, Failure> {
        let word = bus.read_one(self.axis.station, self.settings.registers.alarm).await?;
        let code = self.settings.registers.alarm_code(word);
        if std::mem::replace(&mut self.alarm, code.clone()) != code {
            self.refresh_details();
        }
        self.sink.report(Report::Alarm { source: Some(self.axis.name.clone()), code });
        Ok(word)
    }

    /// It comes before the position: a read shows whether the adapter echoes, which a write must know.
    pub async fn greet(&mut self, bus: &mut Bus<'_>) -> Result<u16, Failure> {
        let word = self.read_alarm(bus).await?;
        if !self.selectors_set {
            for (place, selector) in (0..).zip(self.settings.registers.selectors) {
                bus.write(self.axis.station, self.settings.registers.first_monitor.plus(place), selector)
                    .await?;
            }
            self.selectors_set = true;
        }
        Ok(word)
    }

    pub async fn finish_poll(&mut self, bus: &mut Bus<'_>, alarm_word: u16) -> Result<(), Failure> {
        self.locate(bus).await?;
        self.sink.report(Report::Values(vec![(self.axis.channels()[3].clone(), alarm_word.into())]));
        self.misses = 0;
        Ok(())
    }

    pub async fn locate(&mut self, bus: &mut Bus<'_>) -> Result<f64, Failure> {
        // One request, or turns and counts could come from different moments.
        let words = bus.read(self.axis.station, self.settings.registers.first_monitor, 4).await?;
        let signed: Vec<f64> = words.iter().map(|word| f64::from(word.cast_signed())).collect();
        let (&[counts, turns, rpm, load_pct], true) = (&signed[..], self.selectors_set) else {
            return Err(Failure::Silent);
        };
        let turns = turns + counts / f64::from(self.settings.counts_per_turn);
        let mm = rounded(turns * self.axis.mm_per_turn - self.origin_mm, 7);
        (self.turning, self.sample) = (rpm != 0.0, Some((mm, bus.sent_at)));
        self.settled |= !self.turning;
        self.sink.report(Report::Values(self.axis.channels().into_iter().zip([mm, rpm, load_pct]).collect()));
        Ok(mm)
    }

    /// A permit is good only for the drive that it was given for.
    pub async fn identify(&mut self, bus: &mut Bus<'_>) -> Result<(), Failure> {
        if self.permit.is_some() && self.state.firmware.is_none() && !self.is_silent() {
            self.state.firmware = Some(bus.read_one(self.axis.station, FIRMWARE).await?);
        }
        Ok(())
    }

    pub fn refresh_details(&mut self) {
        self.details_due.iter_mut().flatten().for_each(|due| *due = Instant::now());
    }

    /// Reads the one that has been due longest, if any is.
    pub async fn read_detail(&mut self, bus: &mut Bus<'_>) -> std::io::Result<()> {
        let due = (0..DETAILS.len()).filter_map(|place| Some((self.details_due[place]?, place))).min();
        let Some((_, place)) = due.filter(|(at, _)| *at <= Instant::now()) else { return Ok(()) };
        let ((detail, period), registers) = (DETAILS[place], &self.settings.registers);
        let (first, count) = match detail {
            Detail::Firmware => (FIRMWARE, 1),
            Detail::Functions => (registers.first_input_function, INPUTS),
            Detail::Inputs => (registers.inputs, 1),
            Detail::PastAlarms => (registers.first_past_alarm, PAST_ALARMS),
        };
        let (words, next) = match bus.read(self.axis.station, first, count).await {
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
                self.state.past_alarms =
                    Some(words.into_iter().filter_map(|word| registers.alarm_code(word)).collect());
            }
        }
        Ok(())
    }

    pub fn shown(&self, functions: &[u16]) -> Vec<u16> {
        let coding = self.permit.map_or_else(|| Coding::guess(functions), |permit| permit.coding);
        functions.iter().map(|word| coding.shown(*word).unwrap_or(*word)).collect()
    }

    pub fn explain(&self, failure: &Failure) -> Text {
        msg!("drive.trouble", axis = self.axis.name, station = self.axis.station, why = failure.explain())
    }

    pub fn miss(&mut self, failure: &Failure) {
        self.misses = self.misses.saturating_add(1);
        (self.turning, self.sample) = (false, None);
        // One miss is noise. More may be a restart, after which nothing that was known still holds.
        if self.is_silent() {
            (self.selectors_set, self.settled, self.state, self.volatile_at) = Default::default();
            self.retry_at = Instant::now() + RETRY_SILENT_AFTER;
            self.refresh_details();
        }
        self.lose_readings(self.explain(failure));
    }

    pub fn lose_readings(&self, why: Text) {
        self.sink.report(Report::Lost {
            source: Some(self.axis.name.clone()),
            channels: self.axis.channels().into(),
            why,
        });
    }

    pub fn valid_permit(&self) -> Result<Permit, Text> {
        let permit = self.permit.ok_or_else(uncommissioned)?;
        match self.state.firmware {
            Some(firmware) if firmware == permit.firmware => Ok(permit),
            Some(_) => Err(msg!("rig.other_drive")),
            None => Err(msg!("drive.silent")),
        }
    }

    pub async fn write(&mut self, bus: &mut Bus<'_>, parameter: Parameter, word: u16) -> Result<(), Failure> {
        if !self.valid_permit()?.allows(parameter, word, self.settings) {
            return Err(msg!("rig.not_writable", parameter = parameter).into());
        }
        bus.write(self.axis.station, parameter, word).await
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
            Some(_) => bus.write(self.axis.station, AUXILIARY, 0).await,
            None if self.settings.registers.spare_eeprom => self.write(bus, AUXILIARY, 0).await,
            None => Ok(()),
        };
        self.volatile_at.take_if(|_| !matches!(outcome, Err(Failure::Silent)));
        outcome
    }
}

pub fn uncommissioned() -> Text {
    msg!("rig.uncommissioned")
}
