//! Whoever counts key presses to measure a distance must know of those that did nothing.

use std::time::{Duration, Instant};

use crate::documents::Tone;
use crate::station::Request;
use crate::ui::app::App;

/// Jog keys that are further apart than this are not counted together.
const SERIES_GAP: Duration = Duration::from_secs(3);

/// The step jogs of one series of keys that came while a request was pending.
#[derive(Default)]
pub struct IgnoredJogs {
    count: u32,
    last_key_at: Option<Instant>,
}

impl App {
    pub(super) fn count_ignored_jogs(&mut self, request: &Request) {
        let is_step_jog = self
            .machine_views
            .iter()
            .any(|views| views.is_step_jog(request));
        let ignored = &mut self.ignored_jogs;
        let last_key_at = ignored.last_key_at.replace(self.trigger.at);
        let is_same_series = last_key_at
            .is_some_and(|last| self.trigger.at.saturating_duration_since(last) < SERIES_GAP);
        if !is_step_jog || !is_same_series {
            ignored.count = 0;
        }
        if is_step_jog && self.pending.is_some() {
            ignored.count += 1;
        }
        if ignored.count > 0 {
            let notice = msg!("jog.ignored", n = ignored.count);
            self.show_notice(Tone::Warning, notice);
        }
    }
}
