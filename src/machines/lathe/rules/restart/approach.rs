//! The lines that lead back into a program: spindle on, out, along Z clear of the wood, and in at the feed.

use serde::{Deserialize, Serialize};

use super::clearance::clear_x;
use super::gcode::{
    DECIMALS, MotionPrefix, modes_line, motion_prefix, rest_of_move, speed_word, spindle_off_line,
};
use super::held::{ON_PATH, in_replay_frame};
use super::replay::{Frame, Replay, Turning};
use super::{RestartError, ResumePoint, ToolPosition};
use crate::base::i18n::Text;
use crate::base::quantities::{Millimetres, MillimetresPerMinute};
use crate::machines::lathe::rules::check::CheckedProgram;
use crate::machines::lathe::rules::interpreter::Flow;
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::modes::Coolant;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::{X, Z};

/// For the last of the way in, where the program has set no feed yet.
const CAUTIOUS_FEED: MillimetresPerMinute = MillimetresPerMinute(100.0);
/// Places that are closer than this are one place, read through whole motor steps.
const SAME_PLACE: Millimetres = Millimetres(0.02);

/// The way back into a program. The default starts it from its beginning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approach {
    /// Sent first. The operator sees them and agrees.
    pub lines: Vec<String>,
    /// What the lines do, and what the operator must see to, in words.
    pub steps: Vec<Text>,
    pub target: Option<ResumePoint>,
    /// The tool is on the program's path only after the line with this index, if the approach leaves that to the program.
    pub placing_line: Option<usize>,
    /// These take the place of a line that was begun.
    pub rest_of_line: Vec<String>,
    pub prefix: Option<MotionPrefix>,
}

/// The work position to go to. An axis that the program has not placed has none.
#[derive(Clone, Copy)]
struct Goal {
    x: Option<Millimetres>,
    z: Option<Millimetres>,
}

impl Approach {
    /// To the start of the line with this index, for a job that starts there.
    pub fn to_line(
        checked: &CheckedProgram,
        next: usize,
        tool: &ToolPosition,
        config: &LatheConfig,
    ) -> Result<Self, RestartError> {
        let program = &checked.program;
        if next >= program.lines.len() {
            return Err(RestartError::PastEnd {
                last_line: program.last_source_line(),
            });
        }
        let replay = Replay::up_to(program, next)?;
        replay.require_independent_of_start()?;
        let placing_line = match replay.placing_line(used_axes(checked)) {
            // That is how the program starts in any case.
            Err(_) if !replay.has_moved => None,
            other => other?,
        };
        let work = replay.interpreter.work_position();
        let [x, z] = [X, Z]
            .map(|axis| (replay.frames[axis] == Frame::Work).then_some(Millimetres(work[axis])));
        let mut approach = Self {
            target: Some(ResumePoint {
                next,
                is_line_begun: false,
                system: replay.modes().system,
                work,
                machine: replay.interpreter.position,
            }),
            placing_line,
            ..Self::default()
        };
        if let Some(number) = replay.tool {
            approach.steps.push(msg!("job.needs_tool", tool = number));
        }
        approach.add_way(Goal { x, z }, &replay, checked, tool, config);
        approach.add_modes(&replay, program);
        Ok(approach)
    }

