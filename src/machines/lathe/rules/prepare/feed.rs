//! Feed per turn, which GRBL lacks. At a steady speed it is a feed per minute.

use super::{LineError, PreparedLine, Remark, Untranslatable};
use crate::base::input::rounded;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::lathe::rules::block::Block;
use crate::machines::lathe::rules::modes::{Modes, Motion};
use crate::machines::lathe::rules::words::{self, Word};

const INVERSE_TIME: f64 = 93.0;
const PER_MINUTE: f64 = 94.0;
pub const PER_TURN: f64 = 95.0;
/// A Fanuc lathe has these for G94 and G95. Elsewhere they say where a drilling cycle returns to.
pub const FANUC_PER_MINUTE: f64 = 98.0;
pub const FANUC_PER_TURN: f64 = 99.0;
/// A larger F after G99 was more likely meant per minute.
const MAX_FANUC_FEED: Millimetres = Millimetres(3.0);
const FEED_DECIMALS: i32 = 4;

/// What the program's F words mean, which is not always what the controller is told.
#[derive(Debug, Default)]
pub struct Feeds {
    is_per_turn: bool,
    /// Whether the program has had G93, G94 or G95.
    has_standard_codes: bool,
    /// The last F is from before a change of mode, so it means nothing now.
    awaits_feed: bool,
    per_turn: Millimetres,
}

impl Feeds {
    /// Whether the controller has the feed that the program means.
    pub fn is_as_written(&self) -> bool {
        !self.is_per_turn && !self.awaits_feed
    }

    /// Takes feed per turn out of the words. Gives the digits of the F to send in its place, if one is needed.
    pub fn translate(
        &mut self,
        words: &mut Vec<Word<'_>>,
        before: &Modes,
        line: &mut PreparedLine,
    ) -> Result<Option<String>, LineError> {
        self.follow_mode(words, line)?;
        self.awaits_feed &= !line.names_feed;
        if self.is_as_written() {
            return Ok(None);
        }
        let block = Block::parse(words, *before)?;
        let unit = block.modes.units.in_mm();
        if let Some(feed) = block.peek(b'F') {
            self.per_turn = Millimetres(feed * unit);
            words.retain(|word| word.letter != b'F');
            if !self.has_standard_codes && self.per_turn > MAX_FANUC_FEED {
                return Err(Untranslatable::UnlikelyFeedPerTurn.into());
            }
        }
        let is_fed = !matches!(block.modes.motion, Motion::Rapid | Motion::Cancelled);
        if !is_fed || !block.commands_motion() {
            return Ok(None);
        }
        if self.awaits_feed {
            return Err(Untranslatable::FeedFromOtherMode.into());
        }
        let speed = block.peek(b'S').map_or(before.spindle_speed, Rpm);
        if speed == Rpm::ZERO {
            return Err(Untranslatable::PerTurnWithoutSpeed.into());
        }
        line.feeds_per_turn = true;
        let feed = rounded(self.per_turn.0 * speed.0 / unit, FEED_DECIMALS);
        let is_in_force = !line.names_feed && feed * unit == before.feed.0;
        Ok((!is_in_force).then(|| feed.to_string()))
    }

    /// G95 becomes G94. G98 and G99 are dropped, since the controller is in G94 already.
    fn follow_mode(
        &mut self,
        words: &mut Vec<Word<'_>>,
        line: &mut PreparedLine,
    ) -> Result<(), Untranslatable> {
        for word in words.iter_mut() {
            if word.letter == b'G' && [INVERSE_TIME, PER_MINUTE, PER_TURN].contains(&word.value) {
                self.has_standard_codes = true;
                self.set_mode(word.value == PER_TURN, line);
                if self.is_per_turn {
                    *word = Word::new(b'G', "94");
                }
            }
        }
        while let Some(code) = words::find_g(words, &[FANUC_PER_MINUTE, FANUC_PER_TURN]) {
            let is_per_turn = code.value == FANUC_PER_TURN;
            if is_per_turn == self.is_per_turn {
                line.remarks.push(Remark::CodeDropped(code.value));
            } else if self.has_standard_codes {
                return Err(Untranslatable::UnclearFeedMode(code.value));
            }
            self.set_mode(is_per_turn, line);
            words.retain(|word| *word != code);
        }
        Ok(())
    }

    fn set_mode(&mut self, is_per_turn: bool, line: &mut PreparedLine) {
        if is_per_turn == self.is_per_turn {
            return;
        }
        self.is_per_turn = is_per_turn;
        self.awaits_feed = true;
        if is_per_turn {
            line.remarks.push(Remark::FeedPerTurn);
        }
    }
}
