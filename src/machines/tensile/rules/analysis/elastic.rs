//! The straight part of the curve.

use std::mem;
use std::ops::Range;

use super::course::highest;
use super::{PROOF_OFFSET, Point, yielding};
use crate::base::error::Error;
use crate::domain::specimen::Method;
use crate::machines::tensile::rules::fit::Fit;
use crate::records::machines::calibration::Line;
use crate::records::machines::tensile::Window;

pub const GOOD_FIT: f64 = 0.9995;
/// Below this there is no straight part to speak of.
const WORST_FIT: f64 = 0.8;
const FEWEST_POINTS: usize = 3;
const FEWEST_POINTS_SEARCHED: usize = 8;

impl Window {
    fn of(strength: f64, from: f64, to: f64) -> Self {
        Self {
            from_mpa: strength * from,
            to_mpa: strength * to,
        }
    }

    /// The last rise through the window before the stress first leaves it upwards.
    fn range(self, points: &[Point]) -> Range<usize> {
        let end = points
            .iter()
            .position(|point| point.1 > self.to_mpa)
            .unwrap_or_else(|| highest(points.iter().map(|point| point.1)));
        points[..end]
            .iter()
            .rposition(|point| point.1 < self.from_mpa)
            .map_or(0, |below| below + 1)..end
    }

