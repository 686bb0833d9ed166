//! Reading the controller's lines, and the driver on a port.

use std::path::Path;
use std::{env, fs};

use serde_json::Value;

use super::message::Message;
use super::tracker::{Sample, Tracker};
use crate::base::quantities::{MillimetresPerMinute, Rpm};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::testing::{Bench, built_in_link};

/// Bytes that crossed the wire of a real board.
pub struct Transfer {
    pub from_host: bool,
    pub seconds: f64,
    pub bytes: Vec<u8>,
}

impl Transfer {
    fn parse(line: &str) -> Self {
        let json: Value = serde_json::from_str(line).unwrap();
        let data = json["data"].as_str().unwrap();
        Self {
            from_host: json["dir"] == "tx",
            seconds: json["t"].as_f64().unwrap(),
            bytes: data.chars().map(|c| c as u8).collect(),
        }
    }
}

/// One session with a real board.
pub struct Recording {
    pub name: String,
    pub transfers: Vec<Transfer>,
}

impl Recording {
    fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap();
        Self {
            name: path.file_name().unwrap().to_string_lossy().into_owned(),
            transfers: text.lines().map(Transfer::parse).collect(),
        }
    }

    /// What the board sent.
    pub fn answers(&self) -> impl Iterator<Item = &[u8]> {
        let answers = self.transfers.iter().filter(|transfer| !transfer.from_host);
        answers.map(|transfer| transfer.bytes.as_slice())
    }
}

pub fn recordings() -> Vec<Recording> {
    let folder = Path::new(&env::var("BENGKEL_REFERENCE_DATA").unwrap()).join("grbl");
    let mut paths: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "jsonl"));
    paths.sort();
    assert!(paths.len() >= 17);
    paths.iter().map(|path| Recording::read(path)).collect()
}

fn samples(lines: &[&str]) -> Vec<Sample> {
    let mut tracker = Tracker::default();
    lines
        .iter()
        .filter_map(|line| tracker.handle(&Message::parse(line)?))
        .collect()
}

#[test]
fn both_frames_are_known_under_any_report_mask_once_the_offset_has_come() {
    let seen = samples(&[
        "<Idle|MPos:-5.000,0.000,-10.000|FS:0,0>",
        "<Idle|MPos:-5.000,0.000,-10.000|FS:0,0|WCO:-17.700,0.000,-10.000>",
        "<Idle|WPos:12.700,0.000,0.000|Bf:15,128|FS:0,0>",
    ]);
    assert_eq!(seen[0].work, None);
    for sample in &seen[1..] {
        assert_eq!(
            (sample.work, sample.machine),
            (Some([12.7, 0.0, 0.0]), Some([-5.0, 0.0, -10.0]))
        );
    }
}

#[test]
fn inch_reports_are_converted_with_or_without_the_settings() {
    let report = "<Run|MPos:1.0000,0.0000,-0.5000|FS:10.0,800|WCO:0.5000,0.0000,0.0000>";
    for lines in [
        &[report][..],
        &["$13=1", report],
        &["$13=0", "<Idle|MPos:0.000,0.000,0.000>", report],
    ] {
        let sample = samples(lines).pop().unwrap();
        assert_eq!(
            (sample.work, sample.feed, sample.spindle_speed),
            (
                Some([12.7, 0.0, -12.7]),
                Some(MillimetresPerMinute(254.0)),
                Some(Rpm(800.0))
            )
        );
    }
}

#[test]
fn the_listed_offsets_add_up_to_the_work_offset_also_in_diameters() {
    let mut tracker = Tracker::default();
    for line in [
        "[GC:G0 G55 G18 G21 G90 G94 G7]",
        "[G55:-20.000,0.000,-3.000]",
        "[G92:2.000,0.000,0.000]",
        "[TLO:4.000,0.000,7.000]",
    ] {
        tracker.handle(&Message::parse(line).unwrap());
    }
    tracker.finish_offsets();
    assert_eq!(tracker.work_offset, Some([-7.0, 0.0, 4.0]));
}

