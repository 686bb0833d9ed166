//! A tensile tester's samples as they come: guarded, tared, and kept while a test runs.

use std::mem;
use std::time::Duration;

use crate::base::input;
use crate::domain::faults::Code;
use crate::domain::readings::Channel;
use crate::link::gauge::SATURATED;
use crate::link::{Observer, Reaction, Report};
use crate::machines::tensile::rules::curve::thinned;
use crate::machines::tensile::rules::guard::{self, Guard, Level, Tester, Verdict};
use crate::machines::tensile::rules::pull::{MAX_SAMPLES, Progress};
use crate::records::machines::tensile::{Sample, Setup};
use crate::station::monitor::Monitor;

pub const FORCE: &str = "force_n";
const EXTENSION: &str = "extension_mm";
const POINTS_SHOWN: usize = 400;
/// The source of the faults that say that the load is not known.
const SIGNAL: &str = "signal";
/// Above this share of the capacity, beyond the tare, the cell is under load.
const UNDER_LOAD_SHARE: f64 = 0.005;

/// Why the load can no longer be read.
#[derive(Debug, Clone, Copy)]
enum SignalLoss {
    Silence,
    Overflow,
}

struct Capture {
    setup: Setup,
    since: Duration,
    samples: Vec<Sample>,
    /// Extension and force, thinned as they grow.
    shown: Vec<(f64, f64)>,
    progress: Progress,
    /// A sample was lost. Later ones are not kept, so the curve has no hole.
    cut: bool,
}

pub struct LoadCell {
    tester: Tester,
    stale_after: Duration,
    guard: Guard,
    verdict: Option<Verdict>,
    /// The last load that could be read, with no tare.
    last_force_n: Option<f64>,
    /// The machine was stopped for want of a reading, and none has come since.
    is_blind: bool,
    tare_n: f64,
    capture: Option<Capture>,
}

/// The test under way, for the screen.
pub struct LivePull {
    pub setup: Setup,
    pub curve: Vec<(f64, f64)>,
    pub progress: Progress,
}

impl LoadCell {
    pub fn new(tester: Tester, stale_after: Duration) -> Self {
        Self {
            tester,
            stale_after,
            guard: Guard::default(),
            verdict: None,
            last_force_n: None,
            is_blind: false,
            tare_n: 0.0,
            capture: None,
        }
    }

    fn lose_samples(&mut self) {
        self.capture
            .iter_mut()
            .for_each(|capture| capture.cut = true);
    }

    /// Whether the machine may be pulling. A tare that was taken under load hides none.
    fn needs_watching(&self) -> bool {
        let threshold_n = UNDER_LOAD_SHARE * self.tester.capacity_n;
        let tare_n = if self.tare_n.abs() < self.tester.compression_limit_n {
            self.tare_n
        } else {
            0.0
        };
        let is_loaded = self
            .last_force_n
            .is_some_and(|force_n| (force_n - tare_n).abs() > threshold_n);
        is_loaded
            || self
                .capture
                .as_ref()
                .is_some_and(|capture| !capture.progress.broken)
    }

    fn keep(&mut self, sample: Sample) {
        let Some(capture) = &mut self.capture else {
            return;
        };
        let sample = Sample {
            time_s: sample.time_s - capture.since.as_secs_f64(),
            ..sample
        };
        capture.cut |= capture.samples.len() == MAX_SAMPLES
            || capture
                .samples
                .last()
                .is_some_and(|last| sample.time_s - last.time_s > self.stale_after.as_secs_f64());
        if !capture.cut {
            capture.samples.push(sample);
            let (force, extension) = (
                capture.setup.force_n(&sample),
                sample.extension_mm - capture.samples[0].extension_mm,
            );
            capture
                .progress
                .follow(force, extension, self.tester.capacity_n);
            capture
                .shown
                .extend((!capture.progress.broken).then_some((extension, force)));
            if capture.shown.len() > 2 * POINTS_SHOWN {
                capture.shown = thinned(&capture.shown, POINTS_SHOWN);
            }
        }
    }

    /// A cell that cannot be read may be bearing anything, so the machine is stopped.
    fn lose_signal(&mut self, loss: SignalLoss, reaction: &mut Reaction<'_>) {
        if self.is_blind || !self.needs_watching() {
            return;
        }
        reaction.stop();
        self.is_blind = true;
        self.verdict = None;
        let code = match loss {
            SignalLoss::Silence => guard::SILENT,
            SignalLoss::Overflow => SATURATED,
        };
        reaction.alarms.push((SIGNAL, Some(Code::named(code))));
    }

