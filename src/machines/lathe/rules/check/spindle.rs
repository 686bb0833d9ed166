//! Whether the spindle turns as the cuts need it to.

use super::Target;
use super::findings::{ProgramError, Warning};
use crate::base::quantities::{MillimetresPerMinute, Rpm};
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::prepare::PreparedLine;
use crate::machines::lathe::rules::{X, Z};

/// Follows the spindle through a program. Each finding is given once, until its cause changes.
pub struct SpindleCheck<'a> {
    target: &'a Target,
    /// Until an S word comes, the controller may still have an earlier speed.
    speed_named: bool,
    stopped_for_tool: bool,
    warned_of_standstill: bool,
    /// From G50.
    limit: Option<Rpm>,
    refused_speed: Option<Rpm>,
    /// Of the last cut with a feed per turn.
    last_speed: Option<Rpm>,
    last_feed: Option<MillimetresPerMinute>,
}

impl<'a> SpindleCheck<'a> {
    pub fn new(target: &'a Target) -> Self {
        Self {
            target,
            speed_named: false,
            stopped_for_tool: false,
            warned_of_standstill: false,
            limit: None,
            refused_speed: None,
            last_speed: None,
            last_feed: None,
        }
    }

    /// Takes a line, with the modes in which it runs.
    pub fn add_line(&mut self, line: &PreparedLine, modes: &Modes) -> Result<(), ProgramError> {
        self.speed_named |= line.names_speed;
        self.limit = line.speed_limit.or(self.limit);
        if line.tool_change.is_some() {
            self.stopped_for_tool = true;
            self.warned_of_standstill = false;
        }
        if !self.is_still(modes) {
            self.warned_of_standstill = false;
        }
        if modes.spindle == Spindle::Off {
            return Ok(());
        }
        self.stopped_for_tool = false;
        let speed = modes.spindle_speed;
        if let Some(limit) = self.limit
            && speed > limit
            && self.refused_speed.replace(speed) != Some(speed)
        {
            return Err(ProgramError::AboveSpeedLimit { speed, limit });
        }
        Ok(())
    }

    fn is_still(&self, modes: &Modes) -> bool {
        modes.spindle == Spindle::Off || (self.speed_named && modes.spindle_speed == Rpm::ZERO)
    }

    /// For any cut.
    pub fn standstill(&mut self, modes: &Modes) -> Option<Warning> {
        if self.target.config.spindle_by_hand || self.warned_of_standstill || !self.is_still(modes)
        {
            return None;
        }
        self.warned_of_standstill = true;
        Some(if self.stopped_for_tool {
            Warning::CutAfterToolChange
        } else {
            Warning::CutWithSpindleOff
        })
    }

    /// For a cut with a feed per turn, which is right only if the spindle really has that speed.
    pub fn doubtful_speed(&mut self, speed: Rpm) -> Option<Warning> {
        if self.last_speed.replace(speed) == Some(speed) {
            return None;
        }
        if self.target.config.spindle_by_hand {
            return Some(Warning::SpeedByHand(speed));
        }
        let range = self.target.speed_range?;
        (speed < range.min || speed > range.max).then_some(Warning::SpeedOutOfRange(speed, range))
    }

    /// For a cut with a feed per turn, which the axes may not keep up with.
    pub fn doubtful_feed(&mut self, feed: MillimetresPerMinute) -> Option<Warning> {
        let is_new = self.last_feed.replace(feed) != Some(feed);
        let rates = self.target.mechanics.max_rate;
        let max_rate = rates[X].min(rates[Z]);
        (is_new && feed > max_rate).then_some(Warning::FeedAboveRate { feed, max_rate })
    }
}
