//! Giving orders to a machine's driver, and waiting for its verdict.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::Monitor;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::link::orders::{Command, OrderResult};
use crate::link::trigger::Trigger;

/// The port is closed, or closed before the driver answered.
#[derive(Debug)]
struct LinkDown {
    reason: Option<Text>,
}

impl UserError for LinkDown {
    fn code(&self) -> ErrorCode {
        ErrorCode::LinkDown
    }

    fn describe(&self) -> Text {
        self.reason.clone().unwrap_or_else(|| msg!("link.silent"))
    }
}

impl Monitor {
    /// It waits behind nothing, and cancels every order that was asked for before it.
    pub fn stop(&self) {
        self.orders.stop();
    }

    /// `None` if the driver has not answered in this time.
    pub fn order(
        &self,
        command: impl Command,
        trigger: Trigger,
        timeout: Duration,
    ) -> Option<OrderResult> {
        let answer = match self.submit(command, trigger) {
            Ok(answer) => answer,
            Err(error) => return Some(Err(error)),
        };
        match answer.recv_timeout(timeout) {
            Ok(verdict) => Some(verdict),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Err(self.link_down())),
        }
    }

    fn submit(
        &self,
        command: impl Command,
        trigger: Trigger,
    ) -> Result<Receiver<OrderResult>, Error> {
        trigger.check(command.risk(), Instant::now())?;
        self.state().orders_given += 1;
        if !self.is_open() {
            return Err(self.link_down());
        }
        self.orders.send(command, trigger.at.into())
    }

    fn link_down(&self) -> Error {
        let reason = self.readings().trouble;
        LinkDown { reason }.into()
    }

    pub fn orders_given(&self) -> u64 {
        self.state().orders_given
    }

    /// Whether the machine runs, or has been told to.
    pub fn is_busy(&self) -> bool {
        if self.readings().running {
            return true;
        }
        let state = self.state();
        state.observers.iter().any(|observer| observer.is_busy())
    }

    /// Whether a stop is still being carried out.
    pub fn is_stopping(&self) -> bool {
        self.link.protocol.can_stop() && self.is_open() && self.orders.is_stopping()
    }
}
