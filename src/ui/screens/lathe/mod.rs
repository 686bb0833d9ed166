//! The lathe: manual control, its program, its jobs and its controller's settings.

pub mod job;
pub mod manual;
pub mod program;
pub mod records;

use std::sync::Arc;

use crate::drivers::grbl::Controller;
use crate::gcode::mechanics::XScale;
use crate::ui::prelude::*;

fn controller(view: &View<'_>) -> Arc<Controller> {
    view.links.monitor(&view.machine.id).map(|monitor| monitor.controller()).unwrap_or_default()
}

fn x_scale(view: &View<'_>) -> XScale {
    let configured = || view.machine.lathe.unwrap_or_default().x_scale;
    view.links.monitor(&view.machine.id).map_or_else(configured, |monitor| monitor.x_scale())
}
