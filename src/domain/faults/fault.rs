//! The life of one fault, with alarm states after ISA-18.2.

use std::collections::BTreeMap;

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::{Code, FullCode, Priority};
use crate::base::clock::{Stamp, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, RunId};
use crate::domain::readings::{Channel, Trace};

/// A fault that comes back this soon is the same fault, chattering.
pub const CHATTER_WINDOW: TimeDelta = TimeDelta::seconds(60);
/// The longest that a fault can be shelved, which hides it from the alarm bar.
pub const MAX_SHELVE_TIME: TimeDelta = TimeDelta::days(7);

/// Whether the machine reported a fault, or a person logged it.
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

/// What is known of a fault when it is raised.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultOccurrence {
    pub id: FaultId,
    pub machine: MachineId,
    pub code: Code,
    /// The axis or reading, where the machine has several, or the firmware that gave the code.
    pub source: Option<String>,
    pub origin: Origin,
    pub priority: Priority,
    pub note: Option<String>,
}

impl FaultOccurrence {
    pub fn full_code(&self) -> FullCode {
        FullCode::from_source(&self.code, self.source.as_deref())
    }
}

/// What a person did that cured a fault.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub what: Text,
    /// The remedies that were ticked on the way.
    pub tried: Vec<Text>,
}

/// What can happen to a fault after it is raised.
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

/// How a fault stands at one moment.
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

/// The state of one fault, built from its changes.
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
            FaultChange::Returned => {
                self.returned_at.get_or_insert(stamp.at);
            }
            FaultChange::RaisedAgain => {
                self.count = self.count.saturating_add(1);
                self.last_raised_at = stamp.at;
                self.returned_at = None;
                self.acknowledged = None;
            }
            FaultChange::Acknowledged => {
                self.acknowledged.get_or_insert_with(|| stamp.clone());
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
        // An end that is further off than the longest allowed was set by a clock that was ahead.
        self.shelved_until
            .is_some_and(|until| now < until && until - now <= MAX_SHELVE_TIME)
    }

    pub fn state(&self, now: Time) -> AlarmState {
        if self.withdrawn.is_some() {
            AlarmState::Withdrawn
        } else if !self.is_open() {
            AlarmState::Closed
        } else if self.is_shelved(now) {
            AlarmState::Shelved
        } else if !self.is_active() {
            AlarmState::ReturnedUnacknowledged
        } else if self.acknowledged.is_some() {
            AlarmState::Acknowledged
        } else {
            AlarmState::Unacknowledged
        }
    }

    /// Whether the same code, seen now, continues this entry.
    /// Shelving outlasts returns, or it would not quiet a nuisance alarm.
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

/// A code with its source, if it has one.
pub fn tag(code: &Code, source: Option<&str>) -> String {
    match source {
        Some(source) => format!("{code} ({source})"),
        None => code.to_string(),
    }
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

    /// What the fault should be, kept by the test itself.
    struct Model {
        has_cause: bool,
        seen: bool,
        count: u32,
        shelved_until: Time,
    }

    impl Model {
        fn change(&mut self, choice: u8, now: Time) -> FaultChange {
            match choice {
                0 => {
                    self.has_cause = false;
                    FaultChange::Returned
                }
                1 => {
                    self.has_cause = true;
                    self.seen = false;
                    self.count += 1;
                    FaultChange::RaisedAgain
                }
                2 => {
                    self.seen = true;
                    FaultChange::Acknowledged
                }
                3 => {
                    self.shelved_until = now + TimeDelta::minutes(10);
                    FaultChange::Shelved {
                        until: self.shelved_until,
                        reason: "noisy".into(),
                    }
                }
                4 => {
                    self.shelved_until = now;
                    FaultChange::Unshelved
                }
                _ => FaultChange::Fixed(Fix {
                    what: Text::same("oil"),
                    tried: vec![],
                }),
            }
        }

        fn check(&self, fault: &Fault, now: Time) {
            let state = fault.state(now);
            let shelved = now < self.shelved_until;
            assert_eq!(fault.is_active(), self.has_cause);
            assert_eq!(fault.count, self.count);
            assert_eq!(state == AlarmState::Closed, !self.has_cause && self.seen);
            assert_eq!(fault.is_open(), state != AlarmState::Closed);
            assert_eq!(state == AlarmState::Shelved, fault.is_open() && shelved);
            assert_eq!(
                state == AlarmState::Unacknowledged,
                self.has_cause && !self.seen && !shelved
            );
            assert_ne!(
                fault.state(now + TimeDelta::minutes(10)),
                AlarmState::Shelved
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn only_the_cause_decides_whether_a_fault_is_active(
            moves in prop::collection::vec((0..6u8, 0..900i64), 0..40),
        ) {
            let mut fault = raised("ALE06", "2026-06-01 10:00");
            let mut now = fault.raised.at;
            let mut model = Model { has_cause: true, seen: false, count: 1, shelved_until: now };
            for (choice, seconds) in moves {
                now += TimeDelta::seconds(seconds);
                let change = model.change(choice, now);
                fault.apply(&change, &Stamp { by: "operator-1".into(), at: now });
                model.check(&fault, now);
            }
        }
    }
}
