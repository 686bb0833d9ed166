//! Turning the alarms that machines report into recorded faults.

use super::{changed, find, raise};
use crate::base::clock::Stamp;
use crate::base::ids::{FaultId, MachineId};
use crate::domain::faults::{Code, Fault, FaultChange, Origin};
use crate::records::Event;
use crate::records::tables::LATEST_FAULT;
use crate::station::monitor::alarms::{AlarmEvent, AlarmKind};
use crate::station::{BY_STATION, Refusal, Station};

/// A machine that chatters must not keep requests waiting.
const MAX_ALARMS_PER_TICK: usize = 16;

/// Records the alarms that wait in each machine's monitor.
pub fn record_alarms(station: &mut Station) -> Result<(), Refusal> {
    for (machine, monitor) in station.links.all() {
        for _ in 0..MAX_ALARMS_PER_TICK {
            let Some(alarm) = monitor.next_alarm() else {
                break;
            };
            let events = events_for(station, &machine, &alarm)?;
            let stamp = Stamp {
                by: BY_STATION.to_owned(),
                at: alarm.at,
            };
            station.record_at(stamp, events)?;
            monitor.alarm_recorded();
        }
    }
    Ok(())
}

/// A source has one alarm at a time, so a new one ends the fault that it had before.
fn events_for(
    station: &Station,
    machine: &MachineId,
    alarm: &AlarmEvent,
) -> Result<Vec<Event>, Refusal> {
    let mut events = Vec::new();
    let mut is_recorded = false;
    if alarm.kind == AlarmKind::Standing {
        for fault in station.open_items.faults_on(machine) {
            if !fault.is_active() || !fault.is_from_wire(&alarm.source) {
                continue;
            }
            if is_same_fault(alarm, fault) {
                is_recorded = true;
            } else {
                events.push(changed(fault, FaultChange::Returned));
            }
        }
    }
    if let Some(code) = &alarm.code
        && !is_recorded
    {
        events.extend(raise_events(station, machine, alarm, code)?);
    }
    Ok(events)
}

fn is_same_fault(alarm: &AlarmEvent, fault: &Fault) -> bool {
    match &alarm.code {
        // GRBL gives an alarm's number once. After a restart it only says that it is still in alarm.
        Some(code) => *code == fault.occurrence.code || *code == Code::grbl_locked(),
        None => false,
    }
}

fn raise_events(
    station: &Station,
    machine: &MachineId,
    alarm: &AlarmEvent,
    code: &Code,
) -> Result<Vec<Event>, Refusal> {
    let mut events = Vec::new();
    let id = match latest_fault(station, machine, alarm, code)? {
        // Chatter is one fault with a count.
        Some(latest) if latest.absorbs_repeat(alarm.at) => {
            events.push(changed(&latest, FaultChange::RaisedAgain));
            latest.occurrence.id
        }
        _ => {
            let source = alarm.source.clone();
            let fault = raise::new_fault(station, machine, code.clone(), source, Origin::Wire);
            let id = fault.id;
            events = raise::events(station, fault, alarm.context.clone(), alarm.at)?;
            id
        }
    };
    if alarm.kind == AlarmKind::Transient {
        events.push(Event::FaultChanged {
            fault: id,
            change: FaultChange::Returned,
        });
    }
    Ok(events)
}

/// The last fault with this code from the alarm's source.
fn latest_fault(
    station: &Station,
    machine: &MachineId,
    alarm: &AlarmEvent,
    code: &Code,
) -> Result<Option<Fault>, Refusal> {
    let source = alarm.source.as_deref().unwrap_or_default();
    let key = (machine, code.as_str(), source);
    match LATEST_FAULT.get(&station.records.store, key)? {
        Some(id) => Ok(Some(find(station, FaultId(id))?)),
        None => Ok(None),
    }
}
