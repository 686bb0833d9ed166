//! Follows lines as GRBL's parser does: all of a line is checked before any of it counts.

mod arcs;
mod effects;
mod rounding;
mod set_offsets;

pub use self::effects::Effects;
pub use self::rounding::RoundedPosition;
pub use self::set_offsets::Zeroing;
use super::block::{AxisWords, Block};
pub use super::block::{Flow, NonModal};
use super::modes::{Distance, FeedMode, Modes, Motion};
use super::motion::Move;
use super::offsets::{Offsets, StoredPosition};
use super::words::{Word, words};
use super::{AXES, GrblError, Point, Rejection};
use crate::base::quantities::{MillimetresPerMinute, Rpm, Seconds};

const MAX_LINE_NUMBER: f64 = 1e7;

/// The state of GRBL's parser.
#[derive(Clone, Debug, Default)]
pub struct Interpreter {
    pub modes: Modes,
    /// In machine coordinates.
    pub position: Point,
    pub offsets: Offsets,
    /// It may be left alone by whoever sets `position`.
    pub rounded: RoundedPosition,
}

impl Interpreter {
    pub fn work_offset(&self) -> Point {
        self.offsets.work_offset(self.modes.system)
    }

    pub fn in_work_frame(&self, point: Point) -> Point {
        let offset = self.work_offset();
        AXES.map(|axis| point[axis] - offset[axis])
    }

    pub fn work_position(&self) -> Point {
        self.in_work_frame(self.position)
    }

    /// Runs a line that has no spaces, comments or small letters.
    pub fn run(&mut self, code: &str) -> Result<Effects, Rejection> {
        let words: Vec<_> = words(code).collect::<Result<_, _>>()?;
        self.run_words(&words)
    }

