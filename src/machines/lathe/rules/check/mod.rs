//! Reads a whole program, and finds what would go wrong before the machine does.

mod arcs;
mod checker;
mod file;
mod findings;
mod spindle;
mod systems;
#[cfg(test)]
mod tests;
mod travel;

pub use self::checker::check;
pub use self::file::{CheckedProgram, FILE_EXTENSIONS, ProgramFile};
pub use self::findings::{Finding, Report, Severity};
pub use self::systems::SystemUse;
use super::Point;
use super::lathe_config::LatheConfig;
use super::mechanics::Mechanics;
use super::offsets::Offsets;
use super::settings::{Settings, number};
use crate::base::quantities::Rpm;

/// Where a [`Target`]'s limits come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitsSource {
    MachineFile,
    ControllerSettings,
}

/// The controller sets no speed outside this, whatever S says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpeedRange {
    pub min: Rpm,
    pub max: Rpm,
}

impl SpeedRange {
    fn of(settings: &Settings) -> Option<Self> {
        let read = |number: u16| settings.get(&number).copied().map(Rpm);
        Some(Self {
            min: read(number::MIN_SPINDLE_SPEED).unwrap_or_default(),
            max: read(number::MAX_SPINDLE_SPEED)?,
        })
    }
}

/// The machine that a program is checked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub config: LatheConfig,
    pub mechanics: Mechanics,
    pub speed_range: Option<SpeedRange>,
    pub limits_source: LimitsSource,
    /// All zero if they are not known.
    pub offsets: Offsets,
    /// Only then do machine coordinates say where the travel ends.
    pub homed: bool,
    /// Where the tool stands, in machine coordinates.
    pub start: Point,
}

impl Target {
    /// For a lathe of which only its file is known.
    pub fn assumed(config: LatheConfig) -> Self {
        Self {
            config,
            mechanics: config.assumed,
            speed_range: None,
            limits_source: LimitsSource::MachineFile,
            offsets: Offsets::default(),
            homed: false,
            start: Point::default(),
        }
    }

    /// Takes the limits from a controller's settings, if any have been read.
    pub fn with_settings(mut self, settings: &Settings) -> Self {
        if !settings.is_empty() {
            self.mechanics = self.mechanics.with_settings(settings);
            self.speed_range = SpeedRange::of(settings);
            self.limits_source = LimitsSource::ControllerSettings;
        }
        self
    }
}
