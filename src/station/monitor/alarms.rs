//! The alarms that a machine reports, waiting in order to be recorded.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use crate::base::clock::Time;
use crate::domain::faults::{Code, Context};

const MAX_QUEUED: usize = 64;
/// The same passing fault is taken once in this time, however often it is reported.
const GLITCH_PERIOD: Duration = Duration::from_secs(1);

#[derive(Debug, Clone)]
pub struct AlarmEvent {
    pub source: Option<String>,
    /// Nothing if the source now has no alarm.
    pub code: Option<Code>,
    /// Over as soon as it came.
    pub passing: bool,
    pub at: Time,
    pub context: Context,
}

#[derive(Default)]
pub struct Alarms {
    present: BTreeMap<Option<String>, Option<Code>>,
    pub queue: VecDeque<AlarmEvent>,
    glitches: BTreeMap<Code, Duration>,
}

impl Alarms {
    pub fn active(&self) -> impl Iterator<Item = (Option<&str>, &Code)> {
        self.present
            .iter()
            .filter_map(|(source, code)| Some((source.as_deref(), code.as_ref()?)))
    }

    /// The alarm before, if this is news. A source's first word is always news: the records may be older.
    pub fn change(&mut self, source: &Option<String>, code: &Option<Code>) -> Option<Option<Code>> {
        let before = self.present.get(source);
        // After a reconnect GRBL says only that it is in alarm. The number heard earlier still holds.
        let same_alarm = *code == Some(Code::grbl_locked()) && before.is_some_and(Option::is_some);
        (before != Some(code) && !same_alarm)
            .then(|| self.present.insert(source.clone(), code.clone()).flatten())
    }

    pub fn forget(&mut self, source: &Option<String>) {
        self.present.remove(source);
    }

    pub fn admits_glitch(&mut self, code: &Code, now: Duration) -> bool {
        self.glitches
            .retain(|_, at| now.saturating_sub(*at) < GLITCH_PERIOD);
        let admitted = !self.glitches.contains_key(code) && self.glitches.len() < MAX_QUEUED;
        if admitted {
            self.glitches.insert(code.clone(), now);
        }
        admitted
    }

    /// When the queue is full, the middle of a source's chatter goes. Its first and last word stay.
    pub fn enqueue(&mut self, event: AlarmEvent) {
        if self.queue.len() >= MAX_QUEUED {
            let outdated = |queued: &AlarmEvent| {
                queued.passing == event.passing && queued.source == event.source
            };
            if let Some(place) = self
                .queue
                .iter()
                .rposition(outdated)
                .filter(|place| *place > 0)
            {
                self.queue.remove(place);
            }
        }
        self.queue.push_back(event);
    }
}
