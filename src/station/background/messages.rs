//! The contents of the messages that a station publishes.

use serde_json::{Value, json};

use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::faults::FullCode;
use crate::domain::maintenance;
use crate::mqtt::payloads::{Alarm, Lockout, MachineState, Overdue, Status, Work};
use crate::records::{Event, OpenItems, Record};
use crate::station::{Links, Snapshot};

pub fn online_status(snapshot: &Snapshot) -> Status {
    let machines = snapshot.shop.machines.iter();
    let problem = snapshot
        .storage_trouble
        .as_ref()
        .or(snapshot.damage.as_ref());
    Status {
        online: true,
        name: snapshot.shop.settings.name.clone(),
        time: None,
        version: env!("CARGO_PKG_VERSION").into(),
        machines: machines.map(|machine| machine.id.clone()).collect(),
        trouble: problem.cloned(),
    }
}

pub fn offline_status(snapshot: &Snapshot) -> Status {
    Status {
        online: false,
        ..online_status(snapshot)
    }
}

pub fn machine_state(machine: &Machine, snapshot: &Snapshot, links: &Links) -> MachineState {
    let readings = links.readings(&machine.id);
    MachineState {
        name: machine.name.clone(),
        link: readings.as_ref().map(|readings| readings.link),
        running: readings.as_ref().is_some_and(|readings| readings.running),
        state: readings.and_then(|readings| readings.state),
        alarms: alarms(&machine.id, snapshot, links),
        lockouts: lockouts(&machine.id, &snapshot.open_items),
        overdue: overdue_tasks(&machine.id, &snapshot.open_items),
        work: current_work(&machine.id, &snapshot.open_items),
    }
}

fn alarms(machine: &MachineId, snapshot: &Snapshot, links: &Links) -> Vec<Alarm> {
    let catalogue = &snapshot.shop.catalogue;
    let mut alarms = Vec::new();
    for fault in snapshot.open_items.faults_on(machine) {
        if fault.is_active() {
            alarms.push(Alarm {
                code: fault.occurrence.code.to_string(),
                source: fault.occurrence.source.clone(),
                name: catalogue.name(&fault.occurrence.full_code()),
                acknowledged: fault.acknowledged.is_some(),
            });
        }
    }
    // With a full disk, an alarm is live and not recorded.
    for (source, code) in links.alarms(machine) {
        if !snapshot.open_items.has_recorded(machine, &source) {
            alarms.push(Alarm {
                code: code.to_string(),
                name: catalogue.name(&FullCode::from_source(&code, source.as_deref())),
                source,
                acknowledged: false,
            });
        }
    }
    alarms
}

fn lockouts(machine: &MachineId, open_items: &OpenItems) -> Vec<Lockout> {
    open_items
        .locks_on(machine)
        .map(|lock| Lockout {
            by: lock.holder.clone(),
            reason: lock.reason.clone(),
            since: lock.since,
        })
        .collect()
}

fn overdue_tasks(machine: &MachineId, open_items: &OpenItems) -> Vec<Overdue> {
    open_items
        .dues_on(machine)
        .filter(|due| due.status == maintenance::Status::Overdue)
        .map(|due| Overdue {
            task: due.task.plan.name.clone(),
            title: due.task.plan.title.clone(),
            critical: due.task.plan.critical,
        })
        .collect()
}

fn current_work(machine: &MachineId, open_items: &OpenItems) -> Option<Work> {
    let run = &open_items.running_on(machine)?.run;
    Some(Work {
        procedure: run.procedure.clone(),
        title: run.title.clone(),
        by: run.operator.clone(),
        step: run.cursor + 1,
        steps: run.marks.len(),
    })
}

pub fn record(record: &Record, station_id: &str) -> Value {
    let events: Vec<Value> = record.events.iter().map(public_event).collect();
    json!({
        "id": record.hash,
        "station": station_id,
        "seq": record.seq,
        "at": record.at,
        "by": record.by,
        "events": events,
    })
}

/// That a PIN was set is published. Its hash is not.
fn public_event(event: &Event) -> Value {
    match event {
        Event::PinSet { name, .. } => json!({ "type": "pin_set", "name": name }),
        other => json!(other),
    }
}
