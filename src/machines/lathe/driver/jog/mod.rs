//! Jogs that end by themselves. No key release is needed, and none is trusted.
//!
//! A step is a move that the operator chose, and is made whole. A `held` key moves only while it repeats.

mod held;
mod limits;

use std::collections::VecDeque;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::held::HeldKey;
pub use self::held::STOPPING_DISTANCE;
use self::limits::AxisLimits;
use super::error::CommandError;
use super::message::State;
use super::tracker::Sample;
use crate::base::quantities::{Millimetres, MillimetresPerMinute};
use crate::link::trigger::ORDER_LIFETIME;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::{Axis, Point, X, Z};

pub const STEPS: [Millimetres; 4] = [
    Millimetres(0.01),
    Millimetres(0.1),
    Millimetres(1.0),
    LONGEST_STEP,
];
const LONGEST_STEP: Millimetres = Millimetres(10.0);
/// A step whose key took longer than this to arrive is refused.
const STEP_EXPIRY: Duration = Duration::from_millis(500);
/// Keys that come closer together than this are a key that repeats, and not a finger that taps.
const REPEAT_PERIOD: Duration = Duration::from_millis(60);
/// How much of unfinished steps there may be after a tap, and after a repeat.
const MAX_TAPPED_BACKLOG: Millimetres = Millimetres(20.0);
const MAX_REPEATED_BACKLOG: Millimetres = Millimetres(1.0);
/// More would fill the planner, and a jog that waits for room there cannot be cancelled.
const MAX_UNFINISHED_LINES: usize = 12;
const DECIMALS: i32 = 4;

/// Which way along an axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    Positive,
    Negative,
}

/// One press, or one repeat, of a jog key.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Jog {
    pub axis: Axis,
    pub direction: Direction,
    /// Without it, the axis goes for as long as the key repeats.
    pub step: Option<Millimetres>,
}

impl Jog {
    fn signed(self, length: Millimetres) -> Millimetres {
        match self.direction {
            Direction::Positive => length,
            Direction::Negative => -length,
        }
    }

    fn code(self, length: Millimetres, feed: MillimetresPerMinute) -> String {
        let distance = self.signed(length).rounded(DECIMALS);
        format!("$J=G91G21{}{distance}F{}", self.axis, feed.rounded(1))
    }
}

/// A work position to go to. An axis that is not named stays.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Destination {
    pub x: Option<Millimetres>,
    pub z: Option<Millimetres>,
}

/// A step that has been accepted, and may not have ended yet.
#[derive(Debug)]
struct Step {
    length: Millimetres,
    /// At the latest: steps that follow each other closely run together, and end sooner.
    ends_at: Duration,
}

/// Turns jog keys into `$J=` lines, and knows when to cancel them.
#[derive(Debug, Default)]
pub struct Jogger {
    unsent: VecDeque<String>,
    steps: VecDeque<Step>,
    held: Option<HeldKey>,
    last_step_key_at: Option<Duration>,
    /// The steps that were refused since the keys last paused.
    pub refused_steps: u32,
    /// In machine coordinates.
    position: Option<Point>,
    motion: Motion,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Motion {
    #[default]
    AtRest,
    ByKeys,
    /// One long move, which no key may add to.
    ToDestination,
    /// The operator has asked for it to end, and the cancel has not been sent yet.
    Halting,
    /// The controller flushes what is sent while it cancels.
    Cancelling,
}

impl Jogger {
    pub fn press(
        &mut self,
        jog: Jog,
        settings: &Settings,
        asked_at: Duration,
        now: Duration,
    ) -> Result<(), CommandError> {
        let limits = AxisLimits::of(jog.axis, settings);
        let Some(length) = jog.step else {
            self.hold(jog, &limits, asked_at, now);
            return Ok(());
        };
        if !(length > Millimetres::ZERO && length <= LONGEST_STEP) {
            return Err(CommandError::StepTooLong {
                limit: LONGEST_STEP,
            });
        }
        let gap = match self.last_step_key_at.replace(asked_at) {
            Some(previous) => asked_at.saturating_sub(previous),
            None => Duration::MAX,
        };
        if gap > ORDER_LIFETIME {
            self.refused_steps = 0;
        }
        self.steps.retain(|step| step.ends_at > now);
        let starts_at = self.steps.back().map_or(now, |step| step.ends_at);
        let is_in_time = now <= asked_at + STEP_EXPIRY && starts_at <= asked_at + ORDER_LIFETIME;
        if !is_in_time || !self.has_room_for(length, gap) {
            self.refused_steps += 1;
            return Err(CommandError::StepMissed);
        }
        let ends_at = starts_at.saturating_add(limits.step_time(length));
        self.steps.push_back(Step { length, ends_at });
        self.unsent.push_back(jog.code(length, limits.max_rate()));
        self.motion = Motion::ByKeys;
        Ok(())
    }

