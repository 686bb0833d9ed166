//! The lathe: manual control, its program, its jobs and its controller's settings.

pub mod job;
pub mod manual;
pub mod program;
pub mod records;

use std::sync::Arc;

use super::live::LatheMonitor;
use super::rules::mechanics::Lathe;
use crate::machines::lathe::driver::Controller;
use crate::machines::lathe::rules::mechanics::XScale;
use crate::ui::prelude::*;

fn controller(view: &View<'_>) -> Arc<Controller> {
    view.links
        .monitor(&view.machine.id)
        .map(|monitor| monitor.controller())
        .unwrap_or_default()
}

fn x_scale(view: &View<'_>) -> XScale {
    let configured = || Lathe::of(view.machine).unwrap_or_default().x_scale;
    view.links
        .monitor(&view.machine.id)
        .map_or_else(configured, |monitor| monitor.x_scale())
}
