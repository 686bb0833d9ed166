//! Working a lathe by hand: who may do what, and when.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Station;
use super::access::{Actor, Credential};
use super::interlock::Gate;
use super::jobs::Start;
use super::monitor::Monitor;
use super::request::{Outcome, Refusal, done};
use crate::drivers::grbl::jog::Jog;
use crate::drivers::grbl::{Command, ManualLine, Override};
use crate::drivers::orders;
use crate::gcode::mechanics::{Lathe, XScale};
use crate::gcode::{LETTERS, X, Z};
use crate::i18n::Text;
use crate::names::MachineId;
use crate::people::Role;
use crate::records::Event;

/// A line that takes longer is under way, and its answer shows in the transcript.
const ANSWER_WAIT: Duration = Duration::from_secs(1);
const LARGEST_ZERO_MM: f64 = 10_000.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum LatheRequest {
    Load(PathBuf),
    Start(Start),
    /// After a tool change, with the approach that the operator agreed to.
    Continue(Vec<String>),
    Hold,
    Resume,
    Override(Override),
    Show(XScale),
    /// The step is as shown: half of it, for a diameter, is what the axis moves.
    Jog(Jog),
    /// Declares what the axis reads, as shown, where it stands.
    Zero {
        axis: usize,
        shown_mm: f64,
    },
    Home,
    Unlock,
    /// Off, or on at this speed.
    Spindle(Option<f64>),
    Line(String),
    SaveSettings,
}

impl Station {
    pub(super) fn monitor(&self, machine: &MachineId) -> Result<Arc<Monitor>, Text> {
        self.shop.machine(machine)?;
        self.links.monitor(machine).ok_or_else(|| msg!("port.needed", machine = machine))
    }

    pub(super) fn lathe(&self, machine: &MachineId) -> Result<Lathe, Text> {
        self.shop.machine(machine)?.lathe()
    }

    pub(super) fn command(&self, machine: &MachineId, command: Command) -> Result<(), Refusal> {
        let verdict =
            self.monitor(machine)?.order(orders::Command::Lathe(command), self.asked_at, ANSWER_WAIT);
        Ok(verdict.transpose().map(drop)?)
    }

    pub(super) fn handle_lathe(
        &mut self,
        credential: &Credential,
        machine: MachineId,
        request: LatheRequest,
    ) -> Outcome {
        self.lathe(&machine)?;
        // Anybody may look at a program, and anybody may make the machine safer.
        match request {
            LatheRequest::Load(path) => return self.load(&machine, &path),
            LatheRequest::Hold => self.command(&machine, Command::Hold)?,
            LatheRequest::Spindle(None) => {
                self.command(&machine, Command::Line(ManualLine::spindle(None)))?
            }
            LatheRequest::Show(scale) => self.monitor(&machine)?.set_x_scale(scale),
            request => {
                let actor = self.identify(credential)?;
                actor.require_training_or_maintainer(&machine)?;
                return self.work_lathe(&actor, &machine, request);
            }
        }
        done(Text::default())
    }

    fn work_lathe(&mut self, actor: &Actor, machine: &MachineId, request: LatheRequest) -> Outcome {
        let monitor = self.monitor(machine)?;
        let factor = |axis: usize| match axis {
            X | Z => Ok(monitor.x_scale().factor(axis)),
            _ => Err(msg!("lathe.no_axis")),
        };
        // Moving an axis off its switch is mending, and must be possible while there is a fault.
        let (gate, command) = match request {
            LatheRequest::Start(start) => return self.start_job(actor, machine, start),
            LatheRequest::Continue(agreed) => {
                (Gate::Motion, Command::Continue(self.agreed_approach(machine, None, &agreed)?))
            }
            LatheRequest::Line(typed) => return self.send_line(actor, machine, &typed),
            LatheRequest::SaveSettings => return self.save_settings(actor, machine),
            LatheRequest::Resume => (Gate::Motion, Command::Resume),
            LatheRequest::Override(change) => (Gate::Power, Command::Override(change)),
            LatheRequest::Jog(jog) => {
                let factor = factor(jog.axis)?;
                (Gate::Power, Command::Jog(Jog { step_mm: jog.step_mm.map(|mm| mm / factor), ..jog }))
            }
            LatheRequest::Zero { axis, shown_mm } => {
                let work_mm = shown_mm / factor(axis)?;
                if !(-LARGEST_ZERO_MM..=LARGEST_ZERO_MM).contains(&work_mm) {
                    return Err(msg!("lathe.zero_range", n = LARGEST_ZERO_MM).into());
                }
                self.command(machine, Command::Line(ManualLine::zero(axis, work_mm)))?;
                return done(msg!("lathe.zeroed", axis = LETTERS[axis], mm = shown_mm));
            }
            LatheRequest::Home => (Gate::Power, Command::Home),
            LatheRequest::Unlock => {
                self.pass(Gate::Power, machine)?;
                self.command(machine, Command::Unlock)?;
                return self.note_command(actor, machine, msg!("lathe.unlocked"));
            }
            LatheRequest::Spindle(Some(rpm)) => {
                let fastest = monitor.controller().settings.get(&30).copied().unwrap_or(f64::from(u16::MAX));
                if !(1.0..=fastest).contains(&rpm) {
                    return Err(msg!("lathe.rpm_range", n = fastest).into());
                }
                (Gate::Motion, Command::Line(ManualLine::spindle(Some(rpm))))
            }
            LatheRequest::Load(_)
            | LatheRequest::Hold
            | LatheRequest::Show(_)
            | LatheRequest::Spindle(None) => {
                return done(Text::default());
            }
        };
        self.pass(gate, machine)?;
        self.command(machine, command).and_then(|()| done(Text::default()))
    }

    pub(super) fn note_command(&mut self, actor: &Actor, machine: &MachineId, what: Text) -> Outcome {
        self.record(&actor.name, vec![Event::Commanded { machine: machine.clone(), what: what.clone() }])?;
        done(what)
    }

    fn send_line(&mut self, actor: &Actor, machine: &MachineId, typed: &str) -> Outcome {
        match typed.trim().to_ascii_uppercase().as_str() {
            "$H" => return self.work_lathe(actor, machine, LatheRequest::Home),
            "$X" => return self.work_lathe(actor, machine, LatheRequest::Unlock),
            _ => {}
        }
        let controller = self.monitor(machine)?.controller();
        let line = ManualLine::parse(typed, &controller.settings)?;
        let change = line
            .setting
            .and_then(|number| controller.settings.get(&number))
            .map(|before| msg!("lathe.setting_changed", code = line.code, before = before));
        if change.is_some() {
            actor.require(Role::Maintainer)?;
        } else if !line.is_query() {
            self.pass(Gate::Motion, machine)?;
        }
        self.command(machine, Command::Line(line))?;
        change.map_or_else(|| done(Text::default()), |what| self.note_command(actor, machine, what))
    }

    fn save_settings(&mut self, actor: &Actor, machine: &MachineId) -> Outcome {
        let settings: Vec<(u16, f64)> =
            self.monitor(machine)?.controller().settings.clone().into_iter().collect();
        if settings.is_empty() {
            return Err(msg!("lathe.no_settings").into());
        }
        let message = msg!("lathe.backed_up", n = settings.len());
        self.record(&actor.name, vec![Event::ControllerSaved { machine: machine.clone(), settings }])?;
        done(message)
    }
}
