//! Publishing a station. It subscribes to nothing, so nothing on the broker can reach a machine or a record.

use std::future;
use std::time::Duration;

use rumqttc::{Event, EventLoop, LastWill, Outgoing, Packet, QoS};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};
use tokio::sync::watch;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep, timeout};

use super::messages;
use super::outbox::Outbox;
use super::session::{PublishError, Session};
use crate::config::Publishing;
use crate::mqtt::broker::{self, Broker};
use crate::mqtt::topics::Topic;
use crate::records::folder::Format;
use crate::station::StationHandle;

const UPDATE_PERIOD: Duration = Duration::from_millis(100);
const SAVE_PERIOD: Duration = Duration::from_secs(5);
/// How long a console that is closing waits for its last records to be acknowledged.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);

/// Publishes until the sender of `shutdown` is dropped.
pub fn run(handle: &StationHandle, publishing: &Publishing, shutdown: watch::Receiver<()>) {
    let publisher = Publisher {
        handle,
        publishing,
        shutdown,
    };
    match broker::runtime() {
        Ok(runtime) => runtime.block_on(publisher.keep_connected()),
        Err(error) => handle.snapshot().background.broker.set(Err(error)),
    }
}

struct Publisher<'a> {
    handle: &'a StationHandle,
    publishing: &'a Publishing,
    shutdown: watch::Receiver<()>,
}

impl Publisher<'_> {
    fn is_closing(&self) -> bool {
        self.shutdown.has_changed().is_err()
    }

    async fn keep_connected(mut self) {
        let Some(station_id) = self.wait_for_station_id().await else {
            return;
        };
        let topic = Topic::Records.name(&self.publishing.prefix, &station_id);
        let destination = format!("{}/{topic}", self.publishing.broker);
        let mut outbox = Outbox::open(&self.handle.home.data(), destination);
        while let Err(error) = self.publish(&station_id, &mut outbox).await {
            let retry_after = error.retry_delay();
            self.handle
                .snapshot()
                .background
                .broker
                .set(Err(error.into()));
            outbox.rewind();
            let closed_meanwhile = timeout(retry_after, self.shutdown.changed()).await.is_ok();
            if closed_meanwhile {
                return;
            }
        }
    }

    /// Waits until the records are open and have an id. `None` if the console closes first.
    async fn wait_for_station_id(&self) -> Option<String> {
        loop {
            if let Some(id) = self.station_id()
                && self.handle.snapshot().loading.is_none()
            {
                return Some(id);
            }
            if self.is_closing() {
                return None;
            }
            sleep(UPDATE_PERIOD).await;
        }
    }

    fn station_id(&self) -> Option<String> {
        if let Some(configured) = &self.publishing.station {
            return Some(configured.clone());
        }
        let format = Format::read(&self.handle.home).ok().flatten()?;
        Some(format.station)
    }

    /// Runs one connection. Returns `Ok` when the console closes.
    async fn publish(&self, station_id: &str, outbox: &mut Outbox) -> Result<(), PublishError> {
        let broker = &self.publishing.broker;
        let client_id = format!("bengkel-{station_id}");
        let (client, mut events) = broker.client(&client_id, Some(self.last_will(station_id)))?;
        // The first poll connects.
        events
            .poll()
            .await
            .map_err(|error| broker.connection_error(&error))?;
        let message = msg!("mqtt.publishing", broker = broker, station = station_id);
        self.handle.snapshot().background.broker.set(Ok(message));

        let session = Session::new(client, self.handle, self.publishing, station_id);
        let (ack_sender, acks) = mpsc::unbounded_channel();
        // The library's loop must not be cancelled in mid-packet, so it runs beside ours and is never
        // restarted.
        tokio::select! {
            outcome = poll_network(broker, events, ack_sender) => outcome,
            outcome = self.send_messages(session, outbox, acks) => outcome,
        }
    }

    fn last_will(&self, station_id: &str) -> LastWill {
        let topic = Topic::Status.name(&self.publishing.prefix, station_id);
        let status = messages::offline_status(&self.handle.snapshot());
        let payload = serde_json::to_vec(&status).unwrap_or_default();
        let retain = true;
        LastWill::new(topic, payload, QoS::AtLeastOnce, retain)
    }

    /// Returns only on a failure. After a close, it is [`poll_network`] that ends the connection.
    async fn send_messages(
        &self,
        mut session: Session<'_>,
        outbox: &mut Outbox,
        mut acks: UnboundedReceiver<()>,
    ) -> Result<(), PublishError> {
        let mut updates = interval(UPDATE_PERIOD);
        updates.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut saved_at = Instant::now();
        let mut closing_since = None;
        loop {
            tokio::select! {
                Some(()) = acks.recv() => outbox.acknowledge(),
                _ = updates.tick() => session.send_updates(),
            }
            let last_seq = self.handle.snapshots.borrow().open_items.seq;
            session.send_records(outbox, last_seq)?;
            if saved_at.elapsed() > SAVE_PERIOD {
                outbox.save();
                saved_at = Instant::now();
            }
            if self.is_closing() {
                let waited = closing_since.get_or_insert_with(Instant::now).elapsed();
                if outbox.is_delivered_to(last_seq) || waited > DRAIN_TIMEOUT {
                    break;
                }
            }
        }
        outbox.save();
        session.close();
        future::pending().await
    }
}

/// Drives the library's event loop until it has sent a disconnect, and passes on each acknowledgement.
async fn poll_network(
    broker: &Broker,
    mut events: EventLoop,
    acks: UnboundedSender<()>,
) -> Result<(), PublishError> {
    loop {
        match events.poll().await {
            Ok(Event::Incoming(Packet::PubAck(_))) => {
                let _ = acks.send(());
            }
            Ok(Event::Outgoing(Outgoing::Disconnect)) => return Ok(()),
            Ok(_) => {}
            Err(error) => return Err(broker.connection_error(&error).into()),
        }
    }
}
