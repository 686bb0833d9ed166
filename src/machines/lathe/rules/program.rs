//! A checked program: the lines to send, and what is known of each.
//!
//! An *index* counts the lines to send, from 0. A *source line* counts those of the file, from 1.

use super::interpreter::Interpreter;
use super::{Point, X, Z};
use crate::base::quantities::{Millimetres, Seconds};

/// How far from a line the reported position may be, and still count as on it.
const ON_LINE_SLACK_MM: f64 = 0.02;
/// Stands in for zero as a divisor.
const TINY_MM: f64 = 1e-9;

/// What the sender must know about a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Plain,
    /// Its `ok` takes as long as the dwell.
    Dwell,
    /// M0: the controller holds, and its `ok` waits until the operator resumes.
    Pause,
    /// The controller loses what it receives meanwhile, so nothing may be sent behind it.
    WritesEeprom,
    /// The spindle stops, and the job waits for the operator to fit this tool.
    ToolChange(u16),
}

/// One line to send. Single precision keeps a million of them small; these figures are never sent.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub source_line: u32,
    pub kind: LineKind,
    /// Where its code ends in the program's text.
    text_end: u32,
    /// In work coordinates, after the line.
    end_x_mm: f32,
    end_z_mm: f32,
    length_mm: f32,
    /// From the start of the program to the end of the line. In a [`ProgramBuilder`], of the line alone.
    seconds: f32,
}

impl Line {
    fn distance_from_end(&self, position: Point) -> f64 {
        let across = f64::from(self.end_x_mm) - position[X];
        let along = f64::from(self.end_z_mm) - position[Z];
        across.hypot(along)
    }
}

/// What is sent to the controller for one file.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every line to send, each with its line feed.
    pub text: String,
    pub lines: Vec<Line>,
    /// The state that it was checked from.
    pub start: Interpreter,
}

impl Program {
    /// Empty past the end.
    pub fn code(&self, index: usize) -> &str {
        let Some(line) = self.lines.get(index) else {
            return "";
        };
        let start = match index {
            0 => 0,
            _ => self.lines[index - 1].text_end,
        };
        self.text[start as usize..line.text_end as usize].trim_end()
    }

    /// Past the end, it is the last.
    pub fn source_line(&self, index: usize) -> u32 {
        match self.lines.get(index) {
            Some(line) => line.source_line,
            None => self.last_source_line(),
        }
    }

    pub fn last_source_line(&self) -> u32 {
        self.lines.last().map_or(0, |line| line.source_line)
    }

    /// The first line to send at or after this line of the file.
    pub fn index_of(&self, source_line: u32) -> usize {
        self.lines
            .partition_point(|line| line.source_line < source_line)
    }

    /// The estimated time of the lines before this one.
    pub fn time_before(&self, index: usize) -> Seconds {
        let earlier = &self.lines[..index.min(self.lines.len())];
        Seconds(earlier.last().map_or(0.0, |line| line.seconds.into()))
    }

    pub fn estimated_time(&self) -> Seconds {
        self.time_before(self.lines.len())
    }

    pub fn is_move(&self, index: usize) -> bool {
        self.lines
            .get(index)
            .is_some_and(|line| line.length_mm > 0.0)
    }

    /// How much of the line is done, if the tool can be on it at this work position.
    pub fn fraction_done(&self, index: usize, position: Point) -> Option<f64> {
        if !self.is_move(index) {
            return None;
        }
        let line = &self.lines[index];
        let behind = match index {
            0 => {
                let start = self.start.work_position();
                (start[X] - position[X]).hypot(start[Z] - position[Z])
            }
            _ => self.lines[index - 1].distance_from_end(position),
        };
        let ahead = line.distance_from_end(position);
        let is_on_line = behind + ahead <= f64::from(line.length_mm) + ON_LINE_SLACK_MM;
        is_on_line.then(|| behind / (behind + ahead).max(TINY_MM))
    }
}

/// A line on its way into a [`ProgramBuilder`].
pub(super) struct NewLine<'a> {
    pub source_line: u32,
    pub kind: LineKind,
    pub code: &'a str,
    /// In work coordinates.
    pub end: Point,
    pub length: Millimetres,
    pub dwell: Seconds,
}

/// A program whose lines are still being added and timed.
pub(super) struct ProgramBuilder {
    program: Program,
}

impl ProgramBuilder {
    pub fn new(start: Interpreter) -> Self {
        let program = Program {
            start,
            ..Program::default()
        };
        Self { program }
    }

    /// Gives the line's index.
    pub fn push(&mut self, line: NewLine<'_>) -> usize {
        let Program { text, lines, .. } = &mut self.program;
        text.push_str(line.code);
        text.push('\n');
        lines.push(Line {
            source_line: line.source_line,
            kind: line.kind,
            text_end: text.len() as u32,
            end_x_mm: line.end[X] as f32,
            end_z_mm: line.end[Z] as f32,
            length_mm: line.length.0 as f32,
            seconds: line.dwell.0 as f32,
        });
        lines.len() - 1
    }

    /// A move's time is known only once the planner has seen the moves behind it.
    pub fn add_time(&mut self, index: usize, time: Seconds) {
        self.program.lines[index].seconds += time.0 as f32;
    }

    pub fn finish(mut self) -> Program {
        let mut total = 0.0;
        for line in &mut self.program.lines {
            total += f64::from(line.seconds);
            line.seconds = total as f32;
        }
        self.program
    }
}
