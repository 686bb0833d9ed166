//! The live state of one machine. Drivers write it and screens read it, and neither waits for the disk.

pub mod alarms;
mod commands;
mod reports;
mod state;
mod trend;
mod usage;
pub mod watch;

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use self::alarms::AlarmEvent;
use self::state::{LiveState, Port};
use super::Notifier;
use crate::base::clock::Clock;
use crate::base::i18n::Text;
use crate::base::payload::Payload;
use crate::domain::faults::{Code, Context};
use crate::domain::maintenance::Meters;
use crate::domain::readings::{Channel, Readings, Trace};
use crate::link::Observer;
use crate::link::connection::LinkConfig;
use crate::link::orders::Orders;

/// Whom a monitor wakes.
#[derive(Clone, Default)]
pub struct Notifiers {
    pub screen: Arc<Notifier>,
    pub station: Arc<Notifier>,
}

/// What stands between one machine's driver and the rest of the program: reports come in, and orders
/// go out.
pub struct Monitor {
    pub link: LinkConfig,
    pub orders: Orders,
    channels: Vec<Channel>,
    clock: Clock,
    notifiers: Notifiers,
    state: Mutex<LiveState>,
}

impl Monitor {
    pub fn new(
        link: LinkConfig,
        observers: Vec<Box<dyn Observer>>,
        clock: Clock,
        notifiers: Notifiers,
    ) -> Self {
        Self {
            state: Mutex::new(LiveState::new(&link, observers)),
            channels: link.protocol.channels(),
            link,
            orders: Orders::default(),
            clock,
            notifiers,
        }
    }

    fn state(&self) -> MutexGuard<'_, LiveState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Works on the machine's own observer, if it has one of this type. The driver waits meanwhile.
    pub fn with_observer<T: Observer, R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        for observer in &mut self.state().observers {
            let observer: &mut dyn Any = observer.as_mut();
            if let Some(observer) = observer.downcast_mut() {
                return Some(work(observer));
            }
        }
        None
    }

    /// The status that the driver last reported.
    pub fn status(&self) -> Option<Payload> {
        self.state().status.clone()
    }

    /// The same in the driver's own type, or its default before the driver has reported one.
    pub fn status_as<T: Any + Default + Send + Sync>(&self) -> Arc<T> {
        self.status()
            .and_then(|status| status.share())
            .unwrap_or_default()
    }

    pub fn warnings(&self) -> Vec<Text> {
        self.state()
            .observers
            .iter()
            .flat_map(|observer| observer.warnings())
            .collect()
    }

    /// Time that only goes forward, as the observers are told it.
    pub fn ticks(&self) -> Duration {
        self.clock.ticks()
    }

    pub fn is_open(&self) -> bool {
        matches!(self.state().port, Port::Open { .. })
    }

    /// Whether it is still too early to say that the link is down.
    pub fn is_connecting(&self) -> bool {
        self.state().is_connecting(self.ticks())
    }

    pub fn readings(&self) -> Readings {
        self.state().readings(self.ticks())
    }

    /// One reading over the last `span`.
    pub fn trace(&self, channel: &Channel, span: Duration) -> Trace {
        match self.state().channels.get(channel) {
            Some(channel) => channel.trend.trace(self.ticks(), span),
            None => Trace::default(),
        }
    }

    /// The alarms that the machine last reported, each with its source, whether or not they have been
    /// recorded.
    pub fn alarms(&self) -> Vec<(Option<String>, Code)> {
        self.state()
            .alarms
            .active()
            .map(|(source, code)| (source.map(String::from), code.clone()))
            .collect()
    }

    /// The readings to store with a fault that is raised now.
    pub fn context(&self) -> Context {
        self.state().fault_context(self.ticks())
    }

    /// It stays first in line until [`Monitor::alarm_recorded`], so a full disk loses none.
    pub(super) fn next_alarm(&self) -> Option<AlarmEvent> {
        self.state().alarms.queue.front().cloned()
    }

    pub(super) fn alarm_recorded(&self) {
        self.state().alarms.queue.pop_front();
    }

    /// If the machine reports the alarm again, it is raised again.
    pub(super) fn forget_alarm(&self, source: &Option<String>) {
        let mut state = self.state();
        state.alarms.forget(source);
        for observer in &mut state.observers {
            observer.forget_alarms();
        }
    }

    /// Use that has been measured and not yet recorded.
    pub fn usage(&self) -> Meters {
        self.state().usage.unrecorded.clone()
    }

    pub(super) fn usage_recorded(&self, recorded: &Meters) {
        let usage = &mut self.state().usage;
        usage.unrecorded = usage.unrecorded.plus(-1.0, recorded);
    }
}
