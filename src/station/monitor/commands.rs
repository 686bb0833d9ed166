//! Giving orders to a machine's driver, and what it tells of them.

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use super::Monitor;
use crate::link::orders::{Command, Verdict};
use crate::link::trigger::Trigger;

impl Monitor {
    /// It waits behind nothing, and voids every order that was asked for before it.
    pub fn stop(&self) {
        self.orders.stop();
    }

    /// Nothing if the driver has not answered in this time.
    pub fn order(
        &self,
        command: impl Command,
        trigger: Trigger,
        timeout: Duration,
    ) -> Option<Verdict> {
        if let Err(why) = trigger.check(command.risk(), Instant::now()) {
            return Some(Err(why));
        }
        self.state().orders_given += 1;
        let down = || {
            self.readings()
                .trouble
                .unwrap_or_else(|| msg!("link.silent"))
        };
        let given = if self.is_open() {
            self.orders.give(command, trigger.at.into())
        } else {
            Err(down().into())
        };
        match given.map(|verdict| verdict.recv_timeout(timeout)) {
            Ok(Ok(verdict)) => Some(verdict),
            Ok(Err(RecvTimeoutError::Timeout)) => None,
            Ok(Err(RecvTimeoutError::Disconnected)) => Some(Err(down().into())),
            Err(why) => Some(Err(why)),
        }
    }

    pub fn orders_given(&self) -> u64 {
        self.state().orders_given
    }

    pub fn is_at_work(&self) -> bool {
        self.readings().running
            || self
                .state()
                .observers
                .iter()
                .any(|observer| observer.is_at_work())
    }

    pub fn is_stopping(&self) -> bool {
        self.link.protocol.can_stop() && self.is_open() && self.orders.is_stopping()
    }
}
