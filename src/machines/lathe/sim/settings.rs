//! The simulated controller's `$` settings, and what it refuses to store.

use super::Controller;
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::mechanics::Mechanics;
use crate::machines::lathe::rules::settings::number::{
    HOMING, REPORT_INCHES, SOFT_LIMITS, STEP_PULSE,
};

/// The shortest step pulse, in microseconds.
const MIN_STEP_PULSE: f64 = 3.0;

pub const FACTORY_SETTINGS: [(u16, f64); 34] = [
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

/// The demo's lathe is quicker than a board from the shop.
pub const TUNED_SETTINGS: [(u16, f64); 6] = [
    (30, 3000.0),
    (110, 1500.0),
    (112, 1500.0),
    (120, 120.0),
    (122, 120.0),
    (132, 600.0),
];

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

    /// Carries out the `number=value` that follows a `$`.
    pub(super) fn store_setting(&mut self, command: &str) -> Result<(), GrblError> {
        let (number, value) = command.split_once('=').unwrap_or((command, ""));
        let number: u16 = number.parse().map_err(|_| GrblError::BAD_NUMBER)?;
        let value: f64 = value.parse().map_err(|_| GrblError::INVALID_STATEMENT)?;
        if !self.settings.contains_key(&number) || !value.is_finite() {
            return Err(GrblError::INVALID_STATEMENT);
        }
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
            _ => {}
        }
        self.settings.insert(number, value);
        Ok(())
    }
}
