//! Least squares, and the spread of a sample.

use crate::records::machines::calibration::Line;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Fit {
    pub line: Line,
    pub r_squared: f64,
    pub residual_sd: f64,
    pub points: usize,
}

impl Fit {
    /// Sums are taken about the means, which keeps the digits that the textbook formula loses.
    pub fn of(points: &[(f64, f64)]) -> Option<Self> {
        let count = points.len() as f64;
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|(x, y)| term(*x, *y)).sum::<f64>();
        let (x0, y0) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
        let slope = sum(&|x, y| (x - x0) * (y - y0)) / sum(&|x, _| (x - x0).powi(2));
        let unexplained = sum(&|x, y| (y - y0 - slope * (x - x0)).powi(2));
        let r_squared = 1.0 - unexplained / sum(&|_, y| (y - y0).powi(2));
        let varies = points.iter().any(|point| point.0 != points[0].0);
        (varies && slope.is_finite() && r_squared.is_finite()).then(|| Self {
            line: Line {
                slope,
                intercept: y0 - slope * x0,
            },
            r_squared,
            residual_sd: (unexplained / (count - 2.0).max(1.0)).sqrt(),
            points: points.len(),
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub count: usize,
    pub mean: f64,
    /// Of the sample, so absent for one value.
    pub sd: Option<f64>,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let sd = (count > 1).then(|| {
            (values
                .iter()
                .map(|value| (value - mean).powi(2))
                .sum::<f64>()
                / (count - 1) as f64)
                .sqrt()
        });
        (count > 0).then_some(Self { count, mean, sd })
    }

    pub fn cv_pct(self) -> Option<f64> {
        self.sd
            .map(|sd| 100.0 * sd / self.mean.abs())
            .filter(|cv| cv.is_finite())
    }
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
    assert_eq!(Spread::of([2.0, 4.0, 6.0]).unwrap().cv_pct(), Some(50.0));
}
