//! Reading, backing up and writing a drive's parameters.

use super::drive::Drive;
use super::error::RequestError;
use crate::base::error::{Error, UserError};
use crate::base::i18n::Text;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::permit::checked_word;
use crate::machines::rig::rules::parameters::{Change, Parameters, list_changes};
use crate::records::Event;
use crate::records::machines::drive::{Coding, Values};
use crate::records::tables::DRIVE_BACKUPS;
use crate::station::{Actor, Outcome, Refusal, Station, done};

const MAX_BACKUPS_LISTED: usize = 50;

/// As commissioning found it, or else guessed from `words`, which has one for each parameter.
fn coding_of(station: &Station, drive: Drive<'_>, words: &[u16]) -> Coding {
    if let Some(commission) = drive.commission(station)
        && let Some(coding) = commission.coding
    {
        return coding;
    }
    let mut input_functions = Vec::new();
    for (spec, word) in drive.settings.parameters.iter().zip(words) {
        if drive.settings.registers.is_input_function(spec.parameter) {
            input_functions.push(*word);
        }
    }
    Coding::guess(&input_functions)
}

pub fn read(station: &Station, drive: Drive<'_>) -> Result<Parameters, Refusal> {
    let specs = &drive.settings.parameters;
    let words = drive.read(station, specs.iter().map(|spec| spec.parameter).collect())?;
    let coding = coding_of(station, drive, &words);
    let mut now = Values::new();
    for (spec, word) in specs.iter().zip(words) {
        if let Some(value) = spec.decode(word, coding) {
            now.insert(spec.parameter, value);
        }
    }
    let key = (drive.machine, &drive.axis.name);
    let backups = DRIVE_BACKUPS.newest(&station.records.store, key, MAX_BACKUPS_LISTED)?;
    Ok(Parameters { now, backups })
}

fn record_backup(
    station: &mut Station,
    actor: &Actor,
    drive: Drive<'_>,
    values: Values,
) -> Result<(), Refusal> {
    let event = Event::DriveSaved {
        machine: drive.machine.clone(),
        axis: drive.axis.name.clone(),
        values,
    };
    station.record(&actor.name, vec![event])
}

pub fn back_up(station: &mut Station, actor: &Actor, drive: Drive<'_>) -> Outcome {
    let values = read(station, drive)?.now;
    let message = msg!("rig.backed_up", axis = drive.axis.name, n = values.len());
    record_backup(station, actor, drive, values)?;
    done(message)
}

/// The word for each change. An error if any of them may not be written.
fn checked_words(
    station: &Station,
    drive: Drive<'_>,
    changes: &[Change],
) -> Result<Vec<u16>, Error> {
    let permit = drive
        .commission(station)
        .and_then(|commission| commission.permit(drive.axis))
        .ok_or_else(|| DriveError::Uncommissioned.on(drive.axis))?;
    let mut words = Vec::new();
    for change in changes {
        let word = checked_word(change.parameter, change.to, permit.coding, drive.settings)?;
        words.push(word);
    }
    Ok(words)
}

fn describe_written(drive: Drive<'_>, written: &[Change]) -> Text {
    let list = if written.is_empty() {
        "-".to_owned()
    } else {
        list_changes(written)
    };
    msg!("rig.written", axis = drive.axis.name, list = list)
}

/// What was written goes into the history, even if a later change fails.
pub fn write(
    station: &mut Station,
    actor: &Actor,
    drive: Drive<'_>,
    changes: &[Change],
) -> Outcome {
    let words = checked_words(station, drive, changes)?;
    let Parameters { now, backups } = read(station, drive)?;
    let is_as_shown = |change: &Change| now.get(&change.parameter).copied() == change.from;
    if !changes.iter().all(is_as_shown) {
        return Err(RequestError::ChangedSincePreview.into());
    }
    // What is about to be overwritten is on the disk first.
    if backups.first().is_none_or(|newest| newest.values != now) {
        record_backup(station, actor, drive, now)?;
    }
    for (index, change) in changes.iter().enumerate() {
        if let Err(cause) = drive.write(station, change.parameter, words[index]) {
            let written = describe_written(drive, &changes[..index]);
            let error = RequestError::WriteInterrupted { written, cause };
            station.note_command(actor, drive.machine, error.describe())?;
            return Err(error.into());
        }
    }
    station.note_command(actor, drive.machine, describe_written(drive, changes))?;
    let count = changes.len();
    done(msg!("rig.written", axis = drive.axis.name, list = count))
}
