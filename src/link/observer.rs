//! A machine's own rules for its live state.

use std::any::Any;
use std::time::Duration;

use super::Report;
use super::orders::Orders;
use crate::base::i18n::Text;
use crate::domain::faults::Code;
use crate::domain::readings::Readings;

/// Sees every report of a machine's driver, on the driver's thread. It must never wait.
pub trait Observer: Any + Send {
    /// Comes before the report is taken into the live state, and may correct it.
    fn observe(&mut self, report: &mut Report, reaction: &mut Reaction<'_>);

    /// Adds what it knows to the readings.
    fn annotate(&self, _: &mut Readings) {}

    /// Whether the machine moves, or has been told to, though its readings may not show it yet.
    fn is_busy(&self) -> bool {
        false
    }

    /// What somebody who sees only the readings should also know.
    fn warnings(&self) -> Vec<Text> {
        Vec::new()
    }

    /// An alarm has been cleared by hand. If its cause is still there, it must be raised again.
    fn forget_alarms(&mut self) {}
}

/// What an observer can do about a report.
pub struct Reaction<'a> {
    /// Time that only goes forward.
    pub now: Duration,
    /// Each source with the alarm that it has now, or with none.
    pub alarms: Vec<(&'static str, Option<Code>)>,
    orders: &'a Orders,
}

impl<'a> Reaction<'a> {
    pub fn new(now: Duration, orders: &'a Orders) -> Self {
        Self {
            now,
            alarms: Vec::new(),
            orders,
        }
    }

    /// The stop leaves at once.
    pub fn stop(&self) {
        self.orders.stop();
    }
}
