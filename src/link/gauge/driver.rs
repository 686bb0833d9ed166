//! Reading an instrument's lines, and telling when they stop making sense.

use std::convert::Infallible;
use std::io;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

use super::decoder::{Decoded, Decoder};
use super::{CONVERTER_LIMITS, Input, SATURATED, Settings};
use crate::base::input::rounded;
use crate::domain::faults::Code;
use crate::link::orders::DriverInbox;
use crate::link::wire::Wire;
use crate::link::{Report, Sink};

/// A word such as `nan` counts once it has come twice, this far apart, with no reading between.
/// It may otherwise belong to a line about something else.
const OVERFLOW_CONFIRMED_AFTER: Duration = Duration::from_millis(100);

/// Turns decoded lines into reports.
struct Reporter<'a> {
    settings: &'a Settings,
    sink: &'a dyn Sink,
    running: bool,
    /// For each input: whether its sensor has been reported healthy, so that it need not be again.
    reported_healthy: Vec<bool>,
    overflowing_since: Option<Instant>,
}

impl Input {
    fn is_saturated(&self, number: f64) -> bool {
        CONVERTER_LIMITS.contains(&number)
            || self.saturates_at.is_some_and(|limit| number.abs() >= limit)
    }

    /// The threshold is halved on the way down, so that noise does not count cycles.
    fn shows_running(&self, value: f64, was_running: bool) -> bool {
        let share = if was_running { 0.5 } else { 1.0 };
        self.running_above
            .is_some_and(|threshold| value > share * threshold)
    }
}

impl<'a> Reporter<'a> {
    fn new(settings: &'a Settings, sink: &'a dyn Sink) -> Self {
        Self {
            settings,
            sink,
            running: false,
            reported_healthy: vec![false; settings.inputs.len()],
            overflowing_since: None,
        }
    }

    fn report(&mut self, decoded: Decoded, now: Instant) {
        match decoded {
            Decoded::Numbers(numbers) => self.report_numbers(&numbers),
            Decoded::Overflow => self.report_overflow(now),
            Decoded::ConverterLimit => self.sink.report(Report::Overflow),
        }
    }

    fn report_numbers(&mut self, numbers: &[f64]) {
        self.overflowing_since = None;
        let mut values = Vec::with_capacity(numbers.len());
        let mut running = false;
        for (index, (input, &number)) in self.settings.inputs.iter().zip(numbers).enumerate() {
            if input.is_saturated(number) {
                self.report_saturated(input);
                self.reported_healthy[index] = false;
                running |= self.running;
                continue;
            }
            if !self.reported_healthy[index] {
                self.report_alarm(input, None);
                self.reported_healthy[index] = true;
            }
            let value = rounded((number - input.zero) * input.scale, 6);
            running |= input.shows_running(value, self.running);
            values.push((input.channel.clone(), value));
        }
        self.sink.report(Report::Values(values));
        self.sink.report(Report::PollComplete {
            state: None,
            running,
        });
        if self.running && !running && self.settings.counts_cycles {
            self.sink.report(Report::Cycle);
        }
        self.running = running;
    }

    fn report_alarm(&self, input: &Input, code: Option<Code>) {
        let source = Some(input.channel.to_string());
        self.sink.report(Report::Alarm { source, code });
    }

    fn report_saturated(&self, input: &Input) {
        self.report_alarm(input, Some(Code::named(SATURATED)));
        self.sink.report(Report::Lost {
            source: None,
            channels: vec![input.channel.clone()],
            why: msg!("link.saturated", reading = input.channel.label()),
        });
    }

    /// An overflow word that no reading has followed counts now, even if it came only once.
    fn report_silence(&self) {
        self.sink.report(Report::Silent);
        if self.overflowing_since.is_some() {
            self.sink.report(Report::Overflow);
        }
    }

    fn report_overflow(&mut self, now: Instant) {
        let since = *self.overflowing_since.get_or_insert(now);
        if now - since >= OVERFLOW_CONFIRMED_AFTER {
            self.sink.report(Report::Overflow);
        }
    }
}

/// Runs until the port fails. A stop goes before everything else.
pub async fn drive(
    settings: &Settings,
    stale_after: Duration,
    wire: &mut Wire,
    inbox: &mut DriverInbox,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let mut decoder = Decoder::new(settings);
    let mut reporter = Reporter::new(settings, sink);
    let stop_command = settings.stop_command.as_deref().unwrap_or_default();
    let (poll_command, poll_period) = settings.poll.clone().unwrap_or_default();
    let mut next_poll = Instant::now();
    let mut last_received = Instant::now();
    let mut silence_deadline = None;
    loop {
        tokio::select! {
            biased;
            () = inbox.stop.notified() => {
                wire.write(stop_command.as_bytes()).await?;
                sink.report(Report::Stopped);
            }
            () = sleep_until(silence_deadline.unwrap_or(last_received)), if silence_deadline.is_some() => {
                silence_deadline = None;
                reporter.report_silence();
            }
            () = sleep_until(next_poll), if settings.poll.is_some() => {
                next_poll = Instant::now() + poll_period;
                wire.write(poll_command.as_bytes()).await?;
            }
            bytes = wire.read() => {
                let now = Instant::now();
                // Half a frame from before a gap must not be joined to half a frame from after it.
                if now - last_received > stale_after {
                    decoder.resynchronise();
                }
                last_received = now;
                for byte in bytes? {
                    let Some(decoded) = decoder.push(*byte) else {
                        continue;
                    };
                    // Only a reading puts off a deadline that is already set.
                    if matches!(decoded, Decoded::Numbers(_)) || silence_deadline.is_none() {
                        silence_deadline = Some(now + stale_after);
                    }
                    reporter.report(decoded, now);
                }
            }
        }
    }
}
