//! What is known of a live lathe beyond its readings.

use std::sync::Arc;

use super::driver::{ControllerState, EndedJob, channels};
use super::rules::lathe_config::XScale;
use super::rules::{Point, X};
use crate::base::ids::JobId;
use crate::domain::readings::{Channel, LinkState, Readings, ScaledChannel};
use crate::link::{Observer, Reaction, Report};
use crate::records::machines::job::Closing;
use crate::station::monitor::Monitor;

/// Follows one lathe's controller and its last job.
pub struct LatheObserver {
    controller: Arc<ControllerState>,
    ended_job: Option<EndedJob>,
    x_scale: XScale,
}

impl LatheObserver {
    pub fn new(x_scale: XScale) -> Self {
        Self {
            controller: Arc::default(),
            ended_job: None,
            x_scale,
        }
    }
}

impl Observer for LatheObserver {
    fn observe(&mut self, report: &mut Report, _: &mut Reaction<'_>) {
        match report {
            Report::Status(status) => self.controller = status.share().unwrap_or_default(),
            Report::Finished(job) => self.ended_job = job.get().copied(),
            _ => {}
        }
    }

    fn annotate(&self, readings: &mut Readings) {
        readings.position_known = Some(self.controller.knows_position());
        readings.scaled = Some(ScaledChannel {
            channel: Channel::new(channels::WORK[X]),
            label: format!("X {}", self.x_scale.symbol()),
            factor: self.x_scale.factor(X),
        });
        // The controller is rightly silent then, and its last position says nothing of the present one.
        if readings.link == LinkState::Up
            && (self.controller.homing || self.controller.awaits_reset)
        {
            readings.values.retain(|_, value| value.live().is_some());
        }
    }

    fn is_busy(&self) -> bool {
        self.controller.active
    }
}

/// What the monitor of a lathe can tell.
pub trait LatheMonitor {
    fn controller(&self) -> Arc<ControllerState>;
    /// None until the driver has ended this job.
    fn closing_of(&self, job: JobId) -> Option<Closing>;
    fn x_scale(&self) -> XScale;
    fn set_x_scale(&self, scale: XScale);
}

impl LatheMonitor for Monitor {
    fn controller(&self) -> Arc<ControllerState> {
        self.status_as()
    }

    fn closing_of(&self, job: JobId) -> Option<Closing> {
        let ended = self.with_observer(|lathe: &mut LatheObserver| lathe.ended_job)??;
        (ended.job == job).then_some(ended.closing)
    }

    fn x_scale(&self) -> XScale {
        self.with_observer(|lathe: &mut LatheObserver| lathe.x_scale)
            .unwrap_or_default()
    }

    fn set_x_scale(&self, scale: XScale) {
        self.with_observer(|lathe: &mut LatheObserver| lathe.x_scale = scale);
    }
}

/// Nothing unless all three coordinates are live.
pub fn work_position(readings: &Readings) -> Option<Point> {
    live_point(channels::WORK, readings)
}

/// Nothing unless all three coordinates are live.
pub fn machine_position(readings: &Readings) -> Option<Point> {
    live_point(channels::MACHINE, readings)
}

fn live_point(names: [&str; 3], readings: &Readings) -> Option<Point> {
    let [x, y, z] = names.map(|name| readings.live(&Channel::new(name)));
    Some([x?, y?, z?])
}
