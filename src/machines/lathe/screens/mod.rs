//! The lathe: manual control, its program, its jobs and its controller's settings.

pub mod job;
pub mod manual;
mod overrides;
pub mod program;
pub mod records;

use std::sync::Arc;

use super::driver::ControllerState;
use super::live::LatheMonitor;
use super::rules::lathe_config::{LatheConfig, XScale};
use crate::ui::prelude::*;

fn controller(view: &View<'_>) -> Arc<ControllerState> {
    match view.links.monitor(&view.machine.id) {
        Some(monitor) => monitor.controller(),
        None => Arc::default(),
    }
}

fn x_scale(view: &View<'_>) -> XScale {
    match view.links.monitor(&view.machine.id) {
        Some(monitor) => monitor.x_scale(),
        None => LatheConfig::of(view.machine).unwrap_or_default().x_scale,
    }
}
