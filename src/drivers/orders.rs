//! How a driver is commanded. A stop goes past the queue, and voids whatever was asked before it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::{Notify, watch};
use tokio::time::Instant;

use super::asda::identity::Exemption;
use super::asda::permit::Permit;
use super::{asda, grbl};
use crate::i18n::Text;

#[derive(Debug, Clone)]
pub enum Command {
    Lathe(grbl::Command),
    Rig(asda::Command),
}

/// The words that were read, if any, or why not.
pub type Verdict = Result<Vec<u16>, Text>;

#[derive(Debug)]
pub struct Reply(mpsc::Sender<Verdict>);

impl Reply {
    pub fn channel() -> (Self, mpsc::Receiver<Verdict>) {
        let (sender, verdict) = mpsc::channel();
        (Self(sender), verdict)
    }
    pub fn give(self, verdict: Verdict) {
        let _ = self.0.send(verdict);
    }
}

pub struct Order {
    /// When the key was pressed. A jog is bounded from this moment, however late it arrives.
    pub asked_at: Instant,
    pub command: Command,
    pub reply: Reply,
}

/// The driver's end. It outlasts each opening of the port.
pub struct Controls {
    pub stop: Arc<Notify>,
    pub orders: UnboundedReceiver<Order>,
    /// For a driver that rests, and wants to be woken without taking the order yet.
    pub ordered: Arc<Notify>,
    /// The link went while the machine ran, so it is stopped when it is next heard.
    pub left_running: bool,
    /// Nothing where there is no station to give any.
    pub permits: watch::Receiver<Option<Vec<Permit>>>,
    /// The drives whose model test a maintainer has overruled.
    pub exemptions: watch::Receiver<Vec<Exemption>>,
}

impl Controls {
    pub fn void_orders(&mut self) {
        while let Ok(order) = self.orders.try_recv() {
            order.reply.give(Err(overtaken()));
        }
    }
}

pub fn overtaken() -> Text {
    msg!("order.overtaken")
}

#[derive(Default)]
struct Queue {
    sender: Option<UnboundedSender<Order>>,
    stopped_at: Option<Instant>,
    stopping: bool,
}

/// The station's end.
#[derive(Default)]
pub struct Orders {
    stop: Arc<Notify>,
    ordered: Arc<Notify>,
    queue: Mutex<Queue>,
    permits: watch::Sender<Option<Vec<Permit>>>,
    exemptions: watch::Sender<Vec<Exemption>>,
}

impl Orders {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn controls(&self) -> Controls {
        let (sender, orders) = unbounded_channel();
        self.queue().sender = Some(sender);
        Controls {
            stop: self.stop.clone(),
            ordered: self.ordered.clone(),
            orders,
            left_running: false,
            permits: self.permits.subscribe(),
            exemptions: self.exemptions.subscribe(),
        }
    }

    pub fn permit(&self, permits: Vec<Permit>) {
        self.permits.send_replace(Some(permits));
    }

    pub fn exempt(&self, exemptions: Vec<Exemption>) {
        self.exemptions.send_replace(exemptions);
    }

    pub fn stop(&self) {
        let mut queue = self.queue();
        (queue.stopped_at, queue.stopping) = (Some(Instant::now()), true);
        self.stop.notify_one();
    }

    pub fn is_stopping(&self) -> bool {
        self.queue().stopping
    }

    pub fn stopped(&self) {
        self.queue().stopping = false;
    }

    pub fn give(&self, command: Command, asked_at: Instant) -> Result<mpsc::Receiver<Verdict>, Text> {
        // Held until the order is queued, so that no stop can fall between the test and the sending.
        let queue = self.queue();
        if queue.stopped_at.is_some_and(|stopped_at| asked_at < stopped_at) {
            return Err(overtaken());
        }
        let (reply, verdict) = Reply::channel();
        let order = Order { asked_at, command, reply };
        let sent = queue.sender.as_ref().is_some_and(|sender| sender.send(order).is_ok());
        self.ordered.notify_one();
        if sent { Ok(verdict) } else { Err(msg!("link.unopened")) }
    }
}
