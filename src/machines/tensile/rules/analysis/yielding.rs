//! Where the curve leaves its elastic line.

use super::{Absence, ElasticLine, PROOF_OFFSET, Point};
use crate::machines::tensile::rules::fit::index_of_max;

/// An offset cannot be found in strain that scatters by more than this many times itself.
const MAX_SCATTER_FACTOR: f64 = 2.0;
/// The median size of the second differences of noise, in its standard deviations.
const MEDIAN_SECOND_DIFFERENCE: f64 = 1.65;

/// A real drop is more than this share of the stress, and this many deviations of the noise.
const YIELD_DROP: f64 = 0.005;
const DROP_DEVIATIONS: f64 = 7.0;
/// An upper yield point is not passed again within this strain.
const YIELD_HOLDS_FOR: f64 = 0.000_5;
/// A peak at more plastic strain than this is not a yield point.
const LATEST_YIELD: f64 = 0.005;
/// A drop from under this share of the proof strength is a slip in the grips.
const LOWEST_YIELD: f64 = 0.95;
/// After yielding the stress rises by this share, over at least this strain.
const HARDENING: f64 = 0.02;
const HARDENING_STRAIN: f64 = 0.005;

/// Where the curve first meets the elastic line moved by `offset`.
pub fn proof(points: &[Point], line: &ElasticLine, offset: f64) -> Result<Point, Absence> {
    let past = first_past(points, line, offset).ok_or(Absence::NeverYields)?;
    interpolate(points, past - 1, line, offset)
}

/// For a small offset, which noise crosses early: the last crossing before the curve yields.
pub fn limit(points: &[Point], line: &ElasticLine, offset: f64) -> Result<Point, Absence> {
    let strain_scatter = line.fit.residual_sd / line.fit.line.slope;
    if strain_scatter > MAX_SCATTER_FACTOR * offset {
        return Err(Absence::StrainTooNoisy);
    }
    let yielded = first_past(points, line, PROOF_OFFSET).unwrap_or(points.len());
    let last_within = points[..yielded]
        .iter()
        .rposition(|&point| line.plastic_strain(point) < offset)
        .ok_or(Absence::NeverYields)?;
    interpolate(points, last_within, line, offset)
}

fn first_past(points: &[Point], line: &ElasticLine, offset: f64) -> Option<usize> {
    (line.end..points.len()).find(|&index| line.plastic_strain(points[index]) >= offset)
}

/// Where the plastic strain passes `offset` between the point at `index` and the next.
fn interpolate(
    points: &[Point],
    index: usize,
    line: &ElasticLine,
    offset: f64,
) -> Result<Point, Absence> {
    let Some(&[before, after]) = points.get(index..index + 2) else {
        return Err(Absence::NeverYields);
    };
    let from = line.plastic_strain(before);
    let to = line.plastic_strain(after);
    let share = if to > from {
        ((offset - from) / (to - from)).clamp(0.0, 1.0)
    } else {
        0.0
    };
    Ok(before.towards(after, share))
}

/// The standard deviation of the stress readings, from the median of their second differences.
fn stress_noise(points: &[Point]) -> f64 {
    let mut differences: Vec<f64> = points
        .windows(3)
        .map(|three| (three[0].stress - 2.0 * three[1].stress + three[2].stress).abs())
        .collect();
    if differences.is_empty() {
        return 0.0;
    }
    let middle = differences.len() / 2;
    let (_, median, _) = differences.select_nth_unstable_by(middle, f64::total_cmp);
    *median / MEDIAN_SECOND_DIFFERENCE
}

/// A running maximum of the stress that a real drop follows, as indices of points.
struct Peak {
    top: usize,
    /// The first point at which the stress has dropped.
    dropped: usize,
}

/// The peaks after the elastic line's window, in order.
fn peaks(points: &[Point], line: &ElasticLine) -> Vec<Peak> {
    let noise_band = DROP_DEVIATIONS * stress_noise(points);
    let mut peaks: Vec<Peak> = Vec::new();
    let mut top = line.end.saturating_sub(1);
    for (index, point) in points.iter().enumerate().skip(line.end) {
        if point.stress > points[top].stress {
            top = index;
        }
        let top_stress = points[top].stress;
        let has_dropped = top_stress - point.stress > noise_band.max(YIELD_DROP * top_stress);
        if has_dropped && peaks.last().is_none_or(|last| last.top != top) {
            peaks.push(Peak {
                top,
                dropped: index,
            });
        }
    }
    peaks
}

/// The yield of a plastic: the first stress at which it stretches on with no more load.
pub fn first_maximum(points: &[Point], line: &ElasticLine) -> Result<Point, Absence> {
    peaks(points, line)
        .iter()
        .map(|peak| points[peak.top])
        .find(|&top| line.plastic_strain(top) > PROOF_OFFSET)
        .ok_or(Absence::NoYieldDrop)
}

/// The yield of a metal whose stress drops as it yields.
#[derive(Clone, Copy)]
pub struct YieldPoint {
    /// ReH.
    pub upper: Point,
    /// ReL.
    pub lower: Point,
}

/// An early peak is a yield point only if the metal hardens beyond it afterwards.
pub fn yield_point(points: &[Point], line: &ElasticLine) -> Result<YieldPoint, Absence> {
    let lowest_stress = LOWEST_YIELD * proof(points, line, PROOF_OFFSET)?.stress;
    let peak = peaks(points, line)
        .into_iter()
        .take_while(|peak| line.plastic_strain(points[peak.top]) < LATEST_YIELD)
        .find(|peak| points[peak.top].stress > lowest_stress && stays_highest(points, peak.top))
        .ok_or(Absence::NoYieldDrop)?;
    let upper = points[peak.top];

    let after = &points[peak.dropped..];
    let strongest = index_of_max(after.iter().map(|point| point.stress));
    let plateau_end = after[..strongest]
        .iter()
        .rposition(|point| point.stress < upper.stress)
        .ok_or(Absence::NoYieldDrop)?;
    let lower = lowest_after_transient(&after[..=plateau_end]);

    let hardened = after[strongest];
    let hardens = hardened.stress > upper.stress.max(lower.stress * (1.0 + HARDENING))
        && hardened.strain > upper.strain + HARDENING_STRAIN;
    if hardens {
        Ok(YieldPoint { upper, lower })
    } else {
        Err(Absence::NoYieldDrop)
    }
}

fn stays_highest(points: &[Point], index: usize) -> bool {
    let top = points[index];
    points[index..]
        .iter()
        .take_while(|point| point.strain <= top.strain + YIELD_HOLDS_FOR)
        .all(|point| point.stress <= top.stress)
}

/// The lowest point of the plateau, apart from its first trough, which is the machine's own swing.
fn lowest_after_transient(plateau: &[Point]) -> Point {
    let trough = plateau
        .windows(2)
        .position(|pair| pair[1].stress >= pair[0].stress)
        .unwrap_or(plateau.len() - 1);
    let rebound = plateau[trough..]
        .windows(2)
        .position(|pair| pair[1].stress <= pair[0].stress)
        .unwrap_or(0);
    let settled = &plateau[trough + rebound..];
    settled[index_of_max(settled.iter().map(|point| -point.stress))]
}
