//! Which line of a program is being cut. The answers run ahead of the tool, so its position has to tell.

use crate::base::quantities::Seconds;
use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::program::Program;

/// Moves that have left the planner, and whose steps have not all been made.
const MOVES_BEING_STEPPED: usize = 10;

/// Where in the program the tool is. It may lag behind, and is never ahead.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub index: usize,
    /// Of that line.
    fraction_done: f64,
}

impl Cursor {
    pub fn start_of(index: usize) -> Self {
        Self {
            index,
            fraction_done: 0.0,
        }
    }

    /// The earliest line that fits the position, so that a restart from it skips no cut.
    pub fn advanced_to(
        self,
        position: Point,
        program: &Program,
        first_unanswered: usize,
        planner_blocks: usize,
    ) -> Self {
        for index in self.index..=first_unanswered {
            if let Some(fraction_done) = program.fraction_done(index, position) {
                return Self {
                    index,
                    fraction_done,
                };
            }
        }
        // None fits, but the tool cannot be further behind the answers than the planner is long.
        let answered = self.index..first_unanswered;
        let mut newest_moves = answered.rev().filter(|index| program.is_move(*index));
        let oldest_queued = newest_moves.nth(planner_blocks + MOVES_BEING_STEPPED);
        Self::start_of(oldest_queued.unwrap_or(self.index))
    }

    /// Of the program's estimated time.
    pub fn time_done(self, program: &Program) -> Seconds {
        let line_start = program.time_before(self.index);
        let line_end = program.time_before(self.index + 1);
        line_start + (line_end - line_start) * self.fraction_done
    }
}
