//! What the earlier lines of a program would have left, and what the later ones rely on.

use super::RestartError;
use crate::base::quantities::{MillimetresPerMinute, Rpm};
use crate::machines::lathe::rules::interpreter::{Effects, Flow, Interpreter};
use crate::machines::lathe::rules::modes::{Distance, FeedMode, Modes, Spindle};
use crate::machines::lathe::rules::program::{LineKind, Program};
use crate::machines::lathe::rules::{Axis, X, Z};

/// What an axis's position is counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Wherever the tool stood when the program began.
    Start,
    Work,
    Machine,
}

/// A spindle that turns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turning {
    pub direction: Spindle,
    /// Zero if the program has named none.
    pub speed: Rpm,
}

impl Turning {
    pub fn of(modes: &Modes) -> Option<Self> {
        (modes.spindle != Spindle::Off).then_some(Self {
            direction: modes.spindle,
            speed: modes.spindle_speed,
        })
    }
}

/// A program, run on paper up to some line.
#[derive(Clone)]
pub struct Replay<'a> {
    program: &'a Program,
    /// The index of the next line to run.
    pub next: usize,
    pub interpreter: Interpreter,
    pub frames: [Frame; 3],
    pub last_turning: Option<Turning>,
    pub tool: Option<u16>,
    pub has_moved: bool,
    /// The first line of the file whose result depends on where the tool stood at the start.
    depends_on_start: Option<u32>,
}

impl<'a> Replay<'a> {
    pub fn up_to(program: &'a Program, next: usize) -> Result<Self, RestartError> {
        let mut replay = Self {
            program,
            next: 0,
            interpreter: program.start.clone(),
            frames: [Frame::Start; 3],
            last_turning: None,
            tool: None,
            has_moved: false,
            depends_on_start: None,
        };
        while replay.next < next && !replay.is_at_end() {
            replay.run_line()?;
        }
        Ok(replay)
    }

    pub fn is_at_end(&self) -> bool {
        self.next >= self.program.lines.len()
    }

    pub fn modes(&self) -> Modes {
        self.interpreter.modes
    }

    pub fn run_line(&mut self) -> Result<Effects, RestartError> {
        let line = self.program.source_line(self.next);
        let Ok(effects) = self.interpreter.run(self.program.code(self.next)) else {
            return Err(RestartError::CannotReplay { line });
        };
        if let Some(LineKind::ToolChange(tool)) = self.next_kind() {
            self.tool = Some(tool);
        }
        self.next += 1;
        self.last_turning = Turning::of(&effects.modes).or(self.last_turning);
        self.has_moved |= effects.moves().next().is_some();
        if effects.sets_offsets || self.moves_from_unknown_place(&effects) {
            self.depends_on_start.get_or_insert(line);
        }
        for axis in [X, Z] {
            if effects.named_axes[axis] && effects.in_machine_frame() {
                self.frames[axis] = Frame::Machine;
            } else if effects.named_axes[axis] && effects.counts_from_zero {
                self.frames[axis] = Frame::Work;
            }
        }
        Ok(effects)
    }

    fn next_kind(&self) -> Option<LineKind> {
        self.program.lines.get(self.next).map(|line| line.kind)
    }

    fn moves_from_unknown_place(&self, effects: &Effects) -> bool {
        let is_relative =
            effects.modes.distance == Distance::Relative && !effects.in_machine_frame();
        let is_unplaced = |axis: Axis| effects.named_axes[axis] && self.frames[axis] != Frame::Work;
        is_relative && [X, Z].into_iter().any(is_unplaced)
    }

    /// A restart knows nothing of where the tool stood at first.
    pub fn require_independent_of_start(&self) -> Result<(), RestartError> {
        match self.depends_on_start {
            Some(line) => Err(RestartError::CannotReplay { line }),
            None => Ok(()),
        }
    }

    /// The index of the coming line that puts the last of `used_axes` at a work position, if one is needed.
    /// It is an error if the program cuts before that, or moves from where the tool happens to be.
    pub fn placing_line(&self, used_axes: [bool; 3]) -> Result<Option<usize>, RestartError> {
        let mut ahead = self.clone();
        ahead.depends_on_start = None;
        let is_unplaced = |replay: &Self| {
            [X, Z]
                .into_iter()
                .any(|axis| used_axes[axis] && replay.frames[axis] != Frame::Work)
        };
        while is_unplaced(&ahead) && !ahead.is_at_end() {
            let line = self.program.source_line(ahead.next);
            let cuts = ahead.run_line()?.moves().any(|path| !path.is_rapid());
            if cuts || ahead.depends_on_start.is_some() {
                return Err(RestartError::CannotReplay { line });
            }
        }
        Ok((ahead.next > self.next).then(|| ahead.next - 1))
    }

    /// How the program starts its spindle, if it does so before it next cuts or waits for the operator.
    pub fn coming_turning(&self) -> Option<Turning> {
        let mut ahead = self.clone();
        while !ahead.is_at_end() && !matches!(ahead.next_kind(), Some(LineKind::ToolChange(_))) {
            let effects = ahead.run_line().ok()?;
            let turning = Turning::of(&effects.modes);
            let cuts = effects.moves().any(|path| !path.is_rapid());
            if turning.is_some() || cuts || matches!(effects.flow, Some(Flow::Pause | Flow::End)) {
                return turning;
            }
        }
        None
    }

    /// The feed that later lines may rely on.
    pub fn feed(&self) -> Option<MillimetresPerMinute> {
        let modes = self.modes();
        let is_set = modes.feed > MillimetresPerMinute::ZERO;
        (is_set && modes.feed_mode == FeedMode::PerMinute).then_some(modes.feed)
    }
}
