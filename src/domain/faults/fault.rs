//! The life of one fault, with alarm states after ISA-18.2.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::{Code, Priority};
use crate::base::clock::{Stamp, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, RunId};
use crate::domain::readings::{Channel, Trace};

/// A fault that comes back this soon is the same fault, chattering.
pub const CHATTER_WINDOW: TimeDelta = TimeDelta::seconds(60);
pub const LONGEST_SHELF: TimeDelta = TimeDelta::days(7);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    Wire,
    Hand,
}

/// What was going on when the fault was raised.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Context {
    pub operator: Option<String>,
    pub run: Option<RunId>,
    pub step: Option<Text>,
    pub values: BTreeMap<Channel, f64>,
    pub traces: BTreeMap<Channel, Trace>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultOccurrence {
    pub id: FaultId,
    pub machine: MachineId,
    pub code: Code,
    /// The axis or reading, where the machine has several.
    pub source: Option<String>,
    pub origin: Origin,
    pub priority: Priority,
    pub note: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub what: Text,
    /// The remedies that were ticked on the way.
    pub tried: Vec<Text>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum FaultChange {
    Returned,
    RaisedAgain,
    Acknowledged,
    Shelved { until: Time, reason: String },
    Unshelved,
    Fixed(Fix),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AlarmState {
    Unacknowledged,
    Acknowledged,
    ReturnedUnacknowledged,
    Shelved,
    Closed,
    Withdrawn,
}

impl AlarmState {
    pub fn label(self) -> Text {
        match self {
            Self::Unacknowledged => msg!("fault.unacknowledged"),
            Self::Acknowledged => msg!("fault.acknowledged"),
            Self::ReturnedUnacknowledged => msg!("fault.returned"),
            Self::Shelved => msg!("fault.shelved"),
            Self::Closed => msg!("fault.closed"),
            Self::Withdrawn => msg!("fault.withdrawn"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fault {
    #[serde(rename = "raising")]
    pub occurrence: FaultOccurrence,
    pub raised: Stamp,
    pub count: u32,
    pub last_raised_at: Time,
    pub returned_at: Option<Time>,
    pub acknowledged: Option<Stamp>,
    pub shelved_until: Option<Time>,
    pub fix: Option<(Fix, Stamp)>,
    /// The reason, if it was entered by mistake.
    pub withdrawn: Option<String>,
}

impl Fault {
    pub fn new(occurrence: FaultOccurrence, raised: Stamp) -> Self {
        // Whoever types a fault in has seen it.
        let acknowledged = (occurrence.origin == Origin::Hand).then(|| raised.clone());
        Self {
            last_raised_at: raised.at,
            occurrence,
            raised,
            count: 1,
            returned_at: None,
            acknowledged,
            shelved_until: None,
            fix: None,
            withdrawn: None,
        }
    }

    pub fn apply(&mut self, change: &FaultChange, stamp: &Stamp) {
        match change {
            FaultChange::Returned => self.returned_at = self.returned_at.or(Some(stamp.at)),
            FaultChange::RaisedAgain => {
                self.count = self.count.saturating_add(1);
                self.last_raised_at = stamp.at;
                self.returned_at = None;
                self.acknowledged = None;
            }
            FaultChange::Acknowledged => {
                self.acknowledged = self.acknowledged.take().or_else(|| Some(stamp.clone()))
            }
            FaultChange::Shelved { until, .. } => self.shelved_until = Some(*until),
            FaultChange::Unshelved => self.shelved_until = None,
            FaultChange::Fixed(fix) => self.fix = Some((fix.clone(), stamp.clone())),
        }
    }

    /// Whether the cause is still there. Neither acknowledging nor shelving changes this.
    pub fn is_active(&self) -> bool {
        self.returned_at.is_none() && self.withdrawn.is_none()
    }

    /// Whether it still wants somebody's attention.
    pub fn is_open(&self) -> bool {
        self.is_active() || (self.acknowledged.is_none() && self.withdrawn.is_none())
    }

    pub fn is_from_wire(&self, source: &Option<String>) -> bool {
        self.occurrence.origin == Origin::Wire && self.occurrence.source == *source
    }

    pub fn is_shelved(&self, now: Time) -> bool {
        // A shelf that ends later than any can was timed by a clock that was ahead.
        self.shelved_until
            .is_some_and(|until| now < until && until - now <= LONGEST_SHELF)
    }

    pub fn state(&self, now: Time) -> AlarmState {
        match (self.is_active(), self.acknowledged.is_some()) {
            _ if self.withdrawn.is_some() => AlarmState::Withdrawn,
            (false, true) => AlarmState::Closed,
            _ if self.is_shelved(now) => AlarmState::Shelved,
            (true, false) => AlarmState::Unacknowledged,
            (true, true) => AlarmState::Acknowledged,
            (false, false) => AlarmState::ReturnedUnacknowledged,
        }
    }

    /// Whether the same code, seen now, continues this entry. A shelf outlasts returns, or it would not quiet a nuisance.
    pub fn absorbs_repeat(&self, now: Time) -> bool {
        let recent = |returned: Time| (now - returned).abs() <= CHATTER_WINDOW;
        self.withdrawn.is_none()
            && self.fix.is_none()
            && (self.is_shelved(now) || self.returned_at.is_some_and(recent))
    }

    /// Such as `ALE06 (Y)`.
    pub fn tag(&self) -> String {
        tag(&self.occurrence.code, self.occurrence.source.as_deref())
    }
}

pub fn tag(code: &Code, source: Option<&str>) -> String {
    source.map_or_else(|| code.to_string(), |source| format!("{code} ({source})"))
}

#[cfg(test)]
pub mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::clock::at;

    pub fn raised(code: &str, time: &str) -> Fault {
        let occurrence = FaultOccurrence {
            id: FaultId(1),
            machine: "cnc".into(),
            code: Code::parse(code).unwrap(),
            source: None,
            origin: Origin::Wire,
            priority: Priority::High,
            note: None,
        };
        Fault::new(
            occurrence,
            Stamp {
                by: String::new(),
                at: at(time),
            },
        )
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn only_the_cause_decides_whether_a_fault_is_active(moves in prop::collection::vec((0..6u8, 0..900i64), 0..40)) {
            let mut fault = raised("ALE06", "2026-06-01 10:00");
            let mut now = fault.raised.at;
            let (mut cause, mut seen, mut count, mut shelf_ends) = (true, false, 1, now);
            for (choice, seconds) in moves {
                now += TimeDelta::seconds(seconds);
                let change = match choice {
                    0 => { cause = false; FaultChange::Returned }
                    1 => { (cause, seen, count) = (true, false, count + 1); FaultChange::RaisedAgain }
                    2 => { seen = true; FaultChange::Acknowledged }
                    3 => { shelf_ends = now + TimeDelta::minutes(10); FaultChange::Shelved { until: shelf_ends, reason: "noisy".into() } }
                    4 => { shelf_ends = now; FaultChange::Unshelved }
                    _ => FaultChange::Fixed(Fix { what: Text::same("oil"), tried: vec![] }),
                };
                fault.apply(&change, &Stamp { by: "operator-1".into(), at: now });
                let state = fault.state(now);
                prop_assert_eq!((fault.is_active(), fault.count), (cause, count));
                prop_assert_eq!(state == AlarmState::Closed, !cause && seen);
                prop_assert_eq!(fault.is_open(), state != AlarmState::Closed);
                prop_assert_eq!(state == AlarmState::Shelved, fault.is_open() && now < shelf_ends);
                prop_assert_eq!(state == AlarmState::Unacknowledged, cause && !seen && now >= shelf_ends);
                prop_assert_ne!(fault.state(now + TimeDelta::minutes(10)), AlarmState::Shelved);
            }
        }
    }
}
