//! Stock GRBL, against what the real firmware does.

use std::time::Duration;

use super::{Controller, lines};
use crate::base::quantities::Millimetres;
use crate::link::sim::{Act, Device};
use crate::machines::lathe::driver::message::{Message, State};
use crate::machines::lathe::driver::tests::{Recording, recordings};
use crate::machines::lathe::rules::{Point, motion};

#[test]
fn the_receive_buffer_overflows_without_a_word() {
    let mut controller = Controller::new(&[]);
    let program = format!("G91 G1 F600\n{}", "G1 Z-0.500\n".repeat(60));
    let mut output = controller.exchange(program.as_bytes(), Duration::ZERO);
    output.extend(controller.exchange(b"", Duration::from_secs(60)));
    assert_eq!(lines(&output), ["ok"; 28]);
    assert_eq!(controller.position(), [0.0, 0.0, -13.5]);
}

/// Where the machine came to rest, each time that it did.
fn rests(lines: &[String]) -> Vec<(State, Point)> {
    let mut rests = Vec::new();
    for line in lines {
        if let Some(Message::Status(status)) = Message::parse(line)
            && !status.state.is_moving()
        {
            rests.push((status.state, status.position.coordinates().values));
        }
    }
    rests.dedup();
    rests
}

fn without_reports(lines: &[String]) -> Vec<&String> {
    lines.iter().filter(|line| !line.starts_with('<')).collect()
}

/// At which second something was done to the board, other than through its port.
type Event = (f64, fn(&mut Controller));

fn events_of(recording: &Recording) -> Vec<Event> {
    match &recording.name[..2] {
        "10" => vec![
            (0.46, Controller::connect),
            (6.247, |controller| controller.act(Act::Fault)),
            (7.835, |controller| controller.on_x_switch = false),
        ],
        "15" => vec![(3.139, Controller::connect)],
        "16" => vec![(0.0, |controller| controller.has_y_switch = false)],
        _ => Vec::new(),
    }
}

/// What the simulator answers to the host's side of a recording.
fn simulate(recording: &Recording) -> Vec<String> {
    let mut events = events_of(recording);
    let mut controller = Controller::new(&[]);
    let mut output = Vec::new();
    controller.connect();
    for transfer in &recording.transfers {
        for (at, event) in events.extract_if(.., |(at, _)| *at <= transfer.seconds) {
            output.extend(controller.exchange(b"", Duration::from_secs_f64(at)));
            event(&mut controller);
        }
        // The bootloader swallows what is sent as the port opens.
        let is_swallowed = recording.name.starts_with("15") && transfer.bytes == b"$I\n";
        let input: &[u8] = if transfer.from_host && !is_swallowed {
            &transfer.bytes
        } else {
            b""
        };
        output.extend(controller.exchange(input, Duration::from_secs_f64(transfer.seconds)));
    }
    output.extend(controller.exchange(b"?", Duration::from_secs(600)));
    lines(&output)
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_the_simulator_answers_as_the_real_firmware_did() {
    for recording in recordings() {
        let name = &recording.name;
        // A blank EEPROM is not simulated.
        if name.starts_with("17") {
            continue;
        }
        let simulated = simulate(&recording);
        let real = lines(&recording.answers().flatten().copied().collect::<Vec<u8>>());
        assert_eq!(
            without_reports(&simulated),
            without_reports(&real),
            "{name}"
        );
        if name.starts_with("16") {
            continue;
        }
        let simulated_rests = rests(&simulated);
        for (state, at) in rests(&real) {
            // The recorded times are approximate, and so is where a hold ends.
            let is_near = |(own, point): &(State, Point)| {
                *own == state && motion::distance(*point, at) < Millimetres(0.5)
            };
            assert!(
                simulated_rests.iter().any(is_near),
                "{name}: {state:?} at {at:?} is not among {simulated_rests:?}"
            );
        }
    }
}
