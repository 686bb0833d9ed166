//! Every kind of event must be in a stored journal that later releases have to read.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use super::{Event, Record};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

/// serde lists the enum's variants when it meets an unknown one.
fn all_kinds() -> BTreeSet<String> {
    let error = serde_json::from_value::<Event>(json!({ "type": "?" }))
        .unwrap_err()
        .to_string();
    let (_, expected) = error.split_once("expected one of").unwrap();
    expected
        .split('`')
        .skip(1)
        .step_by(2)
        .map(String::from)
        .collect()
}

/// Each event as it is stored, and as this release reads it.
fn stored_events() -> Vec<(Value, Event)> {
    let mut events = Vec::new();
    for fixture in fs::read_dir(FIXTURES).unwrap() {
        let Ok(journal) = fs::read_to_string(fixture.unwrap().path().join("data/journal.jsonl"))
        else {
            continue;
        };
        for line in journal.lines() {
            let record =
                Record::unseal(line.as_bytes()).unwrap_or_else(|| panic!("unreadable: {line}"));
            let stored: Value = serde_json::from_str(line).unwrap();
            let stored_events = stored["events"].as_array().unwrap().clone();
            events.extend(stored_events.into_iter().zip(record.events));
        }
    }
    events
}

/// Whether `read` has all that `stored` has. It may have fields that were added since.
fn contains_all(read: &Value, stored: &Value) -> bool {
    match (read, stored) {
        (Value::Object(_), Value::Object(fields)) => fields
            .iter()
            .all(|(name, stored)| contains_all(&read[name], stored)),
        (Value::Array(read), Value::Array(stored)) => {
            read.len() == stored.len()
                && read
                    .iter()
                    .zip(stored)
                    .all(|(read, stored)| contains_all(read, stored))
        }
        _ => read == stored,
    }
}

#[test]
fn every_kind_of_event_has_a_fixture() {
    let stored: BTreeSet<String> = stored_events()
        .iter()
        .map(|(event, _)| event["type"].as_str().unwrap().to_owned())
        .collect();
    let kinds = all_kinds();
    let lacking: Vec<&String> = kinds.symmetric_difference(&stored).collect();
    assert!(
        lacking.is_empty(),
        "add a shop that holds {lacking:?} to tests/fixtures, as a new folder"
    );
}

#[test]
fn no_stored_field_is_lost_in_reading() {
    for (stored, event) in stored_events() {
        assert!(
            contains_all(&json!(event), &stored),
            "{stored}\nis read as\n{}",
            json!(event)
        );
    }
}
