//! Every station as the broker last told of it.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Builder};
use std::time::{Duration, Instant};

use rumqttc::{Event, Packet, QoS, SubscribeFilter, SubscribeReasonCode};

use super::broker::{self, Broker, Trouble};
use super::payloads::{HEARTBEAT, MachineState, Sample, Status};
use super::topics::Topic;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

const MAX_STATIONS: usize = 2000;
const MAX_MACHINES: usize = 64;
const MAX_PAYLOAD_BYTES: usize = 64 * 1024;
const SAMPLE_LASTS: Duration = Duration::from_secs(3);

#[derive(Debug, Default)]
pub struct Station {
    pub status: Status,
    heard: Option<Instant>,
    states: BTreeMap<MachineId, MachineState>,
    samples: BTreeMap<MachineId, (Sample, Instant)>,
}

impl Station {
    /// A retained state may outlive its machine, so the station's own list decides.
    pub fn machines(&self) -> impl Iterator<Item = (&MachineId, &MachineState)> {
        self.status
            .machines
            .iter()
            .take(MAX_MACHINES)
            .filter_map(|id| self.states.get_key_value(id))
    }

    pub fn sample(&self, machine: &MachineId, now: Instant) -> Option<&Sample> {
        self.samples
            .get(machine)
            .filter(|(_, at)| now - *at < SAMPLE_LASTS)
            .map(|(sample, _)| sample)
    }
}

#[derive(Debug, Default)]
pub struct Floor {
    pub stations: BTreeMap<String, Station>,
    pub connected: bool,
    pub trouble: Option<Text>,
    pub refused: bool,
    /// Messages that were too large, too many, or not understood.
    pub ignored: u64,
}

impl Floor {
    /// Nothing if the broker is lost, and it cannot be known.
    pub fn is_online(&self, station: &Station, now: Instant) -> Option<bool> {
        self.connected.then(|| {
            station.status.online && station.heard.is_some_and(|at| now - at < 3 * HEARTBEAT)
        })
    }

    fn take(&mut self, name: &str, topic: Topic, payload: &[u8], now: Instant) -> Option<()> {
        if payload.is_empty() && topic == Topic::Status {
            self.stations.remove(name);
            return Some(());
        }
        (payload.len() <= MAX_PAYLOAD_BYTES
            && (self.stations.len() < MAX_STATIONS || self.stations.contains_key(name)))
        .then_some(())?;
        let station = self.stations.entry(name.to_owned()).or_default();
        match topic {
            Topic::Status => {
                (station.status, station.heard) = (serde_json::from_slice(payload).ok()?, Some(now))
            }
            Topic::State(machine)
                if station.states.len() < MAX_MACHINES || station.states.contains_key(&machine) =>
            {
                station
                    .states
                    .insert(machine, serde_json::from_slice(payload).ok()?);
            }
            Topic::Readings(machine) if station.states.contains_key(&machine) => {
                station
                    .samples
                    .insert(machine, (serde_json::from_slice(payload).ok()?, now));
            }
            _ => return None,
        }
        Some(())
    }

    pub fn handle(&mut self, prefix: &str, topic: &str, payload: &[u8], now: Instant) {
        let taken = Topic::parse(topic, prefix)
            .and_then(|(station, topic)| self.take(station, topic, payload, now));
        self.ignored += u64::from(taken.is_none());
    }

    /// Those that have told of themselves.
    pub fn known(&self) -> impl Iterator<Item = (&String, &Station)> {
        self.stations
            .iter()
            .filter(|(_, station)| station.heard.is_some())
    }
}

/// A floor that a thread of its own keeps up to date. It subscribes, and never publishes.
#[derive(Clone, Default)]
pub struct Listener(Arc<Mutex<Floor>>);

impl Listener {
    pub fn floor(&self) -> MutexGuard<'_, Floor> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn listen(&self, broker: &Broker, prefix: &str) -> Result<Infallible, Trouble> {
        let (client, mut events) = broker.client(&broker::passing_id("floor"), None)?;
        let any = MachineId("+".into());
        let topics = [
            Topic::Status,
            Topic::State(any.clone()),
            Topic::Readings(any),
        ];
        let _ = client.try_subscribe_many(
            topics.map(|topic| SubscribeFilter::new(topic.name(prefix, "+"), QoS::AtMostOnce)),
        );
        loop {
            match events
                .poll()
                .await
                .map_err(|error| broker.trouble(&error))?
            {
                Event::Incoming(Packet::SubAck(answer))
                    if answer.return_codes.contains(&SubscribeReasonCode::Failure) =>
                {
                    let why = msg!("mqtt.may_not_read", prefix = prefix);
                    return Err(Trouble { why, refused: true });
                }
                Event::Incoming(Packet::SubAck(_)) => {
                    let floor = &mut *self.floor();
                    (floor.connected, floor.trouble, floor.refused) = (true, None, false);
                }
                Event::Incoming(Packet::Publish(message)) => {
                    self.floor()
                        .handle(prefix, &message.topic, &message.payload, Instant::now());
                }
                _ => {}
            }
        }
    }

    pub fn start(broker: Broker, prefix: String) -> Result<Self, Error> {
        let (listener, runtime) = (Self::default(), broker::runtime()?);
        let own = listener.clone();
        let keep_listening = move || {
            loop {
                let Err(Trouble { why, refused }) = runtime.block_on(own.listen(&broker, &prefix));
                let mut floor = own.floor();
                (floor.connected, floor.trouble, floor.refused) = (false, Some(why), refused);
                floor
                    .stations
                    .values_mut()
                    .for_each(|station| station.status.online = false);
                drop(floor);
                thread::sleep(if refused {
                    broker::RETRY_REFUSED
                } else {
                    broker::RETRY
                });
            }
        };
        Builder::new()
            .name("floor".into())
            .spawn(keep_listening)
            .map_err(Error::from)?;
        Ok(listener)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_station_is_offline_by_its_will_or_its_silence_and_unknown_without_the_broker() {
        let (mut floor, now) = (
            Floor {
                connected: true,
                ..Floor::default()
            },
            Instant::now(),
        );
        let online = |floor: &Floor, at: Instant| floor.is_online(&floor.stations["a"], at);
        floor.handle(
            "p",
            "p/a/status",
            br#"{"online":true,"later_field":1}"#,
            now,
        );
        assert_eq!(
            (online(&floor, now), online(&floor, now + 4 * HEARTBEAT)),
            (Some(true), Some(false))
        );
        floor.handle("p", "p/a/status", br#"{"online":false}"#, now);
        assert_eq!(online(&floor, now), Some(false));
        floor.connected = false;
        assert_eq!(online(&floor, now), None);
    }

    #[test]
    fn what_is_too_large_too_many_or_not_ours_is_counted_and_left_out() {
        let (mut floor, now) = (Floor::default(), Instant::now());
        floor.handle(
            "p",
            "p/a/status",
            format!("{{}}{}", " ".repeat(MAX_PAYLOAD_BYTES)).as_bytes(),
            now,
        );
        floor.handle("p", "p/\u{1b}[2J/status", b"{}", now);
        floor.handle("p", "p/b/status", b"on", now);
        assert_eq!((floor.known().count(), floor.ignored), (0, 3));
        (0..3000).for_each(|number| floor.handle("p", &format!("p/s{number}/status"), b"{}", now));
        assert_eq!(floor.stations.len(), MAX_STATIONS);
    }
}
