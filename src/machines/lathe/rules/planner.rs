//! Look-ahead over the next moves, as the controller does it: every queue ends at rest.
//!
//! The bare numbers here are in millimetres and seconds.

use std::collections::VecDeque;

use super::mechanics::Mechanics;
use super::motion::{Heading, Move};
use super::{AXES, SECONDS_PER_MINUTE};
use crate::base::quantities::Seconds;

/// How many moves GRBL's planner holds.
pub const CAPACITY: usize = 15;
const SHORTEST_MOVE_MM: f64 = 1e-6;
/// GRBL feeds no slower than this.
const MIN_FEED_MM_MIN: f64 = 1.0;
/// Stands in for zero as a divisor.
const TINY: f64 = 1e-12;

/// A move in the queue, with whatever its user wants back.
#[derive(Clone, Copy, Debug)]
pub struct PlannedMove<T> {
    pub tag: T,
    pub length: f64,
    /// The speed that it reaches if it is long enough.
    pub speed: f64,
    pub acceleration: f64,
    max_entry_speed_squared: f64,
}

impl<T> PlannedMove<T> {
    /// How much the square of the speed can change over the move.
    fn max_change_of_speed_squared(&self) -> f64 {
        2.0 * self.acceleration * self.length
    }

    /// It speeds up from `entry`, cruises if there is room, and slows down to `exit`.
    fn duration(&self, entry: f64, exit: f64) -> Seconds {
        let reachable_squared =
            self.acceleration * self.length + (entry * entry + exit * exit) / 2.0;
        let peak = reachable_squared.sqrt().min(self.speed);
        let ramps_length =
            (2.0 * peak * peak - entry * entry - exit * exit) / (2.0 * self.acceleration);
        let ramps_time = (2.0 * peak - entry - exit) / self.acceleration;
        let cruise_time = (self.length - ramps_length).max(0.0) / peak;
        Seconds(ramps_time + cruise_time)
    }
}

/// The queue of moves that have been read and not yet made.
#[derive(Debug)]
pub struct Planner<T> {
    pub queue: VecDeque<PlannedMove<T>>,
    /// At the end of the last move.
    heading: Heading,
    /// At the start of the first move.
    entry_speed: f64,
}

impl<T> Default for Planner<T> {
    fn default() -> Self {
        Self {
            queue: VecDeque::new(),
            heading: Heading::default(),
            entry_speed: 0.0,
        }
    }
}

impl<T> Planner<T> {
    pub fn is_full(&self) -> bool {
        self.queue.len() >= CAPACITY
    }

    pub fn push(&mut self, path: &Move, mechanics: &Mechanics, tag: T) {
        let length = path.length().0;
        if length < SHORTEST_MOVE_MM {
            return;
        }
        let [start, end] = path.headings();
        let max_rate = limit_along(start, mechanics.max_rate.map(|rate| rate.0));
        let acceleration = limit_along(start, mechanics.acceleration.map(|each| each.0));
        let rate = match path.feed {
            Some(feed) => feed.0.max(MIN_FEED_MM_MIN).min(max_rate),
            None => max_rate,
        };
        let speed = rate / SECONDS_PER_MINUTE;
        let max_entry_speed_squared = match self.queue.back() {
            Some(previous) => {
                let corner = self.corner_speed_squared(start, acceleration, mechanics);
                corner.min(previous.speed.min(speed).powi(2))
            }
            None => 0.0,
        };
        self.heading = end;
        self.queue.push_back(PlannedMove {
            tag,
            length,
            speed,
            acceleration,
            max_entry_speed_squared,
        });
    }

    /// A corner is taken as fast as a circle that passes within the junction deviation of it.
    fn corner_speed_squared(&self, next: Heading, acceleration: f64, mechanics: &Mechanics) -> f64 {
        let cosine: f64 = AXES
            .iter()
            .map(|&axis| self.heading[axis] * next[axis])
            .sum();
        // 1 for straight on, and 0 for turning back.
        let straightness = ((1.0 + cosine) / 2.0).clamp(0.0, 1.0).sqrt();
        acceleration * mechanics.junction_deviation.0 * straightness
            / (1.0 - straightness).max(TINY)
    }

    /// How fast the first move may end, so that the last can end at rest.
    pub fn max_exit_speed(&self) -> f64 {
        let mut speed_squared: f64 = 0.0;
        for planned in self.queue.iter().skip(1).rev() {
            let can_brake_from = speed_squared + planned.max_change_of_speed_squared();
            speed_squared = planned.max_entry_speed_squared.min(can_brake_from);
        }
        speed_squared.sqrt()
    }

    /// Takes the first move off, and gives its tag and the time that it needs.
    pub fn pop_timed(&mut self) -> Option<TimedMove<T>> {
        let max_exit = self.max_exit_speed();
        let planned = self.queue.pop_front()?;
        let entry = self.entry_speed;
        let reachable = (entry.powi(2) + planned.max_change_of_speed_squared()).sqrt();
        let exit = max_exit.min(reachable);
        self.entry_speed = exit;
        Some(TimedMove {
            duration: planned.duration(entry, exit),
            tag: planned.tag,
        })
    }
}

/// A move that has left the queue.
pub struct TimedMove<T> {
    pub tag: T,
    pub duration: Seconds,
}

/// The most along `heading` that keeps every axis within its own limit.
fn limit_along(heading: Heading, limits: [f64; 3]) -> f64 {
    let mut highest_load = TINY;
    for axis in AXES {
        highest_load = highest_load.max(heading[axis].abs() / limits[axis]);
    }
    1.0 / highest_load
}
