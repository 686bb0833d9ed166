//! The driver against the simulated drives: framing and polling here, and the rest in submodules.

mod dropped_steps;
mod held_key;
mod identity;
mod moving;
mod orders;
mod replaced;
mod stand;

use std::collections::VecDeque;
use std::time::Duration;

use super::frame::{Operation, Reply, Request};
use super::*;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::sim::Device;
use crate::link::testing::{Bench, built_in_link};
use crate::machines::rig::sim::Rig;
use crate::records::machines::drive::{Coding, Parameter};

const READ: Operation = Operation::Read {
    first: Parameter::new(2, 0),
    words: 2,
};

pub fn rig_with(change: impl FnOnce(&mut Settings)) -> (Bench, Rig) {
    let mut link = built_in_link("cnc");
    let mut settings = link.protocol.settings::<Settings>().unwrap().clone();
    change(&mut settings);
    let mut rig = Rig::new(&settings, &link);
    link.protocol = Arc::new(settings);
    for (servo, turns) in rig.servos.iter_mut().zip([10.0, -2.5, 0.0004]) {
        servo.turns = turns;
    }
    (Bench::new(link), rig)
}

fn assert_only_true_positions(bench: &Bench) {
    for (name, truth) in [
        ("x_mm", 17.5),
        ("y_mm", -4.375),
        ("z_mm", 0.0007),
        ("x_load_pct", 2.0),
    ] {
        let seen = bench.recorder.values(name);
        assert!(
            !seen.is_empty() && seen.iter().all(|value| *value == truth),
            "{name}: {seen:?}"
        );
    }
}

#[test]
fn requests_carry_the_check_values_of_the_manual() {
    let write = Operation::Write {
        parameter: Parameter::new(2, 0),
        word: 100,
    };
    assert_eq!(
        Request::new(Framing::Rtu, 1, READ).bytes(),
        [1, 3, 2, 0, 0, 2, 0xC5, 0xB3]
    );
    assert_eq!(
        Request::new(Framing::Rtu, 1, write).bytes(),
        [1, 6, 2, 0, 0, 0x64, 0x89, 0x99]
    );
    assert_eq!(
        Request::new(Framing::Ascii, 1, READ).bytes(),
        b":010302000002F8\r\n"
    );
    assert_eq!(
        Request::new(Framing::Ascii, 1, write).bytes(),
        b":01060200006493\r\n"
    );
}

