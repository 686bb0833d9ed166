//! A procedure as its file gives it.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::error::NotMillimetres;
use super::{ChoiceOption, Condition, Limits, StepTool, ToolName};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, Revision};
use crate::base::input;
use crate::domain::means_millimetres;

/// How much of the hash names a revision.
const REVISION_BYTES: usize = 6;

/// What a procedure is for, which decides the interlocks that apply to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// Must have passed before a job starts.
    Prestart,
    /// Production or teaching work, to which every interlock applies.
    Job,
    Setup,
    Test,
    Upkeep,
}

impl Purpose {
    pub fn label(self) -> Text {
        match self {
            Self::Prestart => msg!("sop.prestart"),
            Self::Job => msg!("sop.job"),
            Self::Setup => msg!("sop.setup"),
            Self::Test => msg!("sop.test"),
            Self::Upkeep => msg!("sop.upkeep"),
        }
    }
}

/// What a step does to the machine. Switching on is interlocked, and the time until off is metered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Power {
    On,
    Off,
    /// Running the machine back out of a jam or off a limit, which a fault must not block.
    Release,
}

/// What becomes of a number that is outside its limits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OutOfLimits {
    /// Something is wrong with the machine: stop, and open a work order.
    #[default]
    Fail,
    /// Something is wrong with the work: stay on the step.
    Refuse,
}

/// A step that asks for a measurement.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NumberStep {
    pub unit: String,
    pub limits: Limits,
    pub out_of_limits: OutOfLimits,
    /// The distance of the answer from this is calculated and recorded.
    pub nominal: Option<f64>,
    /// Answers under the same name are kept as a trend.
    pub trend: Option<Text>,
}

impl NumberStep {
    fn prompt(&self) -> String {
        let mut parts = vec![self.limits.describe(&self.unit)];
        if let Some(nominal) = self.nominal {
            parts.push(t!("sop.nominal", n = input::figure(nominal)));
        }
        t!("sop.demand_number", limits = parts.join(", "))
    }
}

/// What a step asks the operator for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum StepKind {
    Confirm,
    PassFail,
    Choice {
        options: Vec<ChoiceOption>,
    },
    Number(NumberStep),
    Text,
    Wait {
        seconds: u32,
    },
    Live {
        condition: Condition,
    },
    /// Asks whether to go round again from an earlier step.
    Repeat {
        from: usize,
    },
}

impl StepKind {
    /// For a tool that takes the step's number as a length. A number with no unit counts as millimetres.
    pub fn require_millimetres(&self) -> Result<(), NotMillimetres> {
        let unit = match self {
            Self::Number(number) => &number.unit,
            Self::Live {
                condition: Condition::Reading { reading, .. },
            } => reading.unit(),
            _ => return Ok(()),
        };
        if unit.is_empty() || means_millimetres(unit) {
            return Ok(());
        }
        Err(NotMillimetres {
            unit: unit.to_owned(),
        })
    }
}

/// One instruction of a procedure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub text: Text,
    #[serde(flatten)]
    pub kind: StepKind,
    /// Not in the documents of the machine's builders.
    pub added: bool,
    pub hazard: Option<Text>,
    pub ppe: Vec<Text>,
    pub hint: Option<Text>,
    pub power: Option<Power>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tool: Option<ToolName>,
}

impl Step {
    /// Its tool, if that is one of this kind of machine.
    pub fn tool<T: StepTool>(&self) -> Option<T> {
        self.tool.as_ref()?.parse()
    }

    /// What the step asks for beyond a tick, for print and for the screen.
    pub fn prompt(&self) -> Option<String> {
        Some(match &self.kind {
            StepKind::Confirm => return None,
            StepKind::PassFail => t!("sop.demand_pass"),
            StepKind::Choice { options } => ChoiceOption::prompt(options),
            StepKind::Number(number) => number.prompt(),
            StepKind::Text => t!("sop.demand_text"),
            StepKind::Wait { seconds } => t!("sop.demand_wait", n = seconds),
            StepKind::Live { condition } => t!("sop.demand_live", condition = condition.describe()),
            StepKind::Repeat { from } => t!("sop.demand_repeat", n = from + 1),
        })
    }
}

/// The steps of one piece of work on one machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Procedure {
    pub id: String,
    pub machine: MachineId,
    pub title: Text,
    pub summary: Option<Text>,
    pub purpose: Purpose,
    /// Starts only while the person holds a lock on the machine.
    pub power_off: bool,
    pub steps: Vec<Step>,
    /// Shown when a run is aborted or fails.
    pub make_safe: Vec<Text>,
}

impl Procedure {
    /// Stands in for a text whose record is damaged.
    pub fn lost(machine: &MachineId, id: &str) -> Self {
        Self {
            id: id.to_owned(),
            machine: machine.clone(),
            title: Text::same(id),
            summary: Some(msg!("sop.lost")),
            purpose: Purpose::Job,
            power_off: false,
            steps: Vec::new(),
            make_safe: vec![msg!("sop.general_safe")],
        }
    }

    pub fn has_power_on_step(&self) -> bool {
        self.steps.iter().any(|step| step.power == Some(Power::On))
    }

    /// Changes with the content, but not with the file's comments or layout.
    pub fn revision(&self) -> Revision {
        let content = serde_json::to_vec(self).unwrap_or_default();
        Revision(hex::encode(&Sha256::digest(content)[..REVISION_BYTES]))
    }
}
