//! The simulated controller's `$` settings, and what it refuses to store.

use std::collections::BTreeMap;

use super::dialect::error;
use super::{Controller, Dialect};
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::mechanics::Mechanics;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::settings::number::{
    HOMING, REPORT_INCHES, REPORT_MASK, SOFT_LIMITS, STEP_PULSE,
};

/// The shortest step pulse, in microseconds.
const MIN_STEP_PULSE: f64 = 3.0;

// Settings of grblHAL, and the values that matter.
pub const MACHINE_MODE: u16 = 32;
pub const LATHE_MODE: f64 = 2.0;
pub const TOOL_CHANGE_MODE: u16 = 341;
pub const IGNORE_M6: f64 = 4.0;
/// In seconds.
pub const SPINDLE_DELAY: u16 = 394;

const FACTORY_SETTINGS: [(u16, f64); 34] = [
    (0, 10.0),
    (1, 25.0),
    (2, 0.0),
    (3, 0.0),
    (4, 0.0),
    (5, 0.0),
    (6, 0.0),
    (10, 1.0),
    (11, 0.01),
    (12, 0.002),
    (13, 0.0),
    (20, 0.0),
    (21, 0.0),
    (22, 0.0),
    (23, 0.0),
    (24, 25.0),
    (25, 500.0),
    (26, 250.0),
    (27, 1.0),
    (30, 1000.0),
    (31, 0.0),
    (32, 0.0),
    (100, 250.0),
    (101, 250.0),
    (102, 250.0),
    (110, 500.0),
    (111, 500.0),
    (112, 500.0),
    (120, 10.0),
    (121, 10.0),
    (122, 10.0),
    (130, 200.0),
    (131, 200.0),
    (132, 200.0),
];

/// Some of grblHAL's many, on a board that has been set up for a lathe.
const GRBLHAL_SETTINGS: [(u16, f64); 12] = [
    (REPORT_MASK, 511.0),
    (14, 0.0),
    (MACHINE_MODE, LATHE_MODE),
    (39, 1.0),
    (62, 0.0),
    (305, 23.0),
    (TOOL_CHANGE_MODE, 0.0),
    (384, 0.0),
    (SPINDLE_DELAY, 0.0),
    (398, 100.0),
    (481, 0.0),
    (484, 1.0),
];

/// The simulator lists these, and cannot change them.
const GRBLHAL_TEXT_SETTINGS: [(u16, &str); 4] = [
    (300, "grblHAL"),
    (302, "192.168.5.1"),
    (304, "255.255.255.0"),
    (490, ""),
];

/// The demo's lathe is quicker than a board from the shop.
pub const TUNED_SETTINGS: [(u16, f64); 6] = [
    (30, 3000.0),
    (110, 1500.0),
    (112, 1500.0),
    (120, 120.0),
    (122, 120.0),
    (132, 600.0),
];

pub fn with_changes(dialect: Dialect, changes: &[(u16, f64)]) -> Settings {
    let mut settings = Settings::from(FACTORY_SETTINGS);
    if dialect.is_grblhal() {
        settings.extend(GRBLHAL_SETTINGS);
    }
    settings.extend(changes.iter().copied());
    settings
}

impl Controller {
    pub(super) fn setting(&self, number: u16) -> f64 {
        self.settings.get(&number).copied().unwrap_or_default()
    }

    pub(super) fn is_enabled(&self, number: u16) -> bool {
        self.setting(number) != 0.0
    }

    pub(super) fn mechanics(&self) -> Mechanics {
        LatheConfig::default().assumed.with_settings(&self.settings)
    }

    /// FluidNC keeps the rest in a file, where `$$` does not look.
    fn has_setting(&self, number: u16) -> bool {
        let is_listed = self.dialect != Dialect::FluidNc
            || matches!(number, 10 | 13 | 20..=23 | 30 | 32 | 100..=132);
        is_listed && self.settings.contains_key(&number)
    }

    fn format_setting(&self, number: u16) -> String {
        let decimals = match number {
            11 | 12 | 24 | 25 | 27 | 100..=132 => 3,
            30 | 31 if self.dialect.is_grblhal() => 3,
            STEP_PULSE | SPINDLE_DELAY if self.dialect.is_grblhal() => 1,
            _ => 0,
        };
        format!("${number}={:.decimals$}", self.setting(number))
    }

    pub(super) fn report_settings(&mut self) {
        let mut lines = BTreeMap::new();
        for &number in self.settings.keys() {
            if self.has_setting(number) {
                lines.insert(number, self.format_setting(number));
            }
        }
        if self.dialect.is_grblhal() {
            for (number, text) in GRBLHAL_TEXT_SETTINGS {
                lines.insert(number, format!("${number}={text}"));
            }
        }
        for line in lines.values() {
            self.print_line(line);
        }
    }

    /// Carries out the `number=value` that follows a `$`. All but stock GRBL print a lone number's value.
    pub(super) fn run_setting(&mut self, command: &str) -> Result<(), GrblError> {
        let is_stock = self.dialect == Dialect::Grbl;
        let (number, value) = command.split_once('=').unwrap_or((command, ""));
        let number = match number.parse() {
            Ok(number) if self.has_setting(number) => number,
            Err(_) if is_stock => return Err(GrblError::BAD_NUMBER),
            _ => return Err(GrblError::INVALID_STATEMENT),
        };
        if !is_stock && !command.contains('=') {
            self.print_line(&self.format_setting(number));
            return Ok(());
        }
        if self.dialect == Dialect::FluidNc && !matches!(number, REPORT_MASK | REPORT_INCHES) {
            return Err(error::FLUID_READ_ONLY);
        }
        match value.parse::<f64>() {
            Ok(value) if value.is_finite() => self.store_setting(number, value),
            _ => Err(GrblError::INVALID_STATEMENT),
        }
    }

    fn store_setting(&mut self, number: u16, value: f64) -> Result<(), GrblError> {
        if value < 0.0 {
            return Err(GrblError::NEGATIVE_VALUE);
        }
        match number {
            STEP_PULSE if value < MIN_STEP_PULSE => return Err(GrblError::STEP_PULSE_TOO_SHORT),
            SOFT_LIMITS if value != 0.0 && !self.is_enabled(HOMING) => {
                return Err(GrblError::SOFT_LIMITS_NEED_HOMING);
            }
            HOMING if value == 0.0 => {
                self.settings.insert(SOFT_LIMITS, 0.0);
            }
            REPORT_INCHES => self.reports.offset = 0,
            MACHINE_MODE if value != LATHE_MODE => self.extra_modes.keep_only_tool(),
            _ => {}
        }
        self.settings.insert(number, value);
        Ok(())
    }
}