    pub fn check(self) -> Result<Self, Error> {
        if self.from_mpa >= 0.0 && self.from_mpa < self.to_mpa {
            Ok(self)
        } else {
            Err(msg!("tensile.bad_window").into())
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Elastic {
    pub fit: Fit,
    pub window: Window,
    /// The first sample past the window.
    pub(super) end: usize,
    pub(super) moved: bool,
}

impl Elastic {
    fn over(points: &[Point], range: Range<usize>, window: Window) -> Option<Self> {
        let fit = Fit::of(points.get(range.clone())?)
            .filter(|fit| fit.points >= FEWEST_POINTS && fit.line.slope > 0.0)?;
        Some(Self {
            fit,
            window,
            end: range.end,
            moved: false,
        })
    }

    fn within(points: &[Point], window: Window) -> Option<Self> {
        Self::over(points, window.range(points), window)
    }

    /// The recorded strain at which the line meets zero stress.
    pub fn origin(&self) -> f64 {
        self.fit.line.reaches(0.0)
    }

    pub fn plastic_strain(&self, (strain, stress): Point) -> f64 {
        strain - self.fit.line.reaches(stress)
    }
}

/// Windows of this width, moved up the curve in steps of 5 %.
fn sliding(
    points: &[Point],
    strength: f64,
    width: f64,
    highest: f64,
) -> impl Iterator<Item = Elastic> {
    let starts = (0..20)
        .map(|step| 0.02 + 0.05 * f64::from(step))
        .take_while(move |from| from + width <= highest);
    starts.filter_map(move |from| Elastic::within(points, Window::of(strength, from, from + width)))
}

fn metal(points: &[Point], peak: f64) -> Option<Elastic> {
    let yield_of = |elastic: &Elastic| {
        yielding::proof(points, elastic, PROOF_OFFSET).map_or(peak, |point| point.1)
    };
    // The steepest part starts the iteration well even where a soft metal has yielded by 40 % of its peak.
    let mut strength = steepest(points, peak).map_or(peak, |elastic| yield_of(&elastic));
    let mut usual = None;
    for _ in 0..10 {
        let Some(elastic) = Elastic::within(points, Window::of(strength, 0.1, 0.4)) else {
            break;
        };
        usual = Some(elastic);
        if (mem::replace(&mut strength, yield_of(&elastic)) - strength).abs() < 1e-4 * strength {
            break;
        }
    }
    if usual.is_some_and(|usual| {
        usual.fit.r_squared >= GOOD_FIT && usual.fit.points >= FEWEST_POINTS_SEARCHED
    }) {
        return usual;
    }
    let others = [0.3, 0.45, 0.6]
        .into_iter()
        .flat_map(|width| sliding(points, strength, width, 0.8));
    let others: Vec<Elastic> = others
        .map(|other| Elastic {
            moved: true,
            ..other
        })
        .chain(usual)
        .collect();
    let enough = others
        .iter()
        .map(|other| other.fit.points)
        .max()?
        .min(FEWEST_POINTS_SEARCHED);
    others
        .into_iter()
        .filter(|other| other.fit.points >= enough)
        .max_by(|a, b| a.fit.r_squared.total_cmp(&b.fit.r_squared))
}

/// Past any toe, and before any yielding. A slope counts only as far as its scatter bears it out.
fn steepest(points: &[Point], peak: f64) -> Option<Elastic> {
    let assured = |Elastic { fit, .. }: &Elastic| {
        fit.line.slope
            * (1.0 - 3.0 * ((1.0 / fit.r_squared - 1.0) / (fit.points - 2) as f64).sqrt())
    };
    [0.1, 0.25, 0.6]
        .into_iter()
        .flat_map(|width| sliding(points, peak, width, 0.8))
        .max_by(|a, b| assured(a).total_cmp(&assured(b)))
}

/// Where the curve first passes a strain.
fn at_strain(points: &[Point], strain: f64) -> Option<(usize, f64)> {
    let after = points.iter().position(|point| point.0 >= strain)?;
    let (a, b) = (points[after.saturating_sub(1)], points[after]);
    Some((
        after,
        if a.0 < b.0 {
            a.1 + (b.1 - a.1) * (strain - a.0) / (b.0 - a.0)
        } else {
            b.1
        },
    ))
}

/// Between two strains, counted from the corrected origin. A window that would lie in the toe begins after it.
fn by_strain(
    points: &[Point],
    steepest: &Elastic,
    [from, to]: [f64; 2],
) -> Option<(Elastic, Line)> {
    let usual = (steepest.origin() + from).max(points.first()?.0);
    let in_toe = at_strain(points, usual)?.1
        > 1.1 * steepest.fit.line.at(usual) + 2.0 * steepest.fit.residual_sd;
    let start = if in_toe {
        usual.max(steepest.fit.line.reaches(steepest.window.from_mpa))
    } else {
        usual
    };
    let [(first, from_mpa), (end, to_mpa)] = [
        at_strain(points, start)?,
        at_strain(points, start + to - from)?,
    ];
    let slope = (to_mpa - from_mpa) / (to - from);
    let elastic =
        Elastic::over(points, first..end, Window { from_mpa, to_mpa }).filter(|_| slope > 0.0)?;
    Some((
        Elastic {
            moved: start > usual,
            ..elastic
        },
        Line {
            slope,
            intercept: from_mpa - slope * start,
        },
    ))
}

fn by_method(points: &[Point], peak: f64, method: Method) -> Option<Elastic> {
    if method == Method::Metal {
        return metal(points, peak);
    }
    let steepest = steepest(points, peak)?;
    let found = match method {
        Method::Composite if points.last()?.0 - steepest.origin() < 0.006 => {
            Elastic::within(points, Window::of(peak, 0.25, 0.5))
        }
        Method::Composite => {
            by_strain(points, &steepest, [0.001, 0.003]).map(|(elastic, line)| Elastic {
                fit: Fit {
                    line,
                    ..elastic.fit
                },
                ..elastic
            })
        }
        _ => by_strain(points, &steepest, [0.0005, 0.0025]).map(|(elastic, _)| elastic),
    };
    found
        .filter(|found| found.fit.r_squared >= WORST_FIT)
        .or(Some(Elastic {
            moved: true,
            ..steepest
        }))
}

pub fn find(
    points: &[Point],
    peak: f64,
    method: Method,
    chosen: Option<Window>,
) -> Result<Elastic, Error> {
    match chosen {
        Some(window) => {
            Ok(Elastic::within(points, window).ok_or_else(|| msg!("tensile.empty_window"))?)
        }
        None => Ok(by_method(points, peak, method)
            .filter(|elastic| elastic.fit.r_squared >= WORST_FIT)
            .ok_or_else(|| msg!("tensile.no_line"))?),
    }
}
