//! The controller's alarms, and the times at which it is rightly silent.

use std::time::Duration;

use super::Session;
use crate::domain::faults::Code;
use crate::domain::readings::Channel;
use crate::link::Report;
use crate::machines::lathe::driver::firmware::Firmware;
use crate::machines::lathe::driver::jog::Jogger;
use crate::machines::lathe::driver::message::{Alarm, State};
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::realtime::FULL_REPORT;
use crate::machines::lathe::driver::{CommandError, channels};
use crate::records::machines::job::Ending;

/// A controller that has missed two polls has stopped reporting.
const SILENT_AFTER: Duration = Duration::from_millis(450);

impl Session<'_> {
    /// An alarm that is raised now.
    pub(super) fn handle_alarm(&mut self, alarm: Alarm, now: Duration) {
        self.alarm = Some(alarm);
        self.report_alarm();
        if !alarm.keeps_position() {
            self.controller.lose_position();
        }
        let was_running = self.stream.is_some() || self.controller.spindle_on;
        let ending = Ending::Alarm { code: alarm.0 };
        self.end_job(ending);
        // An alarm at start-up comes among the answers to our queries, which still follow.
        if !self.unacked.has_only_queries() {
            self.abandon_unacked(CommandError::Aborted(ending).into());
        }
        self.jogger = Jogger::default();
        self.controller.awaits_reset = alarm.is_limit();
        self.running = false;
        self.controller.spindle_on = false;
        if was_running && self.identity.firmware.may_leave_spindle_on(alarm) {
            self.stop(now);
        }
        self.publish();
    }

    /// Follows a report. Only grblHAL's may have the number.
    pub(super) fn update_alarm(&mut self, state: State, number: Option<Alarm>, now: Duration) {
        if state != State::Alarm {
            self.alarm = None;
            self.asked_for_alarm = false;
            self.report_alarm_of(None, None);
            if let Some(source) = self.identity.firmware.fault_source() {
                self.report_alarm_of(Some(source), None);
            }
            return;
        }
        match number {
            Some(alarm) if self.alarm != number => self.handle_alarm(alarm, now),
            // The `ALARM:` line was lost.
            _ if self.stream.is_some() && self.stop.is_none() => {
                self.controller.lose_position();
                self.interrupt_job(now);
            }
            _ => {}
        }
        if self.alarm.is_none() && self.ask_for_alarm() {
            return;
        }
        self.report_alarm();
    }

    /// For an alarm that is older than this connection. True while the number may still come.
    fn ask_for_alarm(&mut self) -> bool {
        let Some(firmware) = self.controller.firmware else {
            return true;
        };
        if self.asked_for_alarm {
            return self.has_open_queries();
        }
        self.asked_for_alarm = true;
        match firmware {
            Firmware::Grbl => return false,
            Firmware::GrblHal => self.unacked.send_realtime(FULL_REPORT),
            Firmware::FluidNc => self.queries.want([Query::ActiveAlarm]),
        }
        true
    }

    /// A number that the firmwares differ on waits until it is known whose it is.
    fn report_alarm(&self) {
        let Some(alarm) = self.alarm else {
            return self.report_alarm_of(None, Some(Code::grbl_locked()));
        };
        let code = Some(Code::grbl_alarm(alarm.0));
        if let Some(firmware) = self.controller.firmware {
            self.report_alarm_of(firmware.fault_source(), code);
        } else if Firmware::agrees_on(alarm) {
            self.report_alarm_of(None, code);
        }
    }

    fn report_alarm_of(&self, source: Option<String>, code: Option<Code>) {
        self.sink.report(Report::Alarm { source, code });
    }

    /// Stock GRBL sends no reports while it homes, nor after a limit alarm. The link is not to blame.
    pub(super) fn report_expected_silence(&self, now: Duration) {
        let (state, why) = if self.controller.awaits_reset {
            (State::Alarm, msg!("lathe.silent_in_alarm"))
        } else if self.controller.homing {
            (State::Home, msg!("lathe.homing"))
        } else {
            return;
        };
        if self
            .last_status
            .is_some_and(|last| now - last.at < SILENT_AFTER)
        {
            return;
        }
        let channels = channels::ALL.map(Channel::new).into();
        self.sink.report(Report::Lost {
            source: None,
            channels,
            why,
        });
        self.sink.report(Report::PollComplete {
            state: Some(state.name().to_owned()),
            running: state.is_moving(),
        });
    }
}
