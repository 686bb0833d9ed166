//! Working the lathe by hand. None of it depends on the modes that were left behind.

use std::time::Duration;

use super::Session;
use crate::link::orders::Reply;
use crate::machines::lathe::driver::firmware::Firmware;
use crate::machines::lathe::driver::jog::{Destination, Jog};
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::driver::{CommandError, ManualLine, Purpose};
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::settings::number::{INVERT_DIRECTION, STEPS_PER_MM, of_axis};
use crate::machines::lathe::rules::{X, Y, Z};

/// After a change to one of these, the position means something else.
const SETTINGS_OF_SCALE: [u16; 4] = [
    INVERT_DIRECTION,
    of_axis(STEPS_PER_MM, X),
    of_axis(STEPS_PER_MM, Y),
    of_axis(STEPS_PER_MM, Z),
];

impl Session<'_> {
    /// The one that the readout shows, and that is zeroed: G54, or that of a paused job.
    fn manual_system(&self) -> WorkSystem {
        let point = self.stream.as_ref().and_then(Stream::resume_point);
        point.map_or(WorkSystem::G54, |point| point.system)
    }

    pub(super) fn cancel_stray_modes(&mut self) {
        for mode in self.tracker.stray_modes() {
            let is_sent =
                |origin: &Origin| matches!(origin, Origin::CancelMode(sent) if *sent == mode);
            if !self.unacked.origins().any(is_sent) {
                self.unacked
                    .send(mode.cancelling_code(), Origin::CancelMode(mode));
            }
        }
    }

    fn select_manual_system(&mut self) {
        let system = self.manual_system();
        self.unacked
            .send(&system.word(), Origin::SelectSystem(system));
    }

    /// Follows a report. A controller that is only being watched is left as it is.
    pub(super) fn keep_manual_system(&mut self, state: State) {
        let is_ours = match &self.stream {
            Some(stream) => stream.resume_point().is_some(),
            None => self.controller.knows_position(),
        };
        let is_free = state == State::Idle
            && self.unacked.is_empty()
            && self.stop.is_none()
            && !self.jogger.is_active()
            && !self.has_open_queries();
        let is_other_system = self
            .tracker
            .modes
            .is_some_and(|modes| modes.system != Some(self.manual_system()));
        if is_ours && is_free && is_other_system {
            self.select_manual_system();
        }
    }

    pub(super) fn jog(
        &mut self,
        jog: Jog,
        asked_at: Duration,
        now: Duration,
    ) -> Result<(), CommandError> {
        self.jogger
            .press(jog, &self.controller.settings, asked_at, now)?;
        self.cancel_stray_modes();
        self.send_next_jog();
        Ok(())
    }

    pub(super) fn go_to(&mut self, destination: Destination) -> Result<(), CommandError> {
        let tool = self
            .last_status
            .and_then(|last| last.work)
            .ok_or(CommandError::LinkSilent)?;
        self.cancel_stray_modes();
        // A jog cannot name its own system.
        self.select_manual_system();
        self.jogger
            .go_to(destination, tool, &self.controller.settings);
        Ok(())
    }

    pub(super) fn send_next_jog(&mut self) {
        if self.unacked.is_empty()
            && self.stop.is_none()
            && let Some(code) = self.jogger.take_line()
        {
            self.unacked.send(&code, Origin::Jog);
        }
    }

    pub(super) fn send_manual(&mut self, line: ManualLine, reply: Reply) {
        if !line.is_system() && line.purpose != Purpose::SpindleOff {
            self.running = true;
            self.cancel_stray_modes();
        }
        if line.purpose == Purpose::Jog {
            self.select_manual_system();
            self.jogger.follow_typed_jog();
        }
        let code = line.code_to_send(self.manual_system());
        self.controller.log_sent(&line.code);
        self.unacked.send(&code, Origin::Manual(line, reply));
        self.publish();
    }

    /// The controller has accepted the line.
    pub(super) fn apply_manual_line(&mut self, line: &ManualLine) {
        for (system, axis) in line.zeroed_axes(self.manual_system()) {
            self.controller.set_zero(system, axis);
        }
        match line.purpose {
            // The line may have been `$$`.
            Purpose::Query => self.controller.settings.clone_from(&self.tracker.settings),
            Purpose::Setting(number) => {
                if SETTINGS_OF_SCALE.contains(&number) {
                    self.controller.lose_position();
                }
                self.ask(Query::Settings);
                self.queries.want_modes_and_offsets();
            }
            // At once, for a controller whose reports would not show the new zero.
            Purpose::Zero => {
                self.ask(Query::Modes);
                self.ask(Query::Offsets);
            }
            Purpose::GCode => self.queries.want_modes_and_offsets(),
            Purpose::Unlock | Purpose::Jog | Purpose::SpindleOff => {}
        }
        self.publish();
    }

    pub(super) fn home(&mut self, now: Duration) {
        self.controller.log_sent("$H");
        self.controller.homing = true;
        self.homing_since = now;
        self.unacked.send("$H", Origin::Homing);
    }

    pub(super) fn unlock(&mut self, reply: Reply, now: Duration) {
        if self.unlock_needs_reset(now) {
            self.reset(now);
            self.unlock_after_reset = Some(reply);
        } else {
            self.send_manual(ManualLine::unlock(), reply);
        }
    }

    /// A limit alarm may be older than this connection, and then stock GRBL's silence is its only sign.
    pub(super) fn unlock_needs_reset(&self, now: Duration) -> bool {
        let firmware = self.identity.firmware;
        match self.current_state(now) {
            Err(_) => !self.controller.homing,
            Ok(State::Alarm) if firmware != Firmware::Grbl => self
                .alarm
                .is_none_or(|alarm| firmware.needs_reset_after(alarm)),
            Ok(_) => false,
        }
    }
}
