//! A GRBL 1.1h controller, with the habits that catch senders out.
//!
//! A `realtime` byte acts at once. Any other waits in the receive buffer until `lines` turns its line into
//! `tasks`, which feed the `steppers`.

mod lines;
mod realtime;
mod report;
mod settings;
mod steppers;
mod tasks;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::mem;
use std::time::Duration;

use self::lines::LineBuffer;
use self::realtime::Overrides;
use self::report::Counters;
use self::settings::FACTORY_SETTINGS;
pub use self::settings::TUNED_SETTINGS;
use self::steppers::Steppers;
use self::tasks::Task;
use super::driver::message::Alarm;
use super::rules::Point;
use super::rules::interpreter::Interpreter;
use super::rules::modes::Modes;
use super::rules::settings::Settings;
use super::rules::settings::number::HOMING;
use crate::link::sim::{Act, Device};

pub const RECEIVE_BYTES: usize = 128;
const TIME_STEP: Duration = Duration::from_millis(1);
/// How long it can be left alone while no line waits for its answer.
const IDLE_SLEEP: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    /// Idle or Run, by whether the planner has work.
    Ready,
    Jog,
    CancellingJog,
    Hold,
    Door,
    Homing,
    Check,
    Alarm,
    /// After a limit alarm, it ignores all but a reset.
    Critical,
}

/// The simulated board, with its lathe.
#[derive(Debug)]
pub struct Controller {
    settings: Settings,
    mode: Mode,
    parser: Interpreter,
    steppers: Steppers,
    /// The spindle and coolant as they are, which may lag behind the parser.
    outputs: Modes,
    overrides: Overrides,
    reports: Counters,
    received: VecDeque<u8>,
    line: LineBuffer,
    tasks: VecDeque<Task>,
    on_x_switch: bool,
    has_y_switch: bool,
    /// How many lines of the demo's program have run, while it runs.
    demo_lines_run: Option<usize>,
    /// Counts down to a line of G-code that is refused, however sound it is.
    pub lines_until_refusal: Option<u32>,
    now: Duration,
    output: String,
}

impl Controller {
    /// The firmware's defaults, with these settings changed.
    pub fn new(changes: &[(u16, f64)]) -> Self {
        Self {
            settings: FACTORY_SETTINGS.iter().chain(changes).copied().collect(),
            mode: Mode::Ready,
            parser: Interpreter::default(),
            steppers: Steppers::default(),
            outputs: Modes::default(),
            overrides: Overrides::default(),
            reports: Counters::default(),
            received: VecDeque::new(),
            line: LineBuffer::default(),
            tasks: VecDeque::new(),
            on_x_switch: false,
            has_y_switch: true,
            demo_lines_run: None,
            lines_until_refusal: None,
            now: Duration::ZERO,
            output: String::new(),
        }
    }

    /// Where the axes are, in machine coordinates.
    pub fn position(&self) -> Point {
        self.steppers.position
    }

    fn print_line(&mut self, line: &str) {
        self.output.push_str(line);
        self.output.push_str("\r\n");
    }

    fn raise_alarm(&mut self, alarm: Alarm) {
        self.steppers.halt();
        self.outputs = Modes::default();
        self.demo_lines_run = None;
        self.print_line(&format!("ALARM:{}", alarm.0));
        if alarm.needs_reset() {
            self.mode = Mode::Critical;
            self.print_line("[MSG:Reset to continue]");
        } else {
            self.mode = Mode::Alarm;
        }
    }

    fn reset(&mut self) {
        if self.mode == Mode::Homing {
            self.raise_alarm(Alarm::RESET_WHILE_HOMING);
        } else if self.steppers.is_moving() {
            self.raise_alarm(Alarm::RESET_WHILE_MOVING);
        }
        // The line that was cut off is acknowledged all the same.
        if self
            .tasks
            .iter()
            .any(|task| matches!(task, Task::Print("ok")))
        {
            self.print_line("ok");
        }
        self.clear_volatile_state();
        self.print_line("\r\nGrbl 1.1h ['$' for help]");
        if self.on_x_switch {
            self.print_line("[MSG:Check Limits]");
        }
        if self.on_x_switch || matches!(self.mode, Mode::Alarm | Mode::Critical) {
            self.mode = Mode::Alarm;
            self.print_line("[MSG:'$H'|'$X' to unlock]");
        } else {
            self.mode = Mode::Ready;
        }
    }

    fn clear_volatile_state(&mut self) {
        self.tasks.clear();
        self.steppers.halt();
        self.parser = Interpreter {
            modes: Modes::default(),
            position: self.position(),
            offsets: self.parser.offsets.after_reset(),
        };
        self.outputs = Modes::default();
        self.overrides = Overrides::default();
        self.reports = Counters::default();
        self.line = LineBuffer::default();
        self.demo_lines_run = None;
        self.received.clear();
    }

    /// Whether anything changes as time passes.
    fn is_busy(&self) -> bool {
        match self.mode {
            Mode::Hold | Mode::Door | Mode::Critical => self.steppers.is_moving(),
            Mode::Jog | Mode::CancellingJog => true,
            Mode::Ready | Mode::Homing | Mode::Check | Mode::Alarm => {
                !self.steppers.is_empty() || !self.tasks.is_empty()
            }
        }
    }

    fn stop_demo(&mut self) {
        if self.demo_lines_run.take().is_none() {
            return;
        }
        self.tasks.clear();
        self.steppers.halt();
        self.parser.position = self.position();
        self.parser.modes = Modes::default();
        self.outputs = Modes::default();
        self.reports.overrides = 0;
    }
}

impl Device for Controller {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        while self.now + TIME_STEP <= now {
            self.now = if self.is_busy() {
                self.now + TIME_STEP
            } else {
                now
            };
            self.advance();
        }
        for byte in input {
            // A byte that finds the buffer full is lost without a word.
            if !self.handle_realtime(*byte) && self.received.len() < RECEIVE_BYTES {
                self.received.push_back(*byte);
            }
            self.run_until_blocked();
        }
        mem::take(&mut self.output).into_bytes()
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work if !self.is_busy() && self.mode == Mode::Ready => {
                self.demo_lines_run = Some(0)
            }
            Act::Rest | Act::Clear => self.stop_demo(),
            Act::Fault => {
                self.on_x_switch = true;
                self.raise_alarm(Alarm::HARD_LIMIT);
            }
            Act::Repair if self.on_x_switch => {
                self.on_x_switch = false;
                self.mode = Mode::Ready;
                self.reset();
            }
            _ => {}
        }
    }

    /// Opening the port resets the board: the position is lost, and the offsets stay.
    fn connect(&mut self) {
        let demo_was_running = self.demo_lines_run.is_some();
        self.tasks.clear();
        self.steppers = Steppers::default();
        self.mode = if self.is_enabled(HOMING) {
            Mode::Alarm
        } else {
            Mode::Ready
        };
        self.reset();
        if demo_was_running {
            self.demo_lines_run = Some(0);
        }
    }

    fn max_sleep(&self) -> Duration {
        if self.tasks.is_empty() || self.demo_lines_run.is_some() {
            IDLE_SLEEP
        } else {
            TIME_STEP
        }
    }
}
