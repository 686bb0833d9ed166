//! The alarms that a machine reports, waiting in order to be recorded.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::base::clock::Time;
use crate::domain::faults::{Code, Context};

const MAX_QUEUED: usize = 64;
/// The same transient fault is taken once in this time, however often it is reported.
const TRANSIENT_PERIOD: Duration = Duration::from_secs(1);

/// How long an alarm lasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AlarmKind {
    /// Until its source reports another alarm, or none.
    Standing,
    /// It is over as soon as it is reported.
    Transient,
}

/// A change in a machine's alarms, with the readings at that moment.
#[derive(Debug, Clone)]
pub struct AlarmEvent {
    pub source: Option<String>,
    /// `None` if the source now has no alarm.
    pub code: Option<Code>,
    pub kind: AlarmKind,
    pub at: Time,
    pub context: Context,
}

/// One machine's alarms: those that it has now, and the changes that are not yet recorded.
#[derive(Default)]
pub struct Alarms {
    /// The last report of each source that has made one.
    by_source: BTreeMap<Option<String>, Option<Code>>,
    pub queue: VecDeque<AlarmEvent>,
    /// When each was last taken.
    recent_transients: BTreeMap<Code, Duration>,
}

impl Alarms {
    /// Each alarm with its source.
    pub fn active(&self) -> impl Iterator<Item = (Option<&str>, &Code)> {
        self.by_source
            .iter()
            .filter_map(|(source, code)| Some((source.as_deref(), code.as_ref()?)))
    }

    pub fn is_change(&self, source: &Option<String>, code: &Option<Code>) -> bool {
        match self.by_source.get(source) {
            // A source's first report always counts, because the records may be older.
            None => true,
            // After a reconnect GRBL says only that it is in alarm. The earlier number still holds.
            Some(Some(_)) if *code == Some(Code::grbl_locked()) => false,
            Some(before) => before != code,
        }
    }

    /// Gives the alarm that the source had before.
    pub fn replace(&mut self, source: Option<String>, code: Option<Code>) -> Option<Code> {
        self.by_source.insert(source, code).flatten()
    }

    pub fn forget(&mut self, source: &Option<String>) {
        self.by_source.remove(source);
    }

    /// Says whether a transient fault is to be recorded, and if so holds back its repeats.
    pub fn accept_transient(&mut self, code: &Code, now: Duration) -> bool {
        let recent = &mut self.recent_transients;
        recent.retain(|_, at| now.saturating_sub(*at) < TRANSIENT_PERIOD);
        if recent.contains_key(code) || recent.len() >= MAX_QUEUED {
            return false;
        }
        recent.insert(code.clone(), now);
        true
    }

    /// When the queue is full, the event replaces its source's previous one. The head of the queue
    /// stays, because the station may be recording it.
    pub fn enqueue(&mut self, event: AlarmEvent) {
        if self.queue.len() >= MAX_QUEUED {
            let previous = self
                .queue
                .iter()
                .rposition(|queued| queued.kind == event.kind && queued.source == event.source);
            if let Some(index @ 1..) = previous {
                self.queue.remove(index);
            }
        }
        self.queue.push_back(event);
    }
}
