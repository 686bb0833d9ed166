//! Working a lathe by hand, within its interlocks.
//!
//! Jogging, homing and unlocking pass only [`Gate::Power`]: an axis must be able to leave its switch during the fault.

use super::{ManualRequest, send_command};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::people::Role;
use crate::machines::lathe::driver::jog::{Destination, Jog};
use crate::machines::lathe::driver::{Command, ManualLine, Purpose};
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::live::LatheMonitor;
use crate::machines::lathe::rules::settings::{Settings, number};
use crate::machines::lathe::rules::{Axis, X, Y, Z};
use crate::records::Event;
use crate::station::interlock::Gate;
use crate::station::{Actor, Outcome, Refusal, Station, done};

/// The furthest from zero that an axis may be sent, or declared to be.
const MAX_POSITION: Millimetres = Millimetres(10_000.0);
const MIN_SPINDLE_SPEED: Rpm = Rpm(1.0);
/// Until the controller's own limit is known.
const ASSUMED_MAX_SPINDLE_SPEED: Rpm = Rpm(u16::MAX as f64);

/// One lathe in the hands of one authorised person.
pub struct ManualControl<'a> {
    station: &'a mut Station,
    actor: &'a Actor,
    machine: &'a MachineId,
}

impl<'a> ManualControl<'a> {
    pub fn new(station: &'a mut Station, actor: &'a Actor, machine: &'a MachineId) -> Self {
        Self {
            station,
            actor,
            machine,
        }
    }

    pub fn handle(&mut self, request: ManualRequest) -> Outcome {
        match request {
            ManualRequest::Resume => self.send(Gate::Motion, Command::Resume),
            ManualRequest::Override(change) => self.send(Gate::Power, Command::Override(change)),
            ManualRequest::Jog(jog) => self.jog(jog),
            ManualRequest::GoTo(shown) => self.go_to(shown),
            ManualRequest::Zero { axis, shown } => self.zero(axis, shown),
            ManualRequest::Home => self.home(),
            ManualRequest::Unlock => self.unlock(),
            ManualRequest::SpindleOn(speed) => self.start_spindle(speed),
            ManualRequest::Line(typed) => self.send_typed(&typed),
            ManualRequest::SaveSettings => self.save_settings(),
        }
    }

    fn send(&mut self, gate: Gate, command: Command) -> Outcome {
        self.station.check_interlocks(gate, self.machine)?;
        send_command(self.station, self.machine, command)?;
        done(Text::default())
    }

    /// Sends a line that moves nothing.
    fn send_without_interlocks(&self, line: ManualLine) -> Result<(), Refusal> {
        send_command(self.station, self.machine, Command::Line(line))
    }

    fn settings(&self) -> Result<Settings, Refusal> {
        let controller = self.station.monitor(self.machine)?.controller();
        Ok(controller.settings.clone())
    }

    /// What the operator reads for one millimetre of the axis.
    fn scale_factor(&self, axis: Axis) -> Result<f64, Refusal> {
        if axis == Y {
            return Err(LatheError::NoSuchAxis.into());
        }
        Ok(self.station.monitor(self.machine)?.x_scale().factor(axis))
    }

    fn jog(&mut self, jog: Jog) -> Outcome {
        let factor = self.scale_factor(jog.axis)?;
        let step = jog.step.map(|shown| shown / factor);
        self.send(Gate::Power, Command::Jog(Jog { step, ..jog }))
    }

    /// The work position that the operator reads as `shown`.
    fn position(&self, axis: Axis, shown: Millimetres) -> Result<Millimetres, Refusal> {
        let position = shown / self.scale_factor(axis)?;
        if !(-MAX_POSITION..=MAX_POSITION).contains(&position) {
            return Err(LatheError::PositionOutOfRange {
                limit: MAX_POSITION,
            }
            .into());
        }
        Ok(position)
    }

    fn go_to(&mut self, shown: Destination) -> Outcome {
        let controller = self.station.monitor(self.machine)?.controller();
        if !controller.knows_position() && controller.job.is_none() {
            return Err(LatheError::PositionUnknown.into());
        }
        let destination = Destination {
            x: shown.x.map(|x| self.position(X, x)).transpose()?,
            z: shown.z.map(|z| self.position(Z, z)).transpose()?,
        };
        self.send(Gate::Power, Command::GoTo(destination))
    }

    fn zero(&mut self, axis: Axis, shown: Millimetres) -> Outcome {
        let position = self.position(axis, shown)?;
        self.send_without_interlocks(ManualLine::zero(axis, position))?;
        done(msg!("lathe.zeroed", axis = axis, mm = shown))
    }

    fn home(&mut self) -> Outcome {
        self.send(Gate::Power, Command::Home)
    }

    fn unlock(&mut self) -> Outcome {
        self.send(Gate::Power, Command::Unlock)?;
        self.station
            .note_command(self.actor, self.machine, msg!("lathe.unlocked"))
    }

    fn start_spindle(&mut self, speed: Rpm) -> Outcome {
        let limit = match self.settings()?.get(&number::MAX_SPINDLE_SPEED) {
            Some(&limit) => Rpm(limit),
            None => ASSUMED_MAX_SPINDLE_SPEED,
        };
        if !(MIN_SPINDLE_SPEED..=limit).contains(&speed) {
            return Err(LatheError::SpeedOutOfRange { limit }.into());
        }
        self.send(Gate::Motion, Command::Line(ManualLine::spindle_on(speed)))
    }

    fn send_typed(&mut self, typed: &str) -> Outcome {
        match typed.trim().to_ascii_uppercase().as_str() {
            "$H" => return self.home(),
            "$X" => return self.unlock(),
            _ => {}
        }
        let settings = self.settings()?;
        let line = ManualLine::parse(typed, &settings)?;
        if let Purpose::Setting(number) = line.purpose
            && let Some(&before) = settings.get(&number)
        {
            return self.change_setting(line, before);
        }
        match line.purpose {
            Purpose::Query | Purpose::SpindleOff => {
                self.send_without_interlocks(line)?;
                done(Text::default())
            }
            Purpose::Jog => self.send(Gate::Power, Command::Line(line)),
            _ => self.send(Gate::Motion, Command::Line(line)),
        }
    }

    fn change_setting(&mut self, line: ManualLine, before: f64) -> Outcome {
        self.actor.require(Role::Maintainer)?;
        let change = msg!("lathe.setting_changed", code = line.code, before = before);
        self.send_without_interlocks(line)?;
        self.station.note_command(self.actor, self.machine, change)
    }

    fn save_settings(&mut self) -> Outcome {
        let settings = self.settings()?;
        if settings.is_empty() {
            return Err(LatheError::SettingsNotRead.into());
        }
        let message = msg!("lathe.backed_up", n = settings.len());
        let event = Event::ControllerSaved {
            machine: self.machine.clone(),
            settings: settings.into_iter().collect(),
        };
        self.station.record(&self.actor.name, vec![event])?;
        done(message)
    }
}
