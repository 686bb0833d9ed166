//! Moving one axis. A drive jogs until it is told to stop, so every move is a run that ends in a
//! stop.
//!
//! `jog` and `go` plan a [`Run`], which `start`, `supervise` and `stop` see through.

mod dropped_steps;
mod go;
mod jog;
mod key_latch;
mod start;
mod step;
mod stop;
mod supervise;
mod travel;

use std::io;
use std::time::Duration;

use tokio::time::Instant;

pub use self::key_latch::LatchedKey;
use super::Line;
use crate::base::quantities::{Millimetres, Rpm};
use crate::link::OrderError;
use crate::link::orders::Reply;
use crate::machines::rig::driver::error::MoveError;
use crate::machines::rig::driver::permit::Scope;
use crate::machines::rig::driver::{DriveError, JOG_SPEEDS, Jog, MIN_JOG_SPEED};

/// How often the order queue is looked at while a run waits.
const KEY_CHECK_PERIOD: Duration = Duration::from_millis(5);
const MAX_BRAKING_TIME: Duration = Duration::from_secs(1);
/// Less than this is no movement.
const POSITION_TOLERANCE: Millimetres = Millimetres(0.08);
const NUDGE_TIME: Duration = Duration::from_millis(350);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Plus,
    Minus,
}

impl Direction {
    /// A change of position, as a distance that is positive in this direction.
    fn along(self, change: Millimetres) -> Millimetres {
        match self {
            Self::Plus => change,
            Self::Minus => -change,
        }
    }
}

/// One start and one stop of one motor. It ends at the first of its target, duration and deadline.
struct Run {
    axis: usize,
    start_word: u16,
    speed: Rpm,
    /// A nudge has none, because its direction is what is being found out.
    direction: Option<Direction>,
    target: Option<Millimetres>,
    /// A timed run is not polled, so that its stop is on time.
    duration: Option<Duration>,
    deadline: Option<Instant>,
    /// The jog whose repeats extend the deadline.
    held_key: Option<Jog>,
}

impl Run {
    fn new(axis: usize, start_word: u16, speed: Rpm) -> Self {
        Self {
            axis,
            start_word,
            speed,
            direction: None,
            target: None,
            duration: None,
            deadline: None,
            held_key: None,
        }
    }

    /// The only other timed run is a nudge, which has no direction.
    fn is_step(&self) -> bool {
        self.duration.is_some() && self.direction.is_some()
    }
}

/// Tells whoever gave the order that it is accepted, unless they have been told.
fn acknowledge(reply: &mut Option<Reply>) {
    if let Some(reply) = reply.take() {
        reply.send(Ok(Vec::new()));
    }
}

impl Line<'_> {
    /// A run that has no end yet. Only commissioning knows which start word goes which way.
    fn plan_run(&self, axis: usize, direction: Direction, speed: Rpm) -> Result<Run, DriveError> {
        let Scope::Full { forward_word } = self.servos[axis].valid_permit()?.scope else {
            return Err(DriveError::Uncommissioned);
        };
        let start_words = self.settings.registers.jog_starts;
        if !start_words.contains(&forward_word) {
            return Err(DriveError::Uncommissioned);
        }
        let start_word = match direction {
            Direction::Plus => forward_word,
            Direction::Minus => start_words
                .into_iter()
                .find(|word| *word != forward_word)
                .ok_or(DriveError::Uncommissioned)?,
        };
        if !JOG_SPEEDS.contains(&speed) {
            return Err(MoveError::SpeedOutOfRange.into());
        }
        Ok(Run {
            direction: Some(direction),
            ..Run::new(axis, start_word, speed)
        })
    }

    /// `reply` is taken and answered as soon as it is known that the run is allowed.
    async fn execute_run(
        &mut self,
        mut run: Run,
        reply: &mut Option<Reply>,
    ) -> Result<(), DriveError> {
        if run.held_key.is_none() && self.is_too_late(&run) {
            return Err(MoveError::TooLate.into());
        }
        self.prepare_drive(&run).await?;
        // The console sends no repeat of a held key until the first has been answered.
        if run.held_key.is_some() {
            acknowledge(reply);
        }
        self.wait_to_start(&mut run).await?;
        acknowledge(reply);

        let start_position = self.servos[run.axis].position();
        self.servos[run.axis].stop_pending = true;
        self.state.moving = true;
        self.state.move_error = None;
        self.outdate_dropped_steps(&run);
        self.publish_state();

        // However the run went, the motor is stopped before anything is returned.
        let outcome = self.start_and_supervise(&mut run).await;
        self.send_stop(run.axis).await?;
        self.wait_for_rest(run.axis).await?;
        self.report_round();
        outcome?;
        if let Some(start_position) = start_position {
            self.check_step_was_made(&run, start_position).await?;
        }
        Ok(())
    }

    /// The outcome goes to whoever still waits for it, or else into the rig's state.
    fn finish_move(
        &mut self,
        axis: usize,
        outcome: Result<(), DriveError>,
        reply: Option<Reply>,
    ) -> io::Result<()> {
        let verdict = self.verdict(axis, outcome.map(|()| Vec::new()))?;
        if let Some(reply) = reply {
            reply.send(verdict);
            return Ok(());
        }
        self.state.move_error = match verdict {
            Err(error) if !self.bus.stop_requested => Some(error.describe()),
            _ => None,
        };
        Ok(())
    }

    /// Commissioning's trial move, to see which way a start word goes.
    pub async fn nudge(&mut self, axis: usize, start_word: u16) -> Result<(), DriveError> {
        let run = Run {
            duration: Some(NUDGE_TIME),
            ..Run::new(axis, start_word, MIN_JOG_SPEED)
        };
        self.execute_run(run, &mut None).await?;
        if self.bus.stop_requested {
            return Err(OrderError::CancelledByStop.into());
        }
        Ok(())
    }
}
