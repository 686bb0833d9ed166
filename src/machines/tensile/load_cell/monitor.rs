//! How the station and the screens reach a tester's load cell.

use super::LoadCell;
use super::capture::{Capture, LivePull, NewSamples};
use crate::base::quantities::Newtons;
use crate::machines::tensile::rules::guard::Level;
use crate::records::machines::tensile::Setup;
use crate::station::monitor::Monitor;

/// What the monitor of a tensile tester can tell and do. That of another machine does nothing.
pub trait TesterMonitor {
    /// Whether the last frame had a load in it.
    fn knows_load(&self) -> bool;
    fn load_level(&self) -> Level;
    fn tare(&self) -> Newtons;
    fn set_tare(&self, tare: Newtons);
    fn live_pull(&self) -> Option<LivePull>;
    fn start_capture(&self, setup: Setup);
    fn end_capture(&self);
    /// The captured samples after the first `count`. A capture that is gone counts as interrupted.
    fn samples_after(&self, count: usize) -> NewSamples;
}

fn read_cell<T>(monitor: &Monitor, read: impl FnOnce(&LoadCell) -> Option<T>) -> Option<T> {
    monitor.with_observer(|cell: &mut LoadCell| read(cell))?
}

impl TesterMonitor for Monitor {
    fn knows_load(&self) -> bool {
        read_cell(self, |cell| cell.verdict).is_some()
    }

    fn load_level(&self) -> Level {
        read_cell(self, |cell| Some(cell.verdict?.level)).unwrap_or_default()
    }

    fn tare(&self) -> Newtons {
        read_cell(self, |cell| Some(cell.tare)).unwrap_or_default()
    }

    fn set_tare(&self, tare: Newtons) {
        self.with_observer(|cell: &mut LoadCell| cell.tare = tare);
    }

    fn live_pull(&self) -> Option<LivePull> {
        read_cell(self, |cell| Some(cell.capture.as_ref()?.live.clone()))
    }

    fn start_capture(&self, setup: Setup) {
        let now = self.ticks();
        self.with_observer(|cell: &mut LoadCell| {
            cell.capture = Some(Capture::new(setup, cell.tester.capacity, now));
        });
    }

    fn end_capture(&self) {
        self.with_observer(|cell: &mut LoadCell| cell.capture = None);
    }

    fn samples_after(&self, count: usize) -> NewSamples {
        let found = read_cell(self, |cell| cell.capture.as_ref()?.samples_after(count));
        found.unwrap_or(NewSamples {
            samples: Vec::new(),
            is_interrupted: true,
        })
    }
}
