//! Decoding whole, split and damaged lines, and the driver on a paused clock.

use proptest::prelude::*;

use super::decoder::{Decoded, Decoder};
use super::*;
use crate::config::tests::shop_with;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::testing::{Bench, built_in_link};

fn decoded(bytes: &[u8]) -> Vec<Vec<f64>> {
    let protocol = built_in_link("tensile").protocol;
    let mut decoder = Decoder::new(protocol.settings().unwrap());
    let numbers = |byte: &u8| match decoder.push(*byte)? {
        Decoded::Numbers(numbers) => Some(numbers),
        Decoded::Overflow | Decoded::ConverterLimit => None,
    };
    bytes.iter().filter_map(numbers).collect()
}

fn link_with(keys: &str) -> LinkConfig {
    let file = format!("name = 'Scale'\n[link]\nprotocol = 'gauge'\n{keys}\nname = 'force_n'");
    let shop = shop_with(&[("machines/scale.toml", &file)]);
    assert_eq!(shop.problems, []);
    shop.machine(&"scale".into()).unwrap().link.clone().unwrap()
}

#[test]
fn joining_at_any_byte_never_swaps_or_shortens_the_numbers() {
    for frame in [
        "\n12.34\n10.56\n\r\n",
        "12.34\t10.56\r\n",
        "\r\n12.34\r\n10.56\r\n\r\n",
    ] {
        let stream = frame.repeat(3);
        for start in 0..frame.len() {
            let frames = decoded(&stream.as_bytes()[start..]);
            assert!(
                frames.len() >= 2 && frames.iter().all(|numbers| numbers == &[12.34, 10.56]),
                "{start}: {frames:?}"
            );
        }
    }
}

#[test]
fn a_frame_with_a_line_too_many_or_too_few_is_dropped() {
    let stream = b"\n1.00\n\r\n\n1.00\n2.00\n3.00\n\r\n\n1.00\nnan\n\r\n\n1234\n2.00\n\r\n\n7.00\n8.00\n\r\n";
    assert_eq!(decoded(stream), [[7.0, 8.0]]);
}

#[tokio::test(start_paused = true)]
async fn halves_from_either_side_of_a_gap_are_not_joined() {
    let mut bench = Bench::new(built_in_link("tensile"));
    bench.send(b"\n100.00\n0.50\n\r\n\n20").await;
    bench.run(2000, |_, _| Vec::new()).await;
    bench.send(b"99.00\n0.60\n\r\n\n1.00\n0.70\n\r\n").await;
    assert_eq!(bench.recorder.values("force_n"), [980.665, 9.80665]);
    assert!(bench.recorder.has(&Report::Cycle));
}

#[tokio::test(start_paused = true)]
async fn other_indicators_are_reached_by_configuration_alone() {
    let cases = [
        (
            "layout = 'pattern'\npattern = '(-?[0-9.]+)'\n[[link.reading]]",
            "Tare 3 done\n12.5\n",
        ),
        (
            "layout = 'pattern'\npattern = 'HX711 reading: (-?\\d+)'\n[[link.reading]]\nzero = 84085\nscale = 0.1",
            "HX711 reading: 84210\r\n",
        ),
        (
            "layout = 'columns'\nseparator = ';'\nprefix = 'DATA'\n[[link.reading]]\nfield = 4",
            "INFO;1;2;3\nDATA;1;2;12.5;0\n",
        ),
        (
            "layout = 'columns'\ncolumns = 5\n[[link.reading]]\nfield = 2",
            "time,value,kg,raw,temp,\n1,2\n9,12.5,kg,4,21,\n",
        ),
        (
            "layout = 'json'\n[[link.reading]]\nfield = 'f'",
            "{\"f\":1\n{\"t\":1,\"f\":12.5}\n",
        ),
        (
            "layout = 'pattern'\npattern = '(.+) N'\n[[link.reading]]",
            "3.0 kgf\r12.5 N\r",
        ),
        (
            "layout = 'pattern'\npattern = '(?:ST|US),GS,(.+)kg'\n[[link.reading]]\nscale = -1",
            "OL,GS,+ 99kg\r\nST,GS,-  12.50kg\r\n",
        ),
    ];
    for (keys, lines) in cases {
        let mut bench = Bench::new(link_with(keys));
        bench.send(format!("5\n{lines}").as_bytes()).await;
        assert_eq!(bench.recorder.values("force_n"), [12.5], "{keys}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_polled_gauge_is_asked_and_a_stop_is_sent() {
    let mut bench = Bench::new(link_with(
        "layout = 'pattern'\npattern = '(.+) N'\npoll = \"?\\r\"\nstop_command = 'S'\n[[link.reading]]",
    ));
    bench
        .run(1000, |sent, _| {
            if sent == b"?\r" {
                b"12.5 N\r".to_vec()
            } else {
                Vec::new()
            }
        })
        .await;
    assert!(bench.recorder.values("force_n").len() >= 4);
    bench.orders.stop();
    let mut received: Vec<u8> = Vec::new();
    bench
        .run(2, |sent, _| {
            received.extend(sent);
            Vec::new()
        })
        .await;
    assert!(received.contains(&b'S'));
}

#[tokio::test(start_paused = true)]
async fn a_saturated_converter_is_an_alarm_and_not_a_value() {
    let mut bench = Bench::new(link_with(
        "layout = 'columns'\n[[link.reading]]\nsaturates_at = 8388607",
    ));
    bench.send(b"\n8388607\n-8388608\n").await;
    assert_eq!(bench.recorder.values("force_n"), [0.0; 0]);
    assert!(bench.recorder.has(&Report::Alarm {
        source: Some("force_n".into()),
        code: Some(Code::named(SATURATED))
    }));
}

#[tokio::test(start_paused = true)]
async fn the_limits_of_a_24_bit_converter_need_no_setting() {
    let mut bench = Bench::new(link_with("layout = 'columns'\n[[link.reading]]"));
    bench.send(b"\n8388607\n-8388608\n8388606\n").await;
    assert_eq!(bench.recorder.values("force_n"), [8_388_606.0]);
}

#[tokio::test(start_paused = true)]
async fn an_overflow_word_counts_only_in_place_of_the_readings() {
    for (lines, overflows) in [("12.5\ntemp: nan\nhumidity: nan\n", false), ("ovf\n", true)] {
        let mut bench = Bench::new(link_with("layout = 'columns'\n[[link.reading]]"));
        for _ in 0..5 {
            bench.send(lines.as_bytes()).await;
            bench.run(200, |_, _| Vec::new()).await;
        }
        assert_eq!(bench.recorder.has(&Report::Overflow), overflows, "{lines}");
    }
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn garbage_anywhere_gives_the_true_values_or_none(garbage in prop::collection::vec(0x80..=0xffu8, 1..700), place in 0..45usize) {
        let mut stream = b"\n12.34\n10.56\n\r\n".repeat(4);
        stream.splice(place..place, garbage);
        let frames = decoded(&stream);
        prop_assert!(frames.len() >= 2 && frames.iter().all(|numbers| numbers == &[12.34, 10.56]));
    }
}
