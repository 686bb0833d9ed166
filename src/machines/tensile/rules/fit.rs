//! Least squares, and the statistics of a sample.

use crate::records::machines::calibration::Line;

/// A straight line fitted by least squares, and how well it fits.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fit {
    pub line: Line,
    pub r_squared: f64,
    pub residual_sd: f64,
    pub points: usize,
}

fn sum_over<P: Copy + Into<(f64, f64)>>(points: &[P], term: impl Fn(f64, f64) -> f64) -> f64 {
    let terms = points.iter().map(|&point| {
        let (x, y) = point.into();
        term(x, y)
    });
    terms.sum()
}

impl Fit {
    /// Fits y to x. `None` unless both vary.
    pub fn of<P: Copy + Into<(f64, f64)>>(points: &[P]) -> Option<Self> {
        let x_of = |point: &P| (*point).into().0;
        let first_x = x_of(points.first()?);
        if points.iter().all(|point| x_of(point) == first_x) {
            return None;
        }

        // Sums about the means keep the digits that the textbook formula loses.
        let count = points.len() as f64;
        let mean_x = sum_over(points, |x, _| x) / count;
        let mean_y = sum_over(points, |_, y| y) / count;
        let sum_xy = sum_over(points, |x, y| (x - mean_x) * (y - mean_y));
        let sum_xx = sum_over(points, |x, _| (x - mean_x).powi(2));
        let sum_yy = sum_over(points, |_, y| (y - mean_y).powi(2));
        let slope = sum_xy / sum_xx;
        let unexplained = sum_over(points, |x, y| (y - mean_y - slope * (x - mean_x)).powi(2));
        let r_squared = 1.0 - unexplained / sum_yy;
        if !slope.is_finite() || !r_squared.is_finite() {
            return None;
        }

        let degrees_of_freedom = (count - 2.0).max(1.0);
        Some(Self {
            line: Line {
                slope,
                intercept: mean_y - slope * mean_x,
            },
            r_squared,
            residual_sd: (unexplained / degrees_of_freedom).sqrt(),
            points: points.len(),
        })
    }
}

/// The mean and the scatter of some values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Statistics {
    pub count: usize,
    pub mean: f64,
    /// The sample standard deviation, which a single value lacks.
    pub sd: Option<f64>,
}

impl Statistics {
    /// `None` if there are no values.
    pub fn of(values: &[f64]) -> Option<Self> {
        let count = values.len();
        let mean = mean(values)?;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let sd = (count > 1).then(|| (squares / (count - 1) as f64).sqrt());
        Some(Self { count, mean, sd })
    }

    /// The coefficient of variation.
    pub fn cv_pct(self) -> Option<f64> {
        let cv = 100.0 * self.sd? / self.mean.abs();
        cv.is_finite().then_some(cv)
    }
}

/// `None` if there are no values.
pub fn mean(values: &[f64]) -> Option<f64> {
    if values.is_empty() {
        return None;
    }
    Some(values.iter().sum::<f64>() / values.len() as f64)
}

/// The index of the first of the highest values, or zero if there are none.
pub fn index_of_max(values: impl Iterator<Item = f64>) -> usize {
    let mut best_index = 0;
    let mut best = f64::MIN;
    for (index, value) in values.enumerate() {
        if value > best {
            best_index = index;
            best = value;
        }
    }
    best_index
}

#[cfg(test)]
#[test]
fn a_line_far_from_the_origin_keeps_its_digits() {
    let points: Vec<_> = (0..50)
        .map(f64::from)
        .map(|x| (1e9 + x, 3.0 * x + 2.0))
        .collect();
    assert!((Fit::of(&points).unwrap().line.slope - 3.0).abs() < 1e-12);
    assert_eq!(Fit::of(&[(0.1, 1.0), (0.1, 2.0), (0.1, 3.0)]), None);
    let statistics = Statistics::of(&[2.0, 4.0, 6.0]).unwrap();
    assert_eq!(statistics.cv_pct(), Some(50.0));
}
