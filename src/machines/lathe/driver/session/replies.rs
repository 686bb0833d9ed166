//! What follows from each line that the controller sends.

use std::time::Duration;

use super::Session;
use super::stop::Stop;
use crate::base::input;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::lines::Line;
use crate::machines::lathe::driver::message::{Message, State};
use crate::machines::lathe::driver::tracker::Fix;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::rules::Rejection;
use crate::records::machines::job::Ending;

const SETTINGS_WAIT: Duration = Duration::from_secs(1);
const SETTINGS_RETRY: Duration = Duration::from_secs(10);
/// An idle controller that has not answered by now never will. In a job, it may be waiting for its spindle.
const LOST_ANSWER: Duration = Duration::from_secs(2);
const LOST_ANSWER_IN_JOB: Duration = Duration::from_secs(15);
/// The soft limit and the two probe failures stop the axes in good order.
const ALARMS_KEEPING_POSITION: [u16; 3] = [2, 4, 5];
/// Directions, and steps for a millimetre.
const SETTINGS_OF_SCALE: [u16; 4] = [3, 100, 101, 102];

impl Session<'_> {
    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        for byte in bytes {
            if let Some(Line::Text(line)) = self.lines.push(*byte)
                && let Some(message) = Message::parse(&line)
            {
                self.last_heard = now;
                self.handle(&message, &line, now);
            }
        }
        if let Some(stream) = self.stream.as_mut().filter(|_| !self.controller.held) {
            stream.fill(&mut self.unacked);
        }
    }

    fn handle(&mut self, message: &Message, line: &str, now: Duration) {
        let for_operator = matches!(
            self.unacked.origins().next(),
            Some(Origin::Manual(..) | Origin::Homing)
        );
        let unasked =
            matches!(message, Message::Alarm(_) | Message::Banner) || line.starts_with("[MSG:");
        if unasked || (for_operator && !matches!(message, Message::Status(_))) {
            self.controller.note(input::printable(line.trim()));
        }
        let fix = self.tracker.handle(message);
        match message {
            Message::Status(status) => {
                self.controller.overrides = status.overrides.or(self.controller.overrides);
                self.controller.spindle_on =
                    status.spindle_on.unwrap_or(self.controller.spindle_on);
                fix.inspect(|fix| self.follow(fix, now));
            }
            Message::Ok | Message::Error(_)
                if matches!(self.stop, Some(Stop::Resetting { .. })) => {}
            Message::Ok => self.handle_ok(),
            Message::Error(number) => self.handle_error(*number, now),
            Message::Alarm(number) => self.handle_alarm(*number, now),
            Message::Banner => self.restarted(now),
            Message::Setting(..) => {}
            Message::Feedback(line) => self
                .stream
                .iter_mut()
                .for_each(|stream| stream.handle_feedback(line)),
        }
    }

    fn handle_ok(&mut self) {
        let Some(origin) = self.unacked.answered() else {
            return;
        };
        self.unanswered_since = None;
        self.stream
            .iter_mut()
            .for_each(|stream| stream.handle_ok(&origin));
        match origin {
            Origin::Settings => self.controller.settings.clone_from(&self.tracker.settings),
            Origin::Homing => {
                (
                    self.controller.referenced,
                    self.controller.homed,
                    self.controller.homing,
                ) = ([true; 3], true, false);
            }
            Origin::Manual(line, reply) => {
                for (referenced, zeroed) in self.controller.referenced.iter_mut().zip(line.zeroes) {
                    *referenced |= zeroed;
                }
                self.controller.settings.clone_from(&self.tracker.settings);
                if let Some(setting) = line.setting {
                    if SETTINGS_OF_SCALE.contains(&setting) {
                        self.controller.lose_position();
                    }
                    self.unacked.send("$$", Origin::Settings);
                }
                self.publish();
                reply.give(Ok(Vec::new()));
            }
            _ => {}
        }
    }

    fn handle_error(&mut self, number: u16, now: Duration) {
        let origin = self.unacked.answered();
        self.unanswered_since = None;
        if let Some(stream) = &mut self.stream
            && let Some(refusal) = origin
                .as_ref()
                .and_then(|origin| stream.refusal(origin, number))
        {
            // The lines behind it are already in the controller, and would run.
            stream.ending.get_or_insert(refusal);
            self.stop(now);
        }
        match origin {
            // The machine had just begun to move. We ask again later.
            Some(Origin::Settings) => return,
            Some(Origin::Manual(_, reply)) => {
                reply.give(Err(Rejection::from(number).describe().into()))
            }
            Some(Origin::Homing) => self.controller.homing = false,
            _ => {}
        }
        self.sink
            .report(Report::TransientFault(Code::grbl_error(number)));
    }

    fn handle_alarm(&mut self, number: u16, now: Duration) {
        self.set_alarm(Some(Code::grbl_alarm(number)));
        if !ALARMS_KEEPING_POSITION.contains(&number) {
            self.controller.lose_position();
        }
        let in_job = self.stream.is_some();
        self.end_job(Ending::Alarm { code: number });
        self.forget_unacked(&Ending::Alarm { code: number }.describe());
        self.controller.deaf = number <= 2;
        match number {
            // A failed probe alone leaves the spindle on.
            4 | 5 if in_job => self.stop(now),
            _ => (self.running, self.controller.spindle_on) = (false, false),
        }
        self.publish();
    }

    fn set_alarm(&mut self, code: Option<Code>) {
        self.alarm.clone_from(&code);
        self.sink.report(Report::Alarm { source: None, code });
    }

    fn follow(&mut self, fix: &Fix, now: Duration) {
        self.last_status = Some((fix.state, now));
        self.controller.deaf = false;
        self.controller.held = matches!(
            fix.state,
            State::Hold { at_rest: true } | State::Door { at_rest: true }
        );
        let turning = self.controller.spindle_on || fix.spindle_rpm.is_some_and(|rpm| rpm > 0.0);
        self.running = fix.state.is_moving() || turning;
        if fix.state != State::Jog {
            self.jogger.heard_at_rest();
        }
        if let Some(offset) = self.tracker.work_offset_mm
            && self
                .offset_before_reset
                .take()
                .is_some_and(|before| before != offset)
        {
            self.controller.lose_position();
        }
        self.follow_job(fix, now);
        self.follow_stop(fix.state, now);
        if self.stop.is_none() {
            if self.left_running && (self.running || matches!(fix.state, State::Hold { .. })) {
                self.stop(now);
            } else {
                self.left_running = false;
                self.set_link_alarm(false);
            }
        }
        let alarm = self.alarm.clone().unwrap_or_else(Code::grbl_locked);
        self.set_alarm((fix.state == State::Alarm).then_some(alarm));
        self.publish();
        if !self.awaits_settings(fix.state, now) {
            let running = self.running || self.stream.is_some();
            self.sink.report(Report::Values(fix.values()));
            self.sink.report(Report::Round {
                state: Some(fix.state.name().to_owned()),
                running,
            });
        }
    }

    fn follow_job(&mut self, fix: &Fix, now: Duration) {
        let dwells = |origin: &Origin| match origin {
            Origin::Manual(line, _) => line.dwells,
            origin => self
                .stream
                .as_ref()
                .is_some_and(|stream| stream.dwells(origin)),
        };
        let overdue = matches!(fix.state, State::Idle | State::Alarm)
            && self
                .unacked
                .origins()
                .next()
                .is_some_and(|origin| !dwells(origin));
        self.unanswered_since = overdue.then(|| self.unanswered_since.unwrap_or(now));
        let waited = self
            .unanswered_since
            .map_or(Duration::ZERO, |since| now - since);
        match &mut self.stream {
            Some(stream) if waited > LOST_ANSWER_IN_JOB && self.stop.is_none() => {
                stream.ending.get_or_insert(Ending::Interrupted);
                self.stop(now);
            }
            Some(stream) => {
                stream.follow(fix, &self.unacked);
                if stream.is_complete() {
                    self.end_job(Ending::Completed);
                }
            }
            None if waited > LOST_ANSWER => self.forget_unacked(&msg!("drive.silent")),
            None => {}
        }
    }

    /// Positions are held back for a moment, because the settings say what units they are in.
    fn awaits_settings(&mut self, state: State, now: Duration) -> bool {
        let known = self.tracker.knows_units() && !self.controller.settings.is_empty();
        if known || !matches!(state, State::Idle | State::Alarm) {
            return false;
        }
        let free = self.unacked.is_empty() && self.stream.is_none() && self.stop.is_none();
        if free
            && self
                .last_asked
                .is_none_or(|asked| now - asked > SETTINGS_RETRY)
        {
            self.last_asked = Some(now);
            self.unacked.send("$$", Origin::Settings);
        }
        now - *self.first_asked.get_or_insert(now) < SETTINGS_WAIT
    }
}
