//! Operators, their roles and PINs, and the locks they put on machines.

pub mod pin;

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::base::clock::{self, Time};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

/// Each role may do all that the ones before it may.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Operator,
    Maintainer,
    Supervisor,
}

impl Role {
    pub const ALL: [Self; 3] = [Self::Operator, Self::Maintainer, Self::Supervisor];

    pub fn label(self) -> Text {
        match self {
            Self::Operator => msg!("people.operator"),
            Self::Maintainer => msg!("people.maintainer"),
            Self::Supervisor => msg!("people.supervisor"),
        }
    }
}

/// What anyone may know of a registered person. The PIN is kept apart, so that it is never sent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Operator {
    pub name: String,
    pub role: Role,
    pub trained_on: BTreeSet<MachineId>,
    pub retired: bool,
}

impl Operator {
    pub fn may_operate(&self, machine: &MachineId) -> bool {
        self.role == Role::Supervisor || self.trained_on.contains(machine)
    }

    /// Whether the person is a supervisor who has not retired.
    pub fn supervises(&self) -> bool {
        self.role == Role::Supervisor && !self.retired
    }
}

/// One person's lock and tag on a machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lock {
    pub machine: MachineId,
    pub holder: String,
    pub reason: String,
    pub since: Time,
}

impl Lock {
    pub fn describe(&self) -> Text {
        msg!(
            "lock.held",
            holder = self.holder,
            since = clock::minute(self.since),
            reason = self.reason
        )
    }
}
