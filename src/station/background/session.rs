//! One connection to the broker: what it has been sent, and what is due next.

use std::collections::BTreeMap;
use std::io;
use std::time::Duration;

use rumqttc::{AsyncClient, ConnectionError, PublishOptions, QoS};
use serde::Serialize;
use tokio::time::Instant;

use super::messages;
use super::outbox::Outbox;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::config::Publishing;
use crate::mqtt::error::{BrokerError, RETRY_DELAY};
use crate::mqtt::payloads::{HEARTBEAT, MachineState, Sample, Status};
use crate::mqtt::topics::Topic;
use crate::station::StationHandle;

/// Why a connection ended before the console closed.
#[derive(Debug)]
pub enum PublishError {
    Broker(BrokerError),
    /// The records to be sent cannot be read.
    Outbox(io::Error),
}

impl PublishError {
    pub fn retry_delay(&self) -> Duration {
        match self {
            Self::Broker(error) => error.retry_delay(),
            Self::Outbox(_) => RETRY_DELAY,
        }
    }
}

impl From<BrokerError> for PublishError {
    fn from(error: BrokerError) -> Self {
        Self::Broker(error)
    }
}

impl UserError for PublishError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Broker(error) => error.code(),
            Self::Outbox(_) => ErrorCode::Storage,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Broker(error) => error.describe(),
            Self::Outbox(error) => error.describe(),
        }
    }
}

struct SentStatus {
    status: Status,
    at: Instant,
}

/// The sending side of a connection. No method waits for the network.
pub struct Session<'a> {
    client: AsyncClient,
    handle: &'a StationHandle,
    publishing: &'a Publishing,
    station_id: &'a str,
    sent_status: Option<SentStatus>,
    sent_states: BTreeMap<MachineId, MachineState>,
    next_readings_at: Instant,
}

impl<'a> Session<'a> {
    pub fn new(
        client: AsyncClient,
        handle: &'a StationHandle,
        publishing: &'a Publishing,
        station_id: &'a str,
    ) -> Self {
        Self {
            client,
            handle,
            publishing,
            station_id,
            sent_status: None,
            sent_states: BTreeMap::new(),
            next_readings_at: Instant::now(),
        }
    }

    /// Sends whatever has changed or is due, apart from records.
    pub fn send_updates(&mut self) {
        self.send_machine_states();
        self.send_readings();
        self.send_status(messages::online_status(&self.handle.snapshot()));
    }

    /// Sends the next few records, up to the one numbered `last_seq`.
    pub fn send_records(&self, outbox: &mut Outbox, last_seq: u64) -> Result<(), PublishError> {
        let records = outbox.next_batch(last_seq).map_err(PublishError::Outbox)?;
        for record in &records {
            if !self.send(&Topic::Records, &messages::record(record, self.station_id)) {
                // The queue is full, so the broker has stopped reading.
                let broker = &self.publishing.broker;
                let error = broker.connection_error(&ConnectionError::FlushTimeout);
                return Err(error.into());
            }
        }
        Ok(())
    }

    /// Says that the station is offline, and asks the event loop to disconnect.
    pub fn close(&mut self) {
        self.send_status(messages::offline_status(&self.handle.snapshot()));
        let _ = self.client.try_disconnect();
    }

    /// Says whether the message was queued.
    fn send(&self, topic: &Topic, payload: &impl Serialize) -> bool {
        let Ok(bytes) = serde_json::to_vec(payload) else {
            return false;
        };
        // Only records are acknowledged. The rest is sent afresh on every connection.
        let qos = match topic {
            Topic::Records => QoS::AtLeastOnce,
            _ => QoS::AtMostOnce,
        };
        let retain = matches!(topic, Topic::Status | Topic::State(_));
        let name = topic.name(&self.publishing.prefix, self.station_id);
        let options = PublishOptions::new(qos).retain(retain);
        self.client.try_publish(name, bytes, options).is_ok()
    }

    fn send_status(&mut self, status: Status) {
        if let Some(sent) = &self.sent_status
            && sent.status == status
            && sent.at.elapsed() < HEARTBEAT
        {
            return;
        }
        let stamped = Status {
            time: Some(self.handle.links.clock.now()),
            ..status.clone()
        };
        if self.send(&Topic::Status, &stamped) {
            let at = Instant::now();
            self.sent_status = Some(SentStatus { status, at });
        }
    }

    fn send_machine_states(&mut self) {
        let snapshot = self.handle.snapshot();
        for machine in &snapshot.shop.machines {
            let state = messages::machine_state(machine, &snapshot, &self.handle.links);
            let is_new = self.sent_states.get(&machine.id) != Some(&state);
            if is_new && self.send(&Topic::State(machine.id.clone()), &state) {
                self.sent_states.insert(machine.id.clone(), state);
            }
        }
    }

    fn send_readings(&mut self) {
        let rate = self.publishing.readings_per_second;
        let now = Instant::now();
        if rate == 0 || now < self.next_readings_at {
            return;
        }
        let period = Duration::from_secs(1) / rate;
        // This keeps the rate, with no burst after a stall.
        self.next_readings_at = (self.next_readings_at + period).max(now + period / 2);
        for (machine, monitor) in self.handle.links.all() {
            let values: BTreeMap<_, _> = monitor
                .readings()
                .values
                .into_iter()
                .map(|(channel, value)| (channel, value.live()))
                .collect();
            if values.values().any(Option::is_some) {
                let time = self.handle.links.clock.now();
                self.send(&Topic::Readings(machine), &Sample { time, values });
            }
        }
    }
}
