//! Giving orders to a machine's driver, and what it tells of them.

use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use super::Monitor;
use crate::drivers::grbl::Controller;
use crate::drivers::orders::{Command, Verdict};
use crate::drivers::trigger::Trigger;
use crate::gcode::job::Closing;
use crate::gcode::mechanics::XScale;
use crate::names::JobId;

impl Monitor {
    /// It waits behind nothing, and voids every order that was asked for before it.
    pub fn stop(&self) {
        self.orders.stop();
    }

    /// Nothing if the driver has not answered in this time.
    pub fn order(&self, command: Command, trigger: Trigger, patience: Duration) -> Option<Verdict> {
        if let Err(why) = trigger.check(command.risk(), Instant::now()) {
            return Some(Err(why));
        }
        self.state().orders_given += 1;
        let down = || self.readings().trouble.unwrap_or_else(|| msg!("link.silent"));
        let given = if self.is_open() { self.orders.give(command, trigger.at.into()) } else { Err(down()) };
        match given.map(|verdict| verdict.recv_timeout(patience)) {
            Ok(Ok(verdict)) => Some(verdict),
            Ok(Err(RecvTimeoutError::Timeout)) => None,
            Ok(Err(RecvTimeoutError::Disconnected)) => Some(Err(down())),
            Err(why) => Some(Err(why)),
        }
    }

    pub fn orders_given(&self) -> u64 {
        self.state().orders_given
    }

    pub fn is_at_work(&self) -> bool {
        self.readings().running || self.controller().at_work || self.rig().moving
    }

    pub fn rig(&self) -> Arc<crate::drivers::asda::RigState> {
        self.state().rig.clone()
    }

    pub fn is_stopping(&self) -> bool {
        self.link.protocol.can_stop() && self.is_open() && self.orders.is_stopping()
    }

    pub fn controller(&self) -> Arc<Controller> {
        self.state().controller.clone()
    }

    pub fn closing_of(&self, job: JobId) -> Option<Closing> {
        self.state().ended_job.filter(|(ended, _)| *ended == job).map(|(_, closing)| closing)
    }

    pub fn x_scale(&self) -> XScale {
        self.state().x_scale.unwrap_or_default()
    }

    pub fn set_x_scale(&self, scale: XScale) {
        self.state().x_scale = Some(scale);
    }
}