    pub(super) fn run_words(&mut self, words: &[Word<'_>]) -> Result<Effects, Rejection> {
        let mut block = Block::parse(words, self.modes)?;
        self.take_modal_values(&mut block)?;
        let commands_motion = block.commands_motion();
        let axes = block.take_axes();
        let zeroing = Zeroing::of(&block);
        let new_offsets = self.offsets_after(&mut block, axes)?;
        let mut effects = self.effects_of(&mut block, axes, commands_motion)?;
        block.require_all_used()?;
        effects.zeroing = zeroing;

        // The line is accepted. Only now does the state change.
        if let Some(last) = effects.moves().last() {
            self.rounded = self.rounded_after(&block, axes, last.to);
            self.position = last.to;
        }
        if let Some(offsets) = new_offsets {
            effects.sets_offsets = offsets != self.offsets || block.non_modal.is_some();
            self.offsets = offsets;
        }
        self.modes = block.modes;
        if block.flow == Some(Flow::End) {
            self.modes = self.modes.after_program_end();
        }
        Ok(effects)
    }

    /// Reads what follows `$J=`. A jog leaves the modes alone.
    pub fn jog(&self, code: &str) -> Result<Move, Rejection> {
        let words: Vec<_> = words(code).collect::<Result<_, _>>()?;
        let mut block = Block::parse(&words, self.modes)?;
        let feed = match block.take_mm(b'F') {
            Some(feed) if feed > 0.0 => MillimetresPerMinute(feed),
            _ => return Err(GrblError::NO_FEED.into()),
        };
        let axes = block.take_axes();
        block.take(b'N');
        block.require_all_used()?;
        if !block.is_valid_jog() {
            return Err(GrblError::INVALID_JOG.into());
        }
        Ok(Move {
            from: self.position,
            to: self.target(&block, axes),
            feed: Some(feed),
            arc: None,
        })
    }

    /// Takes N, and puts F, S and T into the block's modes.
    fn take_modal_values(&self, block: &mut Block) -> Result<(), GrblError> {
        if block
            .take(b'N')
            .is_some_and(|number| number > MAX_LINE_NUMBER)
        {
            return Err(GrblError::INVALID_LINE_NUMBER);
        }
        let feed = match block.modes.feed_mode {
            FeedMode::InverseTime => block.take(b'F'),
            FeedMode::PerMinute => block.take_mm(b'F'),
        };
        if let Some(feed) = feed {
            block.modes.feed = MillimetresPerMinute(feed);
        } else if block.modes.feed_mode == FeedMode::InverseTime
            || self.modes.feed_mode == FeedMode::InverseTime
        {
            // An inverse-time feed holds for its own line only.
            block.modes.feed = MillimetresPerMinute::ZERO;
        }
        if let Some(speed) = block.take(b'S') {
            block.modes.spindle_speed = Rpm(speed);
        }
        if let Some(tool) = block.take(b'T') {
            block.modes.tool = tool as u8;
        }
        Ok(())
    }

    /// The line's dwell and moves.
    fn effects_of(
        &self,
        block: &mut Block,
        axes: AxisWords,
        commands_motion: bool,
    ) -> Result<Effects, GrblError> {
        let mut effects = Effects {
            non_modal: block.non_modal,
            flow: block.flow,
            modes: block.modes,
            named_axes: axes.map(|word| word.is_some()),
            ..Effects::default()
        };
        let is_straight = matches!(block.modes.motion, Motion::Rapid | Motion::Feed);
        match block.non_modal {
            Some(NonModal::Dwell) => {
                let seconds = block.take(b'P').ok_or(GrblError::VALUE_MISSING)?;
                effects.dwell = Some(Seconds(seconds));
            }
            Some(NonModal::MachineFrame) if !is_straight => {
                return Err(GrblError::G53_NEEDS_STRAIGHT_MOVE);
            }
            Some(NonModal::GoTo(slot)) => {
                if !names_any(axes) {
                    effects.named_axes = [true; 3];
                }
                let via = self.target(block, axes);
                effects.moves = self.go_to_stored(slot, via, effects.named_axes).map(Some);
            }
            _ => {}
        }
        if names_any(axes) && block.modes.motion == Motion::Cancelled {
            return Err(GrblError::AXIS_WORDS_WITHOUT_MOTION);
        }
        if commands_motion {
            effects.moves[0] = self.motion(block, axes)?;
        }
        effects.counts_from_zero = effects.moves[0].is_some()
            && names_any(axes)
            && block.modes.distance == Distance::Absolute
            && block.non_modal != Some(NonModal::MachineFrame);
        Ok(effects)
    }

    /// G28 and G30: a rapid to `via`, and from there the named axes go to the stored position.
    fn go_to_stored(&self, slot: StoredPosition, via: Point, named_axes: [bool; 3]) -> [Move; 2] {
        let mut end = via;
        for axis in AXES {
            if named_axes[axis] {
                end[axis] = self.offsets.stored[slot as usize][axis];
            }
        }
        [Move::rapid(self.position, via), Move::rapid(via, end)]
    }

    /// Where the axis words lead, in machine coordinates.
    fn target(&self, block: &Block, axes: AxisWords) -> Point {
        let origin = if block.non_modal == Some(NonModal::MachineFrame) {
            Point::default()
        } else if block.modes.distance == Distance::Relative {
            self.position
        } else {
            self.offsets.work_offset(block.modes.system)
        };
        AXES.map(|axis| match axes[axis] {
            Some(value) => origin[axis] + value,
            None => self.position[axis],
        })
    }

    fn motion(&self, block: &mut Block, axes: AxisWords) -> Result<Option<Move>, GrblError> {
        let to = self.target(block, axes);
        let mut path = Move::rapid(self.position, to);
        let has_target = names_any(axes);
        match block.modes.motion {
            Motion::Cancelled => return Ok(None),
            Motion::Rapid => return Ok(has_target.then_some(path)),
            _ if block.modes.feed == MillimetresPerMinute::ZERO => return Err(GrblError::NO_FEED),
            Motion::Feed if !has_target => return Ok(None),
            _ if !has_target => return Err(GrblError::NO_AXIS_WORDS),
            Motion::Probe if to == self.position => return Err(GrblError::INVALID_TARGET),
            Motion::Feed | Motion::Probe => {}
            Motion::Arc(rotation) => path.arc = Some(self.arc(block, axes, to, rotation)?),
        }
        let feed = match block.modes.feed_mode {
            FeedMode::InverseTime => block.modes.feed * path.length().0,
            FeedMode::PerMinute => block.modes.feed,
        };
        path.feed = Some(feed);
        Ok(Some(path))
    }
}

fn names_any(axes: AxisWords) -> bool {
    axes.iter().any(Option::is_some)
}
