//! A controller's `$` settings: their names, their backups, and the file form that other senders share.

use std::collections::BTreeSet;
use std::path::Path;

use super::LETTERS;
use super::mechanics::Settings;
use crate::base::files::{self, Problem};
use crate::base::input;

const MAX_BYTES: u64 = 64 * 1024;

pub fn name(number: u16) -> String {
    let axis = LETTERS
        .get(usize::from(number % 10))
        .copied()
        .unwrap_or('?');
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

/// One setting on two sides. Either may lack it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    pub number: u16,
    pub now: Option<f64>,
    pub saved: Option<f64>,
    pub differs: bool,
}

pub fn compare(now: &Settings, saved: Option<&Settings>) -> Vec<Comparison> {
    let numbers: BTreeSet<u16> = now
        .keys()
        .chain(saved.into_iter().flat_map(Settings::keys))
        .copied()
        .collect();
    let row = |number: u16| {
        let (now, was) = (
            now.get(&number).copied(),
            saved.and_then(|saved| saved.get(&number)).copied(),
        );
        Comparison {
            number,
            now,
            saved: was,
            differs: saved.is_some() && now != was,
        }
    };
    numbers.into_iter().map(row).collect()
}

pub fn text(settings: &Settings) -> String {
    settings
        .iter()
        .map(|(number, value)| format!("${number}={value}\n"))
        .collect()
}

/// Takes the lines that begin `$number=`, whatever follows the value, and passes over the rest of a console log.
pub fn read(path: &Path) -> Result<Settings, Problem> {
    let mut settings = Settings::new();
    for (line, text) in (1..).zip(
        files::read_text(path, MAX_BYTES)?
            .split(['\n'])
            .flat_map(|line| line.trim_end().split('\r')),
    ) {
        let Some((number, rest)) = text
            .trim()
            .strip_prefix('$')
            .and_then(|rest| rest.split_once('='))
        else {
            continue;
        };
        let Ok(number) = number.trim().parse() else {
            continue;
        };
        let value = rest
            .trim()
            .split([' ', '\t', '(', ';'])
            .next()
            .unwrap_or_default();
        settings.insert(
            number,
            input::number(value).map_err(|why| Problem::new(path, Some(line), why))?,
        );
    }
    if settings.is_empty() {
        return Err(Problem::new(path, None, msg!("setting.none_in_file")));
    }
    Ok(settings)
}
