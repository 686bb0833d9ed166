//! The lines of an approach that put a program's own state back.

use serde::{Deserialize, Serialize};

use super::replay::Replay;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::lathe::rules::interpreter::Effects;
use crate::machines::lathe::rules::modes::Motion;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::words::words;
use crate::machines::lathe::rules::{Point, X, Z};

pub const DECIMALS: i32 = 4;
/// A shorter arc is sent as a straight move: rounding could make it a full circle.
const SHORTEST_ARC: Millimetres = Millimetres(0.1);
/// G0 to G3.
const MOTION_CODES: [f64; 4] = [0.0, 1.0, 2.0, 3.0];

/// G2 and G3 cannot be selected without a move, nor G1 without a feed.
/// The first line that relies on such a mode gets its word in front.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MotionPrefix {
    pub index: usize,
    pub word: String,
}

pub fn speed_word(speed: Rpm) -> String {
    if speed > Rpm::ZERO {
        format!("S{speed}")
    } else {
        String::new()
    }
}

/// A later M3 may rely on the speed.
pub fn spindle_off_line(speed: Rpm) -> String {
    format!("M5{}", speed_word(speed))
}

/// In absolute millimetres. `replay` has just run the line.
pub fn rest_of_move(path: &Move, fraction: f64, effects: &Effects, replay: &Replay<'_>) -> String {
    let millimetres = |point: Point| point.map(|mm| Millimetres(mm).rounded(DECIMALS));
    let [x, _, z] = millimetres(replay.interpreter.work_position());
    let Some(feed) = path.feed.map(|feed| feed.rounded(DECIMALS)) else {
        return format!("G0X{x}Z{z}");
    };
    match path.arc {
        Some(arc) if path.length() * (1.0 - fraction) >= SHORTEST_ARC => {
            let start = path.at(fraction);
            let [centre_z, centre_x] = arc.centre();
            let [i, _, k] = millimetres([centre_x - start[X], 0.0, centre_z - start[Z]]);
            format!("G18{}X{x}Z{z}I{i}K{k}F{feed}", effects.modes.motion.word())
        }
        _ => format!("G1X{x}Z{z}F{feed}"),
    }
}

/// Puts the program's own modes back.
pub fn modes_line(replay: &Replay<'_>) -> String {
    let modes = replay.modes();
    let mut line = modes.interpretation_words().concat();
    let can_select_feed = modes.motion == Motion::Feed && replay.feed().is_some();
    line.push_str(if can_select_feed { "G1" } else { "G0" });
    if let Some(feed) = replay.feed() {
        let in_program_units = (feed / modes.units.in_mm()).rounded(DECIMALS);
        line.push_str(&format!("F{in_program_units}"));
    }
    line
}

pub fn motion_prefix(replay: &Replay<'_>, program: &Program) -> Option<MotionPrefix> {
    let motion = replay.modes().motion;
    let needs_prefix = match motion {
        Motion::Arc(_) => true,
        Motion::Feed => replay.feed().is_none(),
        Motion::Rapid | Motion::Probe | Motion::Cancelled => false,
    };
    if !needs_prefix {
        return None;
    }
    for index in replay.next..program.lines.len() {
        if names_motion(program.code(index)) {
            return None;
        }
        if program.is_move(index) {
            let word = motion.word().to_owned();
            return Some(MotionPrefix { index, word });
        }
    }
    None
}

fn names_motion(code: &str) -> bool {
    words(code)
        .flatten()
        .any(|word| word.letter == b'G' && MOTION_CODES.contains(&word.value))
}
