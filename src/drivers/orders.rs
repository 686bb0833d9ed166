//! How a driver is commanded. A stop goes past the queue, and voids whatever was asked before it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};

use tokio::sync::mpsc::error::TryRecvError;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::{Notify, watch};
use tokio::time::Instant;

use super::asda::identity::Exemption;
use super::asda::permit::Permit;
use super::trigger::Trigger;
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

impl Order {
    /// Nothing, once it has been refused for having waited too long.
    fn unless_expired(self) -> Option<Self> {
        let trigger = Trigger::deliberate(self.asked_at.into_std());
        match trigger.check(self.command.risk(), Instant::now().into_std()) {
            Ok(()) => Some(self),
            Err(why) => {
                self.reply.give(Err(why));
                None
            }
        }
    }
}

/// The orders that wait for a driver. One that has expired in here never comes out.
pub struct OrderReceiver(UnboundedReceiver<Order>);

impl OrderReceiver {
    /// Safe to cancel: no order is lost.
    pub async fn recv(&mut self) -> Option<Order> {
        loop {
            if let Some(order) = self.0.recv().await?.unless_expired() {
                return Some(order);
            }
        }
    }

    pub fn try_recv(&mut self) -> Result<Order, TryRecvError> {
        loop {
            if let Some(order) = self.0.try_recv()?.unless_expired() {
                return Ok(order);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The driver's end. It outlasts each opening of the port.
pub struct Controls {
    pub stop: Arc<Notify>,
    pub orders: OrderReceiver,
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
            orders: OrderReceiver(orders),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drivers::trigger::ORDER_LIFETIME;

    #[tokio::test(start_paused = true)]
    async fn motion_expires_in_the_queue_and_what_makes_safe_does_not() {
        let orders = Orders::default();
        let mut controls = orders.controls();
        let spindle = |rpm| Command::Lathe(grbl::Command::Line(grbl::ManualLine::spindle(rpm)));
        let moving = [
            spindle(Some(900.0)),
            Command::Lathe(grbl::Command::Home),
            Command::Lathe(grbl::Command::Resume),
            Command::Rig(asda::Command::Go { legs: Vec::new(), rpm: 100 }),
            Command::Rig(asda::Command::Nudge { axis: 0, word: 4998 }),
        ];
        let verdicts = moving.map(|command| orders.give(command, Instant::now()).unwrap());
        for safe in [spindle(None), Command::Lathe(grbl::Command::Hold)] {
            orders.give(safe, Instant::now()).unwrap();
        }
        tokio::time::advance(ORDER_LIFETIME * 2).await;
        assert_eq!(std::iter::from_fn(|| controls.orders.try_recv().ok()).count(), 2);
        for verdict in verdicts {
            assert!(verdict.try_recv().unwrap().unwrap_err().en.contains("waited too long"));
        }
    }
}
