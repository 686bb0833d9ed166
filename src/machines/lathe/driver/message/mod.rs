//! The lines that a controller sends. There is no checksum, so anything out of shape is refused whole.

mod feedback;
mod state;

use serde::{Deserialize, Serialize};

pub use self::feedback::{Feedback, OffsetName, PROGRAM_MODES, ReportedModes, StrayMode};
pub use self::state::{Alarm, STATE_NAMES, State};
use crate::base::quantities::Rpm;
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::lathe_config::XScale;

/// A longer number is line noise.
const MAX_NUMBER_CHARS: usize = 14;

/// X, Y and Z in the units of `$13`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Coordinates {
    pub values: [f64; 3],
    /// Three in millimetres and four in inches.
    pub decimals: usize,
}

/// A report gives one of the two frames, by `$10`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    Machine(Coordinates),
    Work(Coordinates),
}

impl Position {
    pub fn coordinates(self) -> Coordinates {
        match self {
            Self::Machine(coordinates) | Self::Work(coordinates) => coordinates,
        }
    }
}

/// The overrides, in per cent. In JSON they are a list, as in GRBL's report.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "[f64; 3]", into = "[f64; 3]")]
pub struct Overrides {
    pub feed: f64,
    pub rapid: f64,
    pub spindle: f64,
}

impl Default for Overrides {
    fn default() -> Self {
        Self::from([100.0; 3])
    }
}

impl From<[f64; 3]> for Overrides {
    fn from([feed, rapid, spindle]: [f64; 3]) -> Self {
        Self {
            feed,
            rapid,
            spindle,
        }
    }
}

impl From<Overrides> for [f64; 3] {
    fn from(overrides: Overrides) -> Self {
        [overrides.feed, overrides.rapid, overrides.spindle]
    }
}

/// The answer to `?`. Most of its fields come only in some reports.
#[derive(Debug, Clone, PartialEq)]
pub struct Status {
    pub state: State,
    pub position: Position,
    pub work_offset: Option<Coordinates>,
    /// Per minute, in the units of `$13`.
    pub feed: Option<f64>,
    pub spindle_speed: Option<Rpm>,
    pub overrides: Option<Overrides>,
    /// Only known from a report that has the overrides.
    pub spindle_on: Option<bool>,
    /// grblHAL can tell the number with the state.
    pub alarm: Option<Alarm>,
    /// grblHAL tells a change between G7 and G8 in the next report.
    pub x_scale: Option<XScale>,
}

impl Status {
    /// Reads what stands between `<` and `>`.
    fn parse(body: &str) -> Option<Self> {
        let mut fields = body.split('|');
        let state_word = fields.next()?;
        let state = State::parse(state_word)?;
        let position = match fields.next()?.split_once(':')? {
            ("MPos", list) => Position::Machine(parse_coordinates(list)?),
            ("WPos", list) => Position::Work(parse_coordinates(list)?),
            _ => return None,
        };
        let mut status = Self {
            state,
            position,
            work_offset: None,
            feed: None,
            spindle_speed: None,
            overrides: None,
            spindle_on: None,
            alarm: state_word.strip_prefix("Alarm:").and_then(Alarm::parse),
            x_scale: None,
        };
        for field in fields {
            match field.split_once(':').unwrap_or((field, "")) {
                ("WCO", list) => status.work_offset = Some(parse_coordinates(list)?),
                ("F", feed) => status.feed = Some(parse_number(feed)?),
                ("FS", list) => {
                    let [feed, spindle_speed] = parse_numbers(list)?;
                    status.feed = Some(feed);
                    status.spindle_speed = Some(Rpm(spindle_speed));
                }
                ("Ov", list) => {
                    status.overrides = Some(parse_numbers::<3>(list)?.into());
                    // The accessories come with the overrides, unless all of them are off.
                    status.spindle_on.get_or_insert(false);
                }
                ("A", accessories) => status.spindle_on = Some(accessories.contains(['S', 'C'])),
                ("D", "0") => status.x_scale = Some(XScale::Radius),
                ("D", "1") => status.x_scale = Some(XScale::Diameter),
                (unknown, _) if is_field_name(unknown) => {}
                _ => return None,
            }
        }
        Some(status)
    }
}

