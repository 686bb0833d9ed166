//! An instrument that prints its readings as lines.

use std::time::Duration;

use serde_json::{Map, Value};

use super::replay::Replay;
use super::{Act, Device};
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::readings::Channel;
use crate::link::gauge::{Field, Input, Layout, Settings};

const PERIOD: Duration = Duration::from_millis(200);
const MIN_SLEEP: Duration = Duration::from_millis(1);
const MAX_SLEEP: Duration = Duration::from_millis(100);
/// No stop command is longer than this.
const RECEIVED_BYTES_KEPT: usize = 256;
/// Catching up after a stall must not overrun the line.
const MAX_BURST_BYTES: usize = 2048;
const DEFAULT_DECIMALS: usize = 2;

/// What the instrument is attached to.
pub trait Subject: Send {
    /// Moves on by one period.
    fn advance(&mut self, period: Duration);
    fn reading(&self, channel: &Channel) -> f64;
    fn act(&mut self, act: Act);
    /// Somebody has opened the port.
    fn restart(&mut self) {}
}

/// A pattern says how to read a line, and not how to print one.
#[derive(Debug)]
struct UnprintableLayout;

impl UserError for UnprintableLayout {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("sim.no_pattern")
    }
}

/// A simulated instrument of the `gauge` protocol.
pub struct Indicator {
    settings: Settings,
    subject: Box<dyn Subject>,
    period: Duration,
    next_print_at: Duration,
    now: Duration,
    received: Vec<u8>,
}

impl Indicator {
    pub fn new(settings: &Settings, subject: Box<dyn Subject>) -> Result<Self, Error> {
        if matches!(settings.layout, Layout::Pattern(_)) {
            return Err(UnprintableLayout.into());
        }
        Ok(Self {
            settings: settings.clone(),
            subject,
            period: PERIOD,
            next_print_at: Duration::ZERO,
            now: Duration::ZERO,
            received: Vec::new(),
        })
    }

    /// Plays a curve in place of its subject. Each sample is a force in N and an extension in mm.
    pub fn replaying(self, samples: Vec<(f64, f64)>, period: Duration) -> Self {
        Self {
            subject: Box::new(Replay::new(samples)),
            period,
            ..self
        }
    }

    /// The number that the instrument shows for an input, in its own units.
    fn raw_value(&self, input: &Input) -> f64 {
        self.subject.reading(&input.channel) / input.scale + input.zero
    }

    fn print(&self) -> String {
        match &self.settings.layout {
            Layout::Frame { decimals } => self.print_frame(decimals.unwrap_or(DEFAULT_DECIMALS)),
            Layout::Columns {
                separator,
                prefix,
                count,
            } => self.print_columns(*separator, prefix, count.unwrap_or(1)),
            Layout::Json | Layout::Pattern(_) => self.print_json(),
        }
    }

    fn print_frame(&self, decimals: usize) -> String {
        let mut frame = String::from("\n");
        for input in &self.settings.inputs {
            // Adding zero turns -0.0 into 0.0, which prints with no sign.
            let value = self.raw_value(input).max(0.0) + 0.0;
            frame += &format!("{value:.decimals$}\n");
        }
        frame + "\r\n"
    }

    fn print_columns(&self, separator: char, prefix: &str, count: usize) -> String {
        let mut columns = vec!["0".to_owned(); count];
        if !prefix.is_empty() {
            columns[0] = prefix.trim_end_matches(separator).to_owned();
        }
        for input in &self.settings.inputs {
            if let Field::Position(index) = input.field {
                if index >= columns.len() {
                    columns.resize(index + 1, "0".to_owned());
                }
                columns[index] = format!("{:.DEFAULT_DECIMALS$}", self.raw_value(input));
            }
        }
        columns.join(&separator.to_string()) + "\r\n"
    }

    fn print_json(&self) -> String {
        let mut object = Map::new();
        for input in &self.settings.inputs {
            if let Field::Key(key) = &input.field {
                object.insert(key.clone(), self.raw_value(input).into());
            }
        }
        format!("{}\n", Value::Object(object))
    }

    /// The only command that it knows is the one to stop.
    fn receive(&mut self, byte: u8) {
        if self.received.len() > RECEIVED_BYTES_KEPT {
            self.received.remove(0);
        }
        self.received.push(byte);
        if let Some(stop) = &self.settings.stop_command
            && self.received.ends_with(stop.as_bytes())
        {
            self.subject.act(Act::Rest);
        }
    }
}

impl Device for Indicator {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        for byte in input {
            self.receive(*byte);
        }
        self.now = now;
        let mut output = String::new();
        while self.next_print_at <= now && output.len() < MAX_BURST_BYTES {
            self.next_print_at += self.period;
            self.subject.advance(self.period);
            output += &self.print();
        }
        output.into_bytes()
    }

    fn act(&mut self, act: Act) {
        self.subject.act(act);
    }

    fn connect(&mut self) {
        self.subject.restart();
    }

    fn max_sleep(&self) -> Duration {
        let until_next_print = self.next_print_at.saturating_sub(self.now);
        until_next_print.clamp(MIN_SLEEP, MAX_SLEEP)
    }
}
