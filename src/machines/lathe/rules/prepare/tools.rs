//! T words and M6. GRBL has no tool change, and no table of tool offsets.

use std::ops::RangeInclusive;

use super::{PreparedLine, Remark};
use crate::machines::lathe::rules::block::MAX_TOOL_NUMBER;
use crate::machines::lathe::rules::words::{self, Word};
use crate::machines::lathe::rules::{GrblError, Rejection};

/// In T0303, the last two digits are the offset.
const OFFSETS_PER_TOOL: u16 = 100;
const WITH_OFFSET: RangeInclusive<u16> = 100..=9999;

/// The tools that a program has asked for so far.
#[derive(Debug, Default)]
pub struct Tools {
    /// What an M6 changes to.
    selected: u16,
    fitted: Option<u16>,
}

impl Tools {
    /// Takes a tool change out of the words, and notes it in the line.
    pub fn translate(
        &mut self,
        words: &mut Vec<Word<'_>>,
        line: &mut PreparedLine,
    ) -> Result<(), Rejection> {
        let has_m6 = words.iter().any(|word| word.is(b'M', 6.0));
        let Some(word) = words::find(words, b'T') else {
            if has_m6 {
                self.change(words, line, Remark::ToolChange);
            }
            return Ok(());
        };
        words::require_once(words, b'T')?;
        let number = word.value as u16;
        if f64::from(number) == word.value && WITH_OFFSET.contains(&number) {
            let tool = number / OFFSETS_PER_TOOL;
            let offset = number % OFFSETS_PER_TOOL;
            self.selected = tool;
            if has_m6 || self.fitted != Some(tool) {
                self.change(words, line, Remark::ToolWithOffset { tool, offset });
            } else {
                line.remarks
                    .push(Remark::ToolAlreadyFitted { tool, offset });
                words.retain(|word| word.letter != b'T');
            }
            return Ok(());
        }
        if word.value > MAX_TOOL_NUMBER {
            return Err(GrblError::TOOL_NUMBER_TOO_LARGE.at(word.text()));
        }
        if word.value < 0.0 {
            return Err(GrblError::NEGATIVE_VALUE.at(word.text()));
        }
        self.selected = number;
        if has_m6 {
            self.change(words, line, Remark::ToolChange);
        } else if word.digits.len() == "0003".len() {
            line.remarks.push(Remark::ToolWithoutChange);
        }
        Ok(())
    }

    fn change(&mut self, words: &mut Vec<Word<'_>>, line: &mut PreparedLine, remark: Remark) {
        self.fitted = Some(self.selected);
        line.tool_change = self.fitted;
        line.remarks.push(remark);
        words.retain(|word| word.letter != b'T' && !word.is(b'M', 6.0));
    }
}
