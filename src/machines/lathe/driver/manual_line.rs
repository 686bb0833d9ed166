//! Single lines that the operator types, or gives with a key.
//!
//! A line is in absolute millimetres unless it says otherwise, whatever modes were left behind.

use super::error::CommandError;
use crate::base::quantities::{Millimetres, Rpm};
use crate::link::trigger::Risk;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::prepare::Preparer;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::words::{Word, words};
use crate::machines::lathe::rules::{AXES, Axis, GrblError, MAX_LINE_CHARS};

const QUERIES: [&str; 6] = ["$", "$$", "$#", "$G", "$I", "$N"];
const JOG_PREFIX: &str = "$J=";
/// The G codes that give a line's axis words a meaning.
const AXIS_CODES: [f64; 13] = [
    0.0, 1.0, 2.0, 3.0, 10.0, 28.0, 30.0, 38.2, 38.3, 38.4, 38.5, 43.1, 92.0,
];
const ARC_CODES: [f64; 2] = [2.0, 3.0];
const FIRST_SYSTEM_CODE: f64 = 54.0;

/// A mode that a line gets, unless it names one of the same group.
struct DefaultMode {
    word: &'static str,
    group: &'static [f64],
}

const MILLIMETRES: DefaultMode = DefaultMode {
    word: "G21",
    group: &[20.0, 21.0],
};
const ABSOLUTE: DefaultMode = DefaultMode {
    word: "G90",
    group: &[90.0, 91.0],
};
const PER_MINUTE: DefaultMode = DefaultMode {
    word: "G94",
    group: &[93.0, 94.0],
};
const LATHE_PLANE: DefaultMode = DefaultMode {
    word: "G18",
    group: &[17.0, 18.0, 19.0],
};

/// What a manual line is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Query,
    Unlock,
    /// With the number of the setting that it changes.
    Setting(u16),
    Jog,
    SpindleOff,
    /// The console's own zeroing, which moves nothing.
    Zero,
    GCode,
}

/// One line from the operator, fit to send.
#[derive(Debug, Clone, PartialEq)]
pub struct ManualLine {
    /// As the operator gave it, without spaces and comments.
    pub code: String,
    pub purpose: Purpose,
}

impl ManualLine {
    fn new(code: impl Into<String>, purpose: Purpose) -> Self {
        Self {
            code: code.into(),
            purpose,
        }
    }

    /// Makes the axis read this work position where it stands.
    pub fn zero(axis: Axis, position: Millimetres) -> Self {
        Self::new(
            format!("G10L20P0{axis}{}", position.rounded(4)),
            Purpose::Zero,
        )
    }

    pub fn spindle_on(speed: Rpm) -> Self {
        Self::new(format!("M3S{}", speed.0.round()), Purpose::GCode)
    }

    pub fn spindle_off() -> Self {
        Self::new("M5", Purpose::SpindleOff)
    }

    pub fn unlock() -> Self {
        Self::new("$X", Purpose::Unlock)
    }

    /// Comments and realtime characters never reach the controller.
    pub fn parse(typed: &str, settings: &Settings) -> Result<Self, CommandError> {
        let typed = typed.trim();
        let packed = typed.replace(' ', "").to_ascii_uppercase();
        let line = if let Some(jog) = packed.strip_prefix(JOG_PREFIX) {
            Self::new(format!("{JOG_PREFIX}{}", prepared(jog)?), Purpose::Jog)
        } else if packed.starts_with('$') {
            Self::parse_system(packed, settings)?
        } else {
            Self::parse_gcode(typed)?
        };
        if line.code_to_send(WorkSystem::G54).len() > MAX_LINE_CHARS {
            return Err(CommandError::BadSyntax(GrblError::LINE_TOO_LONG.into()));
        }
        Ok(line)
    }

    fn parse_gcode(typed: &str) -> Result<Self, CommandError> {
        let line = Self::new(prepared(typed)?, Purpose::GCode);
        if line.code == Self::spindle_off().code {
            return Ok(Self::spindle_off());
        }
        // It would be a rapid, a cut or an arc, by whatever came last.
        if line.names_an_axis() && !line.has_any_code(&AXIS_CODES) {
            return Err(CommandError::MotionNotNamed);
        }
        Ok(line)
    }

