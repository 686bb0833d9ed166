//! Noticing that an answer has been lost. A job would otherwise stand in its cut, with the spindle on.

use std::time::Duration;

use super::Session;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::lathe::driver::CommandError;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::rules::words::{Word, words};

/// An idle controller that has not answered by now never will.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(1);
/// `$$` is long, and a setting is written to slow memory.
const SYSTEM_LINE_TIME: Duration = Duration::from_secs(1);
/// The longest that a controller may wait for its spindle, or its coolant.
const SPINDLE_TIME: Duration = Duration::from_secs(15);

impl Session<'_> {
    /// Follows a report of `state`.
    pub(super) fn check_answer_timeout(&mut self, state: State, now: Duration) {
        let is_idle = matches!(state, State::Idle | State::Alarm);
        let (true, Some(origin)) = (is_idle && !self.controller.homing, self.unacked.oldest())
        else {
            self.unanswered_since = None;
            return;
        };
        let timeout = self.time_needed_by(origin).saturating_add(ANSWER_TIMEOUT);
        if now - *self.unanswered_since.get_or_insert(now) <= timeout {
            return;
        }
        if self.is_job_running() {
            self.handle_lost_answer(now);
        } else {
            self.abandon_unacked(CommandError::Unanswered.into());
        }
    }

    /// It may have been an error, and then a line of the program has been left out.
    pub(super) fn handle_lost_answer(&mut self, now: Duration) {
        if self.is_job_running() && self.stop.is_none() {
            let code = Code::named("REPLY-LOST");
            self.sink
                .report(Report::TransientFault { source: None, code });
            self.interrupt_job(now);
        }
    }

    /// For how long the controller has cause to be idle with this line unanswered.
    fn time_needed_by(&self, origin: &Origin) -> Duration {
        let code = match (origin, &self.stream) {
            (Origin::Query(_), _) => return SYSTEM_LINE_TIME,
            (Origin::Manual(line, _), _) if line.is_system() => return SYSTEM_LINE_TIME,
            (Origin::Manual(line, _), _) => &line.code,
            (_, Some(stream)) => stream.code_of(origin),
            (_, None) => "",
        };
        let words: Vec<Word<'_>> = words(code).flatten().collect();
        let switches_outputs = words.iter().any(|word| matches!(word.letter, b'M' | b'S'));
        if switches_outputs && self.identity.firmware.waits_for_spindle() {
            return dwell_of(&words).saturating_add(SPINDLE_TIME);
        }
        dwell_of(&words)
    }
}

fn dwell_of(words: &[Word<'_>]) -> Duration {
    let is_dwell = words.iter().any(|word| word.is(b'G', 4.0));
    match words.iter().find(|word| word.letter == b'P') {
        // The controller's clock may be slower than ours.
        Some(seconds) if is_dwell => {
            Duration::try_from_secs_f64(seconds.value * 1.05).unwrap_or(Duration::MAX)
        }
        _ => Duration::ZERO,
    }
}
