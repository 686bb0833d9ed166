//! Publishing a station. It subscribes to nothing, so nothing on the broker can reach a machine or a record.

use std::collections::BTreeMap;
use std::future;
use std::time::Duration;

use rumqttc::{AsyncClient, Event, LastWill, Outgoing, Packet, QoS};
use serde::Serialize;
use tokio::sync::watch;
use tokio::time::{Instant, sleep};

use super::outbox::{self, Outbox};
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::config::{Machine, Publishing};
use crate::domain::faults::Code;
use crate::domain::maintenance;
use crate::mqtt::broker::{self, Trouble};
use crate::mqtt::payloads::{
    Alarm, HEARTBEAT, Lockout, MachineState, Overdue, Sample, Status, Work,
};
use crate::mqtt::topics::Topic;
use crate::records::folder::Format;
use crate::station::{Snapshot, StationHandle};

const ROUND: Duration = Duration::from_millis(100);
const SAVE_PERIOD: Duration = Duration::from_secs(5);
const LAST_RECORDS: Duration = Duration::from_secs(1);

fn state_of(machine: &Machine, snapshot: &Snapshot, handle: &StationHandle) -> MachineState {
    let (id, open_items, readings) = (
        &machine.id,
        &snapshot.open_items,
        handle.links.readings(&machine.id),
    );
    let recorded = open_items.faults_on(id).filter(|fault| fault.is_active());
    let mut alarms: Vec<_> = recorded
        .map(|fault| {
            (
                fault.occurrence.source.clone(),
                fault.occurrence.code.clone(),
                fault.acknowledged.is_some(),
            )
        })
        .collect();
    // With a full disk, an alarm is live and not recorded.
    for (source, code) in handle
        .links
        .monitor(id)
        .map(|monitor| monitor.alarms())
        .unwrap_or_default()
    {
        if !open_items.has_recorded(id, &source) {
            alarms.push((source, code, false));
        }
    }
    let alarm = |(source, code, acknowledged): (_, Code, _)| Alarm {
        name: snapshot.shop.catalogue.name(&code),
        code: code.to_string(),
        source,
        acknowledged,
    };
    let overdue = open_items
        .dues_on(id)
        .filter(|due| due.status == maintenance::Status::Overdue)
        .map(|due| &due.task.plan);
    MachineState {
        name: machine.name.clone(),
        link: readings.as_ref().map(|readings| readings.link),
        running: readings.as_ref().is_some_and(|readings| readings.running),
        state: readings.and_then(|readings| readings.state),
        alarms: alarms.into_iter().map(alarm).collect(),
        lockouts: open_items
            .locks_on(id)
            .map(|lock| Lockout {
                by: lock.holder.clone(),
                reason: lock.reason.clone(),
                since: lock.since,
            })
            .collect(),
        overdue: overdue
            .map(|plan| Overdue {
                task: plan.name.clone(),
                title: plan.title.clone(),
                critical: plan.critical,
            })
            .collect(),
        work: open_items
            .running_on(id)
            .map(|open| &open.run)
            .map(|run| Work {
                procedure: run.procedure.clone(),
                title: run.title.clone(),
                by: run.operator.clone(),
                step: run.cursor + 1,
                steps: run.marks.len(),
            }),
    }
}

fn status(snapshot: &Snapshot, online: bool) -> Status {
    Status {
        online,
        name: snapshot.shop.settings.name.clone(),
        time: None,
        version: env!("CARGO_PKG_VERSION").into(),
        machines: snapshot
            .shop
            .machines
            .iter()
            .map(|machine| machine.id.clone())
            .collect(),
        trouble: snapshot
            .storage_trouble
            .clone()
            .or_else(|| snapshot.damage.clone()),
    }
}

/// What one connection has been told.
struct Connection<'a> {
    client: AsyncClient,
    handle: &'a StationHandle,
    publishing: &'a Publishing,
    station: &'a str,
    status: Option<(Status, Instant)>,
    states: BTreeMap<MachineId, MachineState>,
    next_sample: Instant,
}

