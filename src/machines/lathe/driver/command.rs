//! What a lathe can be told to do.

use std::sync::Arc;

use super::jog::{Destination, Jog};
use super::manual_line::ManualLine;
use super::realtime::Override;
use crate::base::ids::JobId;
use crate::link::orders;
use crate::link::trigger::Risk;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::restart::{Approach, ResumePoint};

/// One order to the lathe's driver.
#[derive(Debug, Clone)]
pub enum Command {
    Jog(Jog),
    GoTo(Destination),
    Line(ManualLine),
    Home,
    Unlock,
    /// Holds a job or a typed move, and ends a jog.
    Hold,
    Resume,
    Override(Override),
    Start {
        job: JobId,
        program: Arc<Program>,
        approach: Approach,
    },
    /// From a hold: stops the spindle and frees the axes, and keeps the job.
    BackOff(ResumePoint),
    /// After a tool change or a backing off.
    Continue(Approach),
}

impl orders::Command for Command {
    fn repeats(&self) -> bool {
        matches!(self, Self::Jog(_))
    }

    fn risk(&self) -> Risk {
        match self {
            Self::Hold | Self::BackOff(_) => Risk::None,
            Self::Line(line) => line.risk(),
            Self::Unlock | Self::Override(_) => Risk::Changes,
            Self::Jog(_)
            | Self::GoTo(_)
            | Self::Home
            | Self::Resume
            | Self::Start { .. }
            | Self::Continue(_) => Risk::Moves,
        }
    }
}
