//! What follows from each line that the controller sends.

use std::time::Duration;

use super::Session;
use crate::base::input;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::lines::Line;
use crate::machines::lathe::driver::message::{Alarm, Message};
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::driver::{CommandError, ManualLine};
use crate::machines::lathe::rules::settings::number::{INVERT_DIRECTION, STEPS_PER_MM, of_axis};
use crate::machines::lathe::rules::{AXES, GrblError, X, Y, Z};
use crate::records::machines::job::Ending;

/// After a change to one of these, the position means something else.
const SETTINGS_OF_SCALE: [u16; 4] = [
    INVERT_DIRECTION,
    of_axis(STEPS_PER_MM, X),
    of_axis(STEPS_PER_MM, Y),
    of_axis(STEPS_PER_MM, Z),
];

impl Session<'_> {
    pub fn receive(&mut self, bytes: &[u8], now: Duration) {
        for byte in bytes {
            if let Some(Line::Text(line)) = self.received.push(*byte)
                && let Some(message) = Message::parse(&line)
            {
                self.last_message_at = now;
                if self.belongs_in_transcript(&message, &line) {
                    self.controller.log(input::printable(line.trim()));
                }
                self.handle_message(&message, now);
            }
        }
        if let Some(stream) = &mut self.stream
            && !self.controller.held
        {
            stream.fill(&mut self.unacked);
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
                self.keep_occasional_fields(status);
                if let Some(sample) = sample {
                    self.handle_sample(&sample, now);
                }
            }
            // A stray answer can come before the banner.
            Message::Ok | Message::Error(_) if self.is_resetting() => {}
            Message::Ok => self.handle_ok(),
            Message::Error(error) => self.handle_error(*error, now),
            Message::Alarm(alarm) => self.handle_alarm(*alarm, now),
            Message::Banner => self.handle_restart(now),
            // The tracker collects them, and they are published at their `ok`.
            Message::Setting { .. } => {}
            Message::Feedback(line) => {
                if let Some(stream) = &mut self.stream {
                    stream.handle_feedback(line);
                }
            }
        }
    }

    fn handle_ok(&mut self) {
        let Some(origin) = self.unacked.pop_oldest() else {
            return;
        };
        self.unanswered_since = None;
        if let Some(stream) = &mut self.stream {
            stream.handle_ok(&origin);
        }
        match origin {
            Origin::SettingsQuery => self.controller.settings.clone_from(&self.tracker.settings),
            Origin::Homing => self.controller.finish_homing(),
            Origin::Manual(line, reply) => {
                self.apply_manual_line(&line);
                reply.give(Ok(Vec::new()));
            }
            Origin::ModesQuery | Origin::Jog | Origin::Approach | Origin::Program(_) => {}
        }
    }

    fn apply_manual_line(&mut self, line: &ManualLine) {
        for axis in AXES {
            self.controller.referenced[axis] |= line.zeroed_axes[axis];
        }
        // The line may have been `$$`.
        self.controller.settings.clone_from(&self.tracker.settings);
        if let Some(setting) = line.setting {
            if SETTINGS_OF_SCALE.contains(&setting) {
                self.controller.lose_position();
            }
            self.unacked.send("$$", Origin::SettingsQuery);
        }
        self.publish();
    }

    fn handle_error(&mut self, error: GrblError, now: Duration) {
        let origin = self.unacked.pop_oldest();
        self.unanswered_since = None;
        if let Some(stream) = &mut self.stream
            && let Some(origin) = &origin
            && let Some(ending) = stream.ending_for_error(origin, error)
        {
            // The lines behind it are already in the controller, and would run.
            stream.abort(ending);
            self.stop(now);
        }
        match origin {
            // The machine had just begun to move. We ask again later.
            Some(Origin::SettingsQuery) => return,
            Some(Origin::Manual(_, reply)) => {
                reply.give(Err(CommandError::Refused(error.into()).into()))
            }
            Some(Origin::Homing) => self.controller.homing = false,
            _ => {}
        }
        let fault = Code::grbl_error(error.0);
        self.sink.report(Report::TransientFault {
            source: None,
            code: fault,
        });
    }

    fn handle_alarm(&mut self, alarm: Alarm, now: Duration) {
        self.set_alarm(Some(Code::grbl_alarm(alarm.0)));
        if !alarm.keeps_position() {
            self.controller.lose_position();
        }
        let was_in_job = self.stream.is_some();
        let ending = Ending::Alarm { code: alarm.0 };
        self.end_job(ending);
        self.abandon_unacked(CommandError::Aborted(ending).into());
        self.controller.needs_reset = alarm.needs_reset();
        if was_in_job && alarm.is_probe_failure() {
            // A failed probe alone leaves the spindle on.
            self.stop(now);
        } else {
            self.running = false;
            self.controller.spindle_on = false;
        }
        self.publish();
    }
}
