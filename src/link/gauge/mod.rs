//! Load indicators and sensor boards that print lines of text.

pub mod decoder;
#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::time::Duration;
use std::{io, mem};

use regex_lite::Regex;
use tokio::time::{Instant, sleep_until};

use self::decoder::{Decoded, Decoder};
use super::connection::Link;
use super::orders::Controls;
use super::wire::Wire;
use super::{Driving, Protocol, Report, Sink};
use crate::base::input::rounded;
use crate::domain::faults::Code;
use crate::domain::readings::Channel;

pub const SATURATED: &str = "SENSOR-SATURATED";

#[derive(Debug, Clone)]
pub enum Layout {
    /// One number a line with blank lines between frames, or all on one line parted by tabs.
    Frame {
        decimals: Option<usize>,
    },
    Columns {
        separator: char,
        prefix: String,
        count: Option<usize>,
    },
    /// Must match the whole line. Each group is a field.
    Pattern(Regex),
    Json,
}

impl PartialEq for Layout {
    fn eq(&self, other: &Self) -> bool {
        format!("{self:?}") == format!("{other:?}")
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Field {
    /// Counted from zero.
    Position(usize),
    Key(String),
}

/// How one number on the line becomes a reading: (number - zero) x scale.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    pub channel: Channel,
    pub field: Field,
    pub zero: f64,
    pub scale: f64,
    /// A number of this size is the converter's limit, not a measurement.
    pub saturates_at: Option<f64>,
    /// The machine counts as running while the reading is above this.
    pub running_above: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub layout: Layout,
    pub inputs: Vec<Input>,
    /// For instruments that speak only when asked: what to send, and how often.
    pub poll: Option<(String, Duration)>,
    pub stop_command: Option<String>,
    /// Whether each spell of running is one cycle, as a pull is.
    pub counts_cycles: bool,
}

fn report(settings: &Settings, numbers: &[f64], running: &mut bool, sink: &dyn Sink) {
    let mut values = Vec::with_capacity(numbers.len());
    let mut runs = false;
    for (input, number) in settings.inputs.iter().zip(numbers) {
        let saturated = input.saturates_at.map(|limit| number.abs() >= limit);
        if let Some(saturated) = saturated {
            let source = Some(input.channel.to_string());
            sink.report(Report::Alarm {
                source,
                code: saturated.then(|| Code::named(SATURATED)),
            });
        }
        if saturated == Some(true) {
            let why = msg!("link.saturated", reading = input.channel.label());
            sink.report(Report::Lost {
                source: None,
                channels: vec![input.channel.clone()],
                why,
            });
            runs |= *running;
            continue;
        }
        let value = rounded((number - input.zero) * input.scale, 6);
        // Half the threshold on the way down, so that noise does not count cycles.
        runs |= input
            .running_above
            .is_some_and(|above| value > if *running { above / 2.0 } else { above });
        values.push((input.channel.clone(), value));
    }
    sink.report(Report::Values(values));
    sink.report(Report::Round {
        state: None,
        running: runs,
    });
    if mem::replace(running, runs) && !runs && settings.counts_cycles {
        sink.report(Report::Cycle);
    }
}

async fn drive(
    settings: &Settings,
    stale_after: Duration,
    wire: &mut Wire,
    controls: &mut Controls,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let mut decoder = Decoder::new(settings);
    let (poll, period) = settings.poll.clone().unwrap_or_default();
    let (mut last_heard, mut next_poll) = (Instant::now(), Instant::now());
    let mut running = false;
    let mut silent_at = None;
    loop {
        tokio::select! {
            biased;
            () = controls.stop.notified() => {
                wire.write(settings.stop_command.as_deref().unwrap_or_default().as_bytes()).await?;
                sink.report(Report::Stopped);
            }
            () = sleep_until(silent_at.unwrap_or(last_heard)), if silent_at.is_some() => {
                silent_at = None;
                sink.report(Report::Silent);
            }
            () = sleep_until(next_poll), if settings.poll.is_some() => {
                next_poll = Instant::now() + period;
                wire.write(poll.as_bytes()).await?;
            }
            bytes = wire.read() => {
                // Half a frame from before a gap must not be joined to half a frame from after it.
                if mem::replace(&mut last_heard, Instant::now()).elapsed() > stale_after {
                    decoder.lose_place();
                }
                for byte in bytes? {
                    match decoder.push(*byte) {
                        Some(Decoded::Numbers(numbers)) => {
                            silent_at = Some(last_heard + stale_after);
                            report(settings, &numbers, &mut running, sink);
                        }
                        Some(Decoded::Overflow) => sink.report(Report::Overflow),
                        None => {}
                    }
                }
            }
        }
    }
}

impl Protocol for Settings {
    fn drive<'a>(
        &'a self,
        link: &'a Link,
        wire: &'a mut Wire,
        controls: &'a mut Controls,
        sink: &'a dyn Sink,
    ) -> Driving<'a> {
        Box::pin(drive(self, link.stale_after, wire, controls, sink))
    }

    fn channels(&self) -> Vec<Channel> {
        self.inputs
            .iter()
            .map(|input| input.channel.clone())
            .collect()
    }

    fn can_stop(&self) -> bool {
        self.stop_command.is_some()
    }

    fn counts_cycles(&self) -> bool {
        self.counts_cycles
    }
}
