//! Going to positions, one axis at a time.

use std::io;

use super::{Direction, Line, POSITION_TOLERANCE, Run};
use crate::base::quantities::{Millimetres, Rpm};
use crate::link::orders::Reply;
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::{DriveError, Leg, MIN_JOG_SPEED};

/// A stop cannot follow its start at once, so a shorter leg than this is taken slowly.
const SHORT_LEG: Millimetres = Millimetres(1.0);

impl Line<'_> {
    /// Every leg is checked before the first one moves.
    pub async fn go(&mut self, legs: &[Leg], speed: Rpm, reply: Reply) -> io::Result<()> {
        let mut reply = Some(reply);
        for leg in legs {
            if let Err(error) = self.check_leg(leg, speed) {
                return self.finish_move(leg.axis, Err(error), reply);
            }
        }
        for leg in legs {
            let outcome = self.run_leg(leg, speed, &mut reply).await;
            if outcome.is_err() || self.bus.stop_requested {
                return self.finish_move(leg.axis, outcome, reply);
            }
        }
        // The axis is named only in an error.
        self.finish_move(0, Ok(()), reply)
    }

    fn check_leg(&self, leg: &Leg, speed: Rpm) -> Result<(), DriveError> {
        self.plan_run(leg.axis, Direction::Plus, speed)?;
        let limits = self.limits(leg.axis).ok_or(MoveError::Unreferenced)?;
        if limits.contains(&leg.target) {
            return Ok(());
        }
        Err(DriveError::Move(MoveError::OutsideTravel {
            target: leg.target,
            low: *limits.start(),
            high: *limits.end(),
        }))
    }

    async fn run_leg(
        &mut self,
        leg: &Leg,
        speed: Rpm,
        reply: &mut Option<Reply>,
    ) -> Result<(), DriveError> {
        self.update_permits();
        let position = self.servos[leg.axis].read_position(&mut self.bus).await?;
        let distance = (leg.target - position).abs();
        if distance < POSITION_TOLERANCE {
            return Ok(());
        }
        self.poll_all_overdue().await?;
        let direction = if leg.target > position {
            Direction::Plus
        } else {
            Direction::Minus
        };
        let speed = if distance < SHORT_LEG {
            MIN_JOG_SPEED
        } else {
            speed
        };
        let run = Run {
            target: Some(leg.target),
            ..self.plan_run(leg.axis, direction, speed)?
        };
        self.execute_run(run, reply).await
    }
}
