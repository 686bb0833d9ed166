//! Counting the steps that were not made. Each refusal leaves the screen with the next key.

use std::time::Duration;

use tokio::time::Instant;

use super::{Line, Run};
use crate::base::i18n::Text;
use crate::machines::rig::driver::DroppedSteps;

/// A step key after a pause this long starts the count anew.
const SERIES_GAP: Duration = Duration::from_secs(10);
/// A step this soon after a dropped one is of the same burst of keys, and leaves the notice up.
const BURST_GAP: Duration = Duration::from_millis(600);

impl Line<'_> {
    pub(super) fn note_step_key(&mut self) {
        if self.last_step_key_at.elapsed() > SERIES_GAP {
            self.state.dropped_steps = None;
        }
        self.last_step_key_at = Instant::now();
    }

    pub(super) fn count_dropped_step(&mut self, reason: Text) {
        let earlier = match &self.state.dropped_steps {
            Some(dropped) => dropped.count,
            None => 0,
        };
        self.state.dropped_steps = Some(DroppedSteps {
            count: earlier.saturating_add(1),
            last_reason: reason,
            is_outdated: false,
        });
        self.last_dropped_step_at = Instant::now();
        self.publish_state();
    }

    /// For a run that begins. A step keeps the count of its series, and any other move ends that.
    pub(super) fn outdate_dropped_steps(&mut self, run: &Run) {
        if !run.is_step() {
            self.state.dropped_steps = None;
        } else if let Some(dropped) = &mut self.state.dropped_steps
            && self.last_dropped_step_at.elapsed() >= BURST_GAP
        {
            dropped.is_outdated = true;
        }
    }
}
