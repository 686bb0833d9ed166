//! What a lathe can be told to do.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::jog::Jog;
use crate::base::error::Error;
use crate::base::ids::JobId;
use crate::base::input;
use crate::link::orders;
use crate::link::trigger::Risk;
use crate::machines::lathe::rules::interpreter::Interpreter;
use crate::machines::lathe::rules::mechanics::Settings;
use crate::machines::lathe::rules::modes::{Modes, Motion};
use crate::machines::lathe::rules::prepare::Preparer;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::rules::{LETTERS, MAX_LINE_CHARS};

const ZERO_PREFIX: &str = "G21G10L20P0";

#[derive(Debug, Clone)]
pub enum Command {
    Jog(Jog),
    Line(ManualLine),
    Home,
    Unlock,
    Hold,
    Resume,
    Override(Override),
    Start {
        job: JobId,
        program: Arc<Program>,
        approach: Approach,
    },
    /// After a tool change.
    Continue(Approach),
}

/// Each is its realtime byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Override {
    FeedNormal = 0x90,
    FeedUp = 0x91,
    FeedDown = 0x92,
    RapidNormal = 0x95,
    RapidHalf = 0x96,
    RapidQuarter = 0x97,
    SpindleNormal = 0x99,
    SpindleUp = 0x9A,
    SpindleDown = 0x9B,
}

/// One line from the operator, fit to send.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ManualLine {
    pub code: String,
    /// Its answer may take any length of time.
    pub dwells: bool,
    /// The axes whose work position it declares.
    pub zeroes: [bool; 3],
    pub setting: Option<u16>,
}

impl ManualLine {
    fn plain(code: String) -> Self {
        Self {
            code,
            ..Self::default()
        }
    }

    pub fn zero(axis: usize, work_mm: f64) -> Self {
        let code = format!(
            "{ZERO_PREFIX}{}{}",
            LETTERS[axis],
            input::rounded(work_mm, 4)
        );
        Self {
            zeroes: [0, 1, 2].map(|each| each == axis),
            ..Self::plain(code)
        }
    }

    pub fn spindle(rpm: Option<f64>) -> Self {
        Self::plain(rpm.map_or_else(|| "M5".into(), |rpm| format!("M3S{}", rpm.round())))
    }

    pub fn unlock() -> Self {
        Self::plain("$X".into())
    }

    pub fn is_spindle_off(&self) -> bool {
        *self == Self::spindle(None)
    }

    /// Whether it is a line that [`ManualLine::zero`] could have made.
    pub fn only_zeroes(&self) -> bool {
        let words = self.code.strip_prefix(ZERO_PREFIX);
        words.is_some_and(|words| {
            words
                .chars()
                .all(|c| c.is_ascii_digit() || "XYZ.-".contains(c))
        })
    }

    pub fn is_query(&self) -> bool {
        ["$", "$$", "$#", "$G", "$I", "$N"].contains(&self.code.as_str())
    }

    /// Comments and realtime characters never reach the controller.
    pub fn parse(typed: &str, settings: &Settings) -> Result<Self, Error> {
        let typed = typed.trim();
        if typed.starts_with('$') {
            return Self::system(typed.replace(' ', "").to_ascii_uppercase(), settings);
        }
        // The controller's modes are not known here, so the line is read in the most forgiving ones.
        let modes = Modes {
            motion: Motion::Feed,
            feed_mm_min: 1.0,
            ..Modes::default()
        };
        let mut preparer = Preparer::new(
            Interpreter {
                modes,
                ..Interpreter::default()
            },
            false,
        );
        let code = preparer
            .spell(typed)
            .map_err(|rejection| rejection.describe())?;
        if code.is_empty() || preparer.tool_change.is_some() || !preparer.remarks.is_empty() {
            return Err(msg!("lathe.not_a_command").into());
        }
        let effects = preparer.interpreter.run(&code).unwrap_or_default();
        let declares = effects.sets_offsets && (code.contains("L20") || code.contains("G92"));
        let zeroes = effects.named_axes.map(|named| named && declares);
        Ok(Self {
            dwells: effects.dwell_s.is_some(),
            zeroes,
            ..Self::plain(code)
        })
    }

    fn system(code: String, settings: &Settings) -> Result<Self, Error> {
        let is_number = |value: &str| {
            value.parse::<f64>().is_ok()
                && value
                    .bytes()
                    .all(|byte| byte.is_ascii_digit() || byte == b'.')
        };
        let setting = code[1..]
            .split_once('=')
            .filter(|(_, value)| is_number(value) && code.len() <= MAX_LINE_CHARS)
            .and_then(|(number, _)| number.parse().ok())
            .filter(|number| settings.contains_key(number));
        let line = Self {
            setting,
            ..Self::plain(code)
        };
        if line.is_query() || setting.is_some() {
            Ok(line)
        } else {
            Err(msg!("lathe.system_refused").into())
        }
    }
}

impl orders::Command for Command {
    fn repeats(&self) -> bool {
        matches!(self, Self::Jog(_))
    }

    fn risk(&self) -> Risk {
        use Command::{Continue, Hold, Home, Jog, Line, Override, Resume, Start, Unlock};
        match self {
            Hold => Risk::None,
            Line(line) if line.is_query() || line.is_spindle_off() => Risk::None,
            Line(line) if line.setting.is_some() || line.only_zeroes() => Risk::Changes,
            Unlock | Override(_) => Risk::Changes,
            Line(_) | Jog(_) | Home | Resume | Start { .. } | Continue(_) => Risk::Moves,
        }
    }
}
