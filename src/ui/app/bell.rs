//! The terminal's bell, for faults that nobody has acknowledged.

use std::time::Duration;

use super::{App, Effect};
use crate::base::ids::FaultId;
use crate::domain::faults::AlarmState;

const BELL_PERIOD: Duration = Duration::from_secs(5);

impl App {
    /// The faults for which the bell rings.
    pub fn ringing(&self) -> impl Iterator<Item = FaultId> {
        let now = self.links.clock.now();
        let unseen = self
            .snapshot
            .open_items
            .faults
            .iter()
            .filter(move |fault| fault.state(now) == AlarmState::Unacknowledged);
        unseen
            .map(|fault| fault.occurrence.id)
            .filter(|id| self.snapshot.shop.settings.bell && !self.silenced.contains(id))
    }

    pub(super) fn ring_bell(&mut self, now: Duration) {
        if self.ringing().next().is_none() {
            self.last_bell = None;
        } else if self
            .last_bell
            .is_none_or(|last| now.saturating_sub(last) >= BELL_PERIOD)
        {
            self.last_bell = Some(now);
            self.effects.push(Effect::Bell);
        }
    }

    /// A new fault rings again.
    pub(super) fn silence_bell(&mut self) {
        let ringing: Vec<FaultId> = self.ringing().collect();
        self.silenced.extend(ringing);
    }
}
