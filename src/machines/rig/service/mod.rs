//! Working the servo rig: who may move it, and who may write its drives.

pub mod commissioning;
mod overrule;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::overrule::{apply_overrules, overrule_test, withdraw_overrule};
use super::live::RigMonitor;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId};
use crate::config::Machine;
use crate::domain::people::Role;
use crate::domain::sop::Move;
use crate::machines::rig::driver::permit::{self, Permit};
use crate::machines::rig::driver::{Axis, Command, DriveState, Jog, Leg, Settings};
use crate::machines::rig::rules;
use crate::machines::rig::rules::parameters::{Change, Parameters};
use crate::machines::rig::tool::Tool;
use crate::records::machines::drive::{Coding, Parameter, Signature, Values};
use crate::records::tables::DRIVE_BACKUPS;
use crate::records::{Event, OpenItems, OpenRun};
use crate::station::interlock::Gate;
use crate::station::monitor::Monitor;
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Query, Refusal, ReplyBody, Request,
    Station, StepResult, done,
};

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

/// What anybody may ask about a rig.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RigQuery {
    /// Read from the drive of this axis now.
    Parameters(MachineId, String),
}

impl ReplyBody for Parameters {}

const NAME: &str = "rig";

impl From<(MachineId, RigRequest)> for Request {
    fn from(request: (MachineId, RigRequest)) -> Self {
        Self::Machine(MachineCall::new(NAME, request))
    }
}

impl From<RigQuery> for Query {
    fn from(query: RigQuery) -> Self {
        Self::Machine(MachineCall::new(NAME, query))
    }
}

impl From<RigQuery> for Request {
    fn from(query: RigQuery) -> Self {
        Query::from(query).into()
    }
}

/// The rigs' part of the station.
#[derive(Default)]
pub struct RigService {
    marks: BTreeMap<(RunId, u32), f64>,
}

impl MachineService for RigService {
    fn name(&self) -> &'static str {
        NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let (machine, request) = call.body()?;
        let actor = station.identify(credential)?;
        handle_rig(station, &actor, &machine, request)
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        let RigQuery::Parameters(machine, axis) = call.body()?;
        Ok(parameters(station, &machine, &axis)?.into())
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        give_permits(station);
        self.mark_positions(station);
        Ok(())
    }

    fn judge_step(
        &self,
        station: &Station,
        actor: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        self.measure(station, actor, open, action)
    }

    fn prepare_driver(
        &self,
        machine: &Machine,
        monitor: &Monitor,
        read_records: &dyn Fn() -> Option<OpenItems>,
    ) {
        if let Ok(settings) = Settings::of(machine)
            && let Some(open_items) = read_records()
        {
            apply_overrules(monitor, &machine.id, settings, &open_items);
        }
    }
}

fn settings_of<'a>(station: &'a Station, machine: &MachineId) -> Result<&'a Settings, Error> {
    Settings::of(station.shop.machine(machine)?)
}

pub fn instruct(
    station: &Station,
    machine: &MachineId,
    command: Command,
) -> Result<Vec<u16>, Error> {
    let verdict = station
        .monitor(machine)?
        .order(command, station.trigger, ANSWER_WAIT);
    verdict.unwrap_or_else(|| Err(msg!("link.silent").into()))
}

fn permits(station: &Station, machine: &MachineId, settings: &Settings) -> Vec<Permit> {
    let trials = [Tool::Watchdog, Tool::FirstDirection, Tool::SecondDirection];
    let on_trial = station
        .open_items
        .running_on(machine)
        .filter(|open| open.tool().is_some_and(|tool| trials.contains(&tool)));
    let permit = |axis: &Axis| {
        let commission = station.open_items.commission(machine, &axis.name)?;
        commission.permit(
            axis,
            on_trial.is_some_and(|open| open.run.id == commission.run),
        )
    };
    settings.axes.iter().filter_map(permit).collect()
}

