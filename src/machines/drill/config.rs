//! The drill has no settings of its own, only tools.

use super::tool::Tool;
use crate::config::MachineKind;
use crate::domain::sop::{StepTool, ToolName};

/// What this kind of machine adds to the configuration.
#[derive(Debug)]
pub struct DrillKind;

impl MachineKind for DrillKind {
    fn id(&self) -> &'static str {
        "drill"
    }

    fn tools(&self) -> Vec<ToolName> {
        Tool::names()
    }

    fn suits_any_machine(&self) -> bool {
        true
    }
}
