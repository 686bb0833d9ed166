//! The codes that set offsets: G10, G28.1, G30.1, G43.1, G49, G92 and G92.1.

use super::{Interpreter, names_any};
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::block::{AxisCommand, AxisWords, Block, NonModal};
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::offsets::Offsets;
use crate::machines::lathe::rules::{AXES, GrblError, Point, Rejection};

/// `G10 L2`: the axis words are the system's origin.
const SET_ORIGIN: u8 = 2;
/// `G10 L20`: the axis words are what the present position is to read.
const SET_POSITION: u8 = 20;

/// A work zero that G10 or G92 sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Zeroing {
    pub system: WorkSystem,
    /// Whether the axis words say what the tool's position reads, and not where the zero lies.
    pub declares_position: bool,
}

impl Zeroing {
    pub(super) fn of(block: &Block) -> Option<Self> {
        match block.non_modal? {
            NonModal::SetShift => Some(Self {
                system: block.modes.system,
                declares_position: true,
            }),
            NonModal::SetSystem => Some(Self {
                system: named_system(block.peek(b'P'), block).ok()?,
                declares_position: block.peek(b'L')? as u8 == SET_POSITION,
            }),
            _ => None,
        }
    }
}

/// The system that G10's P word stands for.
fn named_system(number: Option<f64>, block: &Block) -> Result<WorkSystem, GrblError> {
    match number.unwrap_or(0.0) as usize {
        0 => Ok(block.modes.system),
        number @ 1..=WorkSystem::COUNT => Ok(WorkSystem(number - 1)),
        _ => Err(GrblError::UNSUPPORTED_SYSTEM),
    }
}

impl Interpreter {
    /// The offsets as this line leaves them, if it sets any.
    pub(super) fn offsets_after(
        &self,
        block: &mut Block,
        axes: AxisWords,
    ) -> Result<Option<Offsets>, Rejection> {
        let mut offsets = self.offsets;
        match (block.non_modal, block.axis_command) {
            (Some(NonModal::SetSystem | NonModal::SetShift), _) if !names_any(axes) => {
                return Err(GrblError::NO_AXIS_WORDS.into());
            }
            (Some(NonModal::SetSystem), _) => self.set_system(&mut offsets, block, axes)?,
            (Some(NonModal::SetShift), _) => {
                self.adjust_to_read(&mut offsets.shift, block.modes.system, axes)
            }
            (Some(NonModal::ClearShift), _) => offsets.shift = Point::default(),
            (Some(NonModal::Store(slot)), _) => offsets.stored[slot as usize] = self.position,
            (_, Some(AxisCommand::ClearToolLength)) => offsets.tool_length = Millimetres::ZERO,
            (_, Some(AxisCommand::SetToolLength)) => {
                let [None, None, Some(length)] = axes else {
                    return Err(GrblError::TOOL_LENGTH_AXIS.into());
                };
                offsets.tool_length = Millimetres(length);
            }
            _ => return Ok(None),
        }
        Ok(Some(offsets))
    }

    /// G10.
    fn set_system(
        &self,
        offsets: &mut Offsets,
        block: &mut Block,
        axes: AxisWords,
    ) -> Result<(), Rejection> {
        let system_number = block.take(b'P');
        let method = block.take(b'L');
        if system_number.is_none() && method.is_none() {
            return Err(GrblError::VALUE_MISSING.into());
        }
        let system = named_system(system_number, block)?;
        let origin = &mut offsets.systems[system.0];
        match method.unwrap_or(0.0) as u8 {
            SET_ORIGIN if !block.has(b'R') => {
                *origin = AXES.map(|axis| axes[axis].unwrap_or(origin[axis]))
            }
            SET_POSITION => self.adjust_to_read(origin, system, axes),
            _ => return Err(GrblError::UNSUPPORTED.at("G10 L")),
        }
        Ok(())
    }

    /// Changes one part of a system's offset, so that the present position reads as `axes`.
    fn adjust_to_read(&self, part: &mut Point, system: WorkSystem, axes: AxisWords) {
        let work_offset = self.offsets.work_offset(system);
        for axis in AXES {
            if let Some(wanted) = axes[axis] {
                part[axis] += self.position[axis] - work_offset[axis] - wanted;
            }
        }
    }
}
