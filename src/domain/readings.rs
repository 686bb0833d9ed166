//! What a machine reports, and whether that is still true.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::input;

/// The name of a reading, ending in its unit: `x_mm`, `force_n`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Channel(pub String);

/// Ending of the name, unit, and decimals shown. Longer endings come first.
const UNITS: [(&str, &str, usize); 11] = [
    ("_mm_min", "mm/min", 0),
    ("extension_mm", "mm", 2),
    ("_mm", "mm", 3),
    ("_rpm", "rpm", 0),
    ("_pct", "%", 0),
    ("_n", "N", 1),
    ("_kg", "kg", 2),
    ("_a", "A", 1),
    ("_v", "V", 1),
    ("_c", "°C", 1),
    ("_raw", "", 0),
];

impl Channel {
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }

    pub fn of_axis(axis: &str, quantity: &str) -> Self {
        Self(format!("{}_{quantity}", axis.to_lowercase()))
    }

    fn ending(&self) -> Option<(&'static str, &'static str, usize)> {
        UNITS
            .into_iter()
            .find(|(ending, ..)| self.0.ends_with(ending))
    }

    pub fn unit(&self) -> &'static str {
        self.ending().map_or("", |(_, unit, _)| unit)
    }

    pub fn is_switch(&self) -> bool {
        self.0.ends_with("_closed")
    }

    pub fn digits(&self, value: f64) -> String {
        if self.is_switch() {
            return if value >= 1.0 {
                t!("reading.closed")
            } else {
                t!("reading.open")
            };
        }
        let decimals = self.ending().map_or(2, |(.., decimals)| decimals);
        format!("{:.decimals$}", input::rounded(value, decimals as i32))
    }

    pub fn with_unit(&self, value: f64) -> String {
        format!("{} {}", self.digits(value), self.unit())
            .trim_end()
            .to_owned()
    }

    /// The axis of a work position, which is a single letter in millimetres.
    pub fn axis(&self) -> Option<&str> {
        self.0
            .strip_suffix("_mm")
            .filter(|letter| letter.len() == 1)
    }

    pub fn label(&self) -> String {
        let words: Vec<&str> = self.0.split('_').collect();
        match words[..] {
            ["force", "n"] => t!("reading.force"),
            ["extension", "mm"] => t!("reading.extension"),
            ["feed", "mm", "min"] => t!("reading.feed"),
            ["blade", "rpm"] => t!("reading.blade"),
            ["motor", "a"] => t!("reading.current"),
            ["guard", "closed"] => t!("reading.guard"),
            ["spindle", "rpm"] => t!("reading.spindle"),
            [axis, "mm"] if axis.len() == 1 => axis.to_uppercase(),
            ["machine", axis, "mm"] => t!("reading.machine", axis = axis.to_uppercase()),
            [axis, "rpm"] if axis.len() == 1 => t!("reading.speed", axis = axis.to_uppercase()),
            [axis, "load", "pct"] => t!("reading.load", axis = axis.to_uppercase()),
            [axis, "alarm", "raw"] => t!("reading.alarm_word", axis = axis.to_uppercase()),
            _ => self
                .ending()
                .map_or(&self.0[..], |(ending, ..)| self.0.trim_end_matches(ending))
                .replace('_', " "),
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LinkState {
    Up,
    Stale,
    Down,
}

impl LinkState {
    pub fn label(self) -> Text {
        match self {
            Self::Up => msg!("link.up"),
            Self::Stale => msg!("link.stale"),
            Self::Down => msg!("link.down"),
        }
    }
}

/// The last value of a channel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value {
    Live(f64),
    Stale { last: f64, age: Duration },
}

impl Value {
    pub fn live(self) -> Option<f64> {
        match self {
            Self::Live(value) => Some(value),
            Self::Stale { .. } => None,
        }
    }
}

/// How one reading is shown, as a lathe's X may be shown as a diameter.
#[derive(Debug, Clone, PartialEq)]
pub struct ScaledChannel {
    pub channel: Channel,
    pub label: String,
    pub factor: f64,
}

/// One machine at one moment.
#[derive(Debug, Clone, PartialEq)]
pub struct Readings {
    pub link: LinkState,
    /// Why the link is not up, or why part of the machine is not heard.
    pub trouble: Option<Text>,
    /// The controller's own word, such as `Idle`. Absent unless the link is up.
    pub state: Option<String>,
    pub running: bool,
    pub values: BTreeMap<Channel, Value>,
    /// Such as `ALE06 (Y)`.
    pub alarms: Vec<String>,
    /// Whether every drive or controller has just said what its alarm is.
    pub all_heard: bool,
    /// A reading that people are shown in another measure than it is given in.
    pub scaled: Option<ScaledChannel>,
    /// Whether the controller has been homed or zeroed since it last could have lost its position.
    /// Nothing for a machine that has no such doubt.
    pub position_known: Option<bool>,
}

impl Readings {
    #[cfg(test)]
    pub fn unheard(trouble: Option<Text>) -> Self {
        Self {
            link: LinkState::Down,
            trouble,
            state: None,
            running: false,
            values: BTreeMap::new(),
            alarms: Vec::new(),
            all_heard: false,
            scaled: None,
            position_known: None,
        }
    }

    /// A channel's label, and what its value is multiplied by for people to read.
    pub fn presentation(&self, channel: &Channel) -> (String, f64) {
        match self
            .scaled
            .as_ref()
            .filter(|scaled| scaled.channel == *channel)
        {
            Some(scaled) => (scaled.label.clone(), scaled.factor),
            None => (channel.label(), 1.0),
        }
    }

    pub fn is_position_unknown(&self) -> bool {
        self.position_known == Some(false)
    }

    pub fn live(&self, channel: &Channel) -> Option<f64> {
        self.values.get(channel)?.live()
    }
}

/// A channel's recent values, as seconds before now (negative) and value.
pub type Trace = Vec<(f64, f64)>;
