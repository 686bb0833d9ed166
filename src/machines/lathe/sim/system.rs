//! The commands that begin with `$`.

use std::time::Duration;

use super::dialect::error;
use super::tasks::Task;
use super::{Controller, Dialect, Mode};
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::modes::{Coolant, Modes, Spindle};
use crate::machines::lathe::rules::settings::number::HOMING;

const HOMING_TIME: Duration = Duration::from_millis(1200);
const HELP: &str = "[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]";
/// What grblHAL answers while it waits for a reset.
const QUESTIONS: [&str; 6] = ["", "$", "#", "G", "I", "I+"];

impl Controller {
    /// Carries out what follows a `$`.
    pub(super) fn run_system(&mut self, command: &str) -> Result<(), GrblError> {
        let is_grblhal = self.dialect.is_grblhal();
        let is_fluidnc = self.dialect == Dialect::FluidNc;
        if is_grblhal && self.mode == Mode::Critical && !QUESTIONS.contains(&command) {
            return Err(error::HAL_RESET_FIRST);
        }
        if let Some(code) = command.strip_prefix("J=") {
            return self.jog(code);
        }
        let is_running = self.mode == Mode::Ready && !self.steppers.is_empty();
        let is_locked = matches!(self.mode, Mode::Alarm | Mode::Critical);
        match command {
            "" => self.print_line(HELP),
            "G" => self.report_modes(),
            "$" if !is_running => self.report_settings(),
            "X" => self.unlock()?,
            "C" => self.toggle_check_mode()?,
            "A" if is_fluidnc => self.report_alarms(),
            _ if !self.is_idle() && !is_locked => return Err(GrblError::NOT_IDLE),
            "#" => self.report_offsets(),
            "I" => self.report_build(),
            "I+" if is_grblhal => self.report_full_build(),
            "I+" => return Err(GrblError::INVALID_STATEMENT),
            "N" if !is_fluidnc => self.print_line("$N0=\r\n$N1="),
            "H" => self.start_homing()?,
            _ => self.run_setting(command)?,
        }
        Ok(())
    }

    fn toggle_check_mode(&mut self) -> Result<(), GrblError> {
        if self.mode == Mode::Check {
            self.tasks.extend([Task::Message("Disabled"), Task::Reset]);
        } else if self.is_idle() {
            self.print_message("Enabled");
            self.mode = Mode::Check;
        } else {
            return Err(GrblError::NOT_IDLE);
        }
        Ok(())
    }

    fn start_homing(&mut self) -> Result<(), GrblError> {
        if !self.is_enabled(HOMING) {
            return Err(GrblError::HOMING_DISABLED);
        }
        if self.dialect == Dialect::FluidNc && self.emergency_stop_down {
            return Err(error::FLUID_INPUT_IS_ON);
        }
        self.mode = Mode::Homing;
        // One report, unasked, tells the sender why no more will come.
        if self.dialect == Dialect::GrblHal && !self.reports_while_homing() {
            self.report_status();
        }
        if self.dialect.is_grblhal() {
            self.parser.modes.spindle = Spindle::Off;
            self.parser.modes.coolant = Coolant::Off;
            self.outputs = Modes::default();
        }
        self.tasks
            .extend([Task::Wait(HOMING_TIME), Task::FinishHoming]);
        Ok(())
    }
}