    /// To where a paused job was left. The tool may have been jogged, changed and zeroed anew.
    pub fn to_point(
        checked: &CheckedProgram,
        point: ResumePoint,
        tool: &ToolPosition,
        config: &LatheConfig,
    ) -> Result<Self, RestartError> {
        let mut replay = Replay::up_to(&checked.program, point.next)?;
        let mut approach = Self {
            target: Some(point),
            ..Self::default()
        };
        approach.tell_of_new_zero(point, tool, config);
        if !point.is_line_begun {
            let mut goal = goal_between_lines(point, &replay, tool);
            // A tool change before the first move. Where the tool stood then is no part of the program.
            if !replay.has_moved
                && let Ok(placing_line) = replay.placing_line(used_axes(checked))
            {
                approach.placing_line = placing_line;
                goal = Goal { x: None, z: None };
            }
            approach.add_way(goal, &replay, checked, tool, config);
            approach.add_modes(&replay, &checked.program);
            return Ok(approach);
        }
        let effects = replay.run_line()?;
        let path = effects.moves().next().ok_or(RestartError::PlaceUnknown)?;
        // The reported position is rounded, and an arc must start exactly on its circle.
        let fraction = path.fraction_nearest(in_replay_frame(point.work, &replay.interpreter));
        let [x, _, z] = replay
            .interpreter
            .in_work_frame(path.at(fraction))
            .map(|mm| Some(Millimetres(mm)));
        approach.add_way(Goal { x, z }, &replay, checked, tool, config);
        approach.rest_of_line = vec![
            rest_of_move(path, fraction, &effects, &replay),
            modes_line(&replay),
        ];
        if effects.flow == Some(Flow::Pause) {
            approach.rest_of_line.push("M0".to_owned());
        }
        approach.prefix = motion_prefix(&replay, &checked.program);
        Ok(approach)
    }

    fn tell_of_new_zero(&mut self, point: ResumePoint, tool: &ToolPosition, config: &LatheConfig) {
        let reads_now = tool.read(point.machine, point.system);
        let [x, z] = [X, Z].map(|axis| Millimetres(point.work[axis] - reads_now[axis]));
        if x.abs().max(z.abs()) > SAME_PLACE {
            self.steps.push(msg!(
                "job.zero_was_set",
                x = shown_x(x, config),
                z = z.rounded(2)
            ));
        }
    }

    fn add_modes(&mut self, replay: &Replay<'_>, program: &Program) {
        self.lines.push(modes_line(replay));
        self.prefix = motion_prefix(replay, program);
    }

    fn add_way(
        &mut self,
        goal: Goal,
        replay: &Replay<'_>,
        checked: &CheckedProgram,
        tool: &ToolPosition,
        config: &LatheConfig,
    ) {
        let modes = replay.modes();
        self.lines.push(format!("G21G90G94{}", modes.system.word()));
        let [tool_x, _, tool_z] = tool.read(tool.machine, modes.system).map(Millimetres);
        let is_near = |goal: Option<Millimetres>, place: Millimetres| {
            goal.is_none_or(|goal| (goal - place).abs() <= SAME_PLACE)
        };
        let is_there = is_near(goal.x, tool_x) && is_near(goal.z, tool_z);
        let clear_x = clear_x(checked, tool_x, goal.x);
        // A drill that was drawn out of its hole has no way back in from the side.
        let is_on_centre_line =
            goal.x.is_some() && is_near(goal.x, Millimetres::ZERO) && is_near(goal.x, tool_x);
        let drill_to = goal
            .z
            .filter(|_| !is_there && is_on_centre_line && !is_near(goal.x, clear_x));
        let feed_in_to = goal.x.filter(|_| !is_there && !is_near(goal.x, clear_x));

        // The tool never feeds into wood that stands still, also where the program has stopped the spindle.
        let mut lasting = Turning::of(&modes);
        let mut turning = lasting;
        if feed_in_to.is_some() && turning.is_none() {
            lasting = replay.coming_turning();
            turning = lasting.or(replay.last_turning);
        }
        match turning {
            Some(turning) => self.add_spindle_start(turning, config),
            None => self.lines.push(spindle_off_line(modes.spindle_speed)),
        }
        if config.spindle_by_hand {
            self.steps.push(msg!("job.spindle_by_hand"));
        }
        if modes.coolant == Coolant::On {
            self.lines.push("M8".to_owned());
        }
        if !is_there && drill_to.is_none() {
            self.add_way_around(clear_x, goal.z, config);
        }
        let feed = replay.feed().unwrap_or(CAUTIOUS_FEED);
        match (feed_in_to, drill_to) {
            (Some(x), Some(z)) => self.add_way_into_hole(x, z, feed),
            (Some(x), None) => self.add_way_in(x, feed, config),
            (None, _) => self.add_last_fraction(goal),
        }
        if turning.is_some() && lasting.is_none() {
            self.lines.push(spindle_off_line(modes.spindle_speed));
            self.steps.push(msg!("job.step_spindle_off"));
        }
    }