pub fn give_permits(station: &Station) {
    for (machine, monitor) in station.links.all() {
        if let Ok(settings) = settings_of(station, &machine) {
            apply_overrules(&monitor, &machine, settings, &station.open_items);
            monitor.orders.share(permits(station, &machine, settings));
        }
    }
}

fn coding(station: &Station, machine: &MachineId, axis: &str) -> Option<Coding> {
    station.open_items.commission(machine, axis)?.coding
}

pub fn parameters(
    station: &Station,
    machine: &MachineId,
    axis: &str,
) -> Result<Parameters, Refusal> {
    let settings = settings_of(station, machine)?;
    let (index, axis) = settings.axis(axis)?;
    let parameters: Vec<Parameter> = settings
        .parameters
        .iter()
        .map(|spec| spec.parameter)
        .collect();
    let words = instruct(
        station,
        machine,
        Command::Read {
            axis: index,
            parameters,
        },
    )?;
    let read = || settings.parameters.iter().zip(words.iter().copied());
    let functions = read().filter(|(spec, _)| settings.registers.is_input_function(spec.parameter));
    let guess = || Coding::guess(&functions.map(|(_, word)| word).collect::<Vec<_>>());
    let coding = coding(station, machine, &axis.name).unwrap_or_else(guess);
    Ok(Parameters {
        now: read()
            .filter_map(|(spec, word)| Some((spec.parameter, spec.value(word, coding)?)))
            .collect(),
        backups: DRIVE_BACKUPS.newest(
            &station.records.store,
            (machine, &axis.name),
            BACKUPS_LISTED,
        )?,
    })
}

pub fn handle_rig(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    request: RigRequest,
) -> Outcome {
    let settings = settings_of(station, machine)?.clone();
    actor.require_training_or_maintainer(machine)?;
    let known = |axis: usize| {
        settings
            .axes
            .get(axis)
            .map(drop)
            .ok_or_else(|| msg!("station.other_version"))
    };
    match request {
        // Moving an axis off its switch must be possible while there is a fault.
        RigRequest::Jog(jog) => {
            known(jog.axis)
                .map_err(Refusal::from)
                .and(station.check_interlocks(Gate::Power, machine))?;
            instruct(station, machine, Command::Jog(jog))?;
        }
        RigRequest::Go { legs, rpm } => {
            legs.iter().try_for_each(|leg| known(leg.axis))?;
            station.check_interlocks(Gate::Motion, machine)?;
            instruct(station, machine, Command::Go { legs, rpm })?;
        }
        RigRequest::Reference { axis, mm } => {
            let (index, axis) = settings.axis(&axis)?;
            let high = axis.travel_mm.unwrap_or(f64::MAX);
            if !(0.0..=high).contains(&mm) {
                return Err(msg!("rig.beyond", mm = mm, low = 0, high = high).into());
            }
            instruct(station, machine, Command::Reference { axis: index, mm })?;
            return done(msg!("lathe.zeroed", axis = axis.name, mm = mm));
        }
        RigRequest::BackUp { axis } => {
            let (axis, values) = (
                settings.axis(&axis)?.1.name.clone(),
                parameters(station, machine, &axis)?.now,
            );
            let message = msg!("rig.backed_up", axis = axis, n = values.len());
            station.record(
                &actor.name,
                vec![Event::DriveSaved {
                    machine: machine.clone(),
                    axis,
                    values,
                }],
            )?;
            return done(message);
        }
        RigRequest::Write { axis, changes } => {
            return write_drive(station, actor, machine, &settings, &axis, &changes);
        }
        RigRequest::ResetAlarm { axis } => {
            return reset_alarm(station, actor, machine, &settings, &axis);
        }
        RigRequest::Overrule {
            axis,
            signature,
            reason,
        } => {
            return overrule_test(station, actor, machine, &axis, &signature, &reason);
        }
        RigRequest::WithdrawOverrule { axis } => {
            return withdraw_overrule(station, actor, machine, &axis);
        }
    }
    done(Text::default())
}

