//! What a step requires of a number, or of the live machine.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{figure, rounded};
use crate::domain::readings::{Channel, LinkState, Readings};

/// Both ends are allowed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Limits {
    pub fn around(target: f64, within: f64) -> Self {
        Self {
            min: Some(rounded(target - within, 9)),
            max: Some(rounded(target + within, 9)),
        }
    }

    pub fn allow(&self, value: f64) -> bool {
        self.min.is_none_or(|min| value >= min) && self.max.is_none_or(|max| value <= max)
    }

    pub fn describe(&self, unit: &str) -> String {
        let range = match (self.min.map(figure), self.max.map(figure)) {
            (Some(min), Some(max)) if min == max => min,
            (Some(min), Some(max)) => t!("sop.between", min = min, max = max),
            (Some(min), None) => t!("sop.at_least", min = min),
            (None, Some(max)) => t!("sop.at_most", max = max),
            (None, None) => String::new(),
        };
        format!("{range} {unit}").trim().to_owned()
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "check", rename_all = "snake_case")]
pub enum Condition {
    LinkUp,
    NoAlarm,
    State { state: String },
    Reading { reading: Channel, limits: Limits },
}

/// What the machine showed when it met a condition.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub shown: Text,
    pub value: Option<f64>,
}

impl Condition {
    pub fn describe(&self) -> String {
        match self {
            Self::LinkUp => t!("live.link_up"),
            Self::NoAlarm => t!("live.no_alarm"),
            Self::State { state } => t!("live.state", state = state),
            Self::Reading { reading, limits } if reading.is_switch() => {
                format!(
                    "{} {}",
                    reading.label(),
                    reading.with_unit(f64::from(u8::from(limits.allow(1.0))))
                )
            }
            Self::Reading { reading, limits } => {
                format!("{} {}", reading.label(), limits.describe(reading.unit()))
            }
        }
    }

    /// The evidence, or what is still awaited. A stale reading satisfies nothing.
    pub fn check(&self, readings: &Readings) -> Result<Evidence, Error> {
        let unheard = || {
            readings
                .trouble
                .clone()
                .unwrap_or_else(|| msg!("live.unheard"))
        };
        let met = || {
            Ok(Evidence {
                shown: Text::in_both(|| self.describe()),
                value: None,
            })
        };
        let shows = |what: &dyn Display| msg!("live.shows", what = what);
        if readings.link != LinkState::Up {
            return Err(unheard().into());
        }
        match self {
            Self::NoAlarm if !readings.alarms.is_empty() => {
                Err(shows(&readings.alarms.join(", ")).into())
            }
            Self::NoAlarm | Self::LinkUp if !readings.all_heard => Err(unheard().into()),
            Self::NoAlarm | Self::LinkUp => met(),
            Self::State { state } => match &readings.state {
                Some(actual) if actual.eq_ignore_ascii_case(state) => met(),
                Some(actual) => Err(shows(actual).into()),
                None => Err(unheard().into()),
            },
            Self::Reading { reading, limits } => {
                let value = readings.live(reading).ok_or_else(unheard)?;
                let shown =
                    Text::in_both(|| format!("{} {}", reading.label(), reading.with_unit(value)));
                if limits.allow(value) {
                    Ok(Evidence {
                        shown,
                        value: Some(value),
                    })
                } else {
                    Err(shows(&shown).into())
                }
            }
        }
    }
}
