//! The axes, running the planner's blocks.

use std::mem;

use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::mechanics::Mechanics;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::planner::Planner;

#[derive(Clone, Copy)]
pub enum Pace {
    /// In per cent.
    Overridden {
        feed: u8,
        rapid: u8,
    },
    Braking,
}

#[derive(Debug, Default)]
pub struct Steppers {
    pub planner: Planner<Option<Move>>,
    pub position: Point,
    /// In mm/s.
    pub speed: f64,
    pub braking: bool,
    planned_end: Point,
    done_mm: f64,
}

impl Steppers {
    pub fn is_empty(&self) -> bool {
        self.planner.blocks.is_empty()
    }

    pub fn plan(&mut self, path: Move, mechanics: &Mechanics) {
        let path = Move {
            from: mem::replace(&mut self.planned_end, path.to),
            ..path
        };
        self.planner.push(&path, mechanics, Some(path));
    }

    pub fn halt(&mut self) {
        *self = Self {
            position: self.position,
            planned_end: self.position,
            ..Self::default()
        };
    }

    pub fn advance(&mut self, mut seconds: f64, pace: Pace) {
        while let Some(block) = self.planner.blocks.front().copied()
            && let Some(path) = block.tag
        {
            let wanted = match pace {
                Pace::Overridden { feed, rapid } if !self.braking => {
                    block.speed
                        * f64::from(if path.feed_mm_min.is_some() {
                            feed
                        } else {
                            rapid
                        })
                        / 100.0
                }
                _ => 0.0,
            };
            let (left, change) = (block.length - self.done_mm, block.acceleration * seconds);
            let stoppable =
                (self.planner.exit_speed().powi(2) + 2.0 * block.acceleration * left).sqrt();
            self.speed = wanted
                .clamp(self.speed - change, self.speed + change)
                .min(stoppable);
            if self.speed * seconds < left || self.speed == 0.0 {
                self.done_mm += self.speed * seconds;
                self.position = path.at(self.done_mm / block.length);
                return;
            }
            seconds = (seconds - left / self.speed).max(0.0);
            (self.position, self.done_mm) = (path.to, 0.0);
            self.planner.blocks.pop_front();
        }
        self.speed = 0.0;
    }
}
