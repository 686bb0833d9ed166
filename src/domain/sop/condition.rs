//! What a step requires of a number, or of the live machine.

use serde::{Deserialize, Serialize};

use super::error::ConditionError;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{figure, rounded};
use crate::domain::EXACT_DECIMALS;
use crate::domain::readings::{Channel, LinkState, Readings};

/// The range that a number must lie in. Both ends are allowed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Limits {
    pub fn around(target: f64, within: f64) -> Self {
        Self {
            min: Some(rounded(target - within, EXACT_DECIMALS)),
            max: Some(rounded(target + within, EXACT_DECIMALS)),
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

/// What the machine must show before a live step can be confirmed.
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
                let wanted = if limits.allow(1.0) { 1.0 } else { 0.0 };
                reading.describe(wanted)
            }
            Self::Reading { reading, limits } => {
                format!("{} {}", reading.label(), limits.describe(reading.unit()))
            }
        }
    }

    /// The evidence, or what is still awaited. A stale reading satisfies nothing.
    pub fn check(&self, readings: &Readings) -> Result<Evidence, Error> {
        Ok(self.evidence(readings)?)
    }

    pub(super) fn evidence(&self, readings: &Readings) -> Result<Evidence, ConditionError> {
        let no_reading = || ConditionError::NoReading {
            link_problem: readings.trouble.clone(),
        };
        if readings.link != LinkState::Up {
            return Err(no_reading());
        }
        match self {
            Self::NoAlarm if !readings.alarms.is_empty() => {
                return Err(ConditionError::Alarms(readings.alarms.clone()));
            }
            Self::NoAlarm | Self::LinkUp => {
                if !readings.all_reported {
                    return Err(no_reading());
                }
            }
            Self::State { state } => {
                let actual = readings.state.as_ref().ok_or_else(no_reading)?;
                if !actual.eq_ignore_ascii_case(state) {
                    return Err(ConditionError::OtherState(actual.clone()));
                }
            }
            Self::Reading { reading, limits } => {
                let value = readings.live(reading).ok_or_else(no_reading)?;
                return check_reading(reading, value, limits);
            }
        }
        Ok(Evidence {
            shown: Text::in_both(|| self.describe()),
            value: None,
        })
    }
}

fn check_reading(
    channel: &Channel,
    value: f64,
    limits: &Limits,
) -> Result<Evidence, ConditionError> {
    if !limits.allow(value) {
        let channel = channel.clone();
        return Err(ConditionError::OutOfLimits { channel, value });
    }
    Ok(Evidence {
        shown: Text::in_both(|| channel.describe(value)),
        value: Some(value),
    })
}
