//! The course of the load: its peak, any cycling, and how the test ended.

use crate::base::i18n::Text;

/// Shares of the peak load.
const GONE: f64 = 0.02;
const SUDDEN_DROP: f64 = 0.1;
const NECKED: f64 = 0.97;
/// A drop is sudden if it takes at most this share of the samples before it.
const SUDDEN_SPAN: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Broke,
    /// The record stops on a falling load, as it does where the machine detects the break.
    StoppedFalling,
    StoppedLoaded,
    Unloaded,
}

impl End {
    pub fn is_fracture(self) -> bool {
        matches!(self, Self::Broke | Self::StoppedFalling)
    }
}

pub struct Course {
    pub peak: usize,
    /// The last sample before fracture or unloading.
    pub last: usize,
    pub end: End,
    pub first_loading_end: usize,
    pub cyclic: bool,
    reloaded: bool,
    mostly_negative: bool,
}

/// The first of the highest.
pub fn highest(values: impl Iterator<Item = f64>) -> usize {
    values
        .enumerate()
        .fold(
            (0, f64::MIN),
            |best, next| if next.1 > best.1 { next } else { best },
        )
        .0
}

/// Where the machine turned back: the load goes gradually while the specimen shortens.
fn unloading(loads: &[f64], stretches: &[f64], peak: usize) -> Option<usize> {
    let low = (peak..loads.len()).find(|index| loads[*index] < 0.3 * loads[peak])?;
    let turn = peak + highest(stretches[peak..=low].iter().copied());
    let midway = (turn..low).filter(|index| {
        (0.4..0.9).contains(&(loads[*index] / loads[turn])) && stretches[*index] < stretches[turn]
    });
    let gradual = loads[turn..=low]
        .windows(2)
        .all(|pair| pair[0] - pair[1] < 0.25 * loads[peak]);
    (gradual && midway.count() >= 3 && stretches[low] < stretches[turn]).then_some(turn)
}

fn sudden_drop(loads: &[f64], peak: usize) -> Option<usize> {
    let mut highest_later = loads.to_vec();
    for index in (1..loads.len()).rev() {
        highest_later[index - 1] = highest_later[index - 1].max(highest_later[index]);
    }
    (peak..loads.len() - 1).find_map(|start| {
        let end = (start + (start / SUDDEN_SPAN).max(1)).min(loads.len() - 1);
        // A load that is then carried on for long has only yielded, or lost a ply.
        let carried = || {
            loads[end..]
                .iter()
                .take_while(|load| **load > 0.5 * loads[end].max(loads[peak] / 2.0))
                .count()
                > (loads.len() / 10).max(5)
        };
        if loads[start] - highest_later[end].min(loads[end] + SUDDEN_DROP * loads[peak])
            < SUDDEN_DROP * loads[peak]
            || carried()
        {
            return None;
        }
        let steps: Vec<f64> = loads[start..=end]
            .windows(2)
            .map(|pair| pair[0] - pair[1])
            .collect();
        let steepest = steps[highest(steps.iter().copied())];
        Some(start + steps.iter().position(|step| *step > steepest / 5.0)?)
    })
}

/// The peak of the first loading that was taken off again before `peak`.
fn first_reversal(loads: &[f64], peak: usize) -> Option<usize> {
    let mut top = 0;
    (0..peak).find_map(|index| {
        top = if loads[index] > loads[top] {
            index
        } else {
            top
        };
        (loads[top] > 0.2 * loads[peak] && loads[index] < 0.3 * loads[top]).then_some(top)
    })
}

impl Course {
    /// There is at least one load.
    pub fn of(loads: &[f64], stretches: Option<&[f64]>) -> Self {
        let peak = highest(loads.iter().copied());
        let gone = (peak + 1..loads.len()).find(|index| loads[*index] < GONE * loads[peak]);
        let until_gone = &loads[..gone.map_or(loads.len(), |gone| gone + 1)];
        let (last, end) = match (
            stretches.and_then(|stretches| unloading(loads, stretches, peak)),
            sudden_drop(until_gone, peak),
            gone,
        ) {
            (Some(turn), ..) => (turn, End::Unloaded),
            (_, Some(last), _) => (last, End::Broke),
            (_, _, Some(gone)) => (gone - 1, End::Broke),
            _ if loads[loads.len() - 1] < NECKED * loads[peak] => {
                (loads.len() - 1, End::StoppedFalling)
            }
            _ => (loads.len() - 1, End::StoppedLoaded),
        };
        let reversal = first_reversal(loads, peak);
        let compressed = loads[..peak].iter().any(|load| *load < -0.2 * loads[peak]);
        Self {
            peak,
            last,
            end,
            first_loading_end: reversal.unwrap_or(last),
            cyclic: reversal.is_some() || compressed,
            reloaded: gone.is_some_and(|gone| {
                loads[gone..]
                    .iter()
                    .filter(|load| **load > 0.3 * loads[peak])
                    .count()
                    > 10
            }),
            mostly_negative: loads.iter().any(|load| -load > 2.0 * loads[peak])
                || loads[peak] <= 0.0,
        }
    }

    pub fn warnings(&self) -> Vec<Text> {
        [
            self.mostly_negative.then(|| msg!("tensile.negative")),
            (self.cyclic && !self.mostly_negative).then(|| msg!("tensile.cyclic")),
            self.reloaded.then(|| msg!("tensile.reloaded")),
            match self.end {
                End::Broke | End::StoppedFalling => None,
                End::StoppedLoaded => Some(msg!("tensile.stopped_loaded")),
                End::Unloaded => Some(msg!("tensile.unloaded")),
            },
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
