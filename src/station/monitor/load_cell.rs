//! A tensile tester's samples as they come: guarded, tared, and kept while a test runs.

use std::time::Duration;

use super::{Monitor, State};
use crate::drivers::gauge::SATURATED;
use crate::faults::Code;
use crate::readings::Channel;
use crate::tensile::curve::thinned;
use crate::tensile::guard::{self, Guard, Level, Tester, Verdict};
use crate::tensile::pull::{MAX_SAMPLES, Progress, Sample, Setup};

pub const FORCE: &str = "force_n";
const EXTENSION: &str = "extension_mm";
const POINTS_SHOWN: usize = 400;
/// The source of the faults that say that the load is not known.
const SIGNAL: &str = "signal";
/// Above this share of the capacity, beyond the tare, the cell is under load.
const UNDER_LOAD_SHARE: f64 = 0.005;

/// Why the load can no longer be read.
#[derive(Debug, Clone, Copy)]
pub enum SignalLoss {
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
    pub fn new(tester: Tester) -> Self {
        Self {
            tester,
            guard: Guard::default(),
            verdict: None,
            last_force_n: None,
            is_blind: false,
            tare_n: 0.0,
            capture: None,
        }
    }

    pub fn judge_afresh(&mut self) {
        self.verdict = None;
    }

    pub fn lose_samples(&mut self) {
        self.capture.iter_mut().for_each(|capture| capture.cut = true);
    }

    /// Whether the machine may be pulling. A tare that was taken under load hides none.
    fn needs_watching(&self) -> bool {
        let threshold_n = UNDER_LOAD_SHARE * self.tester.capacity_n;
        let tare_n = if self.tare_n.abs() < self.tester.compression_limit_n { self.tare_n } else { 0.0 };
        let is_loaded = self.last_force_n.is_some_and(|force_n| (force_n - tare_n).abs() > threshold_n);
        is_loaded || self.capture.as_ref().is_some_and(|capture| !capture.progress.broken)
    }

    fn keep(&mut self, sample: Sample, stale_after: Duration) {
        let Some(capture) = &mut self.capture else { return };
        let sample = Sample { time_s: sample.time_s - capture.since.as_secs_f64(), ..sample };
        capture.cut |= capture.samples.len() == MAX_SAMPLES
            || capture
                .samples
                .last()
                .is_some_and(|last| sample.time_s - last.time_s > stale_after.as_secs_f64());
        if !capture.cut {
            capture.samples.push(sample);
            let (force, extension) =
                (capture.setup.force_n(&sample), sample.extension_mm - capture.samples[0].extension_mm);
            capture.progress.follow(force, extension, self.tester.capacity_n);
            capture.shown.extend((!capture.progress.broken).then_some((extension, force)));
            if capture.shown.len() > 2 * POINTS_SHOWN {
                capture.shown = thinned(&capture.shown, POINTS_SHOWN);
            }
        }
    }
}

impl Monitor {
    /// A cell that cannot be read may be bearing anything, so the machine is stopped. Tells whether it was.
    pub(super) fn lose_load_signal(&self, state: &mut State, loss: SignalLoss) -> bool {
        let Some(cell) = state.load_cell.as_mut().filter(|cell| cell.needs_watching() && !cell.is_blind)
        else {
            return false;
        };
        self.stop();
        cell.is_blind = true;
        cell.judge_afresh();
        let code = match loss {
            SignalLoss::Silence => guard::SILENT,
            SignalLoss::Overflow => SATURATED,
        };
        self.hear_alarm(state, Some(SIGNAL.into()), Some(Code::named(code)))
    }

    /// Takes the tare off the load among the values. The stop goes out before anything else is done.
    pub(super) fn hear_load(&self, state: &mut State, values: &mut [(Channel, f64)]) {
        let extension_mm =
            values.iter().find(|(channel, _)| channel.0 == EXTENSION).map_or(0.0, |(_, value)| *value);
        let Some(cell) = &mut state.load_cell else { return };
        let Some((_, force)) = values.iter_mut().find(|(channel, _)| channel.0 == FORCE) else {
            // A saturated cell may be bearing anything.
            if cell.verdict.take().is_some() {
                self.stop();
            }
            return cell.lose_samples();
        };
        let sample = Sample { time_s: self.clock.ticks().as_secs_f64(), force_n: *force, extension_mm };
        let verdict = cell.guard.judge(&cell.tester, sample);
        let before = cell.verdict.replace(verdict);
        let has_frozen = verdict.frozen && before.is_none_or(|before| !before.frozen);
        // A board that was silent may not have heard its stop either.
        let was_blind = std::mem::take(&mut cell.is_blind);
        if verdict.stop || has_frozen || was_blind {
            self.stop();
        }
        cell.last_force_n = Some(sample.force_n);
        *force = crate::input::rounded(*force - cell.tare_n, 6);
        cell.keep(sample, self.link.stale_after);
        if before != Some(verdict) {
            for (source, code, active) in [
                ("load", guard::OVERLOAD, verdict.level == Level::Overload),
                ("compression", guard::NEGATIVE, verdict.negative),
                (SIGNAL, guard::SILENT, false),
                ("sensor", guard::FROZEN, verdict.frozen),
                ("travel", guard::END_OF_RANGE, verdict.at_end),
            ] {
                self.hear_alarm(state, Some(source.into()), active.then(|| Code::named(code)));
            }
        }
    }

    fn with_cell<T>(&self, work: impl FnOnce(&mut LoadCell) -> Option<T>) -> Option<T> {
        work(self.state().load_cell.as_mut()?)
    }

    /// Whether the last frame had a load in it.
    pub fn is_loadable(&self) -> bool {
        self.with_cell(|cell| cell.verdict).is_some()
    }

    pub fn load_level(&self) -> Level {
        self.with_cell(|cell| cell.verdict).unwrap_or_default().level
    }

    pub fn tare_n(&self) -> f64 {
        self.with_cell(|cell| Some(cell.tare_n)).unwrap_or_default()
    }

    pub fn live_pull(&self) -> Option<LivePull> {
        self.with_cell(|cell| {
            cell.capture.as_ref().map(|capture| LivePull {
                setup: capture.setup.clone(),
                curve: capture.shown.clone(),
                progress: capture.progress,
            })
        })
    }

    pub(in crate::station) fn set_tare(&self, tare_n: f64) {
        self.state().load_cell.iter_mut().for_each(|cell| cell.tare_n = tare_n);
    }

    /// Begins keeping samples, or with nothing ends it.
    pub(in crate::station) fn capture(&self, setup: Option<Setup>) {
        let since = self.clock.ticks();
        let capture = setup.map(|setup| Capture {
            setup,
            since,
            samples: Vec::new(),
            shown: Vec::new(),
            progress: Progress::default(),
            cut: false,
        });
        if let Some(cell) = &mut self.state().load_cell {
            cell.capture = capture;
        }
    }

    /// The samples after the first `skipped`, and whether the capture has been cut.
    pub(in crate::station) fn captured(&self, skipped: usize) -> (Vec<Sample>, bool) {
        self.with_cell(|cell| {
            cell.capture
                .as_ref()
                .and_then(|capture| Some((capture.samples.get(skipped..)?.to_vec(), capture.cut)))
        })
        .unwrap_or((Vec::new(), true))
    }
}
