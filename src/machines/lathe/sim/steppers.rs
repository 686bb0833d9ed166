//! The axes, making the planner's moves.

use std::time::Duration;

use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::mechanics::Mechanics;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::planner::{PlannedMove, Planner};

/// How fast the axes are to go, beside their planned speed.
#[derive(Clone, Copy)]
pub enum Pace {
    Percent { feed: u8, rapid: u8 },
    Braking,
}

impl Pace {
    pub const FULL: Self = Self::Percent {
        feed: 100,
        rapid: 100,
    };
}

/// The motors, and the queue of moves that drives them.
#[derive(Debug, Default)]
pub struct Steppers {
    pub planner: Planner<Move>,
    pub position: Point,
    pub speed_mm_s: f64,
    /// They come to rest, whatever the pace.
    pub braking: bool,
    planned_end: Point,
    /// Of the first move in the queue.
    done_mm: f64,
}

impl Steppers {
    pub fn is_empty(&self) -> bool {
        self.planner.queue.is_empty()
    }

    pub fn is_moving(&self) -> bool {
        self.speed_mm_s > 0.0
    }

    pub fn plan(&mut self, mut path: Move, mechanics: &Mechanics) {
        path.from = self.planned_end;
        self.planned_end = path.to;
        self.planner.push(&path, mechanics, path);
    }

    /// Stops dead, and drops the queue.
    pub fn halt(&mut self) {
        *self = Self {
            position: self.position,
            planned_end: self.position,
            ..Self::default()
        };
    }

    pub fn advance(&mut self, time: Duration, pace: Pace) {
        let mut seconds = time.as_secs_f64();
        while let Some(planned) = self.planner.queue.front().copied() {
            let path = planned.tag;
            let left_mm = planned.length - self.done_mm;
            let max_change = planned.acceleration * seconds;
            let can_brake_from = (self.planner.max_exit_speed().powi(2)
                + 2.0 * planned.acceleration * left_mm)
                .sqrt();
            self.speed_mm_s = self
                .wanted_speed(&planned, pace)
                .clamp(self.speed_mm_s - max_change, self.speed_mm_s + max_change)
                .min(can_brake_from);
            let step_mm = self.speed_mm_s * seconds;
            if step_mm < left_mm || self.speed_mm_s == 0.0 {
                self.done_mm += step_mm;
                self.position = path.at(self.done_mm / planned.length);
                return;
            }
            seconds = (seconds - left_mm / self.speed_mm_s).max(0.0);
            self.position = path.to;
            self.done_mm = 0.0;
            self.planner.queue.pop_front();
        }
        self.speed_mm_s = 0.0;
    }

    fn wanted_speed(&self, planned: &PlannedMove<Move>, pace: Pace) -> f64 {
        match pace {
            Pace::Percent { feed, rapid } if !self.braking => {
                let percent = if planned.tag.is_rapid() { rapid } else { feed };
                planned.speed * f64::from(percent) / 100.0
            }
            _ => 0.0,
        }
    }
}
