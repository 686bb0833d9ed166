//! Resetting a drive's alarm, on record.

use super::drive::{Drive, send_order};
use super::error::RequestError;
use crate::base::error::{Error, UserError};
use crate::domain::faults::Code;
use crate::machines::rig::driver::Command;
use crate::machines::rig::rules;
use crate::station::interlock::Gate;
use crate::station::{Actor, Outcome, Station};

const NO_ALARM_WORD: u16 = 0;

/// The drive's alarm, if it has one that a reset clears.
fn resettable_alarm(station: &Station, drive: Drive<'_>) -> Result<Code, Error> {
    if let Some(identity) = drive.identity(station)?
        && !identity.is_accepted()
    {
        return Err(identity.refusal().on(drive.axis).into());
    }
    let axis = drive.axis.name.clone();
    let alarms = station.monitor(drive.machine)?.alarms();
    let alarm = alarms
        .into_iter()
        .find(|(source, _)| source.as_ref() == Some(&axis));
    let Some((_, code)) = alarm else {
        return Err(RequestError::NoAlarm { axis }.into());
    };
    if !rules::is_resettable(&code) {
        let remedy = station
            .shop
            .catalogue
            .explain(&code.clone().into())
            .clearing;
        return Err(RequestError::NotResettable { code, remedy }.into());
    }
    Ok(code)
}

pub fn reset(station: &mut Station, actor: &Actor, drive: Drive<'_>) -> Outcome {
    station.check_interlocks(Gate::Power, drive.machine)?;
    let code = resettable_alarm(station, drive)?;
    let command = Command::ResetAlarm {
        axis: drive.axis.index,
    };
    let alarm_afterwards = send_order(station, drive.machine, command)?;
    let axis = drive.axis.name.clone();
    if alarm_afterwards != [NO_ALARM_WORD] {
        let error = RequestError::StillInAlarm { axis };
        station.note_command(actor, drive.machine, error.describe())?;
        return Err(error.into());
    }
    let message = msg!("rig.was_reset", axis = axis, code = code);
    station.note_command(actor, drive.machine, message)
}