impl Connection<'_> {
    /// Records alone are acknowledged. The rest is said afresh on every connection.
    fn send(&self, topic: &Topic, payload: &impl Serialize) -> bool {
        let quality = if *topic == Topic::Records {
            QoS::AtLeastOnce
        } else {
            QoS::AtMostOnce
        };
        let (name, retain) = (
            topic.name(&self.publishing.prefix, self.station),
            matches!(topic, Topic::Status | Topic::State(_)),
        );
        serde_json::to_vec(payload).is_ok_and(|bytes| {
            self.client
                .try_publish(name, quality, retain, bytes)
                .is_ok()
        })
    }

    fn tell_status(&mut self, status: Status) {
        let fresh = self
            .status
            .as_ref()
            .is_some_and(|(told, at)| *told == status && at.elapsed() < HEARTBEAT);
        if !fresh
            && self.send(
                &Topic::Status,
                &Status {
                    time: Some(self.handle.links.clock.now()),
                    ..status.clone()
                },
            )
        {
            self.status = Some((status, Instant::now()));
        }
    }

    fn tell_machines(&mut self, snapshot: &Snapshot) {
        for machine in &snapshot.shop.machines {
            let state = state_of(machine, snapshot, self.handle);
            if self.states.get(&machine.id) != Some(&state)
                && self.send(&Topic::State(machine.id.clone()), &state)
            {
                self.states.insert(machine.id.clone(), state);
            }
        }
        let period = Duration::from_secs(1).checked_div(self.publishing.readings_per_second);
        let Some(period) = period.filter(|_| Instant::now() >= self.next_sample) else {
            return;
        };
        self.next_sample = (self.next_sample + period).max(Instant::now() + period / 2);
        for (machine, monitor) in self.handle.links.all() {
            let values: BTreeMap<_, _> = monitor
                .readings()
                .values
                .into_iter()
                .map(|(channel, value)| (channel, value.live()))
                .collect();
            if values.values().any(Option::is_some) {
                self.send(
                    &Topic::Readings(machine),
                    &Sample {
                        time: self.handle.links.clock.now(),
                        values,
                    },
                );
            }
        }
    }

    fn tell_records(&self, outbox: &mut Outbox, stored: u64) -> Result<(), Trouble> {
        let failed = |why| Trouble {
            why,
            refused: false,
        };
        let records = outbox
            .next(stored)
            .map_err(|error| failed(Error::from(error).describe()))?;
        let all_queued = records
            .iter()
            .all(|record| self.send(&Topic::Records, &outbox::payload(record, self.station)));
        if all_queued {
            Ok(())
        } else {
            Err(self
                .publishing
                .broker
                .trouble(&rumqttc::ConnectionError::FlushTimeout))
        }
    }
}

/// Returns `Ok` when the console closes.
async fn publish(
    handle: &StationHandle,
    publishing: &Publishing,
    station: &str,
    outbox: &mut Outbox,
    ended: &watch::Receiver<()>,
) -> Result<(), Trouble> {
    let (broker, topic) = (
        &publishing.broker,
        Topic::Status.name(&publishing.prefix, station),
    );
    let will = serde_json::to_vec(&status(&handle.snapshot(), false)).unwrap_or_default();
    let (client, mut events) = broker.client(
        &format!("bengkel-{station}"),
        Some(LastWill::new(topic, will, QoS::AtLeastOnce, true)),
    )?;
    events
        .poll()
        .await
        .map_err(|error| broker.trouble(&error))?;
    handle.snapshot().background.broker.set(Ok(msg!(
        "mqtt.publishing",
        broker = broker,
        station = station
    )));
    let mut connection = Connection {
        client,
        handle,
        publishing,
        station,
        status: None,
        states: BTreeMap::new(),
        next_sample: Instant::now(),
    };
    let (acknowledged, mut acknowledgements) = tokio::sync::mpsc::unbounded_channel();
    // The library's loop must not be cancelled in mid-packet, so it runs beside ours and is never restarted.
    let network = async {
        loop {
            match events
                .poll()
                .await
                .map_err(|error| broker.trouble(&error))?
            {
                Event::Incoming(Packet::PubAck(_)) => _ = acknowledged.send(()),
                Event::Outgoing(Outgoing::Disconnect) => return Ok(()),
                _ => {}
            }
        }
    };
    let talk = async {
        let (mut rounds, mut saved_at, mut closing) =
            (tokio::time::interval(ROUND), Instant::now(), None);
        rounds.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                Some(()) = acknowledgements.recv() => outbox.acknowledge(),
                _ = rounds.tick() => {
                    connection.tell_machines(&handle.snapshot());
                    connection.tell_status(status(&handle.snapshot(), true));
                }
            }
            let stored = handle.snapshots.borrow().open_items.seq;
            connection.tell_records(outbox, stored)?;
            if saved_at.elapsed() > SAVE_PERIOD {
                outbox.save();
                saved_at = Instant::now();
            }
            if ended.has_changed().is_err()
                && (outbox.is_level_with(stored)
                    || closing.get_or_insert_with(Instant::now).elapsed() > LAST_RECORDS)
            {
                outbox.save();
                connection.tell_status(status(&handle.snapshot(), false));
                let _ = connection.client.try_disconnect();
                return future::pending().await;
            }
        }
    };
    tokio::select! {
        outcome = network => outcome,
        outcome = talk => outcome,
    }
}

pub fn run(handle: &StationHandle, publishing: &Publishing, mut ended: watch::Receiver<()>) {
    let standing = &handle.snapshot().background.broker;
    let work = async {
        let station = loop {
            let own_id = || {
                Format::read(&handle.home)
                    .ok()
                    .flatten()
                    .map(|format| format.station)
            };
            match publishing
                .station
                .clone()
                .or_else(own_id)
                .filter(|_| handle.snapshot().loading.is_none())
            {
                Some(station) => break station,
                None if ended.has_changed().is_err() => return,
                None => sleep(ROUND).await,
            }
        };
        let destination = format!(
            "{}/{}",
            publishing.broker,
            Topic::Records.name(&publishing.prefix, &station)
        );
        let mut outbox = Outbox::open(&handle.home.data(), destination);
        while let Err(Trouble { why, refused }) =
            publish(handle, publishing, &station, &mut outbox, &ended).await
        {
            standing.set(Err(why.into()));
            outbox.rewind();
            if tokio::time::timeout(
                if refused {
                    broker::RETRY_REFUSED
                } else {
                    broker::RETRY
                },
                ended.changed(),
            )
            .await
            .is_ok()
            {
                return;
            }
        }
    };
    broker::runtime().map_or_else(
        |why| standing.set(Err(why)),
        |runtime| runtime.block_on(work),
    );
}
