use std::time::Duration;

use super::Controller;
use crate::link::sim::{Act, Device};
use crate::machines::lathe::driver::message::{Message, Position, State};
use crate::machines::lathe::driver::tests::recordings;
use crate::machines::lathe::rules::motion;

fn lines(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes)
        .lines()
        .filter(|line| !line.is_empty())
        .map(String::from)
        .collect()
}

#[test]
fn the_receive_buffer_overflows_without_a_word() {
    let mut controller = Controller::new(&[]);
    let mut heard = controller.exchange(
        format!("G91 G1 F600\n{}", "G1 Z-0.500\n".repeat(60)).as_bytes(),
        Duration::ZERO,
    );
    heard.extend(controller.exchange(b"", Duration::from_secs(60)));
    assert_eq!(lines(&heard), ["ok"; 28]);
    assert_eq!(controller.steppers.position, [0.0, 0.0, -13.5]);
}

/// Where the machine came to rest, each time that it did.
fn rests(lines: &[String]) -> Vec<(State, [f64; 3])> {
    let statuses = lines.iter().filter_map(|line| {
        if let Some(Message::Status(status)) = Message::parse(line) {
            Some(status)
        } else {
            None
        }
    });
    let mut rests: Vec<_> = statuses
        .filter(|status| !status.state.is_moving())
        .map(|status| {
            let (Position::Machine(at) | Position::Work(at)) = status.position;
            (status.state, at.values)
        })
        .collect();
    rests.dedup();
    rests
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_the_simulator_answers_as_the_real_firmware_did() {
    type Event = (f64, fn(&mut Controller));
    // A blank EEPROM is not simulated.
    for (name, records) in recordings()
        .into_iter()
        .filter(|(name, _)| !name.starts_with("17"))
    {
        let mut off_the_wire: Vec<Event> = match &name[..2] {
            "10" => vec![
                (0.46, Controller::connect),
                (6.247, |open_items| open_items.act(Act::Fault)),
                (7.835, |open_items| open_items.on_x_switch = false),
            ],
            "15" => vec![(3.139, Controller::connect)],
            "16" => vec![(0.0, |open_items| open_items.has_y_switch = false)],
            _ => Vec::new(),
        };
        let (mut controller, mut ours, mut theirs) = (Controller::new(&[]), Vec::new(), Vec::new());
        controller.connect();
        for (sent, time, bytes) in &records {
            for (at, event) in off_the_wire.extract_if(.., |(at, _)| at <= &mut { *time }) {
                ours.extend(controller.exchange(b"", Duration::from_secs_f64(at)));
                event(&mut controller);
            }
            // The bootloader swallows what is sent as the port opens.
            let heard = *sent && !(name.starts_with("15") && bytes == b"$I\n");
            ours.extend(controller.exchange(
                if heard { bytes } else { b"" },
                Duration::from_secs_f64(*time),
            ));
            theirs.extend(bytes.iter().filter(|_| !sent));
        }
        ours.extend(controller.exchange(b"?", Duration::from_secs(600)));
        let (ours, theirs) = (lines(&ours), lines(&theirs));
        let replies = |lines: &[String]| {
            lines
                .iter()
                .filter(|line| !line.starts_with('<'))
                .cloned()
                .collect::<Vec<_>>()
        };
        assert_eq!(replies(&ours), replies(&theirs), "{name}");
        // The recorded times are approximate, and so is where a hold ends.
        for (state, at) in rests(&theirs)
            .into_iter()
            .filter(|_| !name.starts_with("16"))
        {
            let near = |(own, point): &(State, [f64; 3])| {
                *own == state && motion::distance(*point, at) < 0.5
            };
            assert!(
                rests(&ours).iter().any(near),
                "{name}: {state:?} at {at:?} is not among {:?}",
                rests(&ours)
            );
        }
    }
}
