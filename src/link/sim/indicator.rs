//! An instrument that prints its readings as lines.

use std::time::Duration;

use super::{Act, Device};
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::readings::Channel;
use crate::link::gauge::{Field, Layout, Settings};

const PERIOD: Duration = Duration::from_millis(200);
/// A driver that has just opened the port throws away what is waiting.
const LEAD_IN: Duration = Duration::from_millis(400);

/// What the instrument is attached to.
pub trait Subject: Send {
    /// Moves on by one period.
    fn advance(&mut self, period: Duration);
    fn reading(&self, channel: &Channel) -> f64;
    fn act(&mut self, act: Act);
    fn restart(&mut self) {}
}

/// A recorded curve, played once from the moment that somebody listens. The last reading stays.
struct Replay {
    /// Force in newtons and extension in millimetres.
    samples: Vec<(f64, f64)>,
    played: Option<usize>,
    waited: Duration,
}

impl Subject for Replay {
    fn advance(&mut self, period: Duration) {
        self.waited += period;
        if let Some(played) = self.played.as_mut().filter(|_| self.waited > LEAD_IN) {
            *played += 1;
        }
    }

    fn reading(&self, channel: &Channel) -> f64 {
        let sample = self
            .samples
            .get(self.played.unwrap_or(0))
            .or(self.samples.last());
        sample.map_or(0.0, |(force, extension)| {
            if channel.0 == "force_n" {
                *force
            } else {
                *extension
            }
        })
    }

    fn act(&mut self, act: Act) {
        if act == Act::Once {
            self.restart();
        }
    }

    fn restart(&mut self) {
        self.played = Some(0);
        self.waited = Duration::ZERO;
    }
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
    next: Duration,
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
            next: Duration::ZERO,
            now: Duration::ZERO,
            received: Vec::new(),
        })
    }

    pub fn replaying(self, samples: Vec<(f64, f64)>, period: Duration) -> Self {
        Self {
            subject: Box::new(Replay {
                samples,
                played: None,
                waited: Duration::ZERO,
            }),
            period,
            ..self
        }
    }

    fn print(&self) -> String {
        let numbers = self.settings.inputs.iter().map(|input| {
            (
                &input.field,
                self.subject.reading(&input.channel) / input.scale + input.zero,
            )
        });
        match &self.settings.layout {
            Layout::Frame { decimals } => {
                let lines: String = numbers
                    .map(|(_, number)| {
                        format!("{:.*}\n", decimals.unwrap_or(2), number.max(0.0) + 0.0)
                    })
                    .collect();
                format!("\n{lines}\r\n")
            }
            Layout::Columns {
                separator,
                prefix,
                count,
            } => {
                let mut columns = vec!["0".to_owned(); count.unwrap_or(1)];
                if !prefix.is_empty() {
                    columns[0] = prefix.trim_end_matches(*separator).to_owned();
                }
                for (field, number) in numbers {
                    if let Field::Position(index) = field {
                        columns.resize(columns.len().max(index + 1), "0".into());
                        columns[*index] = format!("{number:.2}");
                    }
                }
                columns.join(&separator.to_string()) + "\r\n"
            }
            Layout::Json | Layout::Pattern(_) => {
                let named = numbers.filter_map(|(field, number)| {
                    if let Field::Key(key) = field {
                        Some((key.clone(), number.into()))
                    } else {
                        None
                    }
                });
                format!("{}\n", serde_json::Value::Object(named.collect()))
            }
        }
    }
}

impl Device for Indicator {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        for byte in input {
            self.received
                .drain(..self.received.len().saturating_sub(256));
            self.received.push(*byte);
            if self
                .settings
                .stop_command
                .as_ref()
                .is_some_and(|stop| self.received.ends_with(stop.as_bytes()))
            {
                self.subject.act(Act::Rest);
            }
        }
        self.now = now;
        let mut output = String::new();
        // A bounded burst, so that catching up after a stall does not overrun the line.
        while self.next <= now && output.len() < 2048 {
            self.next += self.period;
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
        self.next
            .saturating_sub(self.now)
            .clamp(Duration::from_millis(1), Duration::from_millis(100))
    }
}
