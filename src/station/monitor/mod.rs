//! The live state of one machine. Drivers write it and screens read it, and neither waits for the disk.

pub mod alarms;
mod commands;
mod reports;
mod trend;
mod usage;
pub mod watch;

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use self::alarms::{AlarmEvent, Alarms};
use self::trend::Trend;
use self::usage::Usage;
use self::watch::Watchers;
use super::Notifier;
use crate::base::clock::Clock;
use crate::base::i18n::Text;
use crate::base::payload::Payload;
use crate::domain::faults::{Code, Context, fault};
use crate::domain::maintenance::Meters;
use crate::domain::readings::{Channel, LinkState, Readings, Trace, Value};
use crate::link::Observer;
use crate::link::connection::Link;
use crate::link::orders::Orders;

/// A link that has been stale for this long is down.
const DOWN_AFTER: Duration = Duration::from_secs(10);
const CONTEXT_SPAN: Duration = Duration::from_secs(10);

struct Heard {
    value: f64,
    at: Duration,
    lost: bool,
    trend: Trend,
}

enum Port {
    Untried,
    Open { since: Duration },
    Closed(Text),
}

struct Round {
    at: Duration,
    state: Option<String>,
    running: bool,
}

struct State {
    port: Port,
    round: Option<Round>,
    values: BTreeMap<Channel, Heard>,
    /// The parts of the machine that are not heard, and why.
    lost: BTreeMap<Option<String>, (Vec<Channel>, Text)>,
    alarms: Alarms,
    usage: Usage,
    watchers: Watchers,
    observers: Vec<Box<dyn Observer>>,
    /// What the driver last said of itself, in its own type.
    status: Option<Payload>,
    orders_given: u64,
}

/// Whom a monitor wakes.
#[derive(Clone, Default)]
pub struct Notifiers {
    pub screen: Arc<Notifier>,
    pub station: Arc<Notifier>,
}

pub struct Monitor {
    pub link: Link,
    channels: Vec<Channel>,
    clock: Clock,
    notifiers: Notifiers,
    pub orders: Orders,
    state: Mutex<State>,
}

impl Monitor {
    pub fn new(
        link: Link,
        observers: Vec<Box<dyn Observer>>,
        clock: Clock,
        notifiers: Notifiers,
    ) -> Self {
        let state = State {
            port: Port::Untried,
            round: None,
            values: BTreeMap::new(),
            lost: BTreeMap::new(),
            alarms: Alarms::default(),
            usage: Usage::new(&link),
            watchers: Watchers::default(),
            observers,
            status: None,
            orders_given: 0,
        };
        Self {
            channels: link.protocol.channels(),
            link,
            clock,
            notifiers,
            orders: Orders::default(),
            state: Mutex::new(state),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Works on the machine's own observer, if it has one of this type. The driver waits meanwhile.
    pub fn with_observer<T: Observer, R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let mut state = self.state();
        let mut observers = state.observers.iter_mut();
        observers
            .find_map(|observer| (&mut **observer as &mut dyn Any).downcast_mut())
            .map(work)
    }

    /// What the driver last said of itself.
    pub fn status(&self) -> Option<Payload> {
        self.state().status.clone()
    }

    /// The same in the driver's own type, or its default before the driver has spoken.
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
        let state = self.state();
        match state.port {
            Port::Untried => true,
            // An Arduino that was reset by the opening takes two seconds to speak.
            Port::Open { since } => {
                state.round.is_none()
                    && self.clock.ticks().saturating_sub(since) < 2 * self.link.stale_after
            }
            Port::Closed(_) => false,
        }
    }

    pub fn readings(&self) -> Readings {
        self.readings_of(&self.state())
    }

    fn link_of(&self, state: &State, now: Duration) -> (LinkState, Option<Text>) {
        let part = || state.lost.values().next().map(|(_, why)| why.clone());
        match (
            &state.port,
            state
                .round
                .as_ref()
                .map(|round| now.saturating_sub(round.at)),
        ) {
            (Port::Untried, _) => (LinkState::Down, Some(msg!("link.unopened"))),
            (Port::Closed(why), _) => (LinkState::Down, Some(why.clone())),
            (_, None) => (
                LinkState::Down,
                part().or_else(|| Some(msg!("link.unheard"))),
            ),
            (_, Some(age)) if age <= self.link.stale_after => (LinkState::Up, part()),
            (_, Some(age)) => {
                let why = part().unwrap_or_else(|| msg!("link.silent"));
                (
                    if age < DOWN_AFTER {
                        LinkState::Stale
                    } else {
                        LinkState::Down
                    },
                    Some(why),
                )
            }
        }
    }

    fn readings_of(&self, state: &State) -> Readings {
        let now = self.clock.ticks();
        let (link, trouble) = self.link_of(state, now);
        let value = |heard: &Heard| match now.saturating_sub(heard.at) {
            age if heard.lost || link != LinkState::Up || age > self.link.stale_after => {
                Value::Stale {
                    last: heard.value,
                    age,
                }
            }
            _ => Value::Live(heard.value),
        };
        let round = state.round.as_ref().filter(|_| link == LinkState::Up);
        let mut readings = Readings {
            link,
            trouble,
            state: round.and_then(|round| round.state.clone()),
            running: round.is_some_and(|round| round.running),
            values: state
                .values
                .iter()
                .map(|(channel, heard)| (channel.clone(), value(heard)))
                .collect(),
            alarms: state
                .alarms
                .active()
                .map(|(source, code)| fault::tag(code, source))
                .collect(),
            all_heard: round.is_some() && state.lost.is_empty(),
            scaled: None,
            position_known: None,
        };
        for observer in &state.observers {
            observer.annotate(&mut readings);
        }
        readings
    }

    pub fn trace(&self, channel: &Channel, span: Duration) -> Trace {
        self.state()
            .values
            .get(channel)
            .map(|heard| heard.trend.trace(self.clock.ticks(), span))
            .unwrap_or_default()
    }

    /// The alarms that the machine last reported, whether or not they have been recorded.
    pub fn alarms(&self) -> Vec<(Option<String>, Code)> {
        self.state()
            .alarms
            .active()
            .map(|(source, code)| (source.map(String::from), code.clone()))
            .collect()
    }

    pub fn context(&self) -> Context {
        self.context_of(&self.state())
    }

    fn context_of(&self, state: &State) -> Context {
        let values = self
            .readings_of(state)
            .values
            .into_iter()
            .filter_map(|(channel, value)| Some((channel, value.live()?)));
        let traces = state.values.iter().map(|(channel, heard)| {
            (
                channel.clone(),
                heard.trend.trace(self.clock.ticks(), CONTEXT_SPAN),
            )
        });
        // A reading that stood still is told by its value alone.
        let varies =
            |(_, trace): &(Channel, Trace)| trace.windows(2).any(|pair| pair[0].1 != pair[1].1);
        Context {
            values: values.collect(),
            traces: traces.filter(varies).collect(),
            ..Context::default()
        }
    }

    /// It stays first in line until [`Monitor::alarm_recorded`], so a full disk loses none.
    pub(super) fn next_alarm(&self) -> Option<AlarmEvent> {
        self.state().alarms.queue.front().cloned()
    }

    pub(super) fn alarm_recorded(&self) {
        self.state().alarms.queue.pop_front();
    }

    /// If the alarm is still there when the machine is next heard, it is news again.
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
