//! The rig's part of a machine's live state in the station.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::driver::{RigState, Settings};
use super::report;
use crate::base::i18n::Text;
use crate::domain::readings::{Channel, Readings};
use crate::link::{Observer, Reaction, Report};
use crate::station::monitor::Monitor;

/// Follows one rig's drives.
pub struct RigObserver {
    settings: Settings,
    state: Arc<RigState>,
    /// Their last values are those of a drive that has since been replaced by a rejected one.
    void_channels: BTreeSet<Channel>,
}

impl RigObserver {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            state: Arc::default(),
            void_channels: BTreeSet::new(),
        }
    }

    fn void_rejected_drives(&mut self) {
        for (axis, drive) in self.settings.axes.iter().zip(&self.state.drives) {
            if drive.rejection().is_some() {
                self.void_channels.extend(axis.channels());
            }
        }
    }
}

impl Observer for RigObserver {
    fn observe(&mut self, report: &mut Report, _: &mut Reaction<'_>) {
        match report {
            Report::Status(status) => {
                self.state = status.share().unwrap_or_default();
                self.void_rejected_drives();
            }
            Report::Values(values) => {
                for (channel, _) in values {
                    self.void_channels.remove(channel);
                }
            }
            _ => {}
        }
    }

    /// A rejected drive has no readings, not even stale ones.
    fn annotate(&self, readings: &mut Readings) {
        for channel in &self.void_channels {
            readings.values.remove(channel);
        }
    }

    fn is_busy(&self) -> bool {
        self.state.moving
    }

    /// A drive that fails the model test only lacks its readings, which does not say why.
    fn warnings(&self) -> Vec<Text> {
        let mut warnings = report::rejections(&self.settings, &self.state);
        warnings.extend(report::overruled(&self.settings, &self.state));
        warnings
    }
}

/// What the monitor of a rig can tell.
pub trait RigMonitor {
    fn rig(&self) -> Arc<RigState>;
}

impl RigMonitor for Monitor {
    fn rig(&self) -> Arc<RigState> {
        self.status_as()
    }
}
