//! What a machine's file says of its drives and their axes.

use std::time::Duration;

use super::{ParameterSpec, Registers};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input;
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::readings::Channel;
use crate::link::modbus::Framing;
use crate::records::machines::drive::Parameter;

const SECONDS_PER_MINUTE: f64 = 60.0;

/// One screw, and the drive that turns it.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    /// Its place in [`Settings::axes`], by which commands name it.
    pub index: usize,
    pub name: String,
    /// The drive's Modbus address.
    pub station: u8,
    /// Negative if the axis counts the other way.
    pub mm_per_turn: Millimetres,
    pub travel: Option<Millimetres>,
}

impl Axis {
    pub fn position_channel(&self) -> Channel {
        Channel::of_axis(&self.name, "mm")
    }

    pub fn speed_channel(&self) -> Channel {
        Channel::of_axis(&self.name, "rpm")
    }

    pub fn load_channel(&self) -> Channel {
        Channel::of_axis(&self.name, "load_pct")
    }

    /// The alarm word as the drive gave it.
    pub fn alarm_channel(&self) -> Channel {
        Channel::of_axis(&self.name, "alarm_raw")
    }

    pub fn channels(&self) -> [Channel; 4] {
        [
            self.position_channel(),
            self.speed_channel(),
            self.load_channel(),
            self.alarm_channel(),
        ]
    }

    fn distance_per_second(&self, speed: Rpm) -> Millimetres {
        self.mm_per_turn.abs() * speed.0 / SECONDS_PER_MINUTE
    }

    pub fn distance_in(&self, time: Duration, speed: Rpm) -> Millimetres {
        self.distance_per_second(speed) * time.as_secs_f64()
    }

    /// Nothing for a distance that is negative or not a number.
    pub fn time_for(&self, distance: Millimetres, speed: Rpm) -> Option<Duration> {
        Duration::try_from_secs_f64(distance / self.distance_per_second(speed)).ok()
    }
}

/// A rig's line and drives. The register map is configuration, because much of it is unconfirmed.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub framing: Framing,
    pub reply_timeout: Duration,
    pub counts_per_turn: u32,
    /// A motor at rest reports a little speed. Up to this much is taken as none.
    pub standstill_speed: Rpm,
    pub registers: Registers,
    pub parameters: Vec<ParameterSpec>,
    pub axes: Vec<Axis>,
}

impl Settings {
    pub fn axis_named(&self, name: &str) -> Result<&Axis, UnknownAxis> {
        let has_name = |axis: &&Axis| axis.name.eq_ignore_ascii_case(name.trim());
        self.axes.iter().find(has_name).ok_or_else(|| UnknownAxis {
            name: name.to_owned(),
            known: self.axes.iter().map(|axis| axis.name.clone()).collect(),
        })
    }

    /// As [`Settings::axis_named`], with the axis's index first.
    pub fn axis(&self, name: &str) -> Result<(usize, &Axis), UnknownAxis> {
        let axis = self.axis_named(name)?;
        Ok((axis.index, axis))
    }

    pub fn spec(&self, parameter: Parameter) -> Option<&ParameterSpec> {
        self.parameters
            .iter()
            .find(|spec| spec.parameter == parameter)
    }
}

/// A name that none of the rig's axes has.
#[derive(Debug)]
pub struct UnknownAxis {
    name: String,
    known: Vec<String>,
}

impl UserError for UnknownAxis {
    fn code(&self) -> ErrorCode {
        ErrorCode::NotFound
    }

    fn describe(&self) -> Text {
        let name = input::excerpt(&self.name);
        msg!("rig.no_axis", name = name, known = self.known.join(", "))
    }
}
