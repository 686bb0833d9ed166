//! The axes, making the planner's moves.

use std::mem;
use std::time::Duration;

use super::trace::{MoveKind, TracedMove, x_and_z};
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

/// A move in the planner.
#[derive(Clone, Copy, Debug)]
pub struct Queued {
    path: Move,
    pub kind: MoveKind,
}

/// The motors, and the queue of moves that drives them.
#[derive(Debug, Default)]
pub struct Steppers {
    pub planner: Planner<Queued>,
    pub position: Point,
    pub speed_mm_s: f64,
    /// They come to rest, whatever the pace.
    pub braking: bool,
    pub planned_end: Point,
    /// The moves that have ended, until somebody takes them.
    pub ended: Vec<TracedMove>,
    /// Whether some of the first move in the queue was made with the spindle still.
    moved_without_spindle: bool,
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

    pub fn plan(&mut self, mut path: Move, kind: MoveKind, mechanics: &Mechanics) {
        path.from = self.planned_end;
        self.planned_end = path.to;
        self.planner.push(&path, mechanics, Queued { path, kind });
    }

    /// Stops dead, and drops the queue.
    pub fn halt(&mut self) {
        self.jump_to(self.position);
    }

    /// Halts, and takes this for the position.
    pub fn jump_to(&mut self, position: Point) {
        if self.done_mm > 0.0 {
            self.end_move();
        }
        *self = Self {
            position,
            planned_end: position,
            ended: mem::take(&mut self.ended),
            ..Self::default()
        };
    }

    fn end_move(&mut self) {
        self.done_mm = 0.0;
        if let Some(planned) = self.planner.queue.pop_front() {
            self.ended.push(TracedMove {
                kind: planned.tag.kind,
                from: x_and_z(planned.tag.path.from),
                to: x_and_z(self.position),
                spindle: !mem::take(&mut self.moved_without_spindle),
            });
        }
    }

    pub fn advance(&mut self, time: Duration, pace: Pace, spindle_turns: bool) {
        let mut seconds = time.as_secs_f64();
        while let Some(planned) = self.planner.queue.front().copied() {
            let path = planned.tag.path;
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
            self.moved_without_spindle |= step_mm > 0.0 && !spindle_turns;
            if step_mm < left_mm || self.speed_mm_s == 0.0 {
                self.done_mm += step_mm;
                self.position = path.at(self.done_mm / planned.length);
                return;
            }
            seconds = (seconds - left_mm / self.speed_mm_s).max(0.0);
            self.position = path.to;
            self.end_move();
        }
        self.speed_mm_s = 0.0;
    }

    fn wanted_speed(&self, planned: &PlannedMove<Queued>, pace: Pace) -> f64 {
        match pace {
            Pace::Percent { feed, rapid } if !self.braking => {
                let percent = match planned.tag.kind {
                    MoveKind::Rapid => rapid,
                    MoveKind::Feed | MoveKind::Jog => feed,
                };
                planned.speed * f64::from(percent) / 100.0
            }
            _ => 0.0,
        }
    }
}
