//! A jog key that is held down.
//!
//! The controller is never given more than the stopping distance beyond the last position that it reported.
//! It comes to rest at the end of what it has, so that bound holds even if the console dies.

use std::collections::VecDeque;
use std::time::Duration;

use super::limits::AxisLimits;
use super::{DECIMALS, Jog, MAX_UNFINISHED_LINES};
use crate::base::quantities::{Millimetres, MillimetresPerMinute};
use crate::machines::lathe::rules::{Point, SECONDS_PER_MINUTE};

/// The furthest that an axis goes after the last repeat of its key.
pub const STOPPING_DISTANCE: Millimetres = Millimetres(5.0);
/// A repeat that took longer than this to arrive moves nothing.
const REPEAT_EXPIRY: Duration = Duration::from_millis(90);
/// A key that has not repeated for this long has been released.
const CANCEL_AFTER: Duration = Duration::from_millis(170);
/// The axis must not begin to brake while a report comes and the next repeat follows it.
const REFILL_SECONDS: f64 = 0.1;
/// The speed starts at a tenth, so that a short press is a short move, and is full after this time.
const RAMP_SECONDS: f64 = 1.0;
const FIRST_SPEED_SHARE: f64 = 0.1;
/// The travel ahead is sent in no more lines than this.
const LINES_AHEAD: f64 = 10.0;

/// Distances are counted from where the key went down, in its direction.
#[derive(Debug)]
pub struct HeldKey {
    pub jog: Jog,
    origin: Point,
    pressed_at: Duration,
    repeated_at: Duration,
    sent: Millimetres,
    /// Of the lines that the axis has not passed yet.
    line_ends: VecDeque<Millimetres>,
}

impl HeldKey {
    pub fn new(jog: Jog, origin: Point, pressed_at: Duration) -> Self {
        Self {
            jog,
            origin,
            pressed_at,
            repeated_at: pressed_at,
            sent: Millimetres::ZERO,
            line_ends: VecDeque::new(),
        }
    }

    pub fn repeat(&mut self, asked_at: Duration) {
        self.repeated_at = asked_at;
    }

    pub fn cancel_at(&self) -> Duration {
        self.repeated_at + CANCEL_AFTER
    }

    /// Nothing if the repeat is late, or enough is queued already.
    pub fn next_line(
        &mut self,
        position: Point,
        limits: &AxisLimits,
        asked_at: Duration,
        now: Duration,
    ) -> Option<String> {
        let axis = self.jog.axis;
        let travelled = self
            .jog
            .signed(Millimetres(position[axis] - self.origin[axis]));
        self.line_ends.retain(|end| *end > travelled);
        let delay = now.saturating_sub(asked_at);
        if delay > REPEAT_EXPIRY || self.line_ends.len() >= MAX_UNFINISHED_LINES {
            return None;
        }
        let speed = self.speed(limits, asked_at);
        let braking = speed * speed / (2.0 * limits.acceleration);
        let ahead = Millimetres(braking + speed * REFILL_SECONDS);
        // The report may be newer than the key.
        let since_key = Millimetres(speed * delay.as_secs_f64());
        let length = (travelled.min(self.sent) + ahead - since_key - self.sent).rounded(DECIMALS);
        if length < ahead / LINES_AHEAD {
            return None;
        }
        self.sent += length;
        self.line_ends.push_back(self.sent);
        let feed = MillimetresPerMinute(speed * SECONDS_PER_MINUTE);
        Some(self.jog.code(length, feed))
    }

    /// In millimetres a second. At the most, braking and refilling take the whole stopping distance.
    fn speed(&self, limits: &AxisLimits, asked_at: Duration) -> f64 {
        let refill_speed = limits.acceleration * REFILL_SECONDS;
        let squared = refill_speed.powi(2) + 2.0 * limits.acceleration * STOPPING_DISTANCE.0;
        let top_speed = (squared.sqrt() - refill_speed).min(limits.max_speed);
        let held_for = asked_at.saturating_sub(self.pressed_at).as_secs_f64();
        top_speed * (held_for / RAMP_SECONDS).clamp(FIRST_SPEED_SHARE, 1.0)
    }
}
