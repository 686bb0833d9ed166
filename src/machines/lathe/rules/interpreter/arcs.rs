//! G2 and G3.

use super::Interpreter;
use crate::machines::lathe::rules::arc::Arc;
use crate::machines::lathe::rules::block::{AxisWords, Block};
use crate::machines::lathe::rules::modes::Rotation;
use crate::machines::lathe::rules::single::ArcEnds;
use crate::machines::lathe::rules::{AXES, GrblError, Point};

impl Interpreter {
    pub(super) fn arc(
        &self,
        block: &mut Block,
        axes: AxisWords,
        to: Point,
        rotation: Rotation,
    ) -> Result<Arc, GrblError> {
        let plane = block.modes.plane;
        let in_plane = plane.axes();
        if in_plane.iter().all(|&axis| axes[axis].is_none()) {
            return Err(GrblError::NO_AXIS_WORDS_IN_PLANE);
        }
        let ends = ArcEnds {
            start: in_plane.map(|axis| self.single_position(axis)),
            end: in_plane.map(|axis| self.single_target(block, axes, axis)),
            rotation,
        };
        if block.take(b'R').is_some() {
            let to_centre = ends.centre_for(block.single_mm(b'R'))?;
            let sweep = ends.sweep(to_centre);
            return Ok(Arc::new(
                self.position,
                to,
                to_centre.map(f64::from),
                plane,
                sweep,
            ));
        }
        let offsets = AXES.map(|axis| block.take_mm(axis.centre_letter()));
        if in_plane.iter().all(|&axis| offsets[axis].is_none()) {
            return Err(GrblError::NO_OFFSETS_IN_PLANE);
        }
        let as_read = in_plane.map(|axis| block.single_mm(axis.centre_letter()));
        ends.require_on_circle(as_read)?;
        let to_centre = in_plane.map(|axis| offsets[axis].unwrap_or(0.0));
        Ok(Arc::new(
            self.position,
            to,
            to_centre,
            plane,
            ends.sweep(as_read),
        ))
    }
}
