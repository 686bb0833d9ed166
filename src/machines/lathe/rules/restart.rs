//! Taking a program up in its middle: after a stop, or after a tool change.

use serde::{Deserialize, Serialize};

use super::check::Checked;
use super::interpreter::Interpreter;
use super::mechanics::Lathe;
use super::modes::{Motion, Spindle};
use super::program::Program;
use super::words::words;
use super::{Point, X, Z};
use crate::base::error::Error;
use crate::base::input::rounded;

/// The last of the way in, where the program has set no feed yet.
const CAUTIOUS_FEED_MM_MIN: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// The controller has been reset, and has forgotten G92 and G43.1.
    Restart,
    ToolChange,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approach {
    /// Sent first. The operator sees them and agrees.
    pub lines: Vec<String>,
    /// The index at which the program goes on.
    pub next: usize,
    /// G2 and G3 cannot be selected without a move, so the first line that relies on one gets it in front.
    pub prefix: Option<(usize, String)>,
}

fn arc_prefix(program: &Program, next: usize, motion: Motion) -> Option<(usize, String)> {
    let names_motion = |index: usize| {
        words(program.code(index))
            .flatten()
            .any(|word| word.letter == b'G' && [0.0, 1.0, 2.0, 3.0].contains(&word.value))
    };
    let first =
        (next..program.lines.len()).find(|index| program.moves(*index) || names_motion(*index))?;
    (!names_motion(first)).then(|| (first, motion.word().to_owned()))
}

/// Out to the program's widest X, along Z, and in at the feed. `standing` is the work position now.
pub fn approach(
    checked: &Checked,
    next: usize,
    occasion: Occasion,
    standing: Point,
    lathe: &Lathe,
) -> Result<Approach, Error> {
    let program = &*checked.program;
    if next >= program.lines.len() && occasion == Occasion::Restart {
        return Err(msg!("gcode.past_end", n = program.source_of(next)).into());
    }
    let (mut interpreter, mut placed) = (Interpreter::default(), [false; 3]);
    let unsure = |index: usize| msg!("gcode.no_restart", n = program.source_of(index));
    for index in 0..next.min(program.lines.len()) {
        let effects = interpreter
            .run(program.code(index))
            .map_err(|_| unsure(index))?;
        if effects.sets_offsets && occasion == Occasion::Restart {
            return Err(unsure(index).into());
        }
        for axis in [X, Z].into_iter().filter(|axis| effects.named_axes[*axis]) {
            match (
                effects.in_machine_frame(),
                interpreter.modes.relative && !effects.sets_offsets,
            ) {
                (false, true) if !placed[axis] && occasion == Occasion::Restart => {
                    return Err(unsure(index).into());
                }
                (false, true) => {}
                (machine_frame, _) => placed[axis] = !machine_frame,
            }
        }
    }
    let (modes, goal) = (
        interpreter.modes,
        interpreter.in_work_frame(interpreter.position),
    );
    let mm = |value: f64| rounded(value, 4);
    let mut lines = vec![format!(
        "G21G90G94{}",
        if modes.system > 0 {
            format!("G{}", 54 + modes.system)
        } else {
            String::new()
        }
    )];
    lines.extend(
        (modes.rpm > 0.0 || modes.spindle != Spindle::Off)
            .then(|| format!("M{}S{}", modes.spindle as u8, modes.rpm)),
    );
    lines.extend((modes.spindle != Spindle::Off).then(|| format!("G4P{}", lathe.spin_up_s)));
    lines.extend(modes.coolant.then(|| "M8".to_owned()));
    let feed = Some(modes.feed_mm_min).filter(|feed| *feed > 0.0 && !modes.inverse_time);
    if placed[X] || placed[Z] {
        // The tool works on whichever side of the centre line the program does.
        let [low, high] = checked.report.bounds[X].unwrap_or([standing[X]; 2]);
        let clear = if high.abs() >= low.abs() {
            high.max(standing[X])
        } else {
            low.min(standing[X])
        };
        lines.push(format!("G0X{}", mm(clear)));
        lines.extend(placed[Z].then(|| format!("G0Z{}", mm(goal[Z]))));
        lines.extend(placed[X].then(|| {
            format!(
                "G1X{}F{}",
                mm(goal[X]),
                mm(feed.unwrap_or(CAUTIOUS_FEED_MM_MIN))
            )
        }));
    }
    let is_arc = matches!(modes.motion, Motion::Arc { .. });
    let motion = if modes.motion == Motion::Feed && feed.is_some() {
        "G1"
    } else {
        "G0"
    };
    let feed_word = feed
        .map(|feed| format!("F{}", mm(feed / modes.mm_per_unit())))
        .unwrap_or_default();
    lines.push(format!(
        "{}{motion}{feed_word}",
        modes.reading_words().concat()
    ));
    let relies = is_arc || (modes.motion == Motion::Feed && feed.is_none());
    Ok(Approach {
        lines,
        next,
        prefix: relies
            .then(|| arc_prefix(program, next, modes.motion))
            .flatten(),
    })
}
