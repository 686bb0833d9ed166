//! Working the servo rig: who may move it, and who may write its drives.

mod overrule;

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Station;
use super::access::Actor;
use super::interlock::Gate;
use super::request::{Outcome, Refusal, done};
use crate::drivers::asda::identity::Signature;
use crate::drivers::asda::permit::{self, Permit};
use crate::drivers::asda::{Coding, Command, DriveState, Jog, Leg, Parameter, Settings};
use crate::drivers::orders;
use crate::i18n::Text;
use crate::names::MachineId;
use crate::people::Role;
use crate::records::Event;
use crate::records::tables::DRIVE_BACKUPS;
use crate::rig::parameters::{Change, Parameters, Values};
use crate::sop::Tool;

/// Longer than the slowest order, which is a nudge whose stop fails.
const ANSWER_WAIT: Duration = Duration::from_secs(11);
const BACKUPS_LISTED: usize = 50;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RigRequest {
    Jog(Jog),
    Go {
        legs: Vec<Leg>,
        rpm: u16,
    },
    Reference {
        axis: String,
        mm: f64,
    },
    BackUp {
        axis: String,
    },
    Write {
        axis: String,
        changes: Vec<Change>,
    },
    ResetAlarm {
        axis: String,
    },
    /// `signature` is the answer that the maintainer was shown.
    Overrule {
        axis: String,
        signature: Signature,
        reason: String,
    },
    WithdrawOverrule {
        axis: String,
    },
}

impl Station {
    pub(super) fn rig(&self, machine: &MachineId) -> Result<&Settings, Text> {
        self.shop.machine(machine)?.rig()
    }

    pub(super) fn instruct(&self, machine: &MachineId, command: Command) -> Result<Vec<u16>, Text> {
        let verdict = self.monitor(machine)?.order(orders::Command::Rig(command), self.asked_at, ANSWER_WAIT);
        verdict.unwrap_or_else(|| Err(msg!("link.silent")))
    }

    fn permits(&self, machine: &MachineId, settings: &Settings) -> Vec<Permit> {
        let trials = [Tool::Watchdog, Tool::FirstDirection, Tool::SecondDirection];
        let on_trial = self
            .board
            .running_on(machine)
            .filter(|open| open.tool().is_some_and(|tool| trials.contains(&tool)));
        let permit = |axis: &crate::drivers::asda::Axis| {
            let commission = self.board.commission(machine, &axis.name)?;
            commission.permit(axis, on_trial.is_some_and(|open| open.run.id == commission.run))
        };
        settings.axes.iter().filter_map(permit).collect()
    }

    pub(super) fn give_permits(&self) {
        for (machine, monitor) in self.links.all() {
            if let Ok(settings) = self.rig(&machine) {
                monitor.apply_overrules(&machine, settings, &self.board);
                monitor.orders.permit(self.permits(&machine, settings));
            }
        }
    }

    fn coding(&self, machine: &MachineId, axis: &str) -> Option<Coding> {
        self.board.commission(machine, axis)?.coding
    }

    pub(super) fn parameters(&self, machine: &MachineId, axis: &str) -> Result<Parameters, Refusal> {
        let settings = self.rig(machine)?;
        let (index, axis) = settings.axis(axis)?;
        let parameters: Vec<Parameter> = settings.parameters.iter().map(|spec| spec.parameter).collect();
        let words = self.instruct(machine, Command::Read { axis: index, parameters })?;
        let read = || settings.parameters.iter().zip(words.iter().copied());
        let functions = read().filter(|(spec, _)| settings.registers.is_input_function(spec.parameter));
        let guess = || Coding::guess(&functions.map(|(_, word)| word).collect::<Vec<_>>());
        let coding = self.coding(machine, &axis.name).unwrap_or_else(guess);
        Ok(Parameters {
            now: read()
                .filter_map(|(spec, word)| Some((spec.parameter, spec.value(word, coding)?)))
                .collect(),
            backups: DRIVE_BACKUPS.newest(&self.records.store, (machine, &axis.name), BACKUPS_LISTED)?,
        })
    }

