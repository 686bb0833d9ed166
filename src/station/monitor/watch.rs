//! A machine's live events as a stream, for `watch`.

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;
use std::{io, iter};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Monitor;
use crate::base::clock::{Clock, Time};
use crate::base::i18n::Text;
use crate::domain::faults::Code;
use crate::domain::readings::{Channel, LinkState, Readings};

/// A reader that falls further behind than this is cut off, rather than given a stream with holes.
const MAX_BEHIND: usize = 32_768;
const LINK_CHECK_PERIOD: Duration = Duration::from_millis(50);

/// One line of `watch`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Signal {
    Reading {
        values: Map<String, Value>,
    },
    Fault {
        code: Code,
        source: Option<String>,
        active: bool,
    },
    Link {
        state: LinkState,
        why: Option<Text>,
    },
}

impl Signal {
    /// A value that is not live is `null`.
    pub fn reading(channels: &[Channel], readings: &Readings) -> Self {
        let mut values = Map::new();
        for channel in channels {
            values.insert(channel.0.clone(), readings.live(channel).into());
        }
        if let Some(state) = &readings.state {
            values.insert("state".to_owned(), state.as_str().into());
        }
        if let Some(known) = readings.position_known {
            values.insert("position_known".to_owned(), known.into());
        }
        Self::Reading { values }
    }

    pub(super) fn fault_raised(code: &Code, source: Option<&str>) -> Self {
        Self::Fault {
            code: code.clone(),
            source: source.map(String::from),
            active: true,
        }
    }

    pub(super) fn fault_cleared(code: &Code, source: Option<&str>) -> Self {
        Self::Fault {
            code: code.clone(),
            source: source.map(String::from),
            active: false,
        }
    }
}

/// The sending ends of one machine's watches.
#[derive(Default)]
pub struct Watchers(Vec<SyncSender<(Time, Signal)>>);

impl Watchers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Drops each watcher that has gone or fallen behind. With none, the signal is never made.
    pub fn send(&mut self, clock: &Clock, signal: impl Fn() -> Signal) {
        self.0
            .retain(|watcher| watcher.try_send((clock.now(), signal())).is_ok());
    }
}

/// One reader's stream of a machine's signals.
pub struct Watch<'a> {
    monitor: &'a Monitor,
    signals: mpsc::Receiver<(Time, Signal)>,
    /// What this reader was last told of the link.
    reported_link: Option<LinkState>,
}

impl Monitor {
    /// It begins with the alarms that are already active.
    pub fn watch(&self) -> Watch<'_> {
        let (sender, signals) = mpsc::sync_channel(MAX_BEHIND);
        let mut state = self.state();
        for (source, code) in state.alarms.active() {
            let _ = sender.try_send((self.clock.now(), Signal::fault_raised(code, source)));
        }
        state.watchers.0.push(sender);
        Watch {
            monitor: self,
            signals,
            reported_link: None,
        }
    }
}

impl Watch<'_> {
    /// What has happened, waiting a moment if nothing has.
    pub fn next_batch(&mut self) -> io::Result<Vec<(Time, Signal)>> {
        let mut batch: Vec<_> = match self.signals.recv_timeout(LINK_CHECK_PERIOD) {
            Ok(first) => iter::once(first).chain(self.signals.try_iter()).collect(),
            Err(RecvTimeoutError::Timeout) => Vec::new(),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(io::Error::other(t!("link.reader_slow")));
            }
        };
        self.report_link_up(&mut batch);
        self.report_link_lost(&mut batch);
        Ok(batch)
    }

    /// A reading proves that the link is up, and the reader is told so first.
    fn report_link_up(&mut self, batch: &mut Vec<(Time, Signal)>) {
        if self.reported_link == Some(LinkState::Up) {
            return;
        }
        let first_reading = batch
            .iter()
            .find(|(_, signal)| matches!(signal, Signal::Reading { .. }));
        let Some((reading_time, _)) = first_reading else {
            return;
        };
        let (first_time, _) = &batch[0];
        let time = *first_time.min(reading_time);
        let signal = Signal::Link {
            state: LinkState::Up,
            why: None,
        };
        batch.insert(0, (time, signal));
        self.reported_link = Some(LinkState::Up);
    }

    fn report_link_lost(&mut self, batch: &mut Vec<(Time, Signal)>) {
        let readings = self.monitor.readings();
        if readings.link == LinkState::Up || self.reported_link == Some(readings.link) {
            return;
        }
        let was_connected = matches!(self.reported_link, Some(LinkState::Up | LinkState::Stale));
        if !was_connected && self.monitor.is_connecting() {
            return;
        }
        self.reported_link = Some(readings.link);
        let signal = Signal::Link {
            state: readings.link,
            why: readings.trouble,
        };
        batch.push((self.monitor.clock.now(), signal));
    }
}