    fn add_spindle_start(&mut self, Turning { direction, speed }: Turning, config: &LatheConfig) {
        self.lines
            .push(format!("M{}{}", direction as u8, speed_word(speed)));
        self.lines.push(format!("G4P{}", config.spin_up));
        self.steps.push(msg!("job.step_spindle"));
    }

    fn add_way_around(
        &mut self,
        clear_x: Millimetres,
        z: Option<Millimetres>,
        config: &LatheConfig,
    ) {
        self.lines.push(format!("G0X{}", clear_x.rounded(DECIMALS)));
        self.steps
            .push(msg!("job.step_out", x = shown_x(clear_x, config)));
        if let Some(z) = z {
            self.lines.push(format!("G0Z{}", z.rounded(DECIMALS)));
            self.steps.push(msg!("job.step_along", z = z.rounded(2)));
        }
    }

    fn add_way_into_hole(&mut self, x: Millimetres, z: Millimetres, feed: MillimetresPerMinute) {
        self.lines.push(format!(
            "G1X{}Z{}F{}",
            x.rounded(DECIMALS),
            z.rounded(DECIMALS),
            feed.rounded(DECIMALS)
        ));
        self.steps.push(msg!(
            "job.step_into_hole",
            z = z.rounded(2),
            feed = feed.rounded(0)
        ));
    }

    fn add_way_in(&mut self, x: Millimetres, feed: MillimetresPerMinute, config: &LatheConfig) {
        self.lines.push(format!(
            "G1X{}F{}",
            x.rounded(DECIMALS),
            feed.rounded(DECIMALS)
        ));
        self.steps.push(msg!(
            "job.step_in",
            x = shown_x(x, config),
            feed = feed.rounded(0)
        ));
    }

    /// After a jog or a reset the controller counts from whole steps, and relative moves would inherit the difference.
    fn add_last_fraction(&mut self, goal: Goal) {
        let mut axis_words = String::new();
        for (axis, position) in [(X, goal.x), (Z, goal.z)] {
            if let Some(position) = position {
                axis_words += &format!("{axis}{}", position.rounded(DECIMALS));
            }
        }
        if !axis_words.is_empty() {
            self.lines.push(format!("G0{axis_words}"));
        }
    }
}

/// The same work position as before, so that a new tool's tip takes the old one's place.
/// An axis that was parked in machine coordinates goes back to where it was parked.
fn goal_between_lines(point: ResumePoint, replay: &Replay<'_>, tool: &ToolPosition) -> Goal {
    let programmed = replay.interpreter.work_position();
    let parked = tool.read(point.machine, point.system);
    let [x, z] = [X, Z].map(|axis| {
        let is_as_programmed = Millimetres(programmed[axis] - point.work[axis]).abs() <= ON_PATH;
        match replay.frames[axis] {
            Frame::Machine => parked[axis],
            Frame::Work | Frame::Start if is_as_programmed => programmed[axis],
            Frame::Work | Frame::Start => point.work[axis],
        }
    });
    Goal {
        x: Some(Millimetres(x)),
        z: Some(Millimetres(z)),
    }
}

fn used_axes(checked: &CheckedProgram) -> [bool; 3] {
    checked.report.bounds.map(|span| span.is_some())
}

/// As the readout has it.
fn shown_x(radius: Millimetres, config: &LatheConfig) -> String {
    let scale = config.x_scale;
    format!(
        "{} {}",
        scale.symbol(),
        (radius * scale.factor(X)).rounded(2)
    )
}
