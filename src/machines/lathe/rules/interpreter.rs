//! Follows lines as GRBL's parser does: all of a line is checked before any of it counts.

use std::mem;

use super::block::{AxisUser, Block};
pub use super::block::{Flow, Once};
use super::modes::{Modes, Motion};
use super::motion::{Arc, Move};
use super::words::{Word, words};
use super::{Point, Rejection, X, Y, Z};

type AxisWords = [Option<f64>; 3];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offsets {
    /// G54 to G59, kept in the EEPROM.
    pub systems: [Point; 6],
    /// G28 and G30, kept in the EEPROM.
    pub stored: [Point; 2],
    /// G92, lost at a reset.
    pub shift: Point,
    pub tool_length: f64,
}

/// What a line does, besides changing modes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    pub dwell_s: Option<f64>,
    pub moves: [Option<Move>; 2],
    pub named_axes: [bool; 3],
    pub once: Option<Once>,
    pub flow: Option<Flow>,
    pub sets_offsets: bool,
}

impl Effects {
    pub fn writes_eeprom(&self) -> bool {
        matches!(self.once, Some(Once::SetSystem | Once::Store(_)))
    }

    pub fn in_machine_frame(&self) -> bool {
        matches!(self.once, Some(Once::MachineFrame | Once::GoToStored(_)))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Interpreter {
    pub modes: Modes,
    /// In machine coordinates.
    pub position: Point,
    pub offsets: Offsets,
}

impl Interpreter {
    fn offset_of(&self, system: usize) -> Point {
        let Offsets {
            systems,
            shift,
            tool_length,
            ..
        } = &self.offsets;
        [X, Y, Z].map(|axis| {
            systems[system][axis] + shift[axis] + if axis == Z { *tool_length } else { 0.0 }
        })
    }

    pub fn work_offset(&self) -> Point {
        self.offset_of(self.modes.system)
    }

    pub fn in_work_frame(&self, point: Point) -> Point {
        let offset = self.work_offset();
        [X, Y, Z].map(|axis| point[axis] - offset[axis])
    }

    /// Runs a line that has no spaces, comments or small letters.
    pub fn run(&mut self, code: &str) -> Result<Effects, Rejection> {
        self.run_words(&words(code).collect::<Result<Vec<_>, _>>()?)
    }

    /// Reads what follows `$J=`. A jog leaves the modes alone.
    pub fn jog(&self, code: &str) -> Result<Move, Rejection> {
        let modes = Modes {
            motion: Motion::Feed,
            inverse_time: false,
            ..self.modes
        };
        let mut block = Block::of(&words(code).collect::<Result<Vec<_>, _>>()?, modes)?;
        let feed =
            block.take(b'F').filter(|feed| *feed > 0.0).ok_or(22)? * block.modes.mm_per_unit();
        let axes = Self::axis_words(&mut block);
        block.take(b'N');
        block.require_all_used()?;
        let to = self.target(&block, axes);
        block
            .suits_a_jog()
            .then_some(Move {
                from: self.position,
                to,
                feed_mm_min: Some(feed),
                arc: None,
            })
            .ok_or(16.into())
    }

    fn axis_words(block: &mut Block) -> AxisWords {
        [b'X', b'Y', b'Z'].map(|letter| {
            block
                .take(letter)
                .map(|value| value * block.modes.mm_per_unit())
        })
    }

    fn target(&self, block: &Block, axes: AxisWords) -> Point {
        let origin = match block.once {
            Some(Once::MachineFrame) => [0.0; 3],
            _ if block.modes.relative => self.position,
            _ => self.offset_of(block.modes.system),
        };
        [X, Y, Z].map(|axis| axes[axis].map_or(self.position[axis], |value| origin[axis] + value))
    }

    fn take_settings(&self, block: &mut Block) -> Result<(), Rejection> {
        if block.take(b'N').is_some_and(|number| number > 1e7) {
            return Err(27.into());
        }
        // An inverse-time feed holds for its own line only.
        let (inverse, scale) = (block.modes.inverse_time, block.modes.mm_per_unit());
        let kept = if inverse || self.modes.inverse_time {
            0.0
        } else {
            self.modes.feed_mm_min
        };
        block.modes.feed_mm_min = block
            .take(b'F')
            .map_or(kept, |feed| if inverse { feed } else { feed * scale });
        block.modes.rpm = block.take(b'S').unwrap_or(self.modes.rpm);
        block.modes.tool = block.take(b'T').map_or(self.modes.tool, |tool| tool as u8);
        Ok(())
    }

    /// The offsets as this line leaves them, if it sets any.
    fn offsets_after(
        &self,
        block: &mut Block,
        axes: AxisWords,
    ) -> Result<Option<Offsets>, Rejection> {
        let mut offsets = self.offsets;
        let named = || {
            [X, Y, Z]
                .into_iter()
                .filter_map(|axis| Some((axis, axes[axis]?)))
        };
        let miss = |system: usize, axis: usize, value: f64| {
            self.position[axis] - self.offset_of(system)[axis] - value
        };
        match (block.once, block.axis_user) {
            (Some(Once::SetSystem | Once::Shift), _) if named().next().is_none() => {
                return Err(26.into());
            }
            (Some(Once::SetSystem), _) => {
                let (number, kind) = (block.take(b'P'), block.take(b'L'));
                number.or(kind).ok_or(28)?;
                let system = (number.unwrap_or(0.0) as usize)
                    .checked_sub(1)
                    .unwrap_or(block.modes.system);
                let origin = offsets.systems.get_mut(system).ok_or(29)?;
                match kind.map(|kind| kind as u8) {
                    Some(2) if !block.has(b'R') => {
                        named().for_each(|(axis, value)| origin[axis] = value)
                    }
                    Some(20) => {
                        named().for_each(|(axis, value)| origin[axis] += miss(system, axis, value))
                    }
                    _ => {
                        return Err(Rejection {
                            code: 20,
                            word: "G10 L".into(),
                        });
                    }
                }
            }
            (Some(Once::Shift), _) => named().for_each(|(axis, value)| {
                offsets.shift[axis] += miss(block.modes.system, axis, value)
            }),
            (Some(Once::Unshift), _) => offsets.shift = [0.0; 3],
            (Some(Once::Store(slot)), _) => offsets.stored[slot] = self.position,
            (_, Some(AxisUser::ToolLength { set: false })) => offsets.tool_length = 0.0,
            (_, Some(AxisUser::ToolLength { set: true })) => match axes {
                [None, None, Some(length)] => offsets.tool_length = length,
                _ => return Err(37.into()),
            },
            _ => return Ok(None),
        }
        Ok(Some(offsets))
    }

    fn arc(
        &self,
        block: &mut Block,
        axes: AxisWords,
        to: Point,
        clockwise: bool,
    ) -> Result<Arc, Rejection> {
        let (plane, scale) = (block.modes.plane, block.modes.mm_per_unit());
        let [a, b, _] = plane.axes();
        axes[a].or(axes[b]).ok_or(32)?;
        if let Some(radius) = block.take(b'R') {
            return Arc::of_radius(self.position, to, radius * scale, plane, clockwise);
        }
        let centre = [b'I', b'J', b'K'].map(|letter| block.take(letter));
        centre[a].or(centre[b]).ok_or(35)?;
        Arc::around(
            self.position,
            to,
            [a, b].map(|axis| centre[axis].unwrap_or(0.0) * scale),
            plane,
            clockwise,
        )
    }

    fn motion(&self, block: &mut Block, axes: AxisWords) -> Result<Option<Move>, Rejection> {
        let (to, named) = (self.target(block, axes), axes != [None; 3]);
        let arc = match block.modes.motion {
            Motion::Rapid => return Ok(named.then_some(Move::rapid(self.position, to))),
            Motion::Cancelled => return Ok(None),
            _ if block.modes.feed_mm_min == 0.0 => return Err(22.into()),
            Motion::Feed => None,
            _ if !named => return Err(26.into()),
            Motion::Probe if to == self.position => return Err(33.into()),
            Motion::Probe => None,
            Motion::Arc { clockwise } => Some(self.arc(block, axes, to, clockwise)?),
        };
        let path = Move {
            from: self.position,
            to,
            feed_mm_min: None,
            arc,
        };
        let feed = block.modes.feed_mm_min
            * if block.modes.inverse_time {
                path.length()
            } else {
                1.0
            };
        Ok(named.then_some(Move {
            feed_mm_min: Some(feed),
            ..path
        }))
    }

    pub(super) fn run_words(&mut self, words: &[Word<'_>]) -> Result<Effects, Rejection> {
        let mut block = Block::of(words, self.modes)?;
        self.take_settings(&mut block)?;
        let axes = Self::axis_words(&mut block);
        let named = axes != [None; 3];
        let mut effects = Effects {
            once: block.once,
            flow: block.flow,
            named_axes: axes.map(|axis| axis.is_some()),
            ..Effects::default()
        };
        let offsets = self.offsets_after(&mut block, axes)?;
        match block.once {
            Some(Once::Dwell) => effects.dwell_s = Some(block.take(b'P').ok_or(28)?),
            Some(Once::MachineFrame)
                if !matches!(block.modes.motion, Motion::Rapid | Motion::Feed) =>
            {
                return Err(30.into());
            }
            Some(Once::GoToStored(slot)) => {
                let via = self.target(&block, axes);
                effects.named_axes = axes.map(|axis| axis.is_some() || !named);
                let end = [X, Y, Z].map(|axis| {
                    if effects.named_axes[axis] {
                        self.offsets.stored[slot][axis]
                    } else {
                        via[axis]
                    }
                });
                effects.moves = [
                    Some(Move::rapid(self.position, via)),
                    Some(Move::rapid(via, end)),
                ];
            }
            _ => {}
        }
        if named && block.modes.motion == Motion::Cancelled {
            return Err(31.into());
        }
        if block
            .axis_user
            .map_or(named, |user| user == AxisUser::Motion)
        {
            effects.moves[0] = self.motion(&mut block, axes)?;
        }
        block.require_all_used()?;

        effects.sets_offsets = offsets.is_some_and(|new| {
            mem::replace(&mut self.offsets, new) != new || effects.once.is_some()
        });
        self.modes = if block.flow == Some(Flow::End) {
            block.modes.after_program_end()
        } else {
            block.modes
        };
        self.position = effects
            .moves
            .iter()
            .flatten()
            .last()
            .map_or(self.position, |last| last.to);
        Ok(effects)
    }
}
