//! The lines of a machine's history.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::base::clock::Stamp;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, FaultId, MachineId, OrderId, RunId, TestId};
use crate::domain::maintenance::Meters;

/// What a history can be filtered by.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Run,
    Fault,
    Upkeep,
    Order,
    Lock,
    Machine,
    Shop,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Run,
        Self::Fault,
        Self::Upkeep,
        Self::Order,
        Self::Lock,
        Self::Machine,
        Self::Shop,
    ];

    pub fn label(self) -> Text {
        match self {
            Self::Run => msg!("history.run"),
            Self::Fault => msg!("history.fault"),
            Self::Upkeep => msg!("history.upkeep"),
            Self::Order => msg!("history.order"),
            Self::Lock => msg!("history.lock"),
            Self::Machine => msg!("history.machine"),
            Self::Shop => msg!("history.shop"),
        }
    }

    /// Its tag in the listing, which is why the order of the variants must stay.
    pub fn tag(self) -> String {
        (self as u8).to_string()
    }
}

/// What an entry is about, which is where it leads and what withdrawing it undoes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Target {
    Run(RunId),
    Fault { id: FaultId, by_hand: bool },
    Order(OrderId),
    OrderLine(OrderId),
    Completion { task: String, on: NaiveDate },
    Usage(Meters),
    Test(TestId),
    Note,
}

/// One line of the history. The entries of one record share an id.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: EntryId,
    pub stamp: Stamp,
    pub machine: Option<MachineId>,
    pub kind: Kind,
    pub text: Text,
    pub target: Option<Target>,
    /// The reason, if it was entered by mistake.
    pub withdrawn: Option<String>,
}

impl Entry {
    /// Only what a person typed in can be a mistake. What a machine reported stands.
    pub fn can_be_withdrawn(&self) -> bool {
        let was_typed_in = match &self.target {
            Some(Target::Fault { by_hand, .. }) => *by_hand,
            Some(
                Target::OrderLine(_) | Target::Completion { .. } | Target::Usage(_) | Target::Note,
            ) => true,
            Some(Target::Run(_) | Target::Order(_) | Target::Test(_)) | None => false,
        };
        was_typed_in && self.withdrawn.is_none()
    }

    pub fn describe(&self) -> String {
        match &self.withdrawn {
            Some(reason) => t!("history.struck", reason = reason, text = self.text),
            None => self.text.to_string(),
        }
    }
}
