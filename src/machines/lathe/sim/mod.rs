//! A GRBL 1.1h controller, with the habits that catch senders out.

mod lines;
mod realtime;
mod report;
mod steppers;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::mem;
use std::time::Duration;

use self::steppers::{Pace, Steppers};
use crate::link::sim::{Act, Device};
use crate::machines::lathe::rules::interpreter::{Interpreter, Offsets};
use crate::machines::lathe::rules::mechanics::{Lathe, Mechanics, Settings};
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::motion::Move;

pub const RECEIVE_BYTES: usize = 128;
const STEP: Duration = Duration::from_millis(1);
const STOCK_SETTINGS: [(u16, f64); 34] = [
    (0, 10.0),
    (1, 25.0),
    (2, 0.0),
    (3, 0.0),
    (4, 0.0),
    (5, 0.0),
    (6, 0.0),
    (10, 1.0),
    (11, 0.01),
    (12, 0.002),
    (13, 0.0),
    (20, 0.0),
    (21, 0.0),
    (22, 0.0),
    (23, 0.0),
    (24, 25.0),
    (25, 500.0),
    (26, 250.0),
    (27, 1.0),
    (30, 1000.0),
    (31, 0.0),
    (32, 0.0),
    (100, 250.0),
    (101, 250.0),
    (102, 250.0),
    (110, 500.0),
    (111, 500.0),
    (112, 500.0),
    (120, 10.0),
    (121, 10.0),
    (122, 10.0),
    (130, 200.0),
    (131, 200.0),
    (132, 200.0),
];
/// The demo's lathe is quicker than a board from the shop.
pub const TUNED_SETTINGS: [(u16, f64); 6] = [
    (30, 3000.0),
    (110, 1500.0),
    (112, 1500.0),
    (120, 120.0),
    (122, 120.0),
    (132, 600.0),
];
/// What the stand-in operator cuts, over and over.
const PASS: [&str; 7] = [
    "G21G90M3S900",
    "G0X22Z2",
    "G1X18F600",
    "Z-25",
    "X14Z-40",
    "X19Z-60",
    "X22",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Mode {
    /// Idle or Run, by whether the planner has work.
    #[default]
    Ready,
    Jog,
    CancellingJog,
    Hold,
    Door,
    Homing,
    Check,
    Alarm,
    /// After a limit alarm, only a reset is heard.
    Critical,
}

/// A part of the line being carried out. No other line is read until all are done.
#[derive(Clone, Debug)]
enum Task {
    Drain,
    Plan(Move),
    Switch(Modes),
    Wait(Duration),
    Pause,
    TellOffset,
    Homed,
    SoftLimit,
    Notice(&'static str),
    Reset,
}

#[derive(Debug)]
pub struct Controller {
    settings: Settings,
    mode: Mode,
    parser: Interpreter,
    steppers: Steppers,
    /// The spindle and coolant as they are, which may lag behind the parser.
    outputs: Modes,
    overrides: realtime::Overrides,
    reports: report::Counters,
    received: VecDeque<u8>,
    line: lines::Line,
    tasks: VecDeque<Task>,
    on_x_switch: bool,
    has_y_switch: bool,
    /// How many of its lines the stand-in operator has run, while at work.
    stand_in: Option<usize>,
    pub lines_until_refusal: Option<u32>,
    now: Duration,
    output: String,
}

impl Controller {
    /// The stock firmware, with these settings changed.
    pub fn new(changes: &[(u16, f64)]) -> Self {
        Self {
            settings: STOCK_SETTINGS.iter().chain(changes).copied().collect(),
            mode: Mode::Ready,
            parser: Interpreter::default(),
            steppers: Steppers::default(),
            outputs: Modes::default(),
            overrides: realtime::Overrides::default(),
            reports: report::Counters::default(),
            received: VecDeque::new(),
            line: lines::Line::default(),
            tasks: VecDeque::new(),
            on_x_switch: false,
            has_y_switch: true,
            stand_in: None,
            lines_until_refusal: None,
            now: Duration::ZERO,
            output: String::new(),
        }
    }

    #[cfg(test)]
    pub fn position(&self) -> crate::machines::lathe::rules::Point {
        self.steppers
            .position
            .map(|mm| crate::base::input::rounded(mm, 4))
    }

    fn setting(&self, number: u16) -> f64 {
        self.settings.get(&number).copied().unwrap_or_default()
    }

    fn mechanics(&self) -> Mechanics {
        Lathe::default().assumed.with(&self.settings)
    }

    fn paragraph(&mut self, line: &str) {
        self.output.extend([line, "\r\n"]);
    }

    fn alarm(&mut self, number: u16) {
        self.steppers.halt();
        (self.outputs, self.stand_in) = (Modes::default(), None);
        self.paragraph(&format!("ALARM:{number}"));
        self.mode = if number <= 2 {
            Mode::Critical
        } else {
            Mode::Alarm
        };
        if self.mode == Mode::Critical {
            self.paragraph("[MSG:Reset to continue]");
        }
    }

    fn reset(&mut self) {
        match self.mode {
            Mode::Homing => self.alarm(6),
            _ if self.steppers.speed > 0.0 => self.alarm(3),
            _ => {}
        }
        // The line that was cut off is acknowledged all the same.
        if self
            .tasks
            .drain(..)
            .any(|task| matches!(task, Task::Notice("ok")))
        {
            self.paragraph("ok");
        }
        self.steppers.halt();
        let offsets = Offsets {
            shift: [0.0; 3],
            tool_length: 0.0,
            ..self.parser.offsets
        };
        self.parser = Interpreter {
            modes: Modes::default(),
            position: self.steppers.position,
            offsets,
        };
        (
            self.outputs,
            self.overrides,
            self.reports,
            self.line,
            self.stand_in,
        ) = Default::default();
        self.received.clear();
        self.paragraph("\r\nGrbl 1.1h ['$' for help]");
        self.mode = if matches!(self.mode, Mode::Alarm | Mode::Critical) || self.on_x_switch {
            Mode::Alarm
        } else {
            Mode::Ready
        };
        if self.on_x_switch {
            self.paragraph("[MSG:Check Limits]");
        }
        if self.mode == Mode::Alarm {
            self.paragraph("[MSG:'$H'|'$X' to unlock]");
        }
    }

    /// False while the task has to wait.
    fn try_task(&mut self, task: Task) -> bool {
        match task {
            Task::Drain => return self.steppers.is_empty(),
            Task::Plan(_) if self.steppers.planner.is_full() => return false,
            Task::Plan(path) => self.steppers.plan(path, &self.mechanics()),
            Task::Switch(modes) => (self.outputs, self.reports.overrides) = (modes, 0),
            Task::Wait(left) => return left.is_zero(),
            Task::Pause => self.mode = Mode::Hold,
            Task::TellOffset => self.reports.offset = 0,
            Task::Homed if self.has_y_switch => {
                let home = [-self.setting(27); 3];
                (self.steppers.position, self.parser.position, self.mode) =
                    (home, home, Mode::Ready);
                self.steppers.halt();
            }
            Task::Homed => {
                self.alarm(9);
                self.tasks.push_front(Task::Reset);
            }
            Task::SoftLimit if self.steppers.speed > 0.0 => {
                self.steppers.braking = true;
                return false;
            }
            Task::SoftLimit => self.alarm(2),
            Task::Notice(line) => self.paragraph(line),
            Task::Reset => self.reset(),
        }
        true
    }

    /// Does all that takes no time.
    fn think(&mut self) {
        while !matches!(
            self.mode,
            Mode::Hold | Mode::Door | Mode::CancellingJog | Mode::Critical
        ) {
            if let Some(task) = self.tasks.pop_front() {
                if !self.try_task(task.clone()) {
                    return self.tasks.push_front(task);
                }
            } else if let Some(byte) = self.received.pop_front() {
                self.read(byte);
            } else if let Some(done) = self
                .stand_in
                .filter(|_| self.mode == Mode::Ready && self.steppers.planner.blocks.len() < 2)
            {
                self.stand_in = Some(done + 1);
                let _ = self.run_gcode(PASS[done % PASS.len()]);
            } else {
                break;
            }
        }
    }

    fn is_busy(&self) -> bool {
        match self.mode {
            Mode::Hold | Mode::Door | Mode::Critical => self.steppers.speed > 0.0,
            mode => {
                matches!(mode, Mode::Jog | Mode::CancellingJog)
                    || !self.steppers.is_empty()
                    || !self.tasks.is_empty()
            }
        }
    }

    fn advance(&mut self) {
        let pace = match self.mode {
            Mode::Ready => Pace::Overridden {
                feed: self.overrides.feed,
                rapid: self.overrides.rapid,
            },
            Mode::Jog => Pace::Overridden {
                feed: 100,
                rapid: 100,
            },
            _ => Pace::Braking,
        };
        self.steppers.advance(STEP.as_secs_f64(), pace);
        if let Some(Task::Wait(left)) = self.tasks.front_mut() {
            *left = left.saturating_sub(STEP);
        }
        if self.mode == Mode::CancellingJog && self.steppers.speed == 0.0 {
            self.steppers.halt();
            // A jog that still waits for room is not cancelled, and runs all the way to its end.
            if self.tasks.is_empty() {
                self.parser.position = self.steppers.position;
            }
            self.mode = Mode::Jog;
        }
        self.think();
        if self.mode == Mode::Jog && self.steppers.is_empty() {
            self.mode = Mode::Ready;
        }
    }

    fn send_stand_in_away(&mut self) {
        if self.stand_in.take().is_some() {
            self.tasks.clear();
            self.steppers.halt();
            (self.parser.position, self.parser.modes, self.outputs) =
                (self.steppers.position, Modes::default(), Modes::default());
            self.reports.overrides = 0;
        }
    }

    fn spindle_rpm(&self) -> f64 {
        let turning = self.outputs.spindle != Spindle::Off
            && self.mode != Mode::Door
            && !self.overrides.spindle_stopped;
        if turning {
            (self.outputs.rpm * f64::from(self.overrides.spindle) / 100.0).min(self.setting(30))
        } else {
            0.0
        }
    }
}

impl Device for Controller {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        while self.now + STEP <= now {
            self.now = if self.is_busy() { self.now + STEP } else { now };
            self.advance();
        }
        for byte in input {
            // A byte that finds the buffer full is lost without a word.
            if !self.handle_realtime(*byte) && self.received.len() < RECEIVE_BYTES {
                self.received.push_back(*byte);
            }
            self.think();
        }
        mem::take(&mut self.output).into_bytes()
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work if !self.is_busy() && self.mode == Mode::Ready => self.stand_in = Some(0),
            Act::Rest | Act::Clear => self.send_stand_in_away(),
            Act::Fault => {
                self.on_x_switch = true;
                self.alarm(1);
            }
            Act::Mend if mem::take(&mut self.on_x_switch) => {
                self.mode = Mode::Ready;
                self.reset();
            }
            _ => {}
        }
    }

    /// Opening the port resets the board: the position is lost, and the offsets stay.
    fn connect(&mut self) {
        let at_work = self.stand_in.map(|_| 0);
        self.tasks.clear();
        self.steppers = Steppers::default();
        self.mode = if self.setting(22) == 0.0 {
            Mode::Ready
        } else {
            Mode::Alarm
        };
        self.reset();
        self.stand_in = at_work;
    }

    fn max_sleep(&self) -> Duration {
        if self.tasks.is_empty() || self.stand_in.is_some() {
            Duration::from_millis(50)
        } else {
            STEP
        }
    }
}
