//! When the console signs its user out unasked.

use std::time::Duration;

use super::App;
use crate::station::Credential;

impl App {
    /// A name that was enough in an open shop is nobody once people are registered.
    pub(super) fn sign_out_if_unregistered(&mut self) {
        let open_items = &self.snapshot.open_items;
        if let Credential::Name { name, .. } = &self.credential
            && !open_items.operators.is_empty()
            && open_items.operator(name).is_none()
        {
            self.credential = Credential::Nobody;
        }
    }

    /// Only somebody whose machine is seen to be working stays signed in without pressing a key.
    pub(super) fn sign_out_when_idle(&mut self) {
        let view = self.view();
        let timeout = Duration::from_mins(view.shop.settings.idle_sign_out_minutes.into());
        let idle = self.links.clock.ticks().saturating_sub(self.last_key_at);
        if timeout.is_zero()
            || idle < timeout
            || !matches!(self.credential, Credential::SignedIn(_))
        {
            return;
        }
        let is_running_machine = view.open_items.runs.iter().any(|open| {
            open.step().is_some()
                && view.is_user(&open.run.operator)
                && view
                    .links
                    .readings(&open.run.machine)
                    .is_some_and(|readings| readings.running)
        });
        if !is_running_machine {
            self.credential = Credential::Nobody;
        }
    }
}
