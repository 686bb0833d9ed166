//! The parts of the console that a step can bring up beside its text. Each kind of machine has its own.

use serde::{Deserialize, Serialize};

/// One kind of machine's enum of tools.
pub trait StepTool: Copy + PartialEq + 'static {
    /// Each tool with its stored name, which no other kind of machine may use.
    const ALL: &'static [(&'static str, Self)];

    fn names() -> Vec<ToolName> {
        Self::ALL
            .iter()
            .map(|(name, _)| ToolName((*name).to_owned()))
            .collect()
    }
}

/// A tool as it is stored with its step, such as `cut_list`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ToolName(String);

impl ToolName {
    /// Nothing if it is another kind of machine's tool.
    pub fn parse<T: StepTool>(&self) -> Option<T> {
        T::ALL
            .iter()
            .find(|(name, _)| self.is(name))
            .map(|(_, tool)| *tool)
    }

    pub fn is(&self, name: &str) -> bool {
        self.0 == name
    }

    /// As a procedure's file spells it, such as `cut-list`.
    pub fn in_file(&self) -> String {
        self.0.replace('_', "-")
    }
}
