//! The parts of the console that a step can bring up beside its text. Each kind of machine has its own.

use serde::{Deserialize, Serialize};

use super::StepKind;
use crate::base::error::Error;

/// One kind of machine's enum of tools.
pub trait StepTool: Copy + PartialEq + 'static {
    /// Each tool with its stored name, which no other kind of machine may use.
    const ALL: &'static [(&'static str, Self)];

    /// Refuses a step whose answer this tool could not use. It is called when a procedure's file is read.
    fn check_step(self, _: &StepKind) -> Result<(), Error> {
        Ok(())
    }

    fn names() -> Vec<ToolName> {
        let name_of = |(name, _): &(&str, Self)| ToolName {
            name: (*name).to_owned(),
            check: Some(check_step_as::<Self>),
        };
        Self::ALL.iter().map(name_of).collect()
    }
}

/// [`StepTool::check_step`], for callers that do not know the kind of machine.
type StepCheck = fn(&ToolName, &StepKind) -> Result<(), Error>;

fn check_step_as<T: StepTool>(name: &ToolName, step: &StepKind) -> Result<(), Error> {
    match name.parse::<T>() {
        Some(tool) => tool.check_step(step),
        None => Ok(()),
    }
}

/// A tool as it is stored with its step, such as `cut_list`.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ToolName {
    name: String,
    /// Absent in a procedure that is read back from the records, which is not checked again.
    #[serde(skip)]
    check: Option<StepCheck>,
}

impl ToolName {
    /// Nothing if it is another kind of machine's tool.
    pub fn parse<T: StepTool>(&self) -> Option<T> {
        let (_, tool) = T::ALL.iter().find(|(name, _)| self.is(name))?;
        Some(*tool)
    }

    pub fn is(&self, name: &str) -> bool {
        self.name == name
    }

    /// As a procedure's file spells it, such as `cut-list`.
    pub fn in_file(&self) -> String {
        self.name.replace('_', "-")
    }

    /// See [`StepTool::check_step`].
    pub fn check_step(&self, step: &StepKind) -> Result<(), Error> {
        match self.check {
            Some(check) => check(self, step),
            None => Ok(()),
        }
    }
}

impl PartialEq for ToolName {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