    fn parse_system(code: String, settings: &Settings) -> Result<Self, CommandError> {
        if QUERIES.contains(&code.as_str()) {
            return Ok(Self::new(code, Purpose::Query));
        }
        match assigned_setting(&code) {
            Some(number) if settings.contains_key(&number) => {
                Ok(Self::new(code, Purpose::Setting(number)))
            }
            _ => Err(CommandError::SystemLineNotAllowed),
        }
    }

    /// Whether it is a `$` line that a controller in alarm takes too.
    pub fn is_system(&self) -> bool {
        matches!(
            self.purpose,
            Purpose::Query | Purpose::Unlock | Purpose::Setting(_)
        )
    }

    pub fn risk(&self) -> Risk {
        match self.purpose {
            Purpose::Query | Purpose::SpindleOff => Risk::None,
            Purpose::Unlock | Purpose::Setting(_) | Purpose::Zero => Risk::Changes,
            Purpose::Jog | Purpose::GCode => Risk::Moves,
        }
    }

    /// The line with the modes that it does not name itself. `system` is the one that the readout shows.
    pub fn code_to_send(&self, system: WorkSystem) -> String {
        if self.purpose == Purpose::Jog {
            let modes = self.missing_modes(&[MILLIMETRES, ABSOLUTE]);
            return format!("{JOG_PREFIX}{modes}{}", self.gcode());
        }
        if !self.names_an_axis() && self.value_of(b'F').is_none() {
            return self.code.clone();
        }
        let mut modes = self.missing_modes(&[MILLIMETRES, ABSOLUTE, PER_MINUTE]);
        if self.has_any_code(&ARC_CODES) {
            modes += &self.missing_modes(&[LATHE_PLANE]);
        }
        if self.named_system().is_none() {
            modes += &system.word();
        }
        modes + &self.code
    }

    /// The zeros that it sets by declaring where the tool stands.
    pub fn zeroed_axes(&self, system: WorkSystem) -> Vec<(WorkSystem, Axis)> {
        let is_g10 = self.has_any_code(&[10.0]) && self.value_of(b'L') == Some(20.0);
        if !is_g10 && !self.has_any_code(&[92.0]) {
            return Vec::new();
        }
        let system = match self.value_of(b'P') {
            Some(number) if number >= 1.0 => WorkSystem(number as usize - 1),
            _ => self.named_system().unwrap_or(system),
        };
        let named_axes = AXES.into_iter().filter(|axis| self.names(*axis));
        named_axes.map(|axis| (system, axis)).collect()
    }

    /// Empty for a `$` line other than a jog.
    fn gcode(&self) -> &str {
        if self.is_system() {
            return "";
        }
        self.code.trim_start_matches(JOG_PREFIX)
    }

    fn words(&self) -> impl Iterator<Item = Word<'_>> {
        words(self.gcode()).flatten()
    }

    fn value_of(&self, letter: u8) -> Option<f64> {
        self.words()
            .find(|word| word.letter == letter)
            .map(|word| word.value)
    }

    fn has_any_code(&self, codes: &[f64]) -> bool {
        self.words()
            .any(|word| word.letter == b'G' && codes.contains(&word.value))
    }

    fn names(&self, axis: Axis) -> bool {
        self.value_of(axis.letter() as u8).is_some()
    }

    fn names_an_axis(&self) -> bool {
        AXES.into_iter().any(|axis| self.names(axis))
    }

    fn named_system(&self) -> Option<WorkSystem> {
        let is_named = |index: &usize| self.has_any_code(&[FIRST_SYSTEM_CODE + *index as f64]);
        (0..WorkSystem::COUNT).find(is_named).map(WorkSystem)
    }

    fn missing_modes(&self, modes: &[DefaultMode]) -> String {
        let missing = modes.iter().filter(|mode| !self.has_any_code(mode.group));
        missing.map(|mode| mode.word).collect()
    }
}

/// The code of a line that the controller can carry out with no help from a sender.
fn prepared(typed: &str) -> Result<String, CommandError> {
    let mut preparer = Preparer::default();
    let line = preparer
        .check_syntax(typed)
        .map_err(CommandError::BadSyntax)?;
    if line.code.is_empty() || line.tool_change.is_some() || !line.remarks.is_empty() {
        return Err(CommandError::NotACommand);
    }
    Ok(line.code.clone())
}

/// The number of a well-formed `$number=value`.
fn assigned_setting(code: &str) -> Option<u16> {
    let (number, value) = code.strip_prefix('$')?.split_once('=')?;
    let has_only_digits = value
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !has_only_digits || value.parse::<f64>().is_err() {
        return None;
    }
    number.parse().ok()
}