    pub(super) fn handle_rig(&mut self, actor: &Actor, machine: &MachineId, request: RigRequest) -> Outcome {
        let settings = self.rig(machine)?.clone();
        actor.require_training_or_maintainer(machine)?;
        let known =
            |axis: usize| settings.axes.get(axis).map(drop).ok_or_else(|| msg!("station.other_version"));
        match request {
            // Moving an axis off its switch must be possible while there is a fault.
            RigRequest::Jog(jog) => {
                known(jog.axis).map_err(Refusal::from).and(self.pass(Gate::Power, machine))?;
                self.instruct(machine, Command::Jog(jog))?;
            }
            RigRequest::Go { legs, rpm } => {
                legs.iter().try_for_each(|leg| known(leg.axis))?;
                self.pass(Gate::Motion, machine)?;
                self.instruct(machine, Command::Go { legs, rpm })?;
            }
            RigRequest::Reference { axis, mm } => {
                let (index, axis) = settings.axis(&axis)?;
                let high = axis.travel_mm.unwrap_or(f64::MAX);
                if !(0.0..=high).contains(&mm) {
                    return Err(msg!("rig.beyond", mm = mm, low = 0, high = high).into());
                }
                self.instruct(machine, Command::Reference { axis: index, mm })?;
                return done(msg!("lathe.zeroed", axis = axis.name, mm = mm));
            }
            RigRequest::BackUp { axis } => {
                let (axis, values) =
                    (settings.axis(&axis)?.1.name.clone(), self.parameters(machine, &axis)?.now);
                let message = msg!("rig.backed_up", axis = axis, n = values.len());
                self.record(&actor.name, vec![Event::DriveSaved { machine: machine.clone(), axis, values }])?;
                return done(message);
            }
            RigRequest::Write { axis, changes } => {
                return self.write_drive(actor, machine, &settings, &axis, &changes);
            }
            RigRequest::ResetAlarm { axis } => return self.reset_alarm(actor, machine, &settings, &axis),
            RigRequest::Overrule { axis, signature, reason } => {
                return self.overrule_test(actor, machine, &axis, &signature, &reason);
            }
            RigRequest::WithdrawOverrule { axis } => return self.withdraw_overrule(actor, machine, &axis),
        }
        done(Text::default())
    }

    fn write_drive(
        &mut self,
        actor: &Actor,
        machine: &MachineId,
        settings: &Settings,
        axis: &str,
        changes: &[Change],
    ) -> Outcome {
        actor.require(Role::Maintainer)?;
        let (index, axis) = settings.axis(axis)?;
        let permit =
            self.board.commission(machine, &axis.name).and_then(|commission| commission.permit(axis, false));
        let uncommissioned = || {
            msg!("drive.trouble", axis = axis.name, station = axis.station, why = msg!("rig.uncommissioned"))
        };
        let coding = permit.ok_or_else(uncommissioned)?.coding;
        let word_of = |change: &Change| {
            let spec = settings
                .spec(change.parameter)
                .ok_or_else(|| msg!("rig.not_writable", parameter = change.parameter))?;
            permit::word_for(spec, change.to, coding, settings)
        };
        let words: Vec<u16> = changes.iter().map(word_of).collect::<Result<_, _>>()?;
        let Parameters { now, backups } = self.parameters(machine, &axis.name)?;
        if changes.iter().any(|change| now.get(&change.parameter).copied() != change.from) {
            return Err(msg!("rig.changed_since").into());
        }
        // What is about to be overwritten is on the disk first.
        if backups.first().map(|backup| &backup.values) != Some::<&Values>(&now) {
            self.record(
                &actor.name,
                vec![Event::DriveSaved { machine: machine.clone(), axis: axis.name.clone(), values: now }],
            )?;
        }
        let mut written = Vec::new();
        let outcome = changes.iter().zip(words).try_for_each(|(change, word)| {
            let back =
                self.instruct(machine, Command::Write { axis: index, parameter: change.parameter, word })?;
            if back != [word] {
                return Err(msg!("rig.read_back", parameter = change.parameter));
            }
            written.push(change.describe());
            Ok(())
        });
        let list = if written.is_empty() { "-".into() } else { written.join(", ") };
        let what = msg!("rig.written", axis = axis.name, list = list);
        let whole = Text::join(&[what].into_iter().chain(outcome.clone().err()).collect::<Vec<_>>(), " ");
        self.note_command(actor, machine, whole.clone())?;
        match outcome {
            Ok(()) => done(msg!("rig.written", axis = axis.name, list = written.len())),
            Err(_) => Err(whole.into()),
        }
    }

    fn reset_alarm(
        &mut self,
        actor: &Actor,
        machine: &MachineId,
        settings: &Settings,
        axis: &str,
    ) -> Outcome {
        self.pass(Gate::Power, machine)?;
        let (index, axis) = settings.axis(axis)?;
        if let Some(identity) = self.monitor(machine)?.rig().drives.get(index).and_then(DriveState::rejection)
        {
            let why = identity.refusal();
            return Err(msg!("drive.trouble", axis = axis.name, station = axis.station, why = why).into());
        }
        let alarm = self
            .monitor(machine)?
            .alarms()
            .into_iter()
            .find(|(source, _)| source.as_ref() == Some(&axis.name));
        let (_, code) = alarm.ok_or_else(|| msg!("rig.no_alarm", axis = axis.name))?;
        if !crate::rig::is_resettable(&code) {
            let how = self.shop.catalogue.explain(&code).clearing;
            return Err(msg!("rig.not_by_reset", code = code, how = how).into());
        }
        if self.instruct(machine, Command::ResetAlarm { axis: index })? == [0] {
            return self.note_command(actor, machine, msg!("rig.was_reset", axis = axis.name, code = code));
        }
        let still = msg!("rig.still_alarmed", axis = axis.name);
        self.note_command(actor, machine, still.clone()).and(Err(still.into()))
    }
}