fn write_drive(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    settings: &Settings,
    axis: &str,
    changes: &[Change],
) -> Outcome {
    actor.require(Role::Maintainer)?;
    let (index, axis) = settings.axis(axis)?;
    let permit = station
        .open_items
        .commission(machine, &axis.name)
        .and_then(|commission| commission.permit(axis, false));
    let uncommissioned = || {
        msg!(
            "drive.trouble",
            axis = axis.name,
            station = axis.station,
            why = msg!("rig.uncommissioned")
        )
    };
    let coding = permit.ok_or_else(uncommissioned)?.coding;
    let word_of = |change: &Change| {
        let spec = settings
            .spec(change.parameter)
            .ok_or_else(|| msg!("rig.not_writable", parameter = change.parameter))?;
        permit::word_for(spec, change.to, coding, settings)
    };
    let words: Vec<u16> = changes.iter().map(word_of).collect::<Result<_, _>>()?;
    let Parameters { now, backups } = parameters(station, machine, &axis.name)?;
    if changes
        .iter()
        .any(|change| now.get(&change.parameter).copied() != change.from)
    {
        return Err(msg!("rig.changed_since").into());
    }
    // What is about to be overwritten is on the disk first.
    if backups.first().map(|backup| &backup.values) != Some::<&Values>(&now) {
        station.record(
            &actor.name,
            vec![Event::DriveSaved {
                machine: machine.clone(),
                axis: axis.name.clone(),
                values: now,
            }],
        )?;
    }
    let mut written = Vec::new();
    let outcome = changes.iter().zip(words).try_for_each(|(change, word)| {
        let back = instruct(
            station,
            machine,
            Command::Write {
                axis: index,
                parameter: change.parameter,
                word,
            },
        )?;
        if back != [word] {
            return Err(Error::from(msg!(
                "rig.read_back",
                parameter = change.parameter
            )));
        }
        written.push(change.describe());
        Ok(())
    });
    let list = if written.is_empty() {
        "-".into()
    } else {
        written.join(", ")
    };
    let what = msg!("rig.written", axis = axis.name, list = list);
    let whole = Text::join(
        &[what]
            .into_iter()
            .chain(outcome.as_ref().err().map(Error::describe))
            .collect::<Vec<_>>(),
        " ",
    );
    station.note_command(actor, machine, whole.clone())?;
    match outcome {
        Ok(()) => done(msg!("rig.written", axis = axis.name, list = written.len())),
        Err(_) => Err(whole.into()),
    }
}

fn reset_alarm(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    settings: &Settings,
    axis: &str,
) -> Outcome {
    station.check_interlocks(Gate::Power, machine)?;
    let (index, axis) = settings.axis(axis)?;
    if let Some(identity) = station
        .monitor(machine)?
        .rig()
        .drives
        .get(index)
        .and_then(DriveState::rejection)
    {
        let why = identity.refusal();
        return Err(msg!(
            "drive.trouble",
            axis = axis.name,
            station = axis.station,
            why = why
        )
        .into());
    }
    let alarm = station
        .monitor(machine)?
        .alarms()
        .into_iter()
        .find(|(source, _)| source.as_ref() == Some(&axis.name));
    let (_, code) = alarm.ok_or_else(|| msg!("rig.no_alarm", axis = axis.name))?;
    if !rules::is_resettable(&code) {
        let how = station.shop.catalogue.explain(&code).clearing;
        return Err(msg!("rig.not_by_reset", code = code, how = how).into());
    }
    if instruct(station, machine, Command::ResetAlarm { axis: index })? == [0] {
        return station.note_command(
            actor,
            machine,
            msg!("rig.was_reset", axis = axis.name, code = code),
        );
    }
    let still = msg!("rig.still_alarmed", axis = axis.name);
    station
        .note_command(actor, machine, still.clone())
        .and(Err(still.into()))
}
