//! Standard operating procedures: what they say, and how a run walks through one.

pub mod answer;
pub mod condition;
pub mod log;
mod passed;
pub mod procedure;
pub mod run;
#[cfg(test)]
mod tests;

mod tool;

pub use answer::{Answer, Finding};
pub use condition::{Condition, Evidence, Limits};
pub use log::{RunEntry, RunEvent};
pub use passed::Passed;
pub use procedure::{NumberStep, OutOfLimits, Power, Procedure, Purpose, Step, StepKind};
pub use run::{Ending, Mark, Move, Run, RunState};
pub use tool::{StepTool, ToolName};
