//! The lines that lead back into a program: spindle on, out, along Z clear of the wood, and in at the feed.

use serde::{Deserialize, Serialize};

use super::clearance::clear_x;
use super::held::{ON_PATH, in_replay_frame};
use super::replay::{Frame, Replay, Turning};
use super::{RestartError, ResumePoint, ToolPosition};
use crate::base::i18n::Text;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Rpm};
use crate::machines::lathe::rules::check::CheckedProgram;
use crate::machines::lathe::rules::interpreter::{Effects, Flow};
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::modes::{Coolant, Motion};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::words::words;
use crate::machines::lathe::rules::{Point, X, Z};

/// For the last of the way in, where the program has set no feed yet.
const CAUTIOUS_FEED: MillimetresPerMinute = MillimetresPerMinute(100.0);
const DECIMALS: i32 = 4;
/// Places that are closer than this are one place, read through whole motor steps.
const SAME_PLACE: Millimetres = Millimetres(0.02);
/// A shorter arc is sent as a straight move: rounding could make it a full circle.
const SHORTEST_ARC: Millimetres = Millimetres(0.1);
/// G0 to G3.
const MOTION_CODES: [f64; 4] = [0.0, 1.0, 2.0, 3.0];

/// The way back into a program. The default starts it from its beginning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approach {
    /// Sent first. The operator sees them and agrees.
    pub lines: Vec<String>,
    /// What the lines do, and what the operator must see to, in words.
    pub steps: Vec<Text>,
    pub target: Option<ResumePoint>,
    /// These take the place of a line that was begun.
    pub rest_of_line: Vec<String>,
    pub prefix: Option<MotionPrefix>,
}

/// G2 and G3 cannot be selected without a move, nor G1 without a feed.
/// The first line that relies on such a mode gets its word in front.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MotionPrefix {
    pub index: usize,
    pub word: String,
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
        replay.require_independent_of_start(checked.report.bounds.map(|span| span.is_some()))?;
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
        if !point.is_line_begun {
            approach.add_way(
                goal_between_lines(point, &replay, tool),
                &replay,
                checked,
                tool,
                config,
            );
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
        if !is_there {
            self.add_way_around(clear_x, goal.z);
        }
        match feed_in_to {
            Some(x) => self.add_way_in(x, replay.feed().unwrap_or(CAUTIOUS_FEED)),
            None => self.add_last_fraction(goal),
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

    fn add_way_around(&mut self, clear_x: Millimetres, z: Option<Millimetres>) {
        self.lines.push(format!("G0X{}", clear_x.rounded(DECIMALS)));
        self.steps
            .push(msg!("job.step_out", x = clear_x.rounded(2)));
        if let Some(z) = z {
            self.lines.push(format!("G0Z{}", z.rounded(DECIMALS)));
            self.steps.push(msg!("job.step_along", z = z.rounded(2)));
        }
    }

    fn add_way_in(&mut self, x: Millimetres, feed: MillimetresPerMinute) {
        self.lines.push(format!(
            "G1X{}F{}",
            x.rounded(DECIMALS),
            feed.rounded(DECIMALS)
        ));
        self.steps.push(msg!(
            "job.step_in",
            x = x.rounded(2),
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

fn speed_word(speed: Rpm) -> String {
    if speed > Rpm::ZERO {
        format!("S{speed}")
    } else {
        String::new()
    }
}

/// A later M3 may rely on the speed.
fn spindle_off_line(speed: Rpm) -> String {
    format!("M5{}", speed_word(speed))
}

/// In absolute millimetres. `replay` has just run the line.
fn rest_of_move(path: &Move, fraction: f64, effects: &Effects, replay: &Replay<'_>) -> String {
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
fn modes_line(replay: &Replay<'_>) -> String {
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

fn motion_prefix(replay: &Replay<'_>, program: &Program) -> Option<MotionPrefix> {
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
