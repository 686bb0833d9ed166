//! The thread that subscribes to a broker for the floor.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Instant;

use rumqttc::{Event, Packet, QoS, SubscribeFilter, SubscribeReasonCode};
use tokio::runtime::Runtime;

use super::broker::{self, Broker};
use super::error::BrokerError;
use super::floor::Floor;
use super::topics::Topic;
use crate::base::error::Error;
use crate::base::ids::MachineId;

/// MQTT's wildcard for one level of a topic.
const ANY: &str = "+";

/// A floor that a thread of its own keeps up to date. It subscribes, and never publishes.
#[derive(Clone, Default)]
pub struct Listener(Arc<Mutex<Floor>>);

fn filters(prefix: &str) -> [SubscribeFilter; 3] {
    let topics = [
        Topic::Status,
        Topic::State(MachineId(ANY.into())),
        Topic::Readings(MachineId(ANY.into())),
    ];
    topics.map(|topic| SubscribeFilter::new(topic.name(prefix, ANY), QoS::AtMostOnce))
}

impl Listener {
    pub fn start(broker: Broker, prefix: String) -> Result<Self, Error> {
        let listener = Self::default();
        let runtime = broker::runtime()?;
        let worker = listener.clone();
        thread::Builder::new()
            .name("floor".into())
            .spawn(move || worker.keep_listening(&runtime, &broker, &prefix))?;
        Ok(listener)
    }

    pub fn floor(&self) -> MutexGuard<'_, Floor> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn keep_listening(&self, runtime: &Runtime, broker: &Broker, prefix: &str) {
        loop {
            let Err(error) = runtime.block_on(self.listen(broker, prefix));
            self.floor().set_disconnected(&error);
            thread::sleep(error.retry_delay());
        }
    }

    /// Serves one connection, until it fails.
    async fn listen(&self, broker: &Broker, prefix: &str) -> Result<Infallible, BrokerError> {
        let client_id = broker::unique_client_id("floor");
        let (client, mut events) = broker.client(&client_id, None)?;
        let _ = client.try_subscribe_many(filters(prefix));
        loop {
            match events.poll().await {
                Ok(Event::Incoming(Packet::SubAck(answer))) => {
                    if answer.return_codes.contains(&SubscribeReasonCode::Failure) {
                        let prefix = prefix.to_owned();
                        return Err(BrokerError::SubscriptionDenied { prefix });
                    }
                    self.floor().set_connected();
                }
                Ok(Event::Incoming(Packet::Publish(message))) => {
                    let topic = String::from_utf8_lossy(&message.topic);
                    let mut floor = self.floor();
                    floor.handle(prefix, &topic, &message.payload, Instant::now());
                }
                Ok(_) => {}
                Err(error) => return Err(broker.connection_error(&error)),
            }
        }
    }
}
