//! A checked program: the lines to send, and what is known of each.

use super::{Point, X, Z};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    /// Its `ok` takes as long as the dwell.
    Dwell,
    /// The controller is deaf while it writes its EEPROM, so nothing may be sent behind it.
    Alone,
    /// The spindle stops, and the job waits for the operator to fit this tool.
    ToolChange(u16),
}

/// Single precision keeps a million lines small. None of these figures is ever sent.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Counted from 1, in the file.
    pub source: u32,
    pub kind: Kind,
    pub(super) text_end: u32,
    /// X and Z in work coordinates, after the line.
    pub(super) end: [f32; 2],
    pub(super) length_mm: f32,
    /// From the start of the program to the end of the line.
    pub(super) seconds: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every line to send, each with its line feed.
    pub text: String,
    pub lines: Vec<Line>,
}

impl Program {
    pub fn code(&self, index: usize) -> &str {
        let end = |index: usize| {
            self.lines
                .get(index)
                .map_or(self.text.len(), |line| line.text_end as usize)
        };
        self.text[index.checked_sub(1).map_or(0, end)..end(index)].trim_end()
    }

    /// The line of the file that an index stands for. Past the end, it is the last.
    pub fn source_of(&self, index: usize) -> u32 {
        self.lines
            .get(index)
            .or(self.lines.last())
            .map_or(0, |line| line.source)
    }

    pub fn index_of(&self, source: u32) -> usize {
        self.lines.partition_point(|line| line.source < source)
    }

    pub fn seconds_before(&self, index: usize) -> f64 {
        self.lines[..index.min(self.lines.len())]
            .last()
            .map_or(0.0, |line| line.seconds.into())
    }

    pub fn seconds(&self) -> f64 {
        self.seconds_before(self.lines.len())
    }

    pub fn moves(&self, index: usize) -> bool {
        self.lines
            .get(index)
            .is_some_and(|line| line.length_mm > 0.0)
    }

    /// How much of the line is done, if the tool can be on it at this work position.
    pub fn share_at(&self, index: usize, position: Point) -> Option<f64> {
        const SLACK_MM: f64 = 0.02;
        let from = |line: &Line| {
            (f64::from(line.end[0]) - position[X]).hypot(f64::from(line.end[1]) - position[Z])
        };
        let line = self.lines.get(index).filter(|_| self.moves(index))?;

        let (behind, ahead) = (from(&self.lines[index.checked_sub(1)?]), from(line));
        (behind + ahead <= f64::from(line.length_mm) + SLACK_MM)
            .then(|| behind / (behind + ahead).max(1e-9))
    }
}
