//! Choosing the window of the elastic line, as each test method prescribes.
//!
//! `peak` is the highest stress, in megapascals.

use std::ops::Range;

use super::{Absence, ElasticLine, PROOF_OFFSET, Point, yielding};
use crate::base::quantities::Megapascals;
use crate::domain::specimen::Method;
use crate::records::machines::calibration::Line;
use crate::records::machines::tensile::Window;

/// The R² under which a fit is warned of.
pub const GOOD_FIT: f64 = 0.9995;
/// The R² under which there is no straight part to speak of.
const WORST_FIT: f64 = 0.8;

/// A search moves its window up the curve: from here, in these steps, as far as this.
/// All are shares of a strength.
const SEARCH_START: f64 = 0.02;
const SEARCH_STEP: f64 = 0.05;
const SEARCH_TOP: f64 = 0.8;
/// The widths tried for the steepest part, as shares of the peak.
const STEEPEST_WIDTHS: [f64; 3] = [0.1, 0.25, 0.6];
/// A slope is taken to be this many standard errors lower than it was fitted.
const STANDARD_ERRORS: f64 = 3.0;

/// In shares of the yield strength.
const METAL_WINDOW: Range<f64> = 0.1..0.4;
/// The widths tried when that window is not straight.
const METAL_WIDTHS: [f64; 3] = [0.3, 0.45, 0.6];
/// A fit of fewer points looks good by chance.
const MIN_TRUSTED_POINTS: usize = 8;
const MAX_ITERATIONS: usize = 10;
/// The yield strength has converged when it changes by less than this share.
const CONVERGED: f64 = 1e-4;

const PLASTIC_STRAINS: Range<f64> = 0.0005..0.0025;
const COMPOSITE_STRAINS: Range<f64> = 0.001..0.003;
/// A composite that breaks under this strain is fitted between these shares of its peak.
const BRITTLE_STRAIN: f64 = 0.006;
const BRITTLE_WINDOW: Range<f64> = 0.25..0.5;

/// A stress is in the toe if it is this many times the line's, and this many deviations more.
const TOE_FACTOR: f64 = 1.1;
const TOE_DEVIATIONS: f64 = 2.0;

/// The line in the window that the operator chose, or else in that of the method.
pub fn find_line(
    points: &[Point],
    peak: f64,
    method: Method,
    chosen: Option<Window>,
) -> Result<ElasticLine, Absence> {
    if let Some(window) = chosen {
        return ElasticLine::in_window(points, window).ok_or(Absence::EmptyWindow);
    }
    let line = match method {
        Method::Metal => metal(points, peak),
        Method::Composite => composite(points, peak),
        Method::Plastic => plastic(points, peak),
    };
    line.filter(is_straight).ok_or(Absence::NoStraightPart)
}

fn is_straight(line: &ElasticLine) -> bool {
    line.fit.r_squared >= WORST_FIT
}

/// The window depends on the yield strength and the yield strength on the line, so this iterates.
fn metal(points: &[Point], peak: f64) -> Option<ElasticLine> {
    let yield_strength = |line: &ElasticLine| match yielding::proof(points, line, PROOF_OFFSET) {
        Ok(point) => point.stress,
        Err(_) => peak,
    };
    // The steepest part is a good start even where a soft metal has yielded by 40 % of its peak.
    let mut strength = match steepest(points, peak) {
        Some(line) => yield_strength(&line),
        None => peak,
    };
    let mut prescribed = None;
    for _ in 0..MAX_ITERATIONS {
        let Some(line) = ElasticLine::in_shares_of(points, strength, METAL_WINDOW) else {
            break;
        };
        prescribed = Some(line);
        let previous = strength;
        strength = yield_strength(&line);
        if (previous - strength).abs() < CONVERGED * strength {
            break;
        }
    }
    if let Some(line) = prescribed
        && line.fit.r_squared >= GOOD_FIT
        && line.fit.points >= MIN_TRUSTED_POINTS
    {
        return Some(line);
    }

    let others = sliding_fits(points, strength, METAL_WIDTHS).into_iter();
    let mut candidates: Vec<ElasticLine> = others.map(ElasticLine::marked_moved).collect();
    candidates.extend(prescribed);
    straightest(candidates)
}

/// The best fit among those with enough points, or among the longest if none has enough.
fn straightest(candidates: Vec<ElasticLine>) -> Option<ElasticLine> {
    let most_points = candidates.iter().map(|line| line.fit.points).max()?;
    let enough_points = most_points.min(MIN_TRUSTED_POINTS);
    candidates
        .into_iter()
        .filter(|line| line.fit.points >= enough_points)
        .max_by(|a, b| a.fit.r_squared.total_cmp(&b.fit.r_squared))
}

