//! What is known of a machine, and how fresh it is. Each `now` is of the clock that only goes forward.

use std::collections::BTreeMap;
use std::time::Duration;

use super::alarms::Alarms;
use super::trend::Trend;
use super::usage::Usage;
use super::watch::Watchers;
use crate::base::i18n::Text;
use crate::base::payload::Payload;
use crate::domain::faults::{Context, fault};
use crate::domain::readings::{Channel, LinkState, Readings, Value};
use crate::link::Observer;
use crate::link::connection::LinkConfig;

/// A link that has been silent for this long is down.
const DOWN_AFTER: Duration = Duration::from_secs(10);
/// How much of each reading's past is stored with a fault.
const CONTEXT_SPAN: Duration = Duration::from_secs(10);

/// Whether the port is open, and why not.
pub enum Port {
    Untried,
    Open { since: Duration },
    Closed(Text),
}

/// The end of one full set of readings from the driver.
pub struct Poll {
    pub at: Duration,
    pub machine_state: Option<String>,
    pub running: bool,
}

/// The last value of one reading, and its recent past.
#[derive(Default)]
pub struct ChannelState {
    value: f64,
    at: Duration,
    /// The driver has said that this reading can no longer be had.
    lost: bool,
    pub trend: Trend,
}

impl ChannelState {
    fn is_fresh(&self, now: Duration, stale_after: Duration) -> bool {
        !self.lost && now.saturating_sub(self.at) <= stale_after
    }
}

/// A part of the machine, such as one drive, that does not answer.
struct LostSource {
    channels: Vec<Channel>,
    reason: Text,
}

/// Everything that a monitor keeps behind its lock.
pub struct LiveState {
    stale_after: Duration,
    pub port: Port,
    last_poll: Option<Poll>,
    pub channels: BTreeMap<Channel, ChannelState>,
    lost_sources: BTreeMap<Option<String>, LostSource>,
    pub alarms: Alarms,
    pub usage: Usage,
    pub watchers: Watchers,
    pub observers: Vec<Box<dyn Observer>>,
    /// In the driver's own type.
    pub status: Option<Payload>,
    pub orders_given: u64,
}

impl LiveState {
    pub fn new(link: &LinkConfig, observers: Vec<Box<dyn Observer>>) -> Self {
        Self {
            stale_after: link.stale_after,
            port: Port::Untried,
            last_poll: None,
            channels: BTreeMap::new(),
            lost_sources: BTreeMap::new(),
            alarms: Alarms::default(),
            usage: Usage::new(link),
            watchers: Watchers::default(),
            observers,
            status: None,
            orders_given: 0,
        }
    }

    pub fn port_opened(&mut self, now: Duration) {
        self.port = Port::Open { since: now };
        self.last_poll = None;
        self.lost_sources.clear();
    }

    pub fn port_closed(&mut self, reason: Text) {
        self.port = Port::Closed(reason);
        for channel in self.channels.values_mut() {
            channel.lost = true;
        }
    }

    /// Says whether the source was answering until now.
    pub fn lose_source(
        &mut self,
        source: Option<String>,
        channels: Vec<Channel>,
        reason: Text,
    ) -> bool {
        for channel in &channels {
            if let Some(channel) = self.channels.get_mut(channel) {
                channel.lost = true;
            }
        }
        let lost = LostSource { channels, reason };
        self.lost_sources.insert(source, lost).is_none()
    }

    /// Says whether any value is different, or has become live.
    pub fn update_values(&mut self, values: Vec<(Channel, f64)>, now: Duration) -> bool {
        let mut changed = false;
        for (channel, value) in values {
            self.lost_sources
                .retain(|_, lost| !lost.channels.contains(&channel));
            match self.channels.get(&channel) {
                Some(before) if before.is_fresh(now, self.stale_after) => {
                    changed |= before.value != value;
                    self.usage.add_travel(&channel, value - before.value);
                }
                _ => changed = true,
            }
            let state = self.channels.entry(channel).or_default();
            state.value = value;
            state.at = now;
            state.lost = false;
            state.trend.push(now, value);
        }
        changed
    }

