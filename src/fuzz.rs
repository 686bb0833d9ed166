//! Entry points for the fuzzer, and for the tests that replay what it has found. No ordinary build has them.

use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;
use std::{fs, mem};

use crate::app::KINDS;
use crate::app::simulators::device_for;
use crate::base::tabular;
use crate::config::Shop;
use crate::link::gauge::decoder::{Decoded, Decoder};
use crate::link::modbus::Framing;
use crate::link::sim::Device;
use crate::machines::lathe::driver::message::Message;
use crate::machines::lathe::driver::tracker::Tracker;
use crate::machines::lathe::rules::check::{self, Checked, Target};
use crate::machines::lathe::rules::mechanics::Lathe;
use crate::machines::lathe::rules::preview::Preview;
use crate::machines::lathe::rules::restart::{self, Occasion};
use crate::machines::lathe::sim::Controller;
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::frame::{Operation, Request};
use crate::machines::tensile::rules;
use crate::records::journal::{Position, Reader};
use crate::records::machines::drive::Parameter;

static SHOP: LazyLock<Shop> = LazyLock::new(|| Shop::load_machines(None, KINDS.config));

fn modbus(bytes: &[u8]) {
    let (first, word) = (Parameter::new(0, 4), 1);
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
    let rigs = SHOP
        .machines
        .iter()
        .filter(|machine| machine.part::<Settings>().is_some())
        .filter_map(|machine| machine.link.as_ref());
    rigs.flat_map(device_for)
        .for_each(|mut rig| drop(rig.exchange(bytes, Duration::from_millis(10))));
}

fn grbl(bytes: &[u8]) {
    let mut tracker = Tracker::default();
    for message in String::from_utf8_lossy(bytes)
        .lines()
        .filter_map(Message::parse)
    {
        assert!(
            tracker
                .handle(&message)
                .iter()
                .flat_map(|fix| fix.values())
                .all(|(_, value)| value.is_finite())
        );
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
    let lathe = Lathe::default();
    let (program, report) = check::check(&String::from_utf8_lossy(bytes), &Target::assumed(lathe));
    assert!(program.text.bytes().all(|byte| byte.is_ascii_uppercase()
        || byte.is_ascii_digit()
        || b"+-.\n".contains(&byte)));
    assert!(program.seconds() >= 0.0 || report.errors > 0);
    let checked = Checked {
        path: "part.nc".into(),
        sha256: String::new(),
        program: program.into(),
        report,
    };
    Preview::of(&checked);
    let _ = restart::approach(
        &checked,
        checked.program.lines.len() / 2,
        Occasion::Restart,
        [0.0; 3],
        &lathe,
    );
    Controller::new(&[]).exchange(bytes, Duration::from_millis(20));
}

fn table(bytes: &[u8]) {
    if let Ok(sheets) = tabular::parse(bytes.to_vec(), None) {
        let _ = rules::read::read(Path::new("curve.csv"), &sheets, &Default::default())
            .map(|recording| recording.samples());
    }
}

fn journal(bytes: &[u8]) {
    let (mut reader, mut last) = (Reader::new(bytes, Position::default()), 0);
    while let Ok(Some(found)) = reader.next_line() {
        for record in found.records {
            assert!(mem::replace(&mut last, record.seq) < record.seq);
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
    assert!(
        found.inspect(|(_, parse)| parse(bytes)).is_some(),
        "no parser is called {parser}"
    );
}

#[cfg(test)]
#[test]
fn every_kept_input_and_each_of_its_beginnings_is_taken_calmly() {
    for (name, _) in PARSERS {
        let inputs = fs::read_dir(
            Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("tests/fuzzed")
                .join(name),
        )
        .unwrap();
        for bytes in inputs.map(|entry| fs::read(entry.unwrap().path()).unwrap()) {
            (0..=bytes.len())
                .rev()
                .step_by(1 + bytes.len() / 100)
                .for_each(|length| feed(name, &bytes[..length]));
        }
    }
}
