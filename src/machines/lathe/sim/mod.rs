//! A GRBL 1.1h, grblHAL or FluidNC controller, with the habits that catch senders out.
//!
//! A `realtime` byte acts at once. Any other waits in the receive buffer until `lines` hands its line to
//! `system` or `gcode`. Those make `tasks`, which feed the `steppers`.

mod alarms;
mod answers;
mod device;
mod dialect;
mod extensions;
mod gcode;
mod left_behind;
mod lines;
mod options;
mod realtime;
mod settings;
mod status;
mod steppers;
mod system;
mod tasks;
#[cfg(test)]
mod tests;
mod tool_change;
mod trace;

use std::collections::VecDeque;
use std::time::Duration;

use self::alarms::Alarm;
pub use self::dialect::Dialect;
use self::extensions::ExtraModes;
use self::lines::LineBuffer;
pub use self::options::BoardOptions;
use self::realtime::Overrides;
pub use self::settings::TUNED_SETTINGS;
use self::status::Counters;
use self::steppers::Steppers;
use self::tasks::Task;
use self::tool_change::ToolChange;
use self::trace::Tracer;
use super::rules::interpreter::Interpreter;
use super::rules::modes::Modes;
use super::rules::settings::Settings;
use super::rules::{GrblError, Point};
use crate::base::quantities::Rpm;

/// Stock GRBL's.
pub const RECEIVE_BYTES: usize = 128;
const TIME_STEP: Duration = Duration::from_millis(1);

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
    /// After a limit alarm or an emergency stop, it waits for a reset.
    Critical,
}

/// The simulated board, with its lathe.
pub struct Controller {
    dialect: Dialect,
    settings: Settings,
    mode: Mode,
    /// The last one raised. It counts only while the mode is an alarm.
    alarm: Option<Alarm>,
    parser: Interpreter,
    extra_modes: ExtraModes,
    steppers: Steppers,
    /// The spindle and coolant as they are, which may lag behind the parser.
    outputs: Modes,
    overrides: Overrides,
    reports: Counters,
    received: VecDeque<u8>,
    line: LineBuffer,
    tasks: VecDeque<Task>,
    /// Why the last line was refused, if it was.
    last_error: Option<GrblError>,
    /// Whether a line was cut off before its answer.
    owes_ok: bool,
    oks_to_garble: u8,
    tool_change: Option<ToolChange>,
    is_homed: bool,
    emergency_stop_down: bool,
    on_x_switch: bool,
    has_y_switch: bool,
    /// How many lines of the demo's program have run, while it runs.
    demo_lines_run: Option<usize>,
    /// Counts down to a line of G-code that is refused, however sound it is.
    pub lines_until_refusal: Option<u32>,
    /// How long the `ok` of a line that starts the spindle, or changes its speed, is held back.
    pub spin_up: Duration,
    pub tracer: Option<Tracer>,
    now: Duration,
    output: String,
}

impl Controller {
    /// Stock GRBL.
    pub fn new(changes: &[(u16, f64)]) -> Self {
        Self::with_dialect(Dialect::Grbl, changes)
    }

    /// Just switched on: the firmware's defaults, with these settings changed.
    pub fn with_dialect(dialect: Dialect, changes: &[(u16, f64)]) -> Self {
        let mut controller = Self {
            dialect,
            settings: settings::with_changes(dialect, changes),
            mode: Mode::Ready,
            alarm: None,
            parser: Interpreter::default(),
            extra_modes: ExtraModes::default(),
            steppers: Steppers::default(),
            outputs: Modes::default(),
            overrides: Overrides::default(),
            reports: Counters::default(),
            received: VecDeque::new(),
            line: LineBuffer::default(),
            tasks: VecDeque::new(),
            last_error: None,
            owes_ok: false,
            oks_to_garble: 0,
            tool_change: None,
            is_homed: false,
            emergency_stop_down: false,
            on_x_switch: false,
            has_y_switch: true,
            demo_lines_run: None,
            lines_until_refusal: None,
            spin_up: Duration::ZERO,
            tracer: None,
            now: Duration::ZERO,
            output: String::new(),
        };
        controller.power_up();
        // Nobody was listening yet.
        controller.output.clear();
        controller
    }

    /// Where the axes are, in machine coordinates.
    pub fn position(&self) -> Point {
        self.steppers.position
    }

    /// M3 with no speed does not turn it.
    pub fn spindle_turns(&self) -> bool {
        self.spindle_speed() > Rpm::ZERO
    }

    /// Whether the axes are moving in a G1, G2 or G3.
    #[cfg(test)]
    pub fn is_feeding(&self) -> bool {
        let first = self.steppers.planner.queue.front();
        let is_feed = first.is_some_and(|planned| planned.tag.kind == trace::MoveKind::Feed);
        is_feed && self.steppers.is_moving()
    }

    fn receive(&mut self, byte: u8) {
        // A byte that finds the buffer full is lost without a word.
        if !self.handle_realtime(byte) && self.received.len() < self.dialect.receive_bytes() {
            self.received.push_back(byte);
        }
        self.run_until_blocked();
    }

    fn print_line(&mut self, line: &str) {
        self.output.push_str(line);
        self.output.push_str("\r\n");
    }

    fn print_message(&mut self, text: &str) {
        match self.dialect {
            Dialect::FluidNc => self.print_line(&format!("[MSG:INFO: {text}]")),
            _ => self.print_line(&format!("[MSG:{text}]")),
        }
    }

    fn print_banner(&mut self) {
        self.print_line("");
        self.print_line(self.dialect.banner());
    }

    fn is_idle(&self) -> bool {
        self.mode == Mode::Ready && self.steppers.is_empty()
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
