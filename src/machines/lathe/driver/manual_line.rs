//! Single lines that the operator types, or gives with a key.

use super::error::CommandError;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Rpm};
use crate::link::trigger::Risk;
use crate::machines::lathe::rules::interpreter::{Effects, Interpreter};
use crate::machines::lathe::rules::modes::{Modes, Motion};
use crate::machines::lathe::rules::prepare::Preparer;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::{AXES, Axis, MAX_LINE_CHARS};

/// Declares the position, in millimetres, in the work system that is selected.
const ZERO_PREFIX: &str = "G21G10L20P0";
const QUERIES: [&str; 6] = ["$", "$$", "$#", "$G", "$I", "$N"];

/// One line from the operator, fit to send.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ManualLine {
    pub code: String,
    /// Its answer may take any length of time.
    pub dwells: bool,
    /// The axes whose work position it declares.
    pub zeroed_axes: [bool; 3],
    /// The number of the setting that it changes.
    pub setting: Option<u16>,
}

impl ManualLine {
    fn plain(code: impl Into<String>) -> Self {
        Self {
            code: code.into(),
            ..Self::default()
        }
    }

    /// Makes the axis read this work position where it stands.
    pub fn zero(axis: Axis, position: Millimetres) -> Self {
        Self {
            code: format!("{ZERO_PREFIX}{axis}{}", position.rounded(4)),
            zeroed_axes: AXES.map(|each| each == axis),
            ..Self::default()
        }
    }

    pub fn spindle_on(speed: Rpm) -> Self {
        Self::plain(format!("M3S{}", speed.0.round()))
    }

    pub fn spindle_off() -> Self {
        Self::plain("M5")
    }

    pub fn unlock() -> Self {
        Self::plain("$X")
    }

    /// Comments and realtime characters never reach the controller.
    pub fn parse(typed: &str, settings: &Settings) -> Result<Self, CommandError> {
        let typed = typed.trim();
        if typed.starts_with('$') {
            Self::parse_system(typed, settings)
        } else {
            Self::parse_gcode(typed)
        }
    }

    fn parse_gcode(typed: &str) -> Result<Self, CommandError> {
        let mut preparer = Preparer::default();
        let line = preparer
            .check_syntax(typed)
            .map_err(CommandError::BadSyntax)?;
        if line.code.is_empty() || line.tool_change.is_some() || !line.remarks.is_empty() {
            return Err(CommandError::NotACommand);
        }
        let code = line.code.clone();
        let effects = likely_effects(&code);
        let declares_position =
            effects.sets_offsets && (code.contains("L20") || code.contains("G92"));
        Ok(Self {
            code,
            dwells: effects.dwell.is_some(),
            zeroed_axes: effects.named_axes.map(|named| named && declares_position),
            setting: None,
        })
    }

    fn parse_system(typed: &str, settings: &Settings) -> Result<Self, CommandError> {
        let mut line = Self::plain(typed.replace(' ', "").to_ascii_uppercase());
        line.setting = assigned_setting(&line.code).filter(|number| settings.contains_key(number));
        if line.is_query() || line.setting.is_some() {
            Ok(line)
        } else {
            Err(CommandError::SystemLineNotAllowed)
        }
    }

    /// Whether it is a `$` line, and not G-code.
    pub fn is_system(&self) -> bool {
        self.code.starts_with('$')
    }

    pub fn is_query(&self) -> bool {
        QUERIES.contains(&self.code.as_str())
    }

    pub fn risk(&self) -> Risk {
        if self.is_query() || *self == Self::spindle_off() {
            Risk::None
        } else if self.setting.is_some() || self.only_zeroes() {
            Risk::Changes
        } else {
            Risk::Moves
        }
    }

    /// Whether it is a line that [`ManualLine::zero`] could have made.
    fn only_zeroes(&self) -> bool {
        let Some(words) = self.code.strip_prefix(ZERO_PREFIX) else {
            return false;
        };
        words
            .chars()
            .all(|c| c.is_ascii_digit() || "XYZ.-".contains(c))
    }
}

/// The controller's modes are not known here, so the line is read in the most forgiving ones.
fn likely_effects(code: &str) -> Effects {
    let modes = Modes {
        motion: Motion::Feed,
        feed: MillimetresPerMinute(1.0),
        ..Modes::default()
    };
    let mut interpreter = Interpreter {
        modes,
        ..Interpreter::default()
    };
    interpreter.run(code).unwrap_or_default()
}

/// The number of a well-formed `$number=value`.
fn assigned_setting(code: &str) -> Option<u16> {
    let (number, value) = code.strip_prefix('$')?.split_once('=')?;
    let has_only_digits = value
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !has_only_digits || value.parse::<f64>().is_err() || code.len() > MAX_LINE_CHARS {
        return None;
    }
    number.parse().ok()
}
