//! How a driver is commanded. A stop goes past the queue, and cancels whatever was asked before it.

use std::any::Any;
use std::fmt::Debug;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

use tokio::sync::mpsc::error::TryRecvError;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::{Notify, watch};
use tokio::time::Instant;

use super::OrderError;
use super::trigger::{Risk, Trigger};
use crate::base::error::Error;
use crate::base::type_map::TypeMap;

/// A held key repeats sooner than this, even the first time.
const KEY_RELEASED_AFTER: Duration = Duration::from_millis(700);

/// Something that a driver can be told to do. Each driver has one enum of them.
pub trait Command: Any + Debug + Send {
    fn risk(&self) -> Risk;

    /// Whether a held key gives it again and again, as it does a jog.
    fn repeats(&self) -> bool {
        false
    }
}

impl dyn Command {
    /// `None` if it was meant for another driver.
    pub fn downcast<T: Command>(self: Box<Self>) -> Option<T> {
        let command: Box<dyn Any> = self;
        command.downcast().ok().map(|command| *command)
    }
}

/// A driver's answer to an order: the registers that it read, if any, or why it refused.
pub type OrderResult = Result<Vec<u16>, Error>;

/// The way back to whoever gave an order.
#[derive(Debug)]
pub struct Reply(mpsc::Sender<OrderResult>);

impl Reply {
    pub fn channel() -> (Self, mpsc::Receiver<OrderResult>) {
        let (sender, verdict) = mpsc::channel();
        (Self(sender), verdict)
    }

    pub fn send(self, verdict: OrderResult) {
        let _ = self.0.send(verdict);
    }
}

/// One command on its way to a driver.
pub struct Order {
    /// When the key was pressed. A jog is bounded from this moment, however late it arrives.
    pub asked_at: Instant,
    pub command: Box<dyn Command>,
    pub reply: Reply,
}

impl Order {
    /// Refuses an order that has waited too long, and gives back any other.
    fn unless_expired(self) -> Option<Self> {
        let trigger = Trigger::deliberate(self.asked_at.into_std());
        match trigger.check(self.command.risk(), Instant::now().into_std()) {
            Ok(()) => Some(self),
            Err(error) => {
                self.reply.send(Err(error));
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
pub struct DriverInbox {
    /// Notified for each stop. It never waits behind the orders.
    pub stop: Arc<Notify>,
    pub orders: OrderReceiver,
    /// Notified for each order. It wakes an idle driver that is not ready to take the order yet.
    pub ordered: Arc<Notify>,
    /// The link was lost while the machine ran, so it is stopped when it next answers.
    pub left_running: bool,
    /// What the station has shared with the driver, such as what it may write.
    pub shared: watch::Receiver<TypeMap>,
}

impl DriverInbox {
    /// Refuses every order that is waiting.
    pub fn cancel_orders(&mut self) {
        while let Ok(order) = self.orders.try_recv() {
            order.reply.send(Err(OrderError::CancelledByStop.into()));
        }
    }
}

#[derive(Default)]
struct Queue {
    sender: Option<UnboundedSender<Order>>,
    stopped_at: Option<Instant>,
    /// The driver has not yet reported that the last stop is done.
    stopping: bool,
    /// When a command that repeats was last asked for.
    last_repeat: Option<Instant>,
    /// The key was down at a stop, and has not paused since.
    held_through_stop: bool,
}

impl Queue {
    /// A stop from another shell, a click or a lock does not lift a finger off a jog key.
    fn check_repeat(&mut self, asked_at: Instant) -> Result<(), OrderError> {
        let previous = self.last_repeat.replace(asked_at);
        self.held_through_stop = previous.is_some_and(|previous| {
            let is_same_press = asked_at.saturating_duration_since(previous) < KEY_RELEASED_AFTER;
            let stop_came_since = self.stopped_at.is_some_and(|stop| previous <= stop);
            is_same_press && (stop_came_since || self.held_through_stop)
        });
        if self.held_through_stop {
            return Err(OrderError::HeldThroughStop);
        }
        Ok(())
    }
}

/// The station's end.
#[derive(Default)]
pub struct Orders {
    stop: Arc<Notify>,
    ordered: Arc<Notify>,
    queue: Mutex<Queue>,
    shared: watch::Sender<TypeMap>,
}

impl Orders {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The end for a new driver task. Any earlier one gets no more orders.
    pub fn inbox(&self) -> DriverInbox {
        let (sender, orders) = unbounded_channel();
        self.queue().sender = Some(sender);
        DriverInbox {
            stop: self.stop.clone(),
            ordered: self.ordered.clone(),
            orders: OrderReceiver(orders),
            left_running: false,
            shared: self.shared.subscribe(),
        }
    }

    /// Makes a value readable by the driver. It replaces any value of the same type.
    pub fn share<T: Any + Send + Sync>(&self, value: T) {
        self.shared.send_modify(|shared| shared.insert(value));
    }

    pub fn stop(&self) {
        let mut queue = self.queue();
        queue.stopped_at = Some(Instant::now());
        queue.stopping = true;
        self.stop.notify_one();
    }

    pub fn is_stopping(&self) -> bool {
        self.queue().stopping
    }

    /// For when the driver reports that the stop is done.
    pub fn stopped(&self) {
        self.queue().stopping = false;
    }

    /// Queues the command, and gives the channel that its verdict will come on.
    pub fn send(
        &self,
        command: impl Command,
        asked_at: Instant,
    ) -> Result<mpsc::Receiver<OrderResult>, Error> {
        // Held until the order is queued, so that no stop can fall between the test and the sending.
        let mut queue = self.queue();
        if command.repeats() {
            queue.check_repeat(asked_at)?;
        }
        if queue.stopped_at.is_some_and(|stop| asked_at < stop) {
            return Err(OrderError::CancelledByStop.into());
        }
        let (reply, verdict) = Reply::channel();
        let order = Order {
            asked_at,
            command: Box::new(command),
            reply,
        };
        let sent = queue
            .sender
            .as_ref()
            .is_some_and(|sender| sender.send(order).is_ok());
        self.ordered.notify_one();
        if sent {
            Ok(verdict)
        } else {
            Err(OrderError::PortNotOpen.into())
        }
    }
}
