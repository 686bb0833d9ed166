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

/// A unit, as the last words of a channel's name give it.
struct Unit {
    /// It begins with an underscore, so that only whole words match.
    suffix: &'static str,
    symbol: &'static str,
    decimals: usize,
}

const fn unit(suffix: &'static str, symbol: &'static str, decimals: usize) -> Unit {
    Unit {
        suffix,
        symbol,
        decimals,
    }
}

static UNITS: [Unit; 10] = [
    unit("_mm_min", "mm/min", 0),
    unit("_mm", "mm", 3),
    unit("_rpm", "rpm", 0),
    unit("_pct", "%", 0),
    unit("_n", "N", 1),
    unit("_kg", "kg", 2),
    unit("_a", "A", 1),
    unit("_v", "V", 1),
    unit("_c", "°C", 1),
    unit("_raw", "", 0),
];

/// For an extension, and for a reading with no known unit.
const DEFAULT_DECIMALS: usize = 2;

fn is_axis_letter(word: &str) -> bool {
    word.len() == 1
}

impl Channel {
    pub fn new(name: impl Into<String>) -> Self {
        Self(name.into())
    }

    pub fn of_axis(axis: &str, quantity: &str) -> Self {
        Self(format!("{}_{quantity}", axis.to_lowercase()))
    }

    /// The name without its unit, and the unit.
    fn split_unit(&self) -> (&str, Option<&'static Unit>) {
        for unit in &UNITS {
            if let Some(stem) = self.0.strip_suffix(unit.suffix) {
                return (stem, Some(unit));
            }
        }
        (&self.0, None)
    }

    pub fn unit(&self) -> &'static str {
        let (_, unit) = self.split_unit();
        unit.map_or("", |unit| unit.symbol)
    }

    fn decimals(&self) -> usize {
        let (stem, Some(unit)) = self.split_unit() else {
            return DEFAULT_DECIMALS;
        };
        if unit.symbol == "mm" && stem.rsplit('_').next() == Some("extension") {
            return DEFAULT_DECIMALS;
        }
        unit.decimals
    }

    /// A switch reads 1 when it is closed.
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
        let decimals = self.decimals();
        format!("{:.decimals$}", input::rounded(value, decimals as i32))
    }

    pub fn with_unit(&self, value: f64) -> String {
        let text = format!("{} {}", self.digits(value), self.unit());
        text.trim_end().to_owned()
    }

    /// Such as `Load 5.1 N`.
    pub fn describe(&self, value: f64) -> String {
        format!("{} {}", self.label(), self.with_unit(value))
    }

    /// The axis of a work position, such as `x` for `x_mm`.
    pub fn axis(&self) -> Option<&str> {
        let stem = self.0.strip_suffix("_mm")?;
        is_axis_letter(stem).then_some(stem)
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
            [axis, "mm"] if is_axis_letter(axis) => axis.to_uppercase(),
            ["machine", axis, "mm"] if is_axis_letter(axis) => {
                t!("reading.machine", axis = axis.to_uppercase())
            }
            [axis, "rpm"] if is_axis_letter(axis) => {
                t!("reading.speed", axis = axis.to_uppercase())
            }
            [axis, "load", "pct"] if is_axis_letter(axis) => {
                t!("reading.load", axis = axis.to_uppercase())
            }
            [axis, "alarm", "raw"] if is_axis_letter(axis) => {
                t!("reading.alarm_word", axis = axis.to_uppercase())
            }
            _ => {
                let (stem, _) = self.split_unit();
                stem.replace('_', " ")
            }
        }
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

/// Whether a machine is still sending readings.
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
    /// Why the link is not up, or why part of the machine does not answer.
    pub trouble: Option<Text>,
    /// The controller's own word, such as `Idle`. Absent unless the link is up.
    pub state: Option<String>,
    pub running: bool,
    pub values: BTreeMap<Channel, Value>,
    /// Such as `ALE06 (Y)`.
    pub alarms: Vec<String>,
    /// Whether every drive or controller has just said what its alarm is.
    pub all_reported: bool,
    /// A reading that people are shown in another measure than it is given in.
    pub scaled: Option<ScaledChannel>,
    /// Whether the controller has been homed or zeroed since it last could have lost its position.
    /// Nothing for a machine that cannot lose it.
    pub position_known: Option<bool>,
}

impl Readings {
    #[cfg(test)]
    pub fn link_down(trouble: Option<Text>) -> Self {
        Self {
            link: LinkState::Down,
            trouble,
            state: None,
            running: false,
            values: BTreeMap::new(),
            alarms: Vec::new(),
            all_reported: false,
            scaled: None,
            position_known: None,
        }
    }

    /// A channel's label, and what its value is multiplied by for people to read.
    pub fn presentation(&self, channel: &Channel) -> (String, f64) {
        match &self.scaled {
            Some(scaled) if scaled.channel == *channel => (scaled.label.clone(), scaled.factor),
            _ => (channel.label(), 1.0),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::tests::shop_with;

    #[test]
    fn no_machine_hides_a_reading_that_only_ends_like_a_hidden_one() {
        for machine in shop_with(&[]).machines {
            let Some(protocol) = machine.protocol() else {
                continue;
            };
            for name in ["play_mm", "count_raw"] {
                assert!(!protocol.is_hidden(&Channel::new(name)), "{name}");
            }
        }
    }

    #[test]
    fn a_name_is_read_by_whole_words() {
        for (name, label, shown) in [
            ("y_mm", "Y", "1.000 mm"),
            ("play_mm", "play", "1.000 mm"),
            ("extension_mm", "Extension", "1.00 mm"),
            ("spring_extension_mm", "spring extension", "1.00 mm"),
            ("overextension_mm", "overextension", "1.000 mm"),
            ("phase_a_a", "phase a", "1.0 A"),
            ("machine_play_mm", "machine play", "1.000 mm"),
            ("spindle_load_pct", "spindle load", "1 %"),
            ("cycle_min", "cycle min", "1.00"),
        ] {
            let channel = Channel::new(name);
            assert_eq!(channel.label(), label);
            assert_eq!(channel.with_unit(1.0), shown);
        }
    }

    #[test]
    fn only_a_single_letter_makes_a_position() {
        assert_eq!(Channel::new("y_mm").axis(), Some("y"));
        assert_eq!(Channel::new("d_mm").axis(), Some("d"));
        for name in ["play_mm", "machine_y_mm"] {
            assert_eq!(Channel::new(name).axis(), None, "{name}");
        }
    }
}
