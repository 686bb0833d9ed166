//! Requests that move an axis, or say where it stands.

use super::drive::{Drive, send_order};
use super::error::RequestError;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::{Command, Jog, Leg, Settings};
use crate::station::interlock::Gate;
use crate::station::{Outcome, Station, done};

/// The driver takes an index on trust.
fn check_axis_index(settings: &Settings, index: usize) -> Result<(), RequestError> {
    if index < settings.axes.len() {
        Ok(())
    } else {
        Err(RequestError::UnknownAxisIndex)
    }
}

pub fn jog(station: &Station, machine: &MachineId, settings: &Settings, jog: Jog) -> Outcome {
    check_axis_index(settings, jog.axis)?;
    // Not the gate for motion: moving an axis off its switch must be possible while there is a
    // fault.
    station.check_interlocks(Gate::Power, machine)?;
    send_order(station, machine, Command::Jog(jog))?;
    done(Text::default())
}

pub fn go(
    station: &Station,
    machine: &MachineId,
    settings: &Settings,
    legs: Vec<Leg>,
    speed: Rpm,
) -> Outcome {
    for leg in &legs {
        check_axis_index(settings, leg.axis)?;
    }
    station.check_interlocks(Gate::Motion, machine)?;
    send_order(station, machine, Command::Go { legs, speed })?;
    done(Text::default())
}

pub fn reference(station: &Station, drive: Drive<'_>, position: Millimetres) -> Outcome {
    let travel = drive.axis.travel.unwrap_or(Millimetres(f64::MAX));
    if !(Millimetres::ZERO..=travel).contains(&position) {
        return Err(RequestError::ReferenceOutsideTravel { position, travel }.into());
    }
    let axis = drive.axis.index;
    send_order(
        station,
        drive.machine,
        Command::Reference { axis, position },
    )?;
    done(msg!("lathe.zeroed", axis = drive.axis.name, mm = position))
}