#[test]
fn a_reply_is_taken_only_whole_and_undamaged() {
    let replies: [(Framing, &[u8]); 2] = [
        (Framing::Rtu, &[1, 3, 4, 0, 0xB1, 0x1F, 0x40, 0xA3, 0xD4]),
        (Framing::Ascii, b":01030400B11F40E8\r\n"),
    ];
    for (framing, reply) in replies {
        let request = Request::new(framing, 1, READ);
        let truth = Some(Reply::Words(vec![0xB1, 0x1F40]));
        assert_eq!(
            request.find_reply(&[b"\x01\x03:\xff", reply, reply].concat()),
            truth
        );
        assert_eq!(Request::new(framing, 2, READ).find_reply(reply), None);
        for length in 0..reply.len() {
            assert_eq!(request.find_reply(&reply[..length]), None);
        }
        for bit in 0..reply.len() * 8 {
            let mut damaged = reply.to_vec();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(
                [None, truth.clone()].contains(&request.find_reply(&damaged)),
                "bit {bit}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn monitoring_reads_every_axis_and_writes_only_the_selectors_once() {
    for framing in [Framing::Rtu, Framing::Ascii] {
        let (mut bench, mut rig) = rig_with(|settings| settings.framing = framing);
        rig.servos[1].alarm = 13;
        bench.orders.stop();
        bench.run(1500, |sent, now| rig.exchange(sent, now)).await;
        assert_only_true_positions(&bench);
        assert!(bench.recorder.has(&Report::Alarm {
            source: Some("Y".into()),
            code: Some(Code::drive_alarm(13))
        }));
        let selectors = [(4, 0), (5, 1), (6, 6), (7, 11)]
            .map(|(number, word)| (Parameter::new(0, number), word));
        assert!(rig.servos.iter().all(|servo| servo.writes == selectors));
    }
}

#[tokio::test(start_paused = true)]
async fn a_hex_coded_alarm_is_decoded_and_its_word_kept() {
    let (mut bench, mut rig) = rig_with(|settings| settings.registers.alarm_coding = Coding::Hex);
    rig.servos[0].alarm = 0x13;
    bench.run(300, |sent, now| rig.exchange(sent, now)).await;
    assert!(bench.recorder.has(&Report::Alarm {
        source: Some("X".into()),
        code: Some(Code::drive_alarm(13))
    }));
    assert_eq!(bench.recorder.values("x_alarm_raw")[0], 19.0);
}

#[tokio::test(start_paused = true)]
async fn rtu_frames_have_over_ten_milliseconds_of_silence_before_them() {
    let (mut bench, mut rig) = rig_with(|_| {});
    let mut times = Vec::new();
    bench
        .run(500, |sent, now| {
            if !sent.is_empty() {
                times.push(now);
            }
            rig.exchange(sent, now)
        })
        .await;
    assert!(
        times.len() > 20
            && times
                .windows(2)
                .all(|pair| pair[1] - pair[0] > Duration::from_millis(10))
    );
}

#[tokio::test(start_paused = true)]
async fn a_silent_drive_hides_no_other_and_comes_back() {
    let (mut bench, mut rig) = rig_with(|_| {});
    rig.servos[1].powered = false;
    bench.run(5000, |sent, now| rig.exchange(sent, now)).await;
    assert!(bench.recorder.values("x_mm").len() > 40 && bench.recorder.values("z_mm").len() > 40);
    assert_eq!(bench.recorder.values("y_mm"), [0.0; 0]);
    rig.servos[1].powered = true;
    bench.run(2000, |sent, now| rig.exchange(sent, now)).await;
    assert_only_true_positions(&bench);
}

#[tokio::test(start_paused = true)]
async fn the_echo_of_a_write_is_not_taken_for_success() {
    for framing in [Framing::Rtu, Framing::Ascii] {
        let (mut bench, mut rig) = rig_with(|settings| settings.framing = framing);
        let is_write = |sent: &[u8]| sent.get(1) == Some(&6) || sent.get(3..5) == Some(b"06");
        bench
            .run(3000, |sent, now| {
                let delivered = if is_write(sent) { &[] } else { sent };
                [sent, &rig.exchange(delivered, now)].concat()
            })
            .await;
        assert_eq!(bench.recorder.values("x_mm"), [0.0; 0]);
        bench
            .run(4000, |sent, now| [sent, &rig.exchange(sent, now)].concat())
            .await;
        assert_only_true_positions(&bench);
    }
}

#[tokio::test(start_paused = true)]
async fn late_split_and_dirty_replies_never_give_a_wrong_value() {
    for framing in [Framing::Rtu, Framing::Ascii] {
        let (mut bench, mut rig) = rig_with(|settings| settings.framing = framing);
        let mut in_transit = VecDeque::new();
        let mut reply_count = 0;
        // It delivers one byte each millisecond.
        let bad_line = |sent: &[u8], now: Duration| {
            let mut reply = rig.exchange(sent, now);
            if !reply.is_empty() {
                reply_count += 1;
                let mut due = now;
                if reply_count % 17 == 0 {
                    due += Duration::from_millis(150 + reply_count % 7 * 90);
                }
                if reply_count % 5 == 0 {
                    reply.splice(..0, *b"\x01\x03\xff:");
                }
                in_transit.extend(reply.into_iter().map(|byte| (due, byte)));
            }
            match in_transit.pop_front_if(|(due, _)| *due <= now) {
                Some((_, byte)) => vec![byte],
                None => Vec::new(),
            }
        };
        bench.run(20_000, bad_line).await;
        assert_only_true_positions(&bench);
        assert!(
            bench
                .recorder
                .values("y_alarm_raw")
                .iter()
                .all(|word| *word == 0.0)
        );
    }
}

/// Like TCP, it loses nothing: what was asked during a stall is all answered after it.
#[tokio::test(start_paused = true)]
async fn a_network_that_stalls_never_gives_a_wrong_value() {
    // Among these requests are the first reads of details.
    for first_stalled in 18..24 {
        for stall_ms in (600..1900).step_by(200) {
            let bench = run_with_stall(first_stalled, Duration::from_millis(stall_ms)).await;
            assert_only_true_positions(&bench);
            for name in ["x_alarm_raw", "y_alarm_raw", "z_alarm_raw"] {
                let words = bench.recorder.values(name);
                assert!(
                    words.iter().all(|word| *word == 0.0),
                    "{first_stalled} {stall_ms}: {words:?}"
                );
            }
        }
    }
}

/// The stall begins at this request, counted from 1.
async fn run_with_stall(first_stalled: usize, stall: Duration) -> Bench {
    let (mut bench, mut rig) = rig_with(|_| {});
    // Only a driver with a station reads the details, whose replies look like those of an alarm.
    bench.orders.share(Vec::<permit::Permit>::new());
    let mut requests = VecDeque::new();
    let mut request_count = 0;
    let mut stalled_until = Duration::ZERO;
    let network = |sent: &[u8], now: Duration| {
        if !sent.is_empty() {
            requests.push_back(sent.to_vec());
            request_count += 1;
            if request_count == first_stalled {
                stalled_until = now + stall;
            }
        }
        let request = requests.pop_front_if(|_| now >= stalled_until);
        rig.exchange(&request.unwrap_or_default(), now)
    };
    bench.run(4500, network).await;
    bench
}

#[tokio::test(start_paused = true)]
async fn an_exception_is_explained_in_deltas_terms() {
    let (mut bench, mut rig) =
        rig_with(|settings| settings.registers.alarm = Parameter::new(0, 77));
    bench.run(100, |sent, now| rig.exchange(sent, now)).await;
    let Report::Lost { why, .. } = &bench.recorder.take()[0] else {
        panic!("no complaint")
    };
    assert_eq!(
        why.en,
        "Drive X (station 1): refuses P0-77 (exception 0x02: no such parameter)"
    );
}
