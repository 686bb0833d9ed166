//! The terminal's bell, for faults that nobody has acknowledged.

use std::time::Duration;

use super::{App, Effect};
use crate::base::ids::FaultId;
use crate::domain::faults::AlarmState;

const BELL_PERIOD: Duration = Duration::from_secs(5);

impl App {
    /// The faults for which the bell rings.
    fn ringing_faults(&self) -> impl Iterator<Item = FaultId> {
        let now = self.links.clock.now();
        let unacknowledged = self
            .snapshot
            .open_items
            .faults
            .iter()
            .filter(move |fault| fault.state(now) == AlarmState::Unacknowledged);
        unacknowledged
            .map(|fault| fault.occurrence.id)
            .filter(|id| self.snapshot.shop.settings.bell && !self.muted.contains(id))
    }

    pub fn is_bell_ringing(&self) -> bool {
        self.ringing_faults().next().is_some()
    }

    pub(super) fn ring_bell(&mut self, now: Duration) {
        if !self.is_bell_ringing() {
            self.last_bell_at = None;
        } else if self
            .last_bell_at
            .is_none_or(|last| now.saturating_sub(last) >= BELL_PERIOD)
        {
            self.last_bell_at = Some(now);
            self.effects.push(Effect::Bell);
        }
    }

    /// A new fault rings again.
    pub(super) fn mute_bell(&mut self) {
        let ringing: Vec<FaultId> = self.ringing_faults().collect();
        self.muted.extend(ringing);
    }
}
