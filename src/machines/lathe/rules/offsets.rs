//! What lies between machine coordinates and work coordinates.

use super::modes::WorkSystem;
use super::{AXES, Point, Z};
use crate::base::quantities::Millimetres;

/// Two readings of one offset may be rounded differently.
pub const SAME_OFFSET: Millimetres = Millimetres(0.005);

/// One of the two machine positions that GRBL stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoredPosition {
    G28,
    G30,
}

/// A controller's offsets and stored positions, as `$#` lists them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offsets {
    /// G54 to G59, kept in the EEPROM.
    pub systems: [Point; WorkSystem::COUNT],
    /// By [`StoredPosition`], kept in the EEPROM.
    pub stored: [Point; 2],
    /// G92, lost at a reset.
    pub shift: Point,
    /// G43.1, along Z, lost at a reset.
    pub tool_length: Millimetres,
}

impl Offsets {
    /// The work zero of a system, in machine coordinates.
    pub fn work_offset(&self, system: WorkSystem) -> Point {
        let origin = self.systems[system.0];
        let mut offset = AXES.map(|axis| origin[axis] + self.shift[axis]);
        offset[Z] += self.tool_length.0;
        offset
    }

    pub fn after_reset(self) -> Self {
        Self {
            systems: self.systems,
            stored: self.stored,
            ..Self::default()
        }
    }
}
