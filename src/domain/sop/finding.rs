//! What a step found, as it is recorded.

use serde::{Deserialize, Serialize};

use super::{ChoiceOption, Evidence};
use crate::base::clock;
use crate::base::i18n::Text;
use crate::base::input::figure;
use crate::base::quantities::Millimetres;
use crate::domain::specimen::Specimen;

/// The result of one step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Finding {
    Confirmed,
    Passed,
    Failed {
        note: String,
    },
    Chosen {
        option: ChoiceOption,
    },
    Number {
        value: f64,
        unit: String,
        off_nominal: Option<f64>,
    },
    Written {
        text: String,
    },
    Waited {
        seconds: i64,
    },
    Read(Evidence),
    /// What the console calculated from earlier answers, and showed.
    #[serde(rename = "worked")]
    Calculated {
        figures: Text,
    },
    /// A live step on a machine with no port.
    CheckedByHand,
    Again {
        again: bool,
    },
    Specimen {
        specimen: Specimen,
    },
}

impl Finding {
    pub fn describe(&self) -> String {
        match self {
            Self::Confirmed => t!("finding.confirmed"),
            Self::Passed => t!("finding.passed"),
            Self::Failed { note } => note.clone(),
            Self::Chosen { option } => option.to_string(),
            Self::Number {
                value,
                unit,
                off_nominal,
            } => {
                let value = with_unit(*value, unit);
                match off_nominal {
                    Some(off) => t!(
                        "finding.off_nominal",
                        value = value,
                        off = with_unit(*off, unit)
                    ),
                    None => value,
                }
            }
            Self::Written { text } => text.clone(),
            Self::Waited { seconds } => t!("finding.waited", time = clock::span(*seconds)),
            Self::Read(evidence) => t!("finding.read", shown = evidence.shown),
            Self::Calculated { figures } => figures.to_string(),
            Self::CheckedByHand => t!("finding.by_hand"),
            Self::Specimen { specimen } => specimen.describe(),
            Self::Again { again: true } => t!("word.yes"),
            Self::Again { again: false } => t!("word.no"),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number { value, .. } => Some(*value),
            Self::Read(evidence) => evidence.value,
            _ => None,
        }
    }

    /// For a tool that accepts only steps in millimetres.
    pub fn length(&self) -> Option<Millimetres> {
        self.number().map(Millimetres)
    }
}

fn with_unit(value: f64, unit: &str) -> String {
    format!("{} {unit}", figure(value)).trim().to_owned()
}
