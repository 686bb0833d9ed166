//! The last known state of every station on a broker.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::error::BrokerError;
pub use super::listener::Listener;
use super::payloads::{HEARTBEAT, MachineState, Sample, Status};
use super::topics::Topic;
use crate::base::error::UserError;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

const MAX_STATIONS: usize = 2000;
const MAX_MACHINES: usize = 64;
const MAX_PAYLOAD_BYTES: usize = 64 * 1024;
const MAX_SAMPLE_AGE: Duration = Duration::from_secs(3);
/// A station that misses this many heartbeats is offline.
const MAX_MISSED_HEARTBEATS: u32 = 3;

/// What one station has published.
#[derive(Debug, Default)]
pub struct Station {
    pub status: Status,
    status_received_at: Option<Instant>,
    states: BTreeMap<MachineId, MachineState>,
    samples: BTreeMap<MachineId, ReceivedSample>,
}

#[derive(Debug)]
struct ReceivedSample {
    sample: Sample,
    received_at: Instant,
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

    /// The machine's latest readings, unless they are stale.
    pub fn sample(&self, machine: &MachineId, now: Instant) -> Option<&Sample> {
        let latest = self.samples.get(machine)?;
        let is_fresh = now - latest.received_at < MAX_SAMPLE_AGE;
        is_fresh.then_some(&latest.sample)
    }

    fn has_heartbeat(&self, now: Instant) -> bool {
        self.status_received_at
            .is_some_and(|received_at| now - received_at < MAX_MISSED_HEARTBEATS * HEARTBEAT)
    }

    fn has_room_for(&self, machine: &MachineId) -> bool {
        self.states.len() < MAX_MACHINES || self.states.contains_key(machine)
    }

    /// Returns whether the message was used.
    fn update(&mut self, topic: Topic, payload: &[u8], now: Instant) -> serde_json::Result<bool> {
        match topic {
            Topic::Status => {
                self.status = serde_json::from_slice(payload)?;
                self.status_received_at = Some(now);
            }
            Topic::State(machine) if self.has_room_for(&machine) => {
                let state = serde_json::from_slice(payload)?;
                self.states.insert(machine, state);
            }
            Topic::Readings(machine) if self.states.contains_key(&machine) => {
                let sample = ReceivedSample {
                    sample: serde_json::from_slice(payload)?,
                    received_at: now,
                };
                self.samples.insert(machine, sample);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Every station by name, and the state of the connection to the broker.
#[derive(Debug, Default)]
pub struct Floor {
    pub stations: BTreeMap<String, Station>,
    pub connected: bool,
    /// Why the broker is not connected.
    pub trouble: Option<Text>,
    /// Whether the broker turned us away, as against being out of reach.
    pub refused: bool,
    /// Messages that were too large, too many, or not understood.
    pub ignored: u64,
}

impl Floor {
    /// Whether the first attempt to connect is still under way.
    pub fn is_connecting(&self) -> bool {
        !self.connected && self.trouble.is_none()
    }

    pub(super) fn set_connected(&mut self) {
        self.connected = true;
        self.trouble = None;
        self.refused = false;
    }

    pub(super) fn set_disconnected(&mut self, error: &BrokerError) {
        self.connected = false;
        self.trouble = Some(error.describe());
        self.refused = error.is_refusal();
        for station in self.stations.values_mut() {
            station.status.online = false;
        }
    }

    /// Gives `None` while the broker is lost, when it cannot be known.
    pub fn is_online(&self, station: &Station, now: Instant) -> Option<bool> {
        if !self.connected {
            return None;
        }
        Some(station.status.online && station.has_heartbeat(now))
    }

    /// The stations that have published a status.
    pub fn known(&self) -> impl Iterator<Item = (&String, &Station)> {
        self.stations
            .iter()
            .filter(|(_, station)| station.status_received_at.is_some())
    }

    /// Takes in one message from the broker.
    pub fn handle(&mut self, prefix: &str, topic: &str, payload: &[u8], now: Instant) {
        let used = match Topic::parse(topic, prefix) {
            Some((station, topic)) => self.update(station, topic, payload, now),
            None => false,
        };
        if !used {
            self.ignored += 1;
        }
    }

    /// Returns whether the message was used.
    fn update(&mut self, name: &str, topic: Topic, payload: &[u8], now: Instant) -> bool {
        // An empty message clears a retained one, which is how a station is removed.
        if payload.is_empty() && topic == Topic::Status {
            self.stations.remove(name);
            return true;
        }
        let has_room = self.stations.len() < MAX_STATIONS || self.stations.contains_key(name);
        if !has_room || payload.len() > MAX_PAYLOAD_BYTES {
            return false;
        }
        let station = self.stations.entry(name.to_owned()).or_default();
        station.update(topic, payload, now).unwrap_or(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_station_is_offline_by_its_will_or_its_silence_and_unknown_without_the_broker() {
        let mut floor = Floor::default();
        floor.set_connected();
        let now = Instant::now();
        let online = |floor: &Floor, at: Instant| floor.is_online(&floor.stations["a"], at);
        let status = br#"{"online":true,"later_field":1}"#;
        floor.handle("p", "p/a/status", status, now);
        assert_eq!(online(&floor, now), Some(true));
        assert_eq!(online(&floor, now + 4 * HEARTBEAT), Some(false));
        floor.handle("p", "p/a/status", br#"{"online":false}"#, now);
        assert_eq!(online(&floor, now), Some(false));
        floor.connected = false;
        assert_eq!(online(&floor, now), None);
    }

    #[test]
    fn what_is_too_large_too_many_or_not_ours_is_counted_and_left_out() {
        let mut floor = Floor::default();
        let now = Instant::now();
        let too_large = format!("{{}}{}", " ".repeat(MAX_PAYLOAD_BYTES));
        floor.handle("p", "p/a/status", too_large.as_bytes(), now);
        floor.handle("p", "p/\u{1b}[2J/status", b"{}", now);
        floor.handle("p", "p/b/status", b"on", now);
        assert_eq!(floor.known().count(), 0);
        assert_eq!(floor.ignored, 3);
        for number in 0..3000 {
            floor.handle("p", &format!("p/s{number}/status"), b"{}", now);
        }
        assert_eq!(floor.stations.len(), MAX_STATIONS);
    }
}
