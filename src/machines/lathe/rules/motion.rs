//! The geometry of one move.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::modes::Plane;
use super::{Point, Rejection};

pub fn distance(a: Point, b: Point) -> f64 {
    (0..3)
        .map(|axis| (a[axis] - b[axis]).powi(2))
        .sum::<f64>()
        .sqrt()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub plane: Plane,
    pub radius: f64,
    centre: [f64; 2],
    start_angle: f64,
    /// Negative when clockwise.
    pub sweep: f64,
}

impl Arc {
    /// `offset` leads from the start to the centre. The tolerances are GRBL's.
    pub fn around(
        from: Point,
        to: Point,
        offset: [f64; 2],
        plane: Plane,
        clockwise: bool,
    ) -> Result<Self, Rejection> {
        let [a, b, _] = plane.axes();
        let centre = [from[a] + offset[0], from[b] + offset[1]];
        let (start, end) = (
            offset.map(|part| -part),
            [to[a] - centre[0], to[b] - centre[1]],
        );
        let [radius, end_radius] = [start, end].map(|[x, y]| (x * x + y * y).sqrt());
        if (radius - end_radius).abs() > (0.001 * radius).clamp(0.005, 0.5) {
            return Err(33.into());
        }
        let angle =
            (start[0] * end[1] - start[1] * end[0]).atan2(start[0] * end[0] + start[1] * end[1]);
        let sweep = match clockwise {
            true if angle >= -5e-7 => angle - TAU,
            false if angle <= 5e-7 => angle + TAU,
            _ => angle,
        };
        Ok(Self {
            plane,
            radius,
            centre,
            start_angle: start[1].atan2(start[0]),
            sweep,
        })
    }

    /// A negative radius takes the longer way round.
    pub fn of_radius(
        from: Point,
        to: Point,
        radius: f64,
        plane: Plane,
        clockwise: bool,
    ) -> Result<Self, Rejection> {
        let [a, b, _] = plane.axes();
        let (x, y) = (to[a] - from[a], to[b] - from[b]);
        let (chord_squared, room) = (x * x + y * y, 4.0 * radius * radius - x * x - y * y);
        if chord_squared == 0.0 {
            return Err(33.into());
        }
        if room < -1e-9 {
            return Err(34.into());
        }
        let lean = (room.max(0.0) / chord_squared).sqrt()
            * if clockwise == (radius > 0.0) {
                -1.0
            } else {
                1.0
            };
        Self::around(
            from,
            to,
            [(x - y * lean) / 2.0, (y + x * lean) / 2.0],
            plane,
            clockwise,
        )
    }
}

/// In machine coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub from: Point,
    pub to: Point,
    /// None for a rapid.
    pub feed_mm_min: Option<f64>,
    pub arc: Option<Arc>,
}

impl Move {
    pub fn rapid(from: Point, to: Point) -> Self {
        Self {
            from,
            to,
            feed_mm_min: None,
            arc: None,
        }
    }

    pub fn length(&self) -> f64 {
        let Some(arc) = self.arc else {
            return distance(self.from, self.to);
        };
        let [.., across] = arc.plane.axes();
        ((arc.radius * arc.sweep).powi(2) + (self.to[across] - self.from[across]).powi(2)).sqrt()
    }

    /// The point at this share of the way.
    pub fn at(&self, share: f64) -> Point {
        if share >= 1.0 {
            return self.to;
        }
        let mut point =
            [0, 1, 2].map(|axis| self.from[axis] + share * (self.to[axis] - self.from[axis]));
        if let Some(arc) = self.arc {
            let ([a, b, _], (sin, cos)) = (
                arc.plane.axes(),
                (arc.start_angle + share * arc.sweep).sin_cos(),
            );
            (point[a], point[b]) = (
                arc.centre[0] + arc.radius * cos,
                arc.centre[1] + arc.radius * sin,
            );
        }
        point
    }

    /// The unit directions at the start and at the end.
    pub fn headings(&self) -> [Point; 2] {
        let length = self.length();
        let straight = [0, 1, 2].map(|axis| (self.to[axis] - self.from[axis]) / length);
        [self.from, self.to].map(|point| {
            let mut heading = straight;
            if let Some(arc) = self.arc {
                let ([a, b, _], turn) = (arc.plane.axes(), arc.sweep / length);
                (heading[a], heading[b]) = (
                    (arc.centre[1] - point[b]) * turn,
                    (point[a] - arc.centre[0]) * turn,
                );
            }
            heading
        })
    }

    /// The end, and the points where an arc bulges furthest along an axis.
    pub fn extremes(&self) -> impl Iterator<Item = Point> {
        let bulge = move |arc: Arc, quarter: u8| {
            let turned = ((f64::from(quarter) * FRAC_PI_2 - arc.start_angle) * arc.sweep.signum())
                .rem_euclid(TAU);
            (turned < arc.sweep.abs()).then(|| self.at(turned / arc.sweep.abs()))
        };
        self.arc
            .into_iter()
            .flat_map(move |arc| (0..4).filter_map(move |quarter| bulge(arc, quarter)))
            .chain([self.to])
    }

    /// Straight pieces that stray no further than `tolerance` from the move.
    pub fn chords(self, tolerance: f64) -> impl Iterator<Item = Self> {
        let pieces = |arc: Arc| {
            (arc.sweep * arc.radius / 2.0).abs()
                / (tolerance * (2.0 * arc.radius - tolerance)).sqrt()
        };
        let count = self
            .arc
            .map_or(1, |arc| (pieces(arc) as u32).clamp(1, 2000));
        let at = move |piece: u32| self.at(f64::from(piece) / f64::from(count));
        (0..count).map(move |piece| Self {
            from: at(piece),
            to: at(piece + 1),
            arc: None,
            ..self
        })
    }
}
