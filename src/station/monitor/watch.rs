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
const LINK_CHECK: Duration = Duration::from_millis(50);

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
        let values = channels
            .iter()
            .map(|channel| (channel.0.clone(), readings.live(channel).into()));
        let state = readings
            .state
            .iter()
            .map(|state| ("state".to_owned(), state.as_str().into()));
        let known = readings
            .position_known
            .map(|known| ("position_known".to_owned(), known.into()));
        Self::Reading {
            values: values.chain(state).chain(known).collect(),
        }
    }
}

#[derive(Default)]
pub struct Watchers(Vec<SyncSender<(Time, Signal)>>);

impl Watchers {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn tell(&mut self, clock: &Clock, signal: impl Fn() -> Signal) {
        self.0
            .retain(|watcher| watcher.try_send((clock.now(), signal())).is_ok());
    }
}

pub struct Watch<'a> {
    monitor: &'a Monitor,
    signals: mpsc::Receiver<(Time, Signal)>,
    link: Option<LinkState>,
}

impl Monitor {
    /// It begins with the alarms that are already active.
    pub fn watch(&self) -> Watch<'_> {
        let (sender, signals) = mpsc::sync_channel(MAX_BEHIND);
        let mut state = self.state();
        for (source, code) in state.alarms.active() {
            let _ = sender.try_send((
                self.clock.now(),
                Signal::Fault {
                    code: code.clone(),
                    source: source.map(String::from),
                    active: true,
                },
            ));
        }
        state.watchers.0.push(sender);
        Watch {
            monitor: self,
            signals,
            link: None,
        }
    }
}

impl Watch<'_> {
    /// What has happened, waiting a moment if nothing has.
    pub fn next_batch(&mut self) -> io::Result<Vec<(Time, Signal)>> {
        let mut batch: Vec<_> = match self.signals.recv_timeout(LINK_CHECK) {
            Ok(first) => iter::once(first).chain(self.signals.try_iter()).collect(),
            Err(RecvTimeoutError::Timeout) => Vec::new(),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(io::Error::other(t!("link.reader_slow")));
            }
        };
        if self.link != Some(LinkState::Up)
            && let Some((time, _)) = batch
                .iter()
                .find(|(_, signal)| matches!(signal, Signal::Reading { .. }))
        {
            self.link = Some(LinkState::Up);
            batch.insert(
                0,
                (
                    batch[0].0.min(*time),
                    Signal::Link {
                        state: LinkState::Up,
                        why: None,
                    },
                ),
            );
        }
        let Readings { link, trouble, .. } = self.monitor.readings();
        if link != LinkState::Up
            && self.link != Some(link)
            && (self.link.is_some_and(|before| before != LinkState::Down)
                || !self.monitor.is_connecting())
        {
            self.link = Some(link);
            batch.push((
                self.monitor.clock.now(),
                Signal::Link {
                    state: link,
                    why: trouble,
                },
            ));
        }
        Ok(batch)
    }
}
