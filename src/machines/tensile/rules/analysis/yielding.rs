//! Where the curve leaves its elastic line.

use super::course::highest;
use super::{Elastic, PROOF_OFFSET, Point};
use crate::base::error::Error;
use crate::base::i18n::Text;

/// An upper yield point is followed by a drop of this share, and is not passed within the strain below.
const YIELD_DROP: f64 = 0.005;
const YIELD_HOLDS_FOR: f64 = 0.000_5;
/// A peak at more plastic strain than this is not a yield point.
const LATEST_YIELD: f64 = 0.005;
/// After yielding the stress rises by this share, over at least the strain below.
const HARDENING: f64 = 0.02;
const HARDENING_STRAIN: f64 = 0.005;

pub fn no_drop() -> Text {
    msg!("tensile.no_drop")
}

fn never_leaves() -> Text {
    msg!("tensile.never_yields")
}

/// Where the plastic strain passes `offset` between a sample and the next.
fn crossing(
    points: &[Point],
    before: usize,
    elastic: &Elastic,
    offset: f64,
) -> Result<Point, Error> {
    let [a, b] = *points
        .get(before..)
        .and_then(|rest| rest.first_chunk())
        .ok_or_else(never_leaves)?;
    let [from, to] = [a, b].map(|point| elastic.plastic_strain(point));
    let share = if to > from {
        ((offset - from) / (to - from)).clamp(0.0, 1.0)
    } else {
        0.0
    };
    Ok((a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)))
}

fn first_past(points: &[Point], elastic: &Elastic, offset: f64) -> Option<usize> {
    (elastic.end..points.len()).find(|index| elastic.plastic_strain(points[*index]) >= offset)
}

pub fn proof(points: &[Point], elastic: &Elastic, offset: f64) -> Result<Point, Error> {
    crossing(
        points,
        first_past(points, elastic, offset).ok_or_else(never_leaves)? - 1,
        elastic,
        offset,
    )
}

/// For a small offset, which noise crosses early: the last crossing before the curve yields.
pub fn limit(points: &[Point], elastic: &Elastic, offset: f64) -> Result<Point, Error> {
    if elastic.fit.residual_sd / elastic.fit.line.slope > 2.0 * offset {
        return Err(msg!("tensile.too_coarse").into());
    }
    let yielded = first_past(points, elastic, PROOF_OFFSET).unwrap_or(points.len());
    let last_within = points[..yielded]
        .iter()
        .rposition(|point| elastic.plastic_strain(*point) < offset);
    crossing(
        points,
        last_within.ok_or_else(never_leaves)?,
        elastic,
        offset,
    )
}

/// The standard deviation of the stress readings, from the median of their second differences.
fn noise(points: &[Point]) -> f64 {
    let mut bends: Vec<f64> = points
        .windows(3)
        .map(|three| (three[0].1 - 2.0 * three[1].1 + three[2].1).abs())
        .collect();
    let middle = bends.len() / 2;
    if bends.is_empty() {
        0.0
    } else {
        *bends.select_nth_unstable_by(middle, f64::total_cmp).1 / 1.65
    }
}

/// Each running maximum that a real drop follows, with the sample at which it has dropped.
fn peaks(points: &[Point], elastic: &Elastic) -> impl Iterator<Item = (usize, usize)> {
    let (scatter, mut top, mut given) = (7.0 * noise(points), elastic.end.saturating_sub(1), None);
    (elastic.end..points.len()).filter_map(move |index| {
        top = if points[index].1 > points[top].1 {
            index
        } else {
            top
        };
        let dropped = points[top].1 - points[index].1 > scatter.max(YIELD_DROP * points[top].1);
        (dropped && given.replace(top) != Some(top)).then_some((top, index))
    })
}

/// The yield of a plastic: the first stress at which it stretches on with no more load.
pub fn first_maximum(points: &[Point], elastic: &Elastic) -> Option<Point> {
    peaks(points, elastic)
        .map(|(top, _)| points[top])
        .find(|top| elastic.plastic_strain(*top) > PROOF_OFFSET)
}

/// ReH and ReL.
pub fn yield_point(points: &[Point], elastic: &Elastic) -> Result<[Point; 2], Error> {
    let proof = proof(points, elastic, PROOF_OFFSET)?;
    let holds = |(top, _): &(usize, usize)| {
        let upper = points[*top];
        // A slip in the grips also drops the load, but well below the yield.
        upper.1 > 0.95 * proof.1
            && points[*top..]
                .iter()
                .take_while(|point| point.0 <= upper.0 + YIELD_HOLDS_FOR)
                .all(|point| point.1 <= upper.1)
    };
    let early = peaks(points, elastic)
        .take_while(|(top, _)| elastic.plastic_strain(points[*top]) < LATEST_YIELD);
    let (top, dropped) = { early }.find(holds).ok_or_else(no_drop)?;
    let (upper, after) = (points[top], &points[dropped..]);
    let hardened = highest(after.iter().map(|point| point.1));
    let yielding = &after[..=after[..hardened]
        .iter()
        .rposition(|point| point.1 < upper.1)
        .ok_or_else(no_drop)?];
    // The first trough is the machine's own swing.
    let trough = yielding
        .windows(2)
        .position(|pair| pair[1].1 >= pair[0].1)
        .unwrap_or(yielding.len() - 1);
    let settled = yielding[trough..]
        .windows(2)
        .position(|pair| pair[1].1 <= pair[0].1)
        .map_or(trough, |rebound| trough + rebound);
    let lower = yielding[settled + highest(yielding[settled..].iter().map(|point| -point.1))];
    let hardens = after[hardened].1 > upper.1.max(lower.1 * (1.0 + HARDENING))
        && after[hardened].0 > upper.0 + HARDENING_STRAIN;
    if hardens {
        Ok([upper, lower])
    } else {
        Err(no_drop().into())
    }
}
