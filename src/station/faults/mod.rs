//! What people do about faults: logging, acknowledging, shelving and fixing them.

mod alarms;
mod raise;

use std::sync::Arc;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

pub use self::alarms::record_alarms;
use super::{Actor, Outcome, Refusal, Station, calendar, done, done_with, snapshot};
use crate::base::clock;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId};
use crate::base::input::{self, MAX_NAME_CHARS, MAX_NOTE_CHARS};
use crate::domain::faults::fault::MAX_SHELVE_TIME;
use crate::domain::faults::{
    Catalogue, Context, Explanation, Fault, FaultChange, Fix, FullCode, Origin,
};
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::tables::{CODES, FAULTS};

/// A request about faults, or the shop's own fault codes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum FaultRequest {
    Log {
        machine: MachineId,
        code: String,
        source: String,
        note: String,
    },
    Acknowledge(Vec<FaultId>),
    Shelve {
        fault: FaultId,
        minutes: u32,
        reason: String,
    },
    Unshelve(FaultId),
    Fix {
        fault: FaultId,
        fix: Fix,
    },
    Define(Explanation),
}

/// Why a request about a fault is refused.
#[derive(Debug)]
pub enum FaultError {
    NoSuchFault(FaultId),
    ShelvingTimeOutOfRange,
    /// A firmware is stored as the source, so a fault cannot also have an axis.
    TwoSources,
    /// A fault cannot be fixed while the machine reports it. `clearing` says how to clear it there.
    StillReported {
        tag: String,
        clearing: Text,
    },
}

impl UserError for FaultError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoSuchFault(_) => ErrorCode::NotFound,
            Self::ShelvingTimeOutOfRange | Self::TwoSources => ErrorCode::BadInput,
            Self::StillReported { .. } => ErrorCode::WrongState,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoSuchFault(id) => msg!("fault.no_such", id = id),
            Self::ShelvingTimeOutOfRange => {
                msg!("fault.shelf_range", n = MAX_SHELVE_TIME.num_minutes())
            }
            Self::TwoSources => msg!("fault.two_sources"),
            Self::StillReported { tag, clearing } => {
                msg!("fault.still_reported", fault = tag, clearing = clearing)
            }
        }
    }
}

pub fn handle(station: &mut Station, actor: &Actor, request: FaultRequest) -> Outcome {
    match request {
        FaultRequest::Log {
            machine,
            code,
            source,
            note,
        } => log(station, actor, &machine, &code, &source, &note),
        FaultRequest::Acknowledge(ids) => acknowledge(station, actor, &ids),
        FaultRequest::Shelve {
            fault,
            minutes,
            reason,
        } => {
            let duration = TimeDelta::minutes(minutes.into());
            shelve(station, actor, fault, duration, &reason)
        }
        FaultRequest::Unshelve(id) => {
            let event = changed(&find(station, id)?, FaultChange::Unshelved);
            station.record(&actor.name, vec![event])?;
            done(msg!("fault.unshelved"))
        }
        FaultRequest::Fix { fault, fix } => record_fix(station, actor, fault, fix),
        FaultRequest::Define(explanation) => define_code(station, actor, explanation),
    }
}

pub fn find(station: &Station, id: FaultId) -> Result<Fault, Refusal> {
    let fault = FAULTS.get(&station.records.store, id.0)?;
    Ok(fault.ok_or(FaultError::NoSuchFault(id))?)
}

/// Adds the codes that people have defined in the records to those from the shop's files.
pub fn load_shop_codes(station: &mut Station) -> Result<(), Refusal> {
    for explanation in CODES.all(&station.records.store, ())? {
        Arc::make_mut(&mut station.shop)
            .catalogue
            .insert(explanation);
    }
    Ok(())
}

fn changed(fault: &Fault, change: FaultChange) -> Event {
    Event::FaultChanged {
        fault: fault.occurrence.id,
        change,
    }
}

fn log(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    code: &str,
    source: &str,
    note: &str,
) -> Outcome {
    station.shop.machine(machine)?;
    let source = input::optional(source, MAX_NAME_CHARS)?;
    let note = input::optional(note, MAX_NOTE_CHARS)?;
    let FullCode { code, firmware } = FullCode::parse(code)?;
    let source = match (firmware, source) {
        (Some(_), Some(_)) => return Err(FaultError::TwoSources.into()),
        (Some(firmware), None) => Some(firmware.name().to_owned()),
        (None, source) => source,
    };
    let mut fault = raise::new_fault(station, machine, code, source, Origin::Hand);
    fault.note = note;

    let mut context = match station.links.monitor(machine) {
        Some(monitor) => monitor.context(),
        None => Context::default(),
    };
    context.operator = Some(actor.name.clone());

    let id = fault.id;
    let message = logged_message(&station.shop.catalogue, id, &fault.full_code());
    let events = raise::events(station, fault, context, station.now())?;
    station.record(&actor.name, events)?;
    done_with(id.0, message)
}

