//! Alarms, the emergency stop, and the reset that follows them.

use std::mem;

use super::answers::fluidnc_name;
use super::dialect::error;
use super::extensions::ExtraModes;
use super::lines::LineBuffer;
use super::realtime::Overrides;
use super::tasks::Task;
use super::{Controller, Dialect, Mode};
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::modes::Modes;
use crate::machines::lathe::rules::settings::number::HOMING;

/// The bit of grblHAL's `$22` that locks the machine until it is homed.
const MUST_HOME_BIT: u16 = 1 << 2;

/// Why the controller is locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    HardLimit,
    SoftLimit,
    ResetWhileMoving,
    ResetWhileHoming,
    HomingSwitchNotFound,
    EmergencyStop,
    NotHomed,
    /// FluidNC's, when the emergency stop is still down.
    InputIsOn,
}

impl Alarm {
    pub fn number(self, dialect: Dialect) -> u16 {
        match (self, dialect) {
            (Self::HardLimit, _) => 1,
            (Self::SoftLimit, _) => 2,
            (Self::ResetWhileMoving, _) => 3,
            (Self::ResetWhileHoming, _) => 6,
            (Self::HomingSwitchNotFound, _) => 9,
            (Self::EmergencyStop, Dialect::FluidNc) => 13,
            (Self::EmergencyStop, _) => 10,
            (Self::NotHomed, Dialect::FluidNc) => 14,
            (Self::NotHomed | Self::InputIsOn, _) => 11,
        }
    }

    fn needs_reset(self) -> bool {
        matches!(
            self,
            Self::HardLimit | Self::SoftLimit | Self::EmergencyStop
        )
    }

    fn loses_position(self) -> bool {
        !matches!(self, Self::SoftLimit | Self::NotHomed | Self::InputIsOn)
    }
}

impl Controller {
    pub(super) fn raise_alarm(&mut self, alarm: Alarm) {
        self.steppers.halt();
        self.demo_lines_run = None;
        self.tool_change = None;
        self.alarm = Some(alarm);
        if alarm.loses_position() {
            self.is_homed = false;
        }
        if self.dialect == Dialect::FluidNc {
            // Its spindle turns on through an alarm, unless the owner has set `off_on_alarm`.
            self.print_line(&format!("[MSG:INFO: ALARM: {}]", fluidnc_name(alarm)));
        } else {
            self.outputs = Modes::default();
        }
        self.print_line(&format!("ALARM:{}", alarm.number(self.dialect)));
        if alarm.needs_reset() {
            self.wait_for_reset(alarm);
        } else {
            self.mode = Mode::Alarm;
        }
    }

    fn wait_for_reset(&mut self, alarm: Alarm) {
        self.mode = Mode::Critical;
        if self.dialect == Dialect::FluidNc {
            self.tasks
                .retain(|task| matches!(task, Task::Acknowledge | Task::Answer(_)));
            self.print_line("[MSG:ERR: Reset to continue]");
            return;
        }
        if self.dialect.is_grblhal() {
            self.abandon_line();
            self.drop_unread_input();
        }
        if alarm == Alarm::EmergencyStop {
            self.print_message("Emergency stop - clear, then reset to continue");
        } else {
            self.print_message("Reset to continue");
        }
    }

    /// The line that is cut off is acknowledged all the same, at the reset.
    fn abandon_line(&mut self) {
        let mut tasks = self.tasks.drain(..);
        self.owes_ok |= tasks.any(|task| matches!(task, Task::Acknowledge));
    }

    pub(super) fn drop_unread_input(&mut self) {
        self.received.clear();
        self.line = LineBuffer::default();
    }

    pub(super) fn press_emergency_stop(&mut self) {
        if mem::replace(&mut self.emergency_stop_down, true) {
            return;
        }
        match self.dialect {
            // It has no input for one, so the button is wired to its reset.
            Dialect::Grbl => self.reset(),
            _ => self.raise_alarm(Alarm::EmergencyStop),
        }
    }

    /// The position is lost, and the stored offsets stay.
    pub(super) fn power_up(&mut self) {
        self.tasks.clear();
        self.steppers.jump_to([0.0; 3]);
        self.is_homed = false;
        self.mode = match self.dialect {
            Dialect::Grbl if self.must_home() => Mode::Alarm,
            // It starts as it does after a critical alarm.
            Dialect::FluidNc => Mode::Critical,
            _ => Mode::Ready,
        };
        self.reset();
    }

    fn must_home(&self) -> bool {
        let homing = self.setting(HOMING) as u16;
        let locks = !self.dialect.is_grblhal() || homing & MUST_HOME_BIT != 0;
        self.is_enabled(HOMING) && locks && !self.is_homed
    }

    pub(super) fn reset(&mut self) {
        if self.dialect.is_grblhal() && self.emergency_stop_down {
            return;
        }
        self.abandon_line();
        if self.mode == Mode::Homing {
            self.raise_alarm(Alarm::ResetWhileHoming);
        } else if self.steppers.is_moving() {
            self.raise_alarm(Alarm::ResetWhileMoving);
        } else if self.dialect == Dialect::FluidNc && self.mode == Mode::Critical {
            self.mode = Mode::Ready;
            if self.must_home() {
                self.raise_alarm(Alarm::NotHomed);
            }
        }
        if mem::take(&mut self.owes_ok) {
            self.acknowledge();
        }
        self.clear_volatile_state();
        self.print_banner();
        self.mode = match self.mode {
            Mode::Alarm | Mode::Critical => Mode::Alarm,
            _ => Mode::Ready,
        };
        self.check_after_reset();
    }

    fn check_after_reset(&mut self) {
        match self.dialect {
            Dialect::FluidNc if self.on_x_switch => self.raise_alarm(Alarm::HardLimit),
            Dialect::FluidNc if self.emergency_stop_down => self.raise_alarm(Alarm::InputIsOn),
            Dialect::FluidNc => {}
            Dialect::GrblHal | Dialect::GrblHalCompatible if self.must_home() => {
                self.raise_alarm(Alarm::NotHomed);
                self.print_message("Homing cycle required");
            }
            _ => {
                if self.on_x_switch {
                    self.print_message("Check Limits");
                    self.mode = Mode::Alarm;
                }
                if self.mode == Mode::Alarm {
                    self.print_message("'$H'|'$X' to unlock");
                }
            }
        }
    }

    fn clear_volatile_state(&mut self) {
        self.steppers.halt();
        self.parser.modes = Modes::default();
        self.parser.position = self.position();
        // grblHAL keeps G92, the tool and its length.
        if self.dialect.is_grblhal() {
            self.extra_modes.keep_only_tool();
        } else {
            self.extra_modes = ExtraModes::default();
            self.parser.offsets = self.parser.offsets.after_reset();
        }
        self.outputs = Modes::default();
        self.overrides = Overrides::default();
        self.restart_reports();
        self.demo_lines_run = None;
        self.tool_change = None;
        self.last_error = None;
        self.drop_unread_input();
    }

    /// `$X`. FluidNC says `ok` to it even while only a reset will do.
    pub(super) fn unlock(&mut self) -> Result<(), GrblError> {
        if self.mode != Mode::Alarm {
            return Ok(());
        }
        if self.dialect.is_grblhal() && self.must_home() {
            return Err(error::HAL_HOME_FIRST);
        }
        if self.dialect == Dialect::FluidNc {
            if self.emergency_stop_down {
                return Err(error::FLUID_INPUT_IS_ON);
            }
            self.is_homed = true;
        }
        self.print_message("Caution: Unlocked");
        self.mode = Mode::Ready;
        Ok(())
    }
}
