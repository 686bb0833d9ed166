//! Programs for Fanuc's lathes: G50, `G28 U0 W0`, and the codes that mean something else there.

use super::feed::{FANUC_PER_MINUTE, FANUC_PER_TURN};
use super::{LineError, PreparedLine, Remark, Untranslatable};
use crate::base::quantities::{Rpm, Seconds};
use crate::machines::lathe::rules::Rejection;
use crate::machines::lathe::rules::block::Block;
use crate::machines::lathe::rules::modes::{Distance, Modes, Motion};
use crate::machines::lathe::rules::words::{self, Word};

const RAPID: f64 = 0.0;
const DWELL: f64 = 4.0;
const RETURN: f64 = 28.0;
pub const SPEED_LIMIT: f64 = 50.0;
const DISTANCE_MODES: [f64; 2] = [90.0, 91.0];
/// The cycles for turning, threading and facing.
const CYCLES: [f64; 3] = [90.0, 92.0, 94.0];
/// A line with one of these is no cycle.
const AXIS_CODES: [f64; 8] = [0.0, 1.0, 2.0, 3.0, 10.0, 28.0, 30.0, 53.0];
/// A longer dwell was more likely meant in milliseconds.
const MAX_LIKELY_DWELL: Seconds = Seconds(60.0);

/// What a program has shown of its origin.
#[derive(Debug, Default)]
pub struct Fanuc {
    /// It has had a code that is Fanuc's.
    pub is_likely: bool,
    /// It has had G7 or G8, or the operator has been told that it lacks them.
    pub x_is_settled: bool,
}

impl Fanuc {
    pub fn translate(
        &mut self,
        words: &mut Vec<Word<'_>>,
        before: &Modes,
        line: &mut PreparedLine,
    ) -> Result<(), LineError> {
        if words::find_g(words, &[SPEED_LIMIT]).is_some() {
            words::require_once(words, b'S')?;
            drop_speed_limit(words, line)?;
        }
        let is_return = is_direct_return(words);
        self.is_likely |= is_return
            || line.speed_limit.is_some()
            || words::find_g(words, &[FANUC_PER_MINUTE, FANUC_PER_TURN]).is_some();
        if is_return {
            translate_return(words, before, line)?;
        } else if self.is_likely {
            self.check_meanings(words, line)?;
        }
        Ok(())
    }

    /// GRBL takes these lines, and does something else with them than a Fanuc does.
    fn check_meanings(
        &mut self,
        words: &[Word<'_>],
        line: &mut PreparedLine,
    ) -> Result<(), Untranslatable> {
        if let Some(cycle) = words::find_g(words, &CYCLES)
            && has_any(words, b"XZ")
            && words::find_g(words, &AXIS_CODES).is_none()
        {
            return Err(Untranslatable::FanucCycle(cycle.value));
        }
        if !self.x_is_settled && words::find(words, b'X').is_some_and(|x| x.value != 0.0) {
            self.x_is_settled = true;
            line.remarks.push(Remark::MayBeDiameter);
        }
        if words::find_g(words, &[DWELL]).is_some()
            && let Some(dwell) = words::find(words, b'P').map(|word| Seconds(word.value))
            && dwell > MAX_LIKELY_DWELL
        {
            line.remarks.push(Remark::MayBeMilliseconds(dwell));
        }
        Ok(())
    }
}

fn has_any(words: &[Word<'_>], letters: &[u8]) -> bool {
    words.iter().any(|word| letters.contains(&word.letter))
}

/// The S of G50 is a limit, which a controller would take for the speed to run at.
fn drop_speed_limit(
    words: &mut Vec<Word<'_>>,
    line: &mut PreparedLine,
) -> Result<(), Untranslatable> {
    if has_any(words, b"UVWXYZ") {
        return Err(Untranslatable::G50WithAxes);
    }
    line.speed_limit = words::find(words, b'S').map(|word| Rpm(word.value));
    line.remarks.push(match line.speed_limit {
        Some(limit) => Remark::SpeedLimitDropped(limit),
        None => Remark::CodeDropped(SPEED_LIMIT),
    });
    words.retain(|word| word.letter != b'S' && !word.is(b'G', SPEED_LIMIT));
    Ok(())
}

/// U and W are relative moves along X and Z. At zero it does not matter that U may be a diameter.
fn is_direct_return(words: &[Word<'_>]) -> bool {
    let is_move = |word: &Word<'_>| matches!(word.letter, b'U' | b'W') && word.value != 0.0;
    words::find_g(words, &[RETURN]).is_some()
        && has_any(words, b"UW")
        && !has_any(words, b"XYZ")
        && !words.iter().any(is_move)
}

/// `G28 U0 W0` is `G91 G28 X0 Z0`, with the modes put back after it.
fn translate_return(
    words: &mut Vec<Word<'_>>,
    before: &Modes,
    line: &mut PreparedLine,
) -> Result<(), Rejection> {
    let codes: Vec<_> = words::find_g(words, &DISTANCE_MODES).into_iter().collect();
    let is_absolute = Block::parse(&codes, *before)?.modes.distance == Distance::Absolute;
    // GRBL takes no G0 on the line of a G28, and no axis words after G80.
    let names_rapid = words::find_g(words, &[RAPID]).is_some();
    let is_cancelled = before.motion == Motion::Cancelled && !names_rapid;
    line.preceded_by = (names_rapid || is_cancelled).then_some("G0");
    line.followed_by = match (is_absolute, is_cancelled) {
        (true, true) => Some("G90G80"),
        (true, false) => Some("G90"),
        (false, true) => Some("G80"),
        (false, false) => None,
    };
    words.retain(|word| !word.is(b'G', RAPID) && !codes.contains(word));
    words.insert(0, Word::new(b'G', "91"));
    for word in words {
        match word.letter {
            b'U' => word.letter = b'X',
            b'W' => word.letter = b'Z',
            _ => {}
        }
    }
    Ok(())
}
