//! Step jogs: how fast each goes, how late it may be, and counting those that are not made.

use std::time::Duration;

use tokio::time::Instant;

use super::Line;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::figure;
use crate::machines::rig::driver::{DroppedSteps, RPM, SLOWEST_STEP_RPM};

const LONGEST_STEP: Duration = Duration::from_millis(115);
const RPM_INCREMENT: usize = 50;
/// The stop goes out by this long after the key. The rest of 300 ms is for the line and for braking.
const STEP_ENDS_WITHIN: Duration = Duration::from_millis(272);
/// The request that the key finds under way, the model test, P2-30 and the speed, and one to spare.
const REQUESTS_BEFORE_A_MOVE: u32 = 5;
/// A step after a pause this long starts the count of dropped steps anew.
const SERIES_GAP: Duration = Duration::from_secs(10);

/// A step is a timed jog.
pub struct Step {
    pub rpm: u16,
    pub length: Duration,
    pub ends_by: Instant,
}

impl Line<'_> {
    pub(super) fn plan_step(&self, axis: usize, mm: f64, asked_at: Instant) -> Result<Step, Error> {
        let axis = self.servos[axis].axis;
        let timed = |rpm: u16| {
            Some((
                rpm,
                Duration::try_from_secs_f64(mm / axis.speed_mm_s(rpm)).ok()?,
            ))
        };
        let mut usual_speeds = RPM.step_by(RPM_INCREMENT).filter_map(timed);
        let Some((usual_rpm, _)) = usual_speeds.find(|(_, length)| *length <= LONGEST_STEP) else {
            return Err(msg!("jog.too_long", mm = figure(mm)).into());
        };
        // The stop has to wait for the reply to the start, so a shorter run would overshoot.
        let mut lower_speeds = (SLOWEST_STEP_RPM..=usual_rpm).rev().filter_map(timed);
        let Some((rpm, length)) =
            lower_speeds.find(|(_, length)| *length >= self.bus.write_interval())
        else {
            return Err(msg!("rig.step_too_short", mm = figure(mm)).into());
        };
        let ends_by = asked_at + STEP_ENDS_WITHIN + REQUESTS_BEFORE_A_MOVE * self.bus.latency();
        Ok(Step {
            rpm,
            length,
            ends_by,
        })
    }

    pub(super) fn note_step_key(&mut self) {
        if self.last_step_key.elapsed() > SERIES_GAP {
            self.state.dropped_steps = None;
        }
        self.last_step_key = Instant::now();
    }

    /// The refusal itself leaves the screen with the next key, so a count is kept as well.
    pub(super) fn note_dropped_step(&mut self, why: &Text) {
        let earlier = self
            .state
            .dropped_steps
            .as_ref()
            .map_or(0, |dropped| dropped.count);
        self.state.dropped_steps = Some(DroppedSteps {
            count: earlier.saturating_add(1),
            last_reason: why.clone(),
        });
        self.publish();
    }
}
