//! A controller's `$` settings: their names, their backups, and the file form that other senders share.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::AXES;
use crate::base::error::{ErrorCode, UserError};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::base::input;

const MAX_FILE_BYTES: u64 = 64 * 1024;

/// A controller's `$` settings, by number.
pub type Settings = BTreeMap<u16, f64>;

/// The numbers of the settings that this program acts on.
pub mod number {
    use crate::machines::lathe::rules::Axis;

    pub const STEP_PULSE: u16 = 0;
    pub const INVERT_DIRECTION: u16 = 3;
    pub const REPORT_MASK: u16 = 10;
    pub const JUNCTION_DEVIATION: u16 = 11;
    pub const ARC_TOLERANCE: u16 = 12;
    pub const REPORT_INCHES: u16 = 13;
    pub const SOFT_LIMITS: u16 = 20;
    pub const HOMING: u16 = 22;
    pub const HOMING_PULL_OFF: u16 = 27;
    pub const MAX_SPINDLE_SPEED: u16 = 30;
    pub const MIN_SPINDLE_SPEED: u16 = 31;

    // Each of these is for X, and Y and Z follow it.
    pub const STEPS_PER_MM: u16 = 100;
    pub const MAX_RATE: u16 = 110;
    pub const ACCELERATION: u16 = 120;
    pub const TRAVEL: u16 = 130;

    pub const fn of_axis(first: u16, axis: Axis) -> u16 {
        first + axis as u16
    }
}

/// Empty for a setting that GRBL 1.1 does not have.
pub fn name(number: u16) -> String {
    let axis = AXES
        .get(usize::from(number % 10))
        .map_or('?', |axis| axis.letter());
    match number {
        0 => t!("setting.pulse"),
        1 => t!("setting.idle"),
        2 => t!("setting.invert_step"),
        3 => t!("setting.invert_direction"),
        4 => t!("setting.invert_enable"),
        5 => t!("setting.invert_limits"),
        6 => t!("setting.invert_probe"),
        10 => t!("setting.report"),
        11 => t!("setting.junction"),
        12 => t!("setting.arc"),
        13 => t!("setting.inches"),
        20 => t!("setting.soft_limits"),
        21 => t!("setting.hard_limits"),
        22 => t!("setting.homing"),
        23 => t!("setting.homing_direction"),
        24 => t!("setting.homing_feed"),
        25 => t!("setting.homing_seek"),
        26 => t!("setting.debounce"),
        27 => t!("setting.pull_off"),
        30 => t!("setting.fastest"),
        31 => t!("setting.slowest"),
        32 => t!("setting.laser"),
        100..=102 => t!("setting.steps", axis = axis),
        110..=112 => t!("setting.rate", axis = axis),
        120..=122 => t!("setting.acceleration", axis = axis),
        130..=132 => t!("setting.travel", axis = axis),
        _ => String::new(),
    }
}

/// One setting on the controller and in a backup. Either may lack it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    pub number: u16,
    pub now: Option<f64>,
    pub saved: Option<f64>,
    pub differs: bool,
}

/// Without a backup, nothing differs.
pub fn compare(current: &Settings, backup: Option<&Settings>) -> Vec<Comparison> {
    let mut numbers: BTreeSet<u16> = current.keys().copied().collect();
    if let Some(backup) = backup {
        numbers.extend(backup.keys());
    }
    let compare_one = |number: u16| {
        let now = current.get(&number).copied();
        let saved = backup.and_then(|backup| backup.get(&number)).copied();
        Comparison {
            number,
            now,
            saved,
            differs: backup.is_some() && now != saved,
        }
    };
    numbers.into_iter().map(compare_one).collect()
}

/// The file form: a line for each setting, as `$$` prints it.
pub fn to_text(settings: &Settings) -> String {
    settings
        .iter()
        .map(|(number, value)| format!("${number}={value}\n"))
        .collect()
}

/// A file that was to hold settings has none.
#[derive(Debug)]
struct NoSettingsInFile;

impl UserError for NoSettingsInFile {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("setting.none_in_file")
    }
}

/// Takes the lines that begin `$number=`, and skips the rest, so that a console's log will do.
pub fn read(path: &Path) -> Result<Settings, Problem> {
    let text = files::read_text(path, MAX_FILE_BYTES)?;
    // A line may end in LF, in CR LF, or in CR alone.
    let lines = text
        .split('\n')
        .flat_map(|line| line.trim_end().split('\r'));
    let mut settings = Settings::new();
    for (line_number, line) in (1..).zip(lines) {
        let Some((number, value)) = split_setting(line) else {
            continue;
        };
        let value =
            input::number(value).map_err(|error| Problem::new(path, Some(line_number), error))?;
        settings.insert(number, value);
    }
    if settings.is_empty() {
        return Err(Problem::new(path, None, NoSettingsInFile));
    }
    Ok(settings)
}

/// The number and the value of a line such as `$110=500 (x max rate)`.
fn split_setting(line: &str) -> Option<(u16, &str)> {
    let (number, rest) = line.trim().strip_prefix('$')?.split_once('=')?;
    let number = number.trim().parse().ok()?;
    let value = rest.trim().split([' ', '\t', '(', ';']).next()?;
    Some((number, value))
}