#[test]
fn the_fields_of_other_firmwares_do_not_spoil_a_report() {
    for line in [
        "<Alarm:10|MPos:1.000,0.000,2.000|Bf:100,1023|FS:0,0|Pn:E|WCS:G54|AR|H:0|FW:grblHAL|$C:1>",
        "<Run:2|MPos:1.000,0.000,2.000,90.0|Ln:7|FS:90,800,797|Sc:XZ>",
        "<|MPos:1.000,0.000,2.000|FS:0,0|SD:12.50,/sd/a b.nc>",
    ] {
        assert_eq!(samples(&[line])[0].machine, Some([1.0, 0.0, 2.0]), "{line}");
    }
}

#[test]
fn a_damaged_report_is_refused_whole() {
    let damaged = [
        "<Idle|MPos:1.000,2.000|FS:0,0>",
        "<Idle|MPos:1.000,2.00,3.000>",
        "<Idle|MPos:1000,2.000,3.000>",
        "<Idl|MPos:1.000,2.000,3.000>",
        "<Idle|MPos:nan,inf,1.000>",
        "<Idle|MPos:1.000,2.000,3.000",
        "<Idle|MPos:1.000,2.000,3.000|FS:0,\u{fffd}>",
        "ALARM:",
        "okay",
    ];
    for line in damaged {
        assert_eq!(Message::parse(line), None, "{line}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_board_with_no_banner_is_found_and_asked_only_questions() {
    let mut bench = Bench::new(built_in_link("lathe"));
    let mut lines_sent: Vec<u8> = Vec::new();
    bench
        .run(1000, |sent, _| {
            lines_sent.extend(sent.iter().filter(|byte| **byte != b'?'));
            match sent {
                b"?" => b"?<Idle|WPos:1.000,0.000,2.000|FS:0,0|WCO:0.000,0.000,0.000>\r\n".to_vec(),
                [b'$', ..] => b"$13=1\r\nok\r\nok\r\nok\r\nok\r\n".to_vec(),
                _ => Vec::new(),
            }
        })
        .await;
    assert_eq!(lines_sent, b"$$\n$I\n$G\n$#\n");
    let seen = bench.recorder.values("x_mm");
    assert!(
        !seen.is_empty() && seen.iter().all(|x| *x == 25.4),
        "{seen:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn an_alarm_keeps_its_number_through_the_reset_until_it_is_unlocked() {
    let mut bench = Bench::new(built_in_link("lathe"));
    bench.send(b"ALARM:2\r\nok\r\n\r\nGrbl 1.1h ['$' for help]\r\n<Alarm|MPos:0.000,0.000,0.000>\r\n<Idle|MPos:0.000,0.000,0.000>\r\n").await;
    let alarms = bench.recorder.take().into_iter().filter_map(|report| {
        if let Report::Alarm { source: None, code } = report {
            Some(code)
        } else {
            None
        }
    });
    assert_eq!(
        alarms.collect::<Vec<_>>(),
        [Some(Code::grbl_alarm(2)), Some(Code::grbl_alarm(2)), None]
    );
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_every_line_of_every_recording_is_understood() {
    for recording in recordings() {
        let name = &recording.name;
        let lines: Vec<String> = recording
            .answers()
            .map(|bytes| String::from_utf8_lossy(bytes).trim().to_owned())
            .collect();
        let lines: Vec<&str> = lines
            .iter()
            .map(String::as_str)
            .filter(|line| !line.is_empty())
            .collect();
        for line in &lines {
            assert!(Message::parse(line).is_some(), "{name}: {line}");
        }
        let seen = samples(&lines);
        assert_eq!(
            seen.len(),
            lines.iter().filter(|line| line.starts_with('<')).count(),
            "{name}"
        );
        if name.starts_with("07") {
            // X is zeroed at 12.7 mm and never moves, whatever `$10` and `$13` say.
            assert!(
                seen.iter()
                    .all(|sample| (sample.work.unwrap()[0] - 12.7).abs() < 0.003
                        && (sample.machine.unwrap()[0] + 5.0).abs() < 0.003)
            );
        }
    }
}
