//! A tensile tester's samples as they come: guarded, tared, and kept while a test runs.

mod capture;
mod monitor;
#[cfg(test)]
mod tests;

use std::time::Duration;

use self::capture::Capture;
pub use self::capture::LivePull;
pub use self::monitor::TesterMonitor;
use super::rules::guard::{self, Guard, Level, Verdict};
use super::rules::tester::Tester;
use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::domain::faults::Code;
use crate::domain::readings::Channel;
use crate::link::connection::LinkConfig;
use crate::link::gauge::SATURATED;
use crate::link::{Observer, Reaction, Report};
use crate::records::machines::tensile::Sample;

/// The names of the tester's readings.
pub const FORCE: &str = "force_n";
pub const EXTENSION: &str = "extension_mm";

/// The source of the faults that say that the load is not known.
const SIGNAL: &str = "signal";
/// Above this share of the capacity, beyond the tare, the cell is under load.
const UNDER_LOAD_SHARE: f64 = 0.005;

/// Watches the reports of a tester's driver, and stops the machine when the guard says so.
pub struct LoadCell {
    tester: Tester,
    stale_after: Duration,
    guard: Guard,
    /// On the last sample. `None` while the load is not known.
    verdict: Option<Verdict>,
    /// The last load that could be read, with no tare.
    last_force: Option<Newtons>,
    /// The fault for which the machine was stopped for want of a reading, until one comes.
    signal_fault: Option<&'static str>,
    /// The machine was stopped for a load at the converter's limit, and it is still there.
    is_saturated: bool,
    tare: Newtons,
    capture: Option<Capture>,
}

impl LoadCell {
    pub fn new(tester: Tester, link: &LinkConfig) -> Self {
        Self {
            tester,
            stale_after: link.stale_after,
            guard: Guard::new(tester),
            verdict: None,
            last_force: None,
            signal_fault: None,
            is_saturated: false,
            tare: Newtons::ZERO,
            capture: None,
        }
    }

    fn interrupt_capture(&mut self) {
        if let Some(capture) = &mut self.capture {
            capture.interrupt();
        }
    }

    fn may_be_pulling(&self) -> bool {
        // A tare that was taken under load must not hide that load.
        let zero = if self.tare.abs() < self.tester.compression_limit {
            self.tare
        } else {
            Newtons::ZERO
        };
        let threshold = self.tester.capacity * UNDER_LOAD_SHARE;
        let is_loaded = |force: Newtons| (force - zero).abs() > threshold;
        self.last_force.is_some_and(is_loaded)
            || self.capture.as_ref().is_some_and(Capture::awaits_break)
    }

    /// A tester with no load may be switched off.
    fn handle_silence(&mut self, reaction: &mut Reaction<'_>) {
        if self.signal_fault.is_none() && self.may_be_pulling() {
            self.handle_signal_loss(guard::SILENT, reaction);
        }
    }

    /// A cell that cannot be read may be bearing anything, so the machine is stopped.
    fn handle_signal_loss(&mut self, code: &'static str, reaction: &mut Reaction<'_>) {
        if self.signal_fault.is_none() {
            reaction.stop();
        }
        self.verdict = None;
        // The alarm is given each time, since it may have been cleared by hand.
        let code = *self.signal_fault.get_or_insert(code);
        reaction.alarms.push((SIGNAL, Some(Code::named(code))));
    }

    /// Takes the tare off the load among the values. A stop goes out before anything else is done.
    fn handle_values(&mut self, values: &mut [(Channel, f64)], reaction: &mut Reaction<'_>) {
        let index_of = |name: &str| values.iter().position(|(channel, _)| channel.0 == name);
        let Some(force_index) = index_of(FORCE) else {
            // A saturated cell may be bearing anything.
            if !self.is_saturated {
                reaction.stop();
            }
            self.is_saturated = true;
            self.verdict = None;
            self.interrupt_capture();
            return;
        };
        self.is_saturated = false;
        let extension = index_of(EXTENSION).map(|index| Millimetres(values[index].1));
        let sample = Sample {
            time_s: Seconds(reaction.now.as_secs_f64()),
            force_n: Newtons(values[force_index].1),
            extension_mm: extension.unwrap_or_default(),
        };

        let verdict = self.guard.check(sample, extension.is_some());
        let previous = self.verdict.replace(verdict);
        let was_frozen = previous.is_some_and(|previous| previous.is_frozen);
        // A board that was silent may have missed its stop too.
        let was_lost = self.signal_fault.take().is_some();
        if verdict.must_stop || (verdict.is_frozen && !was_frozen) || was_lost {
            reaction.stop();
        }
        if previous != Some(verdict) {
            report_alarms(verdict, reaction);
        }

        self.last_force = Some(sample.force_n);
        values[force_index].1 = (sample.force_n - self.tare).rounded(6).0;
        if let Some(capture) = &mut self.capture {
            capture.push(sample, self.stale_after);
        }
    }
}

fn report_alarms(verdict: Verdict, reaction: &mut Reaction<'_>) {
    let alarms = [
        ("load", guard::OVERLOAD, verdict.level == Level::Overload),
        ("compression", guard::NEGATIVE, verdict.is_negative),
        (SIGNAL, guard::SILENT, false),
        ("sensor", guard::FROZEN, verdict.is_frozen),
        ("travel", guard::END_OF_RANGE, verdict.is_at_end),
    ];
    for (source, code, is_active) in alarms {
        let alarm = is_active.then(|| Code::named(code));
        reaction.alarms.push((source, alarm));
    }
}

impl Observer for LoadCell {
    fn observe(&mut self, report: &mut Report, reaction: &mut Reaction<'_>) {
        match report {
            Report::Values(values) => self.handle_values(values, reaction),
            Report::Silent => self.handle_silence(reaction),
            Report::Overflow => self.handle_signal_loss(SATURATED, reaction),
            Report::Closed(_) => {
                self.handle_silence(reaction);
                self.is_saturated = false;
                self.interrupt_capture();
            }
            _ => {}
        }
    }

    fn forget_alarms(&mut self) {
        self.verdict = None;
    }
}
