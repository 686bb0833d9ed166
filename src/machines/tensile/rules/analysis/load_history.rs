//! What the load did: its peak, any cycling, and how the test ended.
//!
//! Loads may be forces or stresses. Every `_SHARE` is of the peak load unless it says otherwise.

use std::ops::Range;

use crate::base::i18n::Text;
use crate::machines::tensile::rules::fit::index_of_max;

/// Under this the specimen bears nothing.
const GONE_SHARE: f64 = 0.02;
/// A record that ends under this ends on a falling load.
const FALLING_SHARE: f64 = 0.97;
/// Under this a load has been taken off, and over it the load has come back.
const UNLOADED_SHARE: f64 = 0.3;
/// A smaller load, in tension or in compression, does not count as a cycle.
const CYCLE_SHARE: f64 = 0.2;
/// A load has come back if it is there for more samples than this.
const RELOADED_SAMPLES: usize = 10;
/// A record that goes this many times further below zero than above it is no pull.
const NEGATIVE_FACTOR: f64 = 2.0;

/// An unloading loses less than this between two samples,
const GRADUAL_STEP_SHARE: f64 = 0.25;
/// and has this many samples within this range of the load at which it began.
const MIN_MIDWAY_SAMPLES: usize = 3;
const MIDWAY: Range<f64> = 0.4..0.9;

/// A fracture loses this much,
const SUDDEN_DROP_SHARE: f64 = 0.1;
/// within one in this many of the samples before it.
const SUDDEN_SPAN_DIVISOR: usize = 100;
/// The drop begins at the first step that is more than one in this many of its steepest.
const ONSET_DIVISOR: f64 = 5.0;
/// A load is carried on if it lasts for one in this many of all samples, and for this many.
const CARRIED_DIVISOR: usize = 10;
const MIN_CARRIED_SAMPLES: usize = 5;

/// How the record ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Broke,
    /// The record stops on a falling load, as it does where the machine detects the break.
    StoppedFalling,
    StoppedLoaded,
    Unloaded,
}

/// The landmarks of a record, as indices of its samples.
pub struct LoadHistory {
    pub peak: usize,
    /// The last sample before fracture or unloading.
    pub last: usize,
    pub end: End,
    pub first_loading_end: usize,
    pub is_cyclic: bool,
    is_reloaded: bool,
    is_mostly_negative: bool,
}

impl LoadHistory {
    /// There must be at least one load.
    pub fn of(loads: &[f64], deformations: Option<&[f64]>) -> Self {
        let peak = index_of_max(loads.iter().copied());
        let peak_load = loads[peak];
        let gone = (peak + 1..loads.len()).find(|&index| loads[index] < GONE_SHARE * peak_load);
        let (last, end) = find_end(loads, deformations, peak, gone);

        let reversal = first_reversal(loads, peak);
        let was_compressed = loads[..peak]
            .iter()
            .any(|&load| load < -CYCLE_SHARE * peak_load);
        let reloaded_samples = loads[gone.unwrap_or(loads.len())..]
            .iter()
            .filter(|&&load| load > UNLOADED_SHARE * peak_load)
            .count();
        let goes_far_below_zero = loads.iter().any(|load| -load > NEGATIVE_FACTOR * peak_load);
        Self {
            peak,
            last,
            end,
            first_loading_end: reversal.unwrap_or(last),
            is_cyclic: reversal.is_some() || was_compressed,
            is_reloaded: reloaded_samples > RELOADED_SAMPLES,
            is_mostly_negative: goes_far_below_zero || peak_load <= 0.0,
        }
    }

    /// The last sample before the specimen broke, if it did.
    pub fn fracture(&self) -> Option<usize> {
        match self.end {
            End::Broke | End::StoppedFalling => Some(self.last),
            End::StoppedLoaded | End::Unloaded => None,
        }
    }

    pub fn warnings(&self) -> Vec<Text> {
        let mut warnings = Vec::new();
        if self.is_mostly_negative {
            warnings.push(msg!("tensile.negative"));
        } else if self.is_cyclic {
            warnings.push(msg!("tensile.cyclic"));
        }
        if self.is_reloaded {
            warnings.push(msg!("tensile.reloaded"));
        }
        match self.end {
            End::Broke | End::StoppedFalling => {}
            End::StoppedLoaded => warnings.push(msg!("tensile.stopped_loaded")),
            End::Unloaded => warnings.push(msg!("tensile.unloaded")),
        }
        warnings
    }
}

