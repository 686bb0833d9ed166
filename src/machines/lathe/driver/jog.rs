//! Jogs that end by themselves. No key release is needed, and none is trusted.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::error::CommandError;
use crate::base::input::rounded;
use crate::base::quantities::{Millimetres, MillimetresPerMinute};
use crate::machines::lathe::rules::mechanics::{Mechanics, MillimetresPerSecondSquared};
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::{Axis, SECONDS_PER_MINUTE};

/// Motion ends within this time of the key that asked for it.
const MOTION_LIMIT: Duration = Duration::from_millis(300);
/// A key that took longer than this to arrive is dropped.
const KEY_EXPIRY: Duration = Duration::from_millis(90);
/// A held key keeps this much travel queued.
const LOOK_AHEAD: Duration = Duration::from_millis(130);
/// A held key that has not repeated for this long has been released.
const CANCEL_AFTER: Duration = Duration::from_millis(170);
/// A held jog is no faster than can be braked in this time.
const BRAKING_TIME: Duration = Duration::from_millis(120);
/// Shorter segments would fill the planner, and a jog that waits for room cannot be cancelled.
const SHORTEST_SEGMENT: Duration = Duration::from_millis(25);
const STEPS_MM: [f64; 6] = [0.01, 0.05, 0.1, 0.5, 1.0, 2.0];

/// The firmware's defaults are slow, and so safe to assume until the settings are read.
const FACTORY_MECHANICS: Mechanics = Mechanics {
    travel: [Millimetres(200.0); 3],
    max_rate: [MillimetresPerMinute(500.0); 3],
    acceleration: [MillimetresPerSecondSquared(10.0); 3],
    junction_deviation: Millimetres(0.01),
};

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

/// The steps that all of these axes can finish in time.
pub fn available_steps(axes: &[Axis], settings: &Settings) -> Vec<Millimetres> {
    let ends_in_time = |step: &Millimetres| {
        axes.iter()
            .all(|&axis| AxisLimits::of(axis, settings).allows(*step))
    };
    STEPS_MM
        .into_iter()
        .map(Millimetres)
        .filter(ends_in_time)
        .collect()
}

/// In millimetres and seconds.
struct AxisLimits {
    max_speed: f64,
    acceleration: f64,
}

impl AxisLimits {
    fn of(axis: Axis, settings: &Settings) -> Self {
        let mechanics = FACTORY_MECHANICS.with_settings(settings);
        Self {
            max_speed: mechanics.max_rate[axis].0 / SECONDS_PER_MINUTE,
            acceleration: mechanics.acceleration[axis].0,
        }
    }

    /// From rest to rest.
    fn step_time(&self, Millimetres(length): Millimetres) -> Duration {
        let ramps_length = self.max_speed * self.max_speed / self.acceleration;
        let seconds = if length > ramps_length {
            length / self.max_speed + self.max_speed / self.acceleration
        } else {
            2.0 * (length / self.acceleration).sqrt()
        };
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }

    fn allows(&self, step: Millimetres) -> bool {
        step > Millimetres::ZERO && self.step_time(step) <= MOTION_LIMIT - KEY_EXPIRY
    }

    fn held_speed(&self) -> f64 {
        self.max_speed
            .min(self.acceleration * BRAKING_TIME.as_secs_f64())
    }
}

/// The motion of one `$J=` line.
struct Segment {
    length: Millimetres,
    speed_mm_s: f64,
    ends_at: Duration,
}

impl Segment {
    fn code(&self, jog: Jog) -> String {
        let distance = match jog.direction {
            Direction::Positive => self.length,
            Direction::Negative => -self.length,
        };
        let feed = rounded(self.speed_mm_s * SECONDS_PER_MINUTE, 1);
        format!("$J=G91G21{}{}F{feed}", jog.axis, distance.rounded(4))
    }
}

#[derive(Debug, Clone, Copy)]
struct HeldKey {
    jog: Jog,
    /// Unless the key repeats before then.
    cancel_at: Duration,
}

/// Turns jog keys into `$J=` lines, and knows when to cancel them.
#[derive(Debug, Default)]
pub struct Jogger {
    /// When what has been sent will be done.
    busy_until: Duration,
    held: Option<HeldKey>,
    /// The controller flushes what is sent while it cancels.
    cancelling: bool,
}

impl Jogger {
    /// The line to send. Nothing if the key is late, or enough is queued already.
    pub fn plan(
        &mut self,
        jog: Jog,
        settings: &Settings,
        asked_at: Duration,
        now: Duration,
    ) -> Result<Option<String>, CommandError> {
        let limits = AxisLimits::of(jog.axis, settings);
        if let Some(step) = jog.step
            && !limits.allows(step)
        {
            return Err(CommandError::StepTooLong(step));
        }
        let is_late = now > asked_at + KEY_EXPIRY;
        let other_key_is_held = self.held.is_some_and(|held| held.jog != jog);
        if is_late || other_key_is_held || self.cancelling {
            return Ok(None);
        }
        let starts_at = self.busy_until.max(now);
        let segment = match jog.step {
            Some(step) => Segment {
                length: step,
                speed_mm_s: limits.max_speed,
                ends_at: starts_at + limits.step_time(step),
            },
            None => {
                let cancel_at = asked_at + CANCEL_AFTER;
                self.held = Some(HeldKey { jog, cancel_at });
                let ends_at = asked_at + LOOK_AHEAD;
                if ends_at < starts_at + SHORTEST_SEGMENT {
                    return Ok(None);
                }
                let speed_mm_s = limits.held_speed();
                let length = Millimetres(speed_mm_s * (ends_at - starts_at).as_secs_f64());
                Segment {
                    length,
                    speed_mm_s,
                    ends_at,
                }
            }
        };
        if segment.ends_at > asked_at + MOTION_LIMIT {
            return Ok(None);
        }
        self.busy_until = segment.ends_at;
        Ok(Some(segment.code(jog)))
    }

    pub fn cancel_at(&self) -> Option<Duration> {
        self.held.map(|held| held.cancel_at)
    }

    pub fn begin_cancel(&mut self) {
        self.held = None;
        self.cancelling = true;
    }

    /// The controller has reported that it is not jogging.
    pub fn finish_cancel(&mut self) {
        self.cancelling = false;
    }

    pub fn is_active(&self, now: Duration) -> bool {
        self.held.is_some() || self.cancelling || now < self.busy_until
    }
}
