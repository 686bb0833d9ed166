//! Jogs that end by themselves. No key release is needed, and none is trusted.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::input::{figure, rounded};
use crate::machines::lathe::rules::LETTERS;
use crate::machines::lathe::rules::mechanics::{Mechanics, Settings};

/// Motion ends within this time of the key that asked for it.
const BOUND: Duration = Duration::from_millis(300);
/// A key that took longer than this to arrive is dropped.
const EXPIRY: Duration = Duration::from_millis(90);
/// A held key keeps this much travel queued.
const LOOK_AHEAD: Duration = Duration::from_millis(130);
const CANCEL_AFTER: Duration = Duration::from_millis(170);
/// A held jog is no faster than can be braked in this time.
const BRAKING_S: f64 = 0.12;
/// Shorter pieces would fill the planner, and a jog that waits for room cannot be cancelled.
const SHORTEST_PIECE: Duration = Duration::from_millis(25);
const STEPS_MM: [f64; 6] = [0.01, 0.05, 0.1, 0.5, 1.0, 2.0];

/// The firmware's defaults are slow, and so safe to assume until the settings are read.
const STOCK: Mechanics = Mechanics {
    travel_mm: [200.0; 3],
    rate_mm_min: [500.0; 3],
    acceleration_mm_s2: [10.0; 3],
    junction_mm: 0.01,
};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Jog {
    pub axis: usize,
    pub forward: bool,
    /// In millimetres of the axis. Without it, the axis goes for as long as the key repeats.
    pub step_mm: Option<f64>,
}

fn step_time(mm: f64, axis: usize, mechanics: &Mechanics) -> Duration {
    let (speed, acceleration) = (
        mechanics.rate_mm_min[axis] / 60.0,
        mechanics.acceleration_mm_s2[axis],
    );
    let cruises = mm > speed * speed / acceleration;
    let seconds = if cruises {
        mm / speed + speed / acceleration
    } else {
        2.0 * (mm / acceleration).sqrt()
    };
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

fn is_bounded(mm: f64, axis: usize, mechanics: &Mechanics) -> bool {
    mm > 0.0 && step_time(mm, axis, mechanics) <= BOUND - EXPIRY
}

/// The steps that these axes can finish in time.
pub fn steps_mm(axes: &[usize], settings: &Settings) -> Vec<f64> {
    let mechanics = STOCK.with(settings);
    STEPS_MM
        .into_iter()
        .filter(|mm| axes.iter().all(|axis| is_bounded(*mm, *axis, &mechanics)))
        .collect()
}

#[derive(Debug, Default)]
pub struct Jogger {
    /// When what has been sent will be done.
    busy_until: Duration,
    /// The held jog, and when it is cancelled unless its key comes again.
    held: Option<(Jog, Duration)>,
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
    ) -> Result<Option<String>, Error> {
        let mechanics = STOCK.with(settings);
        if let Some(mm) = jog
            .step_mm
            .filter(|mm| !is_bounded(*mm, jog.axis, &mechanics))
        {
            return Err(msg!("jog.too_long", mm = figure(mm)).into());
        }
        let other_key = self.held.is_some_and(|(held, _)| held != jog);
        if now > asked_at + EXPIRY || self.cancelling || other_key {
            return Ok(None);
        }
        let (start, top_speed) = (
            self.busy_until.max(now),
            mechanics.rate_mm_min[jog.axis] / 60.0,
        );
        let (mm, speed, end) = match jog.step_mm {
            Some(mm) => (mm, top_speed, start + step_time(mm, jog.axis, &mechanics)),
            None => {
                self.held = Some((jog, asked_at + CANCEL_AFTER));
                let speed = top_speed.min(mechanics.acceleration_mm_s2[jog.axis] * BRAKING_S);
                let end = asked_at + LOOK_AHEAD;
                if end < start + SHORTEST_PIECE {
                    return Ok(None);
                }
                (speed * (end - start).as_secs_f64(), speed, end)
            }
        };
        if end > asked_at + BOUND {
            return Ok(None);
        }
        self.busy_until = end;
        let mm = rounded(if jog.forward { mm } else { -mm }, 4);
        Ok(Some(format!(
            "$J=G91G21{}{mm}F{}",
            LETTERS[jog.axis],
            rounded(speed * 60.0, 1)
        )))
    }

    pub fn cancel_at(&self) -> Option<Duration> {
        self.held.map(|(_, at)| at)
    }

    pub fn cancel(&mut self) {
        (self.held, self.cancelling) = (None, true);
    }

    pub fn is_active(&self, now: Duration) -> bool {
        self.held.is_some() || self.cancelling || now < self.busy_until
    }

    pub fn heard_at_rest(&mut self) {
        self.cancelling = false;
    }
}
