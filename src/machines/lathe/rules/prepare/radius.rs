//! Arcs given by their radius. GRBL's rounding refuses many a half-round in that form, and none by its centre.

use super::{PreparedLine, Remark};
use crate::base::input::rounded;
use crate::machines::lathe::rules::arc::{PlanePoint, norm};
use crate::machines::lathe::rules::block::Block;
use crate::machines::lathe::rules::interpreter::Interpreter;
use crate::machines::lathe::rules::modes::{Distance, Motion, Rotation, Units};
use crate::machines::lathe::rules::placement::Placement;
use crate::machines::lathe::rules::words::{self, Word};
use crate::machines::lathe::rules::{AXES, Axis, GrblError, Rejection};

/// With three decimals of a millimetre or four of an inch, the R of a half-round can fall this short.
const HALF_ROUND_SLACK_MM: f64 = 0.004;
/// Takes off the noise of the work offset, so that the same line is sent at any zero.
const CHORD_DECIMALS: i32 = 9;

/// The letters and digits of the two words that lead to an arc's centre.
pub type CentreWords = [(u8, String); 2];

/// Takes the R of an arc out of the words, and gives what to send in its place.
/// Any other line is left as it is, for the interpreter to judge.
pub fn translate(
    words: &mut Vec<Word<'_>>,
    interpreter: &Interpreter,
    placement: &Placement,
    line: &mut PreparedLine,
) -> Result<Option<CentreWords>, Rejection> {
    let Some(radius) = words::find(words, b'R') else {
        return Ok(None);
    };
    let block = Block::parse(words, interpreter.modes)?;
    let Motion::Arc(rotation) = block.modes.motion else {
        return Ok(None);
    };
    let axes = block.modes.plane.axes();
    let has_end = axes.iter().any(|axis| block.has(axis.letter() as u8));
    let has_centre = AXES.iter().any(|axis| block.has(axis.centre_letter()));
    if !block.commands_motion() || !has_end || has_centre {
        return Ok(None);
    }
    let chord = axes.map(|axis| chord_along(axis, &block, interpreter, placement));
    let [Some(first), Some(second)] = chord else {
        line.remarks.push(Remark::RadiusKept);
        return Ok(None);
    };
    let units = block.modes.units;
    let to_centre = centre([first, second], radius.value * units.in_mm(), rotation)?;
    let mut centre_words = [0, 1].map(|n| (axes[n].centre_letter(), written(to_centre[n], units)));
    centre_words.sort();
    words.retain(|word| word.letter != b'R');
    Ok(Some(centre_words))
}

/// How many millimetres the axis moves. None if that depends on where the tool happens to stand.
fn chord_along(
    axis: Axis,
    block: &Block,
    interpreter: &Interpreter,
    placement: &Placement,
) -> Option<f64> {
    let Some(word) = block.peek(axis.letter() as u8) else {
        return Some(0.0);
    };
    let word_mm = word * block.modes.units.in_mm();
    if block.modes.distance == Distance::Relative {
        return Some(word_mm);
    }
    let is_placed = placement.is_placed(axis, block.modes.system);
    is_placed.then(|| rounded(word_mm - interpreter.work_position()[axis], CHORD_DECIMALS))
}

/// The way from the start to the centre, in millimetres.
fn centre(chord: PlanePoint, radius: f64, rotation: Rotation) -> Result<PlanePoint, GrblError> {
    let length = norm(chord);
    if length == 0.0 {
        return Err(GrblError::INVALID_TARGET);
    }
    let half = length / 2.0;
    if radius.abs() + HALF_ROUND_SLACK_MM < half {
        return Err(GrblError::ARC_RADIUS_TOO_SMALL);
    }
    let from_chord = (radius * radius - half * half).max(0.0).sqrt();
    let leftwards = if rotation.has_centre_on_left(radius) {
        from_chord
    } else {
        -from_chord
    };
    let left = [-chord[1] / length, chord[0] / length];
    Ok([0, 1].map(|n| chord[n] / 2.0 + left[n] * leftwards))
}

fn written(millimetres: f64, units: Units) -> String {
    let decimals = match units {
        Units::Millimetres => 4,
        Units::Inches => 6,
    };
    rounded(millimetres / units.in_mm(), decimals).to_string()
}