/// A number with no firmware is taken as stock GRBL's, which the person may not have meant.
fn logged_message(catalogue: &Catalogue, id: FaultId, code: &FullCode) -> Text {
    let name = catalogue.name(code);
    let logged = msg!("fault.logged", id = id, code = code, name = name);
    match catalogue.other_meanings(code).first() {
        Some(other) => {
            let hint = msg!("fault.name_firmware", example = other.full_code());
            Text::join(&[logged, hint], " ")
        }
        None => logged,
    }
}

fn acknowledge(station: &mut Station, actor: &Actor, ids: &[FaultId]) -> Outcome {
    let mut events = Vec::new();
    let mut any_active = false;
    for id in ids {
        let fault = find(station, *id)?;
        any_active |= fault.is_active();
        if fault.acknowledged.is_none() {
            events.push(changed(&fault, FaultChange::Acknowledged));
        }
    }
    station.record(&actor.name, events)?;
    if any_active {
        done(msg!("fault.seen_active"))
    } else {
        done(msg!("fault.seen"))
    }
}

fn shelve(
    station: &mut Station,
    actor: &Actor,
    id: FaultId,
    duration: TimeDelta,
    reason: &str,
) -> Outcome {
    actor.require(Role::Supervisor)?;
    if duration.is_zero() || duration > MAX_SHELVE_TIME {
        return Err(FaultError::ShelvingTimeOutOfRange.into());
    }
    calendar::require_right_clock(station)?;
    let until = station.now() + duration;
    let fault = find(station, id)?;
    let reason = input::reason(reason)?;
    let event = changed(&fault, FaultChange::Shelved { until, reason });
    station.record(&actor.name, vec![event])?;
    done(msg!("fault.shelved_until", until = clock::minute(until)))
}

fn record_fix(station: &mut Station, actor: &Actor, id: FaultId, mut fix: Fix) -> Outcome {
    let fault = find(station, id)?;
    let field = msg!("field.fixed_by");
    fix.what = Text {
        en: input::required(&fix.what.en, MAX_NOTE_CHARS, &field)?,
        id: input::required(&fix.what.id, MAX_NOTE_CHARS, &field)?,
    };
    let is_active_alarm = fault.is_active() && fault.occurrence.origin == Origin::Wire;
    if is_active_alarm {
        require_not_reported(station, &fault)?;
    }

    let mut events = Vec::new();
    if fault.is_active() {
        // It blocks jobs, and no machine says that the cause is gone, so somebody has to answer for it.
        actor.require(Role::Maintainer)?;
        events.push(changed(&fault, FaultChange::Returned));
    }
    events.push(changed(&fault, FaultChange::Acknowledged));
    events.push(changed(&fault, FaultChange::Fixed(fix)));
    station.record(&actor.name, events)?;

    if is_active_alarm && let Some(monitor) = station.links.monitor(&fault.occurrence.machine) {
        monitor.forget_alarm(&fault.occurrence.source);
    }
    done_with(id.0, msg!("fault.fixed", fault = fault.tag()))
}

fn require_not_reported(station: &Station, fault: &Fault) -> Result<(), FaultError> {
    let occurrence = &fault.occurrence;
    let Some(monitor) = station.links.monitor(&occurrence.machine) else {
        return Ok(());
    };
    // The last alarm of a machine that no longer answers may be out of date.
    let is_answering = monitor.readings().all_reported;
    let alarms = monitor.alarms();
    let in_alarm = alarms
        .iter()
        .any(|(source, _)| *source == occurrence.source);
    if is_answering && in_alarm {
        return Err(FaultError::StillReported {
            tag: fault.tag(),
            clearing: station
                .shop
                .catalogue
                .explain(&occurrence.full_code())
                .clearing,
        });
    }
    Ok(())
}

fn define_code(station: &mut Station, actor: &Actor, explanation: Explanation) -> Outcome {
    actor.require(Role::Maintainer)?;
    let message = msg!("history.code", code = explanation.full_code());
    station.record(&actor.name, vec![Event::CodeDefined { explanation }])?;
    load_shop_codes(station)?;
    snapshot::publish(station);
    done(message)
}
