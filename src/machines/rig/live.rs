//! The rig's part of a machine's live state in the station.

use std::sync::Arc;

use super::driver::{RigState, Settings};
use super::report;
use crate::base::i18n::Text;
use crate::link::{Observer, Reaction, Report};
use crate::station::monitor::Monitor;

/// Follows one rig's drives.
pub struct RigObserver {
    settings: Settings,
    state: Arc<RigState>,
}

impl RigObserver {
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            state: Arc::default(),
        }
    }
}

impl Observer for RigObserver {
    fn observe(&mut self, report: &mut Report, _: &mut Reaction<'_>) {
        if let Report::Status(status) = report {
            self.state = status.share().unwrap_or_default();
        }
    }

    fn is_at_work(&self) -> bool {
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
