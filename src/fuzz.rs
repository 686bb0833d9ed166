//! Entry points for the fuzzer, and for the tests that replay what it has found. No ordinary build has them.

use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use crate::app::KINDS;
use crate::app::simulators::device_for;
use crate::base::quantities::Seconds;
use crate::base::tabular;
use crate::config::Shop;
use crate::link::gauge::decoder::{Decoded, Decoder};
use crate::link::modbus::Framing;
use crate::link::sim::Device;
use crate::machines::lathe::driver::message::Message;
use crate::machines::lathe::driver::tracker::Tracker;
use crate::machines::lathe::rules::check::{self, CheckedProgram, Target};
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::preview::Preview;
use crate::machines::lathe::rules::restart::{Approach, ToolPosition};
use crate::machines::lathe::sim::{Controller, Dialect};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::frame::{Operation, Request};
use crate::machines::tensile::rules;
use crate::records::journal::{Position, Reader};
use crate::records::machines::drive::Parameter;

static SHOP: LazyLock<Shop> = LazyLock::new(|| Shop::load_machines(None, KINDS.config));

fn modbus(bytes: &[u8]) {
    let first = Parameter::new(0, 4);
    let word = 1;
    for framing in [Framing::Rtu, Framing::Ascii] {
        for operation in [
            Operation::Read { first, words: 4 },
            Operation::Write {
                parameter: first,
                word,
            },
        ] {
            Request::new(framing, 1, operation).find_reply(bytes);
        }
    }
    for machine in &SHOP.machines {
        if machine.part::<Settings>().is_some()
            && let Some(link) = &machine.link
            && let Ok(mut rig) = device_for(link)
        {
            rig.exchange(bytes, Duration::from_millis(10));
        }
    }
}

fn grbl(bytes: &[u8]) {
    let mut tracker = Tracker::default();
    for line in String::from_utf8_lossy(bytes).lines() {
        if let Some(message) = Message::parse(line)
            && let Some(sample) = tracker.handle(&message)
        {
            assert!(sample.values().iter().all(|(_, value)| value.is_finite()));
        }
    }
}

fn indicator(bytes: &[u8]) {
    for protocol in SHOP
        .machines
        .iter()
        .filter_map(|machine| machine.protocol())
    {
        let Some(settings) = protocol.settings() else {
            continue;
        };
        let mut decoder = Decoder::new(settings);
        for decoded in bytes.iter().filter_map(|byte| decoder.push(*byte)) {
            let Decoded::Numbers(numbers) = decoded else {
                continue;
            };
            assert!(
                numbers.len() == settings.inputs.len()
                    && numbers.iter().all(|number| number.is_finite())
            );
        }
    }
}

fn gcode(bytes: &[u8]) {
    let config = LatheConfig::default();
    let (program, report) = check::check(&String::from_utf8_lossy(bytes), &Target::assumed(config));
    let is_plain =
        |byte: u8| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'+' | b'-' | b'.' | b'\n');
    assert!(program.text.bytes().all(is_plain));
    assert!(program.estimated_time() >= Seconds::ZERO || report.errors > 0);
    let checked = CheckedProgram {
        path: "part.nc".into(),
        sha256: String::new(),
        program: program.into(),
        report,
    };
    Preview::of(&checked);
    let middle = checked.program.lines.len() / 2;
    for &dialect in <Dialect as clap::ValueEnum>::value_variants() {
        let mut controller = Controller::with_dialect(dialect, &[]);
        controller.exchange(bytes, Duration::ZERO);
        controller.exchange(b"?", Duration::from_millis(20));
    }
    let _ = Approach::to_line(&checked, middle, &ToolPosition::default(), &config);
}

fn table(bytes: &[u8]) {
    if let Ok(sheets) = tabular::parse(bytes.to_vec(), None) {
        let _ = rules::read::read(Path::new("curve.csv"), &sheets, &Default::default())
            .map(|recording| recording.samples());
    }
}

fn journal(bytes: &[u8]) {
    let mut reader = Reader::new(bytes, Position::default());
    let mut last_seq = 0;
    while let Ok(Some(found)) = reader.next_line() {
        for record in found.records {
            assert!(last_seq < record.seq);
            last_seq = record.seq;
        }
    }
}

type Parser = fn(&[u8]);

const PARSERS: [(&str, Parser); 6] = [
    ("modbus", modbus),
    ("grbl", grbl),
    ("indicator", indicator),
    ("gcode", gcode),
    ("table", table),
    ("journal", journal),
];

/// Panics if the parser of that name does, or if what it gives is unsound.
pub fn feed(parser: &str, bytes: &[u8]) {
    let found = PARSERS.iter().find(|(name, _)| *name == parser);
    assert!(found.is_some(), "no parser is called {parser}");
    if let Some((_, parse)) = found {
        parse(bytes);
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn every_kept_input_and_each_of_its_beginnings_is_taken_calmly() {
        let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzed");
        for (name, _) in PARSERS {
            for entry in fs::read_dir(kept.join(name)).unwrap() {
                let bytes = fs::read(entry.unwrap().path()).unwrap();
                let stride = 1 + bytes.len() / 100;
                for length in (0..=bytes.len()).rev().step_by(stride) {
                    feed(name, &bytes[..length]);
                }
            }
        }
    }
}
