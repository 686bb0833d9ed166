//! Tests that have been recorded: reading them, and what is decided about them afterwards.

use super::TensileError;
use crate::base::error::Error;
use crate::base::ids::TestId;
use crate::base::input;
use crate::machines::tensile::rules::pull::Pull;
use crate::records::machines::tensile::{Test, TestChange};
use crate::records::tables::TESTS;
use crate::records::{Event, curves, query};
use crate::station::{Actor, Outcome, Refusal, Station, done};

fn find_test(station: &Station, id: TestId) -> Result<Test, Refusal> {
    match TESTS.get(&station.records.store, id.0)? {
        Some(test) => Ok(test),
        None => Err(TensileError::NoSuchTest(id).into()),
    }
}

/// The series of a test. The test itself is among them even if it is open or pulled nothing.
pub fn series_of(station: &Station, id: TestId) -> Result<Vec<Pull>, Refusal> {
    let wanted = find_test(station, id)?;
    let mut tests = query::series(&station.records.store, wanted.setup.run)?;
    if !tests.contains(&wanted) {
        tests.push(wanted);
    }
    let mut pulls = Vec::new();
    for test in tests {
        let samples = curves::read(&station.records.folder.path, &test).map_err(Error::from);
        pulls.push(Pull { test, samples });
    }
    Ok(pulls)
}

pub fn change_test(
    station: &mut Station,
    actor: &Actor,
    test: TestId,
    mut change: TestChange,
) -> Outcome {
    actor.require_training(&find_test(station, test)?.setup.machine)?;
    match &mut change {
        TestChange::LeftOut {
            reason: Some(reason),
        } => *reason = input::reason(reason)?,
        TestChange::Window {
            window: Some(window),
        } => *window = window.validated()?,
        _ => {}
    }
    let message = msg!("word.saved", what = change.describe());
    station.record(&actor.name, vec![Event::TestChanged { test, change }])?;
    done(message)
}
