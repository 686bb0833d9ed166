//! Giving orders to a rig's driver from the station's thread.

use std::time::Duration;

use super::error::RequestError;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::machines::rig::driver::identity::Identity;
use crate::machines::rig::driver::{Axis, Command, DriveError, Settings};
use crate::machines::rig::live::RigMonitor;
use crate::records::machines::drive::{Commission, Parameter};
use crate::station::Station;

/// Longer than the slowest order, which is a nudge whose stop fails.
const ORDER_TIMEOUT: Duration = Duration::from_secs(11);

pub fn settings_of<'a>(station: &'a Station, machine: &MachineId) -> Result<&'a Settings, Error> {
    Ok(Settings::of(station.shop.machine(machine)?)?)
}

/// Waits for the driver's verdict, and gives the words that were read, if any.
pub fn send_order(
    station: &Station,
    machine: &MachineId,
    command: Command,
) -> Result<Vec<u16>, Error> {
    let monitor = station.monitor(machine)?;
    match monitor.order(command, station.trigger, ORDER_TIMEOUT) {
        Some(verdict) => verdict,
        None => Err(RequestError::Timeout.into()),
    }
}

/// The drive that a request or a step is about.
#[derive(Clone, Copy)]
pub struct Drive<'a> {
    pub machine: &'a MachineId,
    pub settings: &'a Settings,
    pub axis: &'a Axis,
}

impl<'a> Drive<'a> {
    pub fn named(
        machine: &'a MachineId,
        settings: &'a Settings,
        axis: &str,
    ) -> Result<Self, Error> {
        Ok(Self {
            machine,
            settings,
            axis: settings.axis_named(axis)?,
        })
    }

    pub fn commission(self, station: &Station) -> Option<&Commission> {
        station.open_items.commission(self.machine, &self.axis.name)
    }

    pub fn read(self, station: &Station, parameters: Vec<Parameter>) -> Result<Vec<u16>, Error> {
        let axis = self.axis.index;
        send_order(station, self.machine, Command::Read { axis, parameters })
    }

    pub fn read_one(self, station: &Station, parameter: Parameter) -> Result<u16, Error> {
        let words = self.read(station, vec![parameter])?;
        Ok(words.first().copied().ok_or(DriveError::NoReply)?)
    }

    /// An error unless the same word is read back.
    pub fn write(self, station: &Station, parameter: Parameter, word: u16) -> Result<(), Error> {
        let command = Command::Write {
            axis: self.axis.index,
            parameter,
            word,
        };
        if send_order(station, self.machine, command)? != [word] {
            return Err(RequestError::NotReadBack(parameter).into());
        }
        Ok(())
    }

    /// The outcome of the last model test.
    pub fn identity(self, station: &Station) -> Result<Option<Identity>, Error> {
        let rig = station.monitor(self.machine)?.rig();
        let drive = rig.drives.get(self.axis.index);
        Ok(drive.and_then(|drive| drive.identity.clone()))
    }

    pub fn run_model_test(self, station: &Station) -> Result<Identity, Error> {
        let axis = self.axis.index;
        send_order(station, self.machine, Command::Identify { axis })?;
        Ok(self.identity(station)?.ok_or(DriveError::NoReply)?)
    }
}
