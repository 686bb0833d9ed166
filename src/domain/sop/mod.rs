//! Standard operating procedures: what they say, and how a run walks through one.

mod answer;
mod choice;
mod condition;
mod error;
mod finding;
mod log;
mod passed;
mod procedure;
mod run;
#[cfg(test)]
mod tests;
mod tool;

pub use answer::Answer;
pub use choice::ChoiceOption;
pub use condition::{Condition, Evidence, Limits};
pub use finding::Finding;
pub use log::{RunEntry, RunEvent};
pub use passed::Passed;
pub use procedure::{NumberStep, OutOfLimits, Power, Procedure, Purpose, Step, StepKind};
pub use run::{Ending, Mark, Move, Run, RunState};
pub use tool::{StepTool, ToolName};