    /// Takes the tare off the load among the values. The stop goes out before anything else is done.
    fn handle_values(&mut self, values: &mut [(Channel, f64)], reaction: &mut Reaction<'_>) {
        let extension_mm = values
            .iter()
            .find(|(channel, _)| channel.0 == EXTENSION)
            .map_or(0.0, |(_, value)| *value);
        let Some((_, force)) = values.iter_mut().find(|(channel, _)| channel.0 == FORCE) else {
            // A saturated cell may be bearing anything.
            if self.verdict.take().is_some() {
                reaction.stop();
            }
            return self.lose_samples();
        };
        let sample = Sample {
            time_s: reaction.now.as_secs_f64(),
            force_n: *force,
            extension_mm,
        };
        let verdict = self.guard.judge(&self.tester, sample);
        let before = self.verdict.replace(verdict);
        let has_frozen = verdict.frozen && before.is_none_or(|before| !before.frozen);
        // A board that was silent may not have heard its stop either.
        let was_blind = mem::take(&mut self.is_blind);
        if verdict.stop || has_frozen || was_blind {
            reaction.stop();
        }
        self.last_force_n = Some(sample.force_n);
        *force = input::rounded(*force - self.tare_n, 6);
        self.keep(sample);
        if before != Some(verdict) {
            for (source, code, active) in [
                ("load", guard::OVERLOAD, verdict.level == Level::Overload),
                ("compression", guard::NEGATIVE, verdict.negative),
                (SIGNAL, guard::SILENT, false),
                ("sensor", guard::FROZEN, verdict.frozen),
                ("travel", guard::END_OF_RANGE, verdict.at_end),
            ] {
                reaction
                    .alarms
                    .push((source, active.then(|| Code::named(code))));
            }
        }
    }
}

impl Observer for LoadCell {
    fn observe(&mut self, report: &mut Report, reaction: &mut Reaction<'_>) {
        match report {
            Report::Values(values) => self.handle_values(values, reaction),
            Report::Silent => self.lose_signal(SignalLoss::Silence, reaction),
            Report::Overflow => self.lose_signal(SignalLoss::Overflow, reaction),
            Report::Closed(_) => {
                self.lose_signal(SignalLoss::Silence, reaction);
                self.lose_samples();
            }
            _ => {}
        }
    }

    fn forget_alarms(&mut self) {
        self.verdict = None;
    }
}

/// What the monitor of a tensile tester can tell and do.
pub trait TesterMonitor {
    /// Whether the last frame had a load in it.
    fn is_loadable(&self) -> bool;
    fn load_level(&self) -> Level;
    fn tare_n(&self) -> f64;
    fn set_tare(&self, tare_n: f64);
    fn live_pull(&self) -> Option<LivePull>;
    /// Begins keeping samples, or with nothing ends it.
    fn capture(&self, setup: Option<Setup>);
    /// The samples after the first `skipped`, and whether the capture has been cut.
    fn captured(&self, skipped: usize) -> (Vec<Sample>, bool);
}

fn with_cell<T>(monitor: &Monitor, work: impl FnOnce(&mut LoadCell) -> Option<T>) -> Option<T> {
    monitor.with_observer(work).flatten()
}

impl TesterMonitor for Monitor {
    fn is_loadable(&self) -> bool {
        with_cell(self, |cell| cell.verdict).is_some()
    }

    fn load_level(&self) -> Level {
        with_cell(self, |cell| cell.verdict)
            .unwrap_or_default()
            .level
    }

    fn tare_n(&self) -> f64 {
        with_cell(self, |cell| Some(cell.tare_n)).unwrap_or_default()
    }

    fn set_tare(&self, tare_n: f64) {
        self.with_observer(|cell: &mut LoadCell| cell.tare_n = tare_n);
    }

    fn live_pull(&self) -> Option<LivePull> {
        with_cell(self, |cell| {
            let capture = cell.capture.as_ref()?;
            Some(LivePull {
                setup: capture.setup.clone(),
                curve: capture.shown.clone(),
                progress: capture.progress,
            })
        })
    }

    fn capture(&self, setup: Option<Setup>) {
        let since = self.ticks();
        let capture = setup.map(|setup| Capture {
            setup,
            since,
            samples: Vec::new(),
            shown: Vec::new(),
            progress: Progress::default(),
            cut: false,
        });
        self.with_observer(|cell: &mut LoadCell| cell.capture = capture);
    }

    fn captured(&self, skipped: usize) -> (Vec<Sample>, bool) {
        let kept = with_cell(self, |cell| {
            let capture = cell.capture.as_ref()?;
            Some((capture.samples.get(skipped..)?.to_vec(), capture.cut))
        });
        kept.unwrap_or((Vec::new(), true))
    }
}