    /// A step key that is held down must not pile up travel.
    fn has_room_for(&self, length: Millimetres, gap_to_last_key: Duration) -> bool {
        let limit = if gap_to_last_key < REPEAT_PERIOD {
            MAX_REPEATED_BACKLOG
        } else {
            MAX_TAPPED_BACKLOG
        };
        let backlog: Millimetres = self.steps.iter().map(|step| step.length).sum();
        let is_within_limit =
            self.steps.is_empty() || (backlog + length).rounded(DECIMALS) <= limit;
        let takes_steps =
            matches!(self.motion, Motion::AtRest | Motion::ByKeys) && self.held.is_none();
        takes_steps
            && is_within_limit
            && self.steps.len().max(self.unsent.len()) < MAX_UNFINISHED_LINES
    }

    /// A repeat that cannot be used is dropped: another follows if the key is still down.
    fn hold(&mut self, jog: Jog, limits: &AxisLimits, asked_at: Duration, now: Duration) {
        let Some(position) = self.position else {
            return;
        };
        if self.motion == Motion::AtRest && self.held.is_none() {
            self.held = Some(HeldKey::new(jog, position, asked_at));
            self.motion = Motion::ByKeys;
        }
        if let Some(held) = &mut self.held
            && held.jog == jog
        {
            held.repeat(asked_at);
            if self.unsent.is_empty() {
                self.unsent
                    .extend(held.next_line(position, limits, asked_at, now));
            }
        }
    }

    /// One axis at a time, so that Z moves at the larger of the two radii.
    pub fn go_to(&mut self, destination: Destination, from: Point, settings: &Settings) {
        let mut moves = [(Z, destination.z), (X, destination.x)];
        if destination.x.is_some_and(|x| x.0.abs() > from[X].abs()) {
            moves.reverse();
        }
        for (axis, position) in moves {
            if let Some(position) = position {
                let position = position.rounded(DECIMALS);
                let feed = AxisLimits::of(axis, settings).max_rate().rounded(1);
                self.unsent
                    .push_back(format!("$J=G90G21{axis}{position}F{feed}"));
            }
        }
        self.motion = Motion::ToDestination;
    }

    /// The operator has typed a `$J=` line.
    pub fn follow_typed_jog(&mut self) {
        self.motion = Motion::ToDestination;
    }

    /// For when every earlier line has been answered, so that none waits where a cancel cannot reach it.
    pub fn take_line(&mut self) -> Option<String> {
        self.unsent.pop_front()
    }

    /// Ends the jog as soon as it can be.
    pub fn halt(&mut self) {
        self.unsent.clear();
        self.steps.clear();
        self.held = None;
        if self.motion != Motion::Cancelling {
            self.motion = Motion::Halting;
        }
    }

    pub fn cancel_at(&self) -> Option<Duration> {
        if self.motion == Motion::Halting {
            return Some(Duration::ZERO);
        }
        self.held.as_ref().map(HeldKey::cancel_at)
    }

    pub fn begin_cancel(&mut self) {
        self.halt();
        self.motion = Motion::Cancelling;
    }

    /// `is_answered` says whether the controller had answered every jog when it made the report.
    pub fn handle_sample(&mut self, sample: &Sample, is_answered: bool) {
        self.position = sample.machine;
        let has_more_to_send = self.held.is_some() || !self.unsent.is_empty();
        if sample.state != State::Jog
            && is_answered
            && !has_more_to_send
            && self.motion != Motion::Halting
        {
            self.steps.clear();
            self.motion = Motion::AtRest;
        }
    }

    pub fn is_active(&self) -> bool {
        self.motion != Motion::AtRest
    }
}
