//! A tensile tester's samples as they come: guarded, tared, and kept while a test runs.

use std::time::Duration;

use super::{Monitor, State};
use crate::faults::Code;
use crate::readings::Channel;
use crate::tensile::curve::thinned;
use crate::tensile::guard::{self, Guard, Level, Tester, Verdict};
use crate::tensile::pull::{MAX_SAMPLES, Progress, Sample, Setup};

pub const FORCE: &str = "force_n";
const EXTENSION: &str = "extension_mm";
const POINTS_SHOWN: usize = 400;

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
        Self { tester, guard: Guard::default(), verdict: None, tare_n: 0.0, capture: None }
    }

    pub fn judge_afresh(&mut self) {
        self.verdict = None;
    }

    pub fn lose_samples(&mut self) {
        self.capture.iter_mut().for_each(|capture| capture.cut = true);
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
        if verdict.stop || (verdict.frozen && before.is_none_or(|before| !before.frozen)) {
            self.stop();
        }
        *force = crate::input::rounded(*force - cell.tare_n, 6);
        cell.keep(sample, self.link.stale_after);
        if before != Some(verdict) {
            for (source, code, active) in [
                ("load", guard::OVERLOAD, verdict.level == Level::Overload),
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
