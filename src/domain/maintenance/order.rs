//! Work orders.

use serde::{Deserialize, Serialize};

use crate::base::clock::{self, Stamp};
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId, OrderId, RunId};
use crate::base::input;
use crate::domain::faults::FullCode;
use crate::domain::sop::Purpose;

/// What opened a work order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "from", rename_all = "snake_case")]
pub enum OrderOrigin {
    Hand,
    FailedStep { run: RunId },
    RepeatingFault(FullCode),
}

/// What can be entered on a work order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum OrderChange {
    Assigned { to: String },
    Noted { note: String },
    PartUsed { part: String, quantity: f64 },
    TimeSpent { minutes: u32 },
    Closed { note: String },
}

impl OrderChange {
    pub fn describe(&self) -> String {
        match self {
            Self::Assigned { to } => t!("order.assigned", to = to),
            Self::Noted { note } => t!("order.noted", note = note),
            Self::PartUsed { part, quantity } => {
                t!("order.part_used", n = input::figure(*quantity), part = part)
            }
            Self::TimeSpent { minutes } => {
                let seconds = i64::from(*minutes) * 60;
                t!("order.time_spent", time = clock::span(seconds))
            }
            Self::Closed { note } => t!("order.closed_with", note = note),
        }
    }
}

/// One entry on a work order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OrderLine {
    pub entry: EntryId,
    pub stamp: Stamp,
    pub change: OrderChange,
    /// The reason, if it was entered by mistake.
    pub withdrawn: Option<String>,
}

/// The procedure whose failed step opened an order.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FailedProcedure {
    pub id: String,
    pub purpose: Purpose,
}

/// A repair that is wanted, and what has been done about it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WorkOrder {
    pub id: OrderId,
    pub machine: MachineId,
    pub title: Text,
    pub origin: OrderOrigin,
    pub failed: Option<FailedProcedure>,
    pub opened: Stamp,
    pub lines: Vec<OrderLine>,
}

impl WorkOrder {
    /// Those that have not been withdrawn.
    fn valid_lines(&self) -> impl DoubleEndedIterator<Item = &OrderLine> {
        self.lines.iter().filter(|line| line.withdrawn.is_none())
    }

    pub fn closed(&self) -> Option<&Stamp> {
        self.valid_lines()
            .find(|line| matches!(line.change, OrderChange::Closed { .. }))
            .map(|line| &line.stamp)
    }

    /// `prestart` is the procedure that the machine names as its check, whatever purpose that has.
    pub fn is_from_failed_check(&self, prestart: Option<&str>) -> bool {
        self.failed.as_ref().is_some_and(|failed| {
            failed.purpose == Purpose::Prestart || Some(failed.id.as_str()) == prestart
        })
    }

    pub fn assignee(&self) -> Option<&str> {
        self.valid_lines()
            .rev()
            .find_map(|line| match &line.change {
                OrderChange::Assigned { to } => Some(to.as_str()),
                _ => None,
            })
    }

    pub fn minutes(&self) -> u64 {
        let mut total = 0;
        for line in self.valid_lines() {
            if let OrderChange::TimeSpent { minutes } = line.change {
                total += u64::from(minutes);
            }
        }
        total
    }

    /// Each part that was used, with its quantity.
    pub fn parts(&self) -> Vec<(&str, f64)> {
        let mut parts = Vec::new();
        for line in self.valid_lines() {
            if let OrderChange::PartUsed { part, quantity } = &line.change {
                parts.push((part.as_str(), *quantity));
            }
        }
        parts
    }

    pub fn state_label(&self) -> String {
        if self.closed().is_some() {
            t!("order.closed")
        } else {
            t!("order.open")
        }
    }
}