    /// Says whether the machine's state is different, or has become live.
    pub fn end_poll(&mut self, poll: Poll) -> bool {
        let mut changed = true;
        if let Some(before) = &self.last_poll {
            let elapsed = poll.at.saturating_sub(before.at);
            if elapsed <= self.stale_after {
                if before.running {
                    self.usage.add_run_time(elapsed);
                }
                changed =
                    before.machine_state != poll.machine_state || before.running != poll.running;
            }
        }
        self.last_poll = Some(poll);
        changed
    }

    pub fn is_connecting(&self, now: Duration) -> bool {
        match self.port {
            Port::Untried => true,
            // An Arduino that was reset by the opening takes two seconds to start.
            Port::Open { since } => {
                self.last_poll.is_none() && now.saturating_sub(since) < 2 * self.stale_after
            }
            Port::Closed(_) => false,
        }
    }

    fn link_state(&self, now: Duration) -> LinkState {
        let (Port::Open { .. }, Some(poll)) = (&self.port, &self.last_poll) else {
            return LinkState::Down;
        };
        let age = now.saturating_sub(poll.at);
        if age <= self.stale_after {
            LinkState::Up
        } else if age < DOWN_AFTER {
            LinkState::Stale
        } else {
            LinkState::Down
        }
    }

    /// Why some readings, or all, are missing.
    fn link_problem(&self, link: LinkState) -> Option<Text> {
        match (&self.port, self.lost_sources.values().next()) {
            (Port::Untried, _) => Some(msg!("link.unopened")),
            (Port::Closed(reason), _) => Some(reason.clone()),
            (Port::Open { .. }, Some(lost)) => Some(lost.reason.clone()),
            _ if self.last_poll.is_none() => Some(msg!("link.unheard")),
            _ if link == LinkState::Up => None,
            _ => Some(msg!("link.silent")),
        }
    }

    fn value_of(&self, channel: &ChannelState, link: LinkState, now: Duration) -> Value {
        if link == LinkState::Up && channel.is_fresh(now, self.stale_after) {
            return Value::Live(channel.value);
        }
        Value::Stale {
            last: channel.value,
            age: now.saturating_sub(channel.at),
        }
    }

    pub fn readings(&self, now: Duration) -> Readings {
        let link = self.link_state(now);
        let fresh_poll = self.last_poll.as_ref().filter(|_| link == LinkState::Up);
        let values = self
            .channels
            .iter()
            .map(|(name, channel)| (name.clone(), self.value_of(channel, link, now)));
        let alarms = self
            .alarms
            .active()
            .map(|(source, code)| fault::tag(code, source));
        let mut readings = Readings {
            link,
            trouble: self.link_problem(link),
            state: fresh_poll.and_then(|poll| poll.machine_state.clone()),
            running: fresh_poll.is_some_and(|poll| poll.running),
            values: values.collect(),
            alarms: alarms.collect(),
            all_reported: fresh_poll.is_some() && self.lost_sources.is_empty(),
            scaled: None,
            position_known: None,
        };
        for observer in &self.observers {
            observer.annotate(&mut readings);
        }
        readings
    }

    pub fn fault_context(&self, now: Duration) -> Context {
        let mut context = Context::default();
        for (name, value) in self.readings(now).values {
            if let Some(value) = value.live() {
                context.values.insert(name, value);
            }
        }
        for (name, channel) in &self.channels {
            let trace = channel.trend.trace(now, CONTEXT_SPAN);
            // A reading that stood still is told by its value alone.
            if trace.windows(2).any(|pair| pair[0].1 != pair[1].1) {
                context.traces.insert(name.clone(), trace);
            }
        }
        context
    }
}
