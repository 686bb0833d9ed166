//! One connection to a controller. It does no I/O: bytes and the time go in, bytes and reports come out.

use std::time::Duration;

use super::message::{Message, State};
use super::tracker::{Fix, Tracker};
use crate::drivers::lines::{Line, Lines};
use crate::drivers::{Report, Sink};
use crate::faults::Code;

const POLL: Duration = Duration::from_millis(200);
/// While waiting for the work offset, which comes in one report of thirty, or for a stop.
const QUICK_POLL: Duration = Duration::from_millis(40);
const SETTINGS_WAIT: Duration = Duration::from_secs(1);
const SETTINGS_RETRY: Duration = Duration::from_secs(10);
/// Homing answers nothing and ignores a hold, so silence for this long is met with a reset.
const STOP_SILENCE: Duration = Duration::from_millis(400);
const STOP_LIMIT: Duration = Duration::from_secs(5);

const STATUS: u8 = b'?';
const HOLD: u8 = b'!';
const RESET: u8 = 0x18;

pub struct Session<'a> {
    sink: &'a dyn Sink,
    lines: Lines,
    tracker: Tracker,
    output: Vec<u8>,
    next_poll: Duration,
    last_status: Option<Duration>,
    first_asked: Option<Duration>,
    last_asked: Option<Duration>,
    alarm: Option<Code>,
    stopping_since: Option<Duration>,
}

impl<'a> Session<'a> {
    pub fn new(sink: &'a dyn Sink) -> Self {
        Self {
            sink,
            lines: Lines::default(),
            tracker: Tracker::default(),
            output: Vec::new(),
            next_poll: Duration::ZERO,
            last_status: None,
            first_asked: None,
            last_asked: None,
            alarm: None,
            stopping_since: None,
        }
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.output)
    }

    pub fn next_tick(&self) -> Duration {
        self.next_poll
    }

    pub fn tick(&mut self, now: Duration) {
        if let Some(since) = self.stopping_since {
            let heard = self.last_status.unwrap_or_default().max(since);
            if now - heard > STOP_SILENCE || now - since > STOP_LIMIT {
                self.reset();
            }
        }
        let hurry =
            self.stopping_since.is_some() || (self.last_status.is_some() && !self.tracker.knows_offset());
        self.output.push(STATUS);
        self.next_poll = now + if hurry { QUICK_POLL } else { POLL };
    }

    /// A hold keeps the position but leaves the spindle on, so a reset follows once the axes rest.
    pub fn stop(&mut self, now: Duration) {
        self.output.push(HOLD);
        self.stopping_since.get_or_insert(now);
        self.next_poll = now + QUICK_POLL;
    }

    fn reset(&mut self) {
        self.stopping_since = None;
        self.output.push(RESET);
    }

    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        for byte in bytes {
            if let Some(Line::Text(line)) = self.lines.push(*byte)
                && let Some(message) = Message::parse(&line)
            {
                self.hear(&message, now);
            }
        }
    }

    fn hear(&mut self, message: &Message, now: Duration) {
        if let Some(fix) = self.tracker.hear(message) {
            return self.follow(&fix, now);
        }
        match message {
            Message::Alarm(number) => self.set_alarm(Some(Code::grbl_alarm(*number))),
            // Error 8 is the answer to our own `$$` when the machine has just begun to move.
            Message::Error(8) if self.last_asked.is_some_and(|asked| now - asked < SETTINGS_WAIT) => {}
            Message::Error(number) => self.sink.report(Report::Glitch(Code::grbl_error(*number))),
            Message::Banner => self.last_asked = None,
            _ => {}
        }
    }

    fn set_alarm(&mut self, code: Option<Code>) {
        self.alarm.clone_from(&code);
        self.sink.report(Report::Alarm { source: None, code });
    }

    fn follow(&mut self, fix: &Fix, now: Duration) {
        self.last_status = Some(now);
        if self.stopping_since.is_some() && !fix.state.is_moving() {
            self.reset();
        }
        let alarm = self.alarm.clone().unwrap_or_else(Code::grbl_locked);
        self.set_alarm((fix.state == State::Alarm).then_some(alarm));
        if !self.tracker.knows_units() && matches!(fix.state, State::Idle | State::Alarm) {
            if self.last_asked.is_none_or(|asked| now - asked > SETTINGS_RETRY) {
                self.last_asked = Some(now);
                self.output.extend(b"$$\n");
            }
            if now - *self.first_asked.get_or_insert(now) < SETTINGS_WAIT {
                return;
            }
        }
        let running = fix.state.is_moving() || fix.spindle_rpm.is_some_and(|rpm| rpm > 0.0);
        self.sink.report(Report::Values(fix.values()));
        self.sink.report(Report::Round { state: Some(fix.state.name().to_owned()), running });
    }
}