/// The last sample of the test, and what ended it. `gone` is the first sample with no load.
fn find_end(
    loads: &[f64],
    deformations: Option<&[f64]>,
    peak: usize,
    gone: Option<usize>,
) -> (usize, End) {
    if let Some(deformations) = deformations
        && let Some(turn) = start_of_unloading(loads, deformations, peak)
    {
        return (turn, End::Unloaded);
    }
    let last = loads.len() - 1;
    if let Some(onset) = start_of_sudden_drop(&loads[..=gone.unwrap_or(last)], peak) {
        return (onset, End::Broke);
    }
    if let Some(gone) = gone {
        return (gone - 1, End::Broke);
    }
    if loads[last] < FALLING_SHARE * loads[peak] {
        (last, End::StoppedFalling)
    } else {
        (last, End::StoppedLoaded)
    }
}

/// Where the machine turned back: the load goes gradually while the specimen shortens.
fn start_of_unloading(loads: &[f64], deformations: &[f64], peak: usize) -> Option<usize> {
    let low = (peak..loads.len()).find(|&index| loads[index] < UNLOADED_SHARE * loads[peak])?;
    let turn = peak + index_of_max(deformations[peak..=low].iter().copied());
    let is_shorter = |index: usize| deformations[index] < deformations[turn];
    let midway_samples = (turn..low)
        .filter(|&index| MIDWAY.contains(&(loads[index] / loads[turn])) && is_shorter(index))
        .count();
    let is_gradual = loads[turn..=low]
        .windows(2)
        .all(|pair| pair[0] - pair[1] < GRADUAL_STEP_SHARE * loads[peak]);
    (is_gradual && midway_samples >= MIN_MIDWAY_SAMPLES && is_shorter(low)).then_some(turn)
}

/// The last sample before the load drops quickly and for good.
fn start_of_sudden_drop(loads: &[f64], peak: usize) -> Option<usize> {
    let last = loads.len() - 1;
    let min_drop = SUDDEN_DROP_SHARE * loads[peak];
    let highest_from = highest_from_each(loads);
    for start in peak..last {
        let span = (start / SUDDEN_SPAN_DIVISOR).max(1);
        let end = (start + span).min(last);
        // A rebound counts against the drop, but by no more than `min_drop`.
        let load_after = highest_from[end].min(loads[end] + min_drop);
        if loads[start] - load_after < min_drop || is_carried_on(loads, end, peak) {
            continue;
        }
        if let Some(onset) = first_steep_step(&loads[start..=end]) {
            return Some(start + onset);
        }
    }
    None
}

/// For each sample, the highest load from there to the end.
fn highest_from_each(loads: &[f64]) -> Vec<f64> {
    let mut highest = loads.to_vec();
    for index in (1..loads.len()).rev() {
        highest[index - 1] = highest[index - 1].max(highest[index]);
    }
    highest
}

/// A specimen that goes on bearing half of what a drop left has only yielded, or lost a ply.
fn is_carried_on(loads: &[f64], from: usize, peak: usize) -> bool {
    let floor = 0.5 * loads[from].max(loads[peak] / 2.0);
    let samples = loads[from..].iter().take_while(|&&load| load > floor);
    samples.count() > (loads.len() / CARRIED_DIVISOR).max(MIN_CARRIED_SAMPLES)
}

fn first_steep_step(loads: &[f64]) -> Option<usize> {
    let steps: Vec<f64> = loads.windows(2).map(|pair| pair[0] - pair[1]).collect();
    let steepest = steps[index_of_max(steps.iter().copied())];
    steps
        .iter()
        .position(|&step| step > steepest / ONSET_DIVISOR)
}

/// The top of the first loading that was taken off again before `peak`.
fn first_reversal(loads: &[f64], peak: usize) -> Option<usize> {
    let mut top = 0;
    for (index, &load) in loads[..peak].iter().enumerate() {
        if load > loads[top] {
            top = index;
        }
        if loads[top] > CYCLE_SHARE * loads[peak] && load < UNLOADED_SHARE * loads[top] {
            return Some(top);
        }
    }
    None
}