/// One line from the controller.
#[derive(Debug, Clone, PartialEq)]
pub enum Message {
    Ok,
    Error(GrblError),
    Alarm(Alarm),
    /// FluidNC's answer to `$A`: an alarm that was raised earlier.
    ActiveAlarm(Alarm),
    /// The greeting after a reset.
    Banner,
    Status(Status),
    Setting {
        number: u16,
        value: f64,
    },
    Feedback(Feedback),
}

impl Message {
    pub fn parse(line: &str) -> Option<Self> {
        // An adapter may echo our `?` in front of the answer.
        let line = line.trim().trim_start_matches('?');
        if line == "ok" {
            return Some(Self::Ok);
        }
        if let Some(unclosed) = line.strip_suffix('>')
            && let Some((_, body)) = unclosed.rsplit_once('<')
        {
            return Status::parse(body).map(Self::Status);
        }
        if line.starts_with("Grbl") {
            return Some(Self::Banner);
        }
        if line.starts_with('$') {
            return Self::parse_setting(line);
        }
        if let Some((_, rest)) = line.split_once("Active alarm: ") {
            return Alarm::parse(rest.split(' ').next()?).map(Self::ActiveAlarm);
        }
        // The result of a start-up line.
        if line.starts_with('>') {
            return Some(Self::Feedback(Feedback::Other));
        }
        if let Some(unopened) = line.strip_prefix('[') {
            return Some(Self::Feedback(Feedback::parse(unopened.strip_suffix(']')?)));
        }
        match line.split_once(':')? {
            ("error", number) => Some(Self::Error(GrblError(number.parse().ok()?))),
            ("ALARM", number) => Alarm::parse(number).map(Self::Alarm),
            _ => None,
        }
    }

    /// `$number=value`, or a start-up line such as `$N0=`.
    fn parse_setting(line: &str) -> Option<Self> {
        let (name, rest) = line.strip_prefix('$')?.split_once('=')?;
        let value = rest.split(' ').next().and_then(parse_number);
        match (name.parse(), value) {
            (Ok(number), Some(value)) => Some(Self::Setting { number, value }),
            _ => Some(Self::Feedback(Feedback::Other)),
        }
    }
}

/// One of grblHAL's names begins with `$`.
fn is_field_name(text: &str) -> bool {
    text.bytes()
        .all(|byte| byte.is_ascii_alphabetic() || byte == b'$')
}

/// Whether a line that could not be read was probably an `ok`, an `error:` or an `ALARM:`.
pub fn is_damaged_answer(line: &str) -> bool {
    let line = line.trim();
    let is_near_ok = line.chars().count() <= "ok".len() + 1 && line.contains(['o', 'k']);
    let is_near_code = line.chars().count() <= "error:255".len() + 1
        && ["rr", "or:", "ALA", "RM:"]
            .iter()
            .any(|part| line.contains(part));
    is_near_ok || is_near_code
}

/// Takes only what GRBL prints, and so no exponent, `nan` or `inf`.
fn parse_number(text: &str) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_plain = digits.len() <= MAX_NUMBER_CHARS
        && digits.starts_with(|c: char| c.is_ascii_digit())
        && digits
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.');
    if !is_plain {
        return None;
    }
    text.parse().ok()
}

/// The first `N` of a list. Any further ones must be well formed too.
fn parse_numbers<const N: usize>(list: &str) -> Option<[f64; N]> {
    let numbers: Vec<f64> = list.split(',').map(parse_number).collect::<Option<_>>()?;
    numbers.first_chunk().copied()
}

/// X, Y and Z must have the same number of decimals, or a character has been lost.
fn parse_coordinates(list: &str) -> Option<Coordinates> {
    let mut texts = list.split(',').take(3);
    let decimals = count_decimals(texts.next()?)?;
    if texts.any(|text| count_decimals(text) != Some(decimals)) {
        return None;
    }
    let values = parse_numbers(list)?;
    Some(Coordinates { values, decimals })
}

fn count_decimals(text: &str) -> Option<usize> {
    let (_, fraction) = text.split_once('.')?;
    Some(fraction.len())
}
