//! What follows from each line that the controller sends.

use std::mem;
use std::time::Duration;

use super::Session;
use crate::base::input;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::lines::Line;
use crate::machines::lathe::driver::firmware::Firmware;
use crate::machines::lathe::driver::message::{Message, is_damaged_answer};
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::driver::{CommandError, Purpose};
use crate::machines::lathe::rules::GrblError;

impl Session<'_> {
    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        self.unacked.pass_time(now);
        for byte in bytes {
            if let Some(Line::Text(line)) = self.received.push(*byte) {
                self.handle_line(&line, now);
            }
        }
        self.send_next_jog();
        if let Some(stream) = &mut self.stream
            && !self.controller.held
        {
            stream.fill(&mut self.unacked);
        }
    }

    fn handle_line(&mut self, line: &str, now: Duration) {
        let Some(message) = Message::parse(line) else {
            if is_damaged_answer(line) && !self.unacked.is_empty() {
                self.handle_lost_answer(now);
            }
            return;
        };
        self.last_message_at = now;
        if self.belongs_in_transcript(&message, line) {
            self.controller.log(input::printable(line.trim()));
        }
        let is_greeting = message == Message::Banner && mem::take(&mut self.expects_greeting);
        if !is_greeting {
            self.handle_message(&message, now);
        }
    }

    /// The operator sees what the controller announces, and the answers to their own commands.
    fn belongs_in_transcript(&self, message: &Message, line: &str) -> bool {
        match message {
            Message::Alarm(_) | Message::Banner => true,
            _ if line.starts_with("[MSG:") => true,
            Message::Status(_) => false,
            _ => matches!(
                self.unacked.oldest(),
                Some(Origin::Manual(..) | Origin::Homing)
            ),
        }
    }

    fn handle_message(&mut self, message: &Message, now: Duration) {
        let sample = self.tracker.handle(message);
        match message {
            Message::Status(status) => {
                if let Some(sample) = sample {
                    self.handle_status(status, sample, now);
                }
            }
            // A stray answer can come before the banner.
            Message::Ok | Message::Error(_) if self.is_resetting() => {}
            Message::Ok => self.handle_ok(),
            Message::Error(error) => self.handle_error(*error, now),
            Message::Alarm(alarm) => self.handle_alarm(*alarm, now),
            Message::ActiveAlarm(alarm) => self.alarm = Some(*alarm),
            Message::Banner => {
                self.was_reset = true;
                self.handle_restart(now);
            }
            // The tracker collects them, and they are published at their `ok`.
            Message::Setting { .. } => {}
            // A typed `$I` may tell less than `$I+` did.
            Message::Feedback(_) if matches!(self.unacked.oldest(), Some(Origin::Manual(..))) => {}
            Message::Feedback(feedback) => self.identity.handle(feedback),
        }
    }

    fn take_answered(&mut self) -> Option<Origin> {
        self.unanswered_since = None;
        self.expects_greeting = false;
        self.unacked.pop_oldest()
    }

    fn handle_ok(&mut self) {
        let Some(origin) = self.take_answered() else {
            return;
        };
        if let Some(stream) = &mut self.stream {
            stream.handle_ok(&origin);
        }
        match origin {
            Origin::Query(query) => self.handle_query_answer(query),
            Origin::JobModes => self.select_job_modes(),
            Origin::CancelMode(mode) => self.tracker.cancel(mode),
            Origin::SelectSystem(system) => self.tracker.select_system(system),
            Origin::Homing => {
                self.controller.finish_homing();
                self.queries.want_modes_and_offsets();
            }
            Origin::Manual(line, reply) => {
                self.apply_manual_line(&line);
                reply.send(Ok(Vec::new()));
            }
            Origin::Jog | Origin::Approach(_) | Origin::Arrival | Origin::Program(_) => {}
        }
    }

    fn handle_error(&mut self, error: GrblError, now: Duration) {
        let origin = self.take_answered();
        if let Some(stream) = &mut self.stream
            && stream.is_running()
            && let Some(origin) = &origin
            && let Some(ending) = stream.ending_for_error(origin, error)
        {
            // The lines behind it are already in the controller, and would run.
            stream.abort(ending);
            self.stop(now);
        }
        match origin {
            Some(Origin::Query(query)) => return self.handle_query_refusal(query, error),
            // The alarm is the fault, and has been logged.
            Some(Origin::Manual(line, reply)) if line.purpose == Purpose::Unlock => {
                return reply.send(Err(CommandError::StillLocked.into()));
            }
            Some(Origin::Manual(_, reply)) => {
                reply.send(Err(CommandError::Refused(error.into()).into()))
            }
            Some(Origin::Homing) => self.controller.homing = false,
            Some(Origin::SelectSystem(_)) => self.tracker.modes = None,
            _ => {}
        }
        if self.jogger.is_active() {
            self.jogger.halt();
        }
        // grblHAL gives the same error to every later line, until a `$` line succeeds.
        if self.identity.firmware == Firmware::GrblHal && self.stop.is_none() {
            self.ask(Query::Modes);
        }
        self.sink.report(Report::TransientFault {
            source: self.identity.firmware.fault_source(),
            code: Code::grbl_error(error.0),
        });
    }
}
