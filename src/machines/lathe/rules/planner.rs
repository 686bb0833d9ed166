//! Look-ahead over the next moves, as the controller does it: every queue ends at rest.

use std::collections::VecDeque;
use std::mem;

use super::Point;
use super::mechanics::Mechanics;
use super::motion::Move;

pub const BLOCKS: usize = 15;

/// Speeds are in mm/s.
#[derive(Clone, Copy, Debug)]
pub struct Planned<T> {
    pub tag: T,
    pub length: f64,
    pub speed: f64,
    pub acceleration: f64,
    entry_limit_squared: f64,
}

impl<T> Planned<T> {
    fn seconds(&self, entry: f64, exit: f64) -> f64 {
        let Self {
            length,
            acceleration,
            ..
        } = *self;
        let peak = (acceleration * length + (entry * entry + exit * exit) / 2.0)
            .sqrt()
            .min(self.speed);
        let ramps = (2.0 * peak * peak - entry * entry - exit * exit) / (2.0 * acceleration);
        (2.0 * peak - entry - exit) / acceleration + (length - ramps).max(0.0) / peak
    }
}

#[derive(Debug, Default)]
pub struct Planner<T> {
    pub blocks: VecDeque<Planned<T>>,
    heading: Point,
    entry_speed: f64,
}

/// The most along `heading` that keeps every axis within its own limit.
fn along(heading: Point, limits: Point) -> f64 {
    1.0 / (0..3)
        .map(|axis| heading[axis].abs() / limits[axis])
        .fold(1e-12, f64::max)
}

impl<T> Planner<T> {
    pub fn is_full(&self) -> bool {
        self.blocks.len() >= BLOCKS
    }

    pub fn push(&mut self, path: &Move, mechanics: &Mechanics, tag: T) {
        let length = path.length();
        if length < 1e-6 {
            return;
        }
        let [start, end] = path.headings();
        let fastest = along(start, mechanics.rate_mm_min);
        let speed = path
            .feed_mm_min
            .map_or(fastest, |feed| feed.max(1.0).min(fastest))
            / 60.0;
        let acceleration = along(start, mechanics.acceleration_mm_s2);
        // A corner is taken as fast as a circle that passes within the junction deviation of it.
        let straightness = ((1.0
            + (0..3)
                .map(|axis| self.heading[axis] * start[axis])
                .sum::<f64>())
            / 2.0)
            .clamp(0.0, 1.0)
            .sqrt();
        let corner =
            acceleration * mechanics.junction_mm * straightness / (1.0 - straightness).max(1e-12);
        let entry_limit_squared = self
            .blocks
            .back()
            .map_or(0.0, |before| corner.min(before.speed.min(speed).powi(2)));
        self.heading = end;
        self.blocks.push_back(Planned {
            tag,
            length,
            speed,
            acceleration,
            entry_limit_squared,
        });
    }

    /// How fast the first block may end.
    pub fn exit_speed(&self) -> f64 {
        let entry = |exit: f64, block: &Planned<T>| {
            block
                .entry_limit_squared
                .min(exit + 2.0 * block.acceleration * block.length)
        };
        self.blocks.iter().skip(1).rev().fold(0.0, entry).sqrt()
    }

    /// Takes the first block off, with the seconds that it needs.
    pub fn time_next(&mut self) -> Option<(T, f64)> {
        let limit = self.exit_speed();
        let block = self.blocks.pop_front()?;
        let exit =
            limit.min((self.entry_speed.powi(2) + 2.0 * block.acceleration * block.length).sqrt());
        let seconds = block.seconds(mem::replace(&mut self.entry_speed, exit), exit);
        Some((block.tag, seconds))
    }
}