fn composite(points: &[Point], peak: f64) -> Option<ElasticLine> {
    let steepest = steepest(points, peak)?;
    let final_strain = points.last()?.strain - steepest.origin();
    let prescribed = if final_strain < BRITTLE_STRAIN {
        ElasticLine::in_shares_of(points, peak, BRITTLE_WINDOW)
    } else {
        between_strains(points, &steepest, COMPOSITE_STRAINS).map(StrainFit::into_chord)
    };
    Some(straight_or(prescribed, steepest))
}

fn plastic(points: &[Point], peak: f64) -> Option<ElasticLine> {
    let steepest = steepest(points, peak)?;
    let prescribed = between_strains(points, &steepest, PLASTIC_STRAINS);
    Some(straight_or(prescribed.map(|fit| fit.regression), steepest))
}

fn straight_or(prescribed: Option<ElasticLine>, fallback: ElasticLine) -> ElasticLine {
    match prescribed {
        Some(line) if is_straight(&line) => line,
        _ => fallback.marked_moved(),
    }
}

/// The fits of windows of each width, at every step up the curve.
fn sliding_fits(points: &[Point], strength: f64, widths: [f64; 3]) -> Vec<ElasticLine> {
    let mut lines = Vec::new();
    for width in widths {
        for step in 0u32.. {
            let from = SEARCH_START + SEARCH_STEP * f64::from(step);
            let to = from + width;
            if to > SEARCH_TOP {
                break;
            }
            lines.extend(ElasticLine::in_shares_of(points, strength, from..to));
        }
    }
    lines
}

/// The steepest part lies past any toe, and before any yielding.
fn steepest(points: &[Point], peak: f64) -> Option<ElasticLine> {
    sliding_fits(points, peak, STEEPEST_WIDTHS)
        .into_iter()
        .max_by(|a, b| lower_bound_of_slope(a).total_cmp(&lower_bound_of_slope(b)))
}

/// A slope counts only as far as its scatter bears it out.
fn lower_bound_of_slope(line: &ElasticLine) -> f64 {
    let fit = line.fit;
    let degrees_of_freedom = (fit.points - 2) as f64;
    let relative_error = ((1.0 / fit.r_squared - 1.0) / degrees_of_freedom).sqrt();
    fit.line.slope * (1.0 - STANDARD_ERRORS * relative_error)
}

/// Where the curve first passes a strain.
struct Crossing {
    /// Of the first point at that strain or beyond.
    index: usize,
    stress: f64,
}

fn crossing(points: &[Point], strain: f64) -> Option<Crossing> {
    let index = points.iter().position(|point| point.strain >= strain)?;
    let before = points[index.saturating_sub(1)];
    let after = points[index];
    let stress = if before.strain < after.strain {
        let rise = after.stress - before.stress;
        before.stress + rise * (strain - before.strain) / (after.strain - before.strain)
    } else {
        after.stress
    };
    Some(Crossing { index, stress })
}

/// The two lines that a window of strain gives.
struct StrainFit {
    regression: ElasticLine,
    /// Through the two ends of the window.
    chord: Line,
}

impl StrainFit {
    /// The chord as the elastic line. The quality of the fit is still that of the regression.
    fn into_chord(mut self) -> ElasticLine {
        self.regression.fit.line = self.chord;
        self.regression
    }
}

/// Strains count from the origin of `steepest`. A window that would lie in the toe begins after it.
fn between_strains(
    points: &[Point],
    steepest: &ElasticLine,
    strains: Range<f64>,
) -> Option<StrainFit> {
    let guide = steepest.fit;
    let prescribed_start = (steepest.origin() + strains.start).max(points.first()?.strain);
    let toe_stress =
        TOE_FACTOR * guide.line.y_at(prescribed_start) + TOE_DEVIATIONS * guide.residual_sd;
    let start = if crossing(points, prescribed_start)?.stress > toe_stress {
        prescribed_start.max(guide.line.x_at(steepest.window.from_mpa.0))
    } else {
        prescribed_start
    };

    let from = crossing(points, start)?;
    let to = crossing(points, start + strains.end - strains.start)?;
    let slope = (to.stress - from.stress) / (strains.end - strains.start);
    let window = Window {
        from_mpa: Megapascals(from.stress),
        to_mpa: Megapascals(to.stress),
    };
    let mut regression = ElasticLine::over(points, from.index..to.index, window)?;
    regression.is_moved = start > prescribed_start;
    let chord = Line {
        slope,
        intercept: from.stress - slope * start,
    };
    (slope > 0.0).then_some(StrainFit { regression, chord })
}
