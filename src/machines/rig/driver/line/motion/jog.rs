//! Jog keys: the run that each one asks for, and the keys that come during a run.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::travel::LIMIT_MARGIN;
use super::{Direction, LatchedKey, Line, Run};
use crate::base::error::UserError;
use crate::link::orders::Reply;
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::{Command, DriveError, Jog, JogSize};

/// The stop goes out this long after the last key. The rest of 300 ms is for the line and braking.
const HOLD_TIME: Duration = Duration::from_millis(190);

impl Line<'_> {
    pub async fn jog(&mut self, jog: Jog, asked_at: Instant, reply: Reply) -> io::Result<()> {
        if jog.is_step() {
            self.note_step_key();
        }
        let mut reply = Some(reply);
        let outcome = self.run_jog(jog, asked_at, &mut reply).await;
        self.latched_key = match &outcome {
            Err(error) if self.is_due_to_alarm(error, jog.axis) => Some(LatchedKey::new(jog)),
            _ => None,
        };
        if let Err(error) = &outcome
            && jog.is_step()
            && !self.bus.stop_requested
        {
            self.count_dropped_step(error.describe_on(self.servos[jog.axis].axis));
        }
        self.finish_move(jog.axis, outcome, reply)
    }

    async fn run_jog(
        &mut self,
        jog: Jog,
        asked_at: Instant,
        reply: &mut Option<Reply>,
    ) -> Result<(), DriveError> {
        if let Some(key) = &self.latched_key
            && key.is_repeated_by(jog, asked_at)
        {
            return Err(match self.blocking_alarm(jog.axis) {
                Some(alarm) => MoveError::InAlarm(alarm).into(),
                None => MoveError::HeldThroughAlarm.into(),
            });
        }
        let run = self.plan_jog(jog, asked_at)?;
        self.execute_run(run, reply).await
    }

    fn is_due_to_alarm(&self, error: &DriveError, axis: usize) -> bool {
        let DriveError::Move(error) = error else {
            return false;
        };
        match error {
            MoveError::InAlarm(_)
            | MoveError::EndedByAlarm { .. }
            | MoveError::HeldThroughAlarm => true,
            // The axis was jogged into a limit switch that it had tripped already.
            MoveError::Stalled => self.servos[axis].alarm.is_some(),
            _ => false,
        }
    }

    fn plan_jog(&self, jog: Jog, asked_at: Instant) -> Result<Run, DriveError> {
        let direction = if jog.forward {
            Direction::Plus
        } else {
            Direction::Minus
        };
        let mut run = match jog.size {
            JogSize::Step { mm } => self.plan_step(jog.axis, direction, mm, asked_at)?,
            JogSize::Held { rpm } => Run {
                deadline: Some(asked_at + HOLD_TIME),
                held_key: Some(jog),
                ..self.plan_run(jog.axis, direction, rpm)?
            },
        };
        run.target = self.limits(jog.axis).map(|limits| match direction {
            Direction::Plus => *limits.end(),
            Direction::Minus => *limits.start(),
        });
        if let Some(distance) = self.distance_to_target(&run)
            && distance < LIMIT_MARGIN / 2.0
        {
            return Err(MoveError::AtLimit.into());
        }
        Ok(run)
    }

    /// A repeat of the held key extends the run. Every other order is refused, and not kept for
    /// later: nothing may move unasked once this run is over.
    pub(super) fn handle_orders_during(&mut self, run: &mut Run) {
        while let Ok(order) = self.inbox.orders.try_recv() {
            let verdict = match order.command.downcast() {
                Some(Command::Jog(jog)) if run.held_key == Some(jog) => {
                    run.deadline = run.deadline.max(Some(order.asked_at + HOLD_TIME));
                    Ok(Vec::new())
                }
                Some(Command::Jog(jog)) => {
                    if jog.is_step() {
                        self.note_step_key();
                        self.count_dropped_step(MoveError::KeyDuringMove.describe());
                    }
                    Err(MoveError::KeyDuringMove.into())
                }
                _ => Err(MoveError::OrderDuringMove.into()),
            };
            order.reply.send(verdict);
        }
    }
}
