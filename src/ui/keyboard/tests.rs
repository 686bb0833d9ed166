//! Bytes as terminals send them, and the keys, bursts and stops that come of them.

use std::time::Duration;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use proptest::prelude::*;

use super::*;
use crate::link::testing::{Bench, built_in_link};

const F12: &[u8] = b"\x1b[24~";
const LEFT: &[u8] = b"\x1b[D";
const LONG_PAUSE_MS: u64 = 1000;

/// Stands for the screen's thread.
#[derive(Default)]
struct Screen {
    stops: usize,
    inputs: Vec<Input>,
    focus: Focus,
    is_frozen: bool,
}

impl Receiver for Screen {
    fn stop(&mut self) {
        self.stops += 1;
    }

    fn input(&mut self, input: Input) {
        if !self.is_frozen {
            let is_space = input.event == Event::Key(KeyCode::Char(' ').into());
            self.stops += usize::from(is_space && !self.focus.in_text_field);
            self.focus.handled = input.position;
        }
        self.inputs.push(input);
    }

    fn focus(&self) -> Focus {
        self.focus
    }
}

struct Typist {
    keyboard: Keyboard,
    screen: Screen,
    now: Instant,
}

impl Typist {
    fn new() -> Self {
        Self {
            keyboard: Keyboard::default(),
            screen: Screen::default(),
            now: Instant::now(),
        }
    }

    fn frozen(in_text_field: bool) -> Self {
        let screen = Screen {
            focus: Focus {
                handled: 0,
                in_text_field,
            },
            is_frozen: true,
            ..Screen::default()
        };
        Self {
            screen,
            ..Self::new()
        }
    }

    fn send(&mut self, bytes: &[u8]) -> &mut Self {
        self.keyboard.feed(
            &Chunk {
                bytes: bytes.to_vec(),
                typed_at: self.now,
            },
            self.now,
            &mut self.screen,
        );
        self
    }

    fn wait(&mut self, milliseconds: u64) -> &mut Self {
        let until = self.now + Duration::from_millis(milliseconds);
        while let Some(deadline) = self
            .keyboard
            .next_deadline()
            .filter(|deadline| *deadline <= until)
        {
            self.keyboard.tick(deadline, &mut self.screen);
        }
        self.now = until;
        self
    }

    /// Sends the bytes in pieces: so many bytes, then so many milliseconds of silence.
    fn send_split(&mut self, mut bytes: &[u8], pieces: &[(usize, u64)]) -> &mut Self {
        for (length, pause) in pieces.iter().cycle() {
            let (piece, rest) = bytes.split_at(bytes.len().min(*length));
            self.send(piece);
            if rest.is_empty() {
                break;
            }
            self.wait(*pause);
            bytes = rest;
        }
        self
    }

    fn keys(&mut self) -> Vec<KeyEvent> {
        self.wait(LONG_PAUSE_MS)
            .screen
            .inputs
            .iter()
            .filter_map(|input| input.event.as_key_event())
            .collect()
    }

    fn places(&mut self) -> Vec<BurstPlace> {
        self.wait(LONG_PAUSE_MS)
            .screen
            .inputs
            .iter()
            .map(|input| input.place)
            .collect()
    }
}

/// Any bytes, with many that begin, continue or end a sequence.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let known: [&[u8]; 12] = [
        b"\x1b",
        b"\x1b[",
        b"\x1bO",
        b"\x1b[M",
        b"\x1b[<0;0;",
        b"\x1b[200~",
        b"\x1b[201~",
        b"\x1b[24",
        b"\x1b[[",
        b"\xe2\x82",
        b"\r",
        LEFT,
    ];
    let piece = prop_oneof![
        prop::collection::vec(any::<u8>(), 1..6),
        prop::sample::select(known.map(<[u8]>::to_vec).to_vec()),
    ];
    prop::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

fn splits() -> impl Strategy<Value = Vec<(usize, u64)>> {
    prop::collection::vec(
        (
            1..20usize,
            prop::sample::select(vec![0, 1, 15, 30, 100, 2000]),
        ),
        1..8,
    )
}

/// What a lathe's driver sends within a millisecond of this many stops.
fn on_the_wire(stops: usize) -> Vec<u8> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap();
    runtime.block_on(async {
        let mut bench = Bench::new(built_in_link("lathe"));
        for _ in 0..stops {
            bench.orders.stop();
        }
        let mut wire = Vec::new();
        let listen = |sent: &[u8], _| {
            wire.extend(sent);
            Vec::new()
        };
        bench.run(1, listen).await;
        wire
    })
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn a_stop_key_anywhere_in_any_bytes_split_anyhow_reaches_the_wire(
        before in noise(),
        after in noise(),
        pieces in splits(),
        is_space: bool,
        in_text_field: bool,
    ) {
        let without_spaces = |bytes: Vec<u8>| bytes.into_iter().filter(|byte| *byte != b' ').collect::<Vec<_>>();
        let key = if is_space { b" " } else { F12 };
        let bytes = [&without_spaces(before), key, &without_spaces(after)].concat();
        let mut typist = Typist::frozen(in_text_field && !is_space);
        typist.send_split(&bytes, &pieces).wait(if is_space { 50 } else { 0 });
        prop_assert!(on_the_wire(typist.screen.stops).contains(&b'!'));
    }

    #[test]
    fn a_space_stops_a_live_screen_unless_it_is_part_of_a_paste_or_a_click(
        before in noise(),
        after in noise(),
        pieces in splits(),
    ) {
        let mut typist = Typist::new();
        typist.send_split(&[&before, &b" "[..], &after].concat(), &pieces).wait(50);
        let is_no_key = |input: &Input| !input.event.is_key();
        prop_assert!(typist.screen.stops > 0 || typist.screen.inputs.iter().any(is_no_key));
    }

    #[test]
    fn no_other_bytes_stop_anything(bytes in noise(), pieces in splits()) {
        let bytes: Vec<u8> = bytes.into_iter().filter(|byte| !b" 4".contains(byte)).collect();
        let mut typist = Typist::frozen(false);
        typist.send_split(&bytes, &pieces).wait(LONG_PAUSE_MS);
        prop_assert!(!on_the_wire(typist.screen.stops).contains(&b'!'));
    }
}

#[test]
fn f12_stops_with_any_modifier_and_its_neighbours_do_not() {
    let stops = |bytes: &str| Typist::new().send(bytes.as_bytes()).screen.stops;
    assert_eq!(
        ["\x1b[24;5~", "\x1b[24$", "\x1b[24^", "\x1b\x1b[24~"].map(stops),
        [1; 4]
    );
    assert_eq!(
        [
            "\x1b[23~",
            "\x1b[2~",
            "\x1b[124~",
            "\x1b[1;24~",
            "\x1b[<0;24;24M",
            "[24~"
        ]
        .map(stops),
        [0; 6]
    );
}

#[test]
fn a_space_behind_arrows_waits_for_nothing() {
    assert_eq!(
        Typist::frozen(false)
            .send(&LEFT.repeat(400))
            .send(b" ")
            .screen
            .stops,
        1
    );
}

#[test]
fn a_space_in_a_frozen_field_is_text_until_a_key_may_have_left_the_field() {
    assert_eq!(
        Typist::frozen(true)
            .send(b"a b")
            .wait(LONG_PAUSE_MS)
            .screen
            .stops,
        0
    );
    for closer in [b"\r", b"\x1b"] {
        assert_eq!(
            Typist::frozen(true)
                .send(closer)
                .wait(30)
                .send(b" ")
                .wait(50)
                .screen
                .stops,
            1
        );
    }
}

#[test]
fn a_whole_paste_and_an_old_style_click_stop_nothing() {
    let mut typist = Typist::new();
    typist
        .send(b"\x1b[200~a b\x1b[201~")
        .send(b"\x1b[M !!")
        .wait(LONG_PAUSE_MS);
    assert_eq!(typist.screen.stops, 0);
    assert_eq!(typist.screen.inputs[0].event, Event::Paste("a b".into()));
    assert!(typist.screen.inputs[1].event.is_mouse());
}

#[test]
fn an_unfinished_paste_hides_no_space_and_ends_by_itself() {
    let mut typist = Typist::new();
    assert_eq!(
        typist
            .send(b"\x1b[200~hy")
            .wait(100)
            .send(b" ")
            .wait(50)
            .screen
            .stops,
        1
    );
    assert_eq!(
        typist.wait(LONG_PAUSE_MS).send(b"q").keys(),
        [KeyCode::Char('q').into()]
    );
}

#[test]
fn a_sequence_that_comes_late_is_no_key() {
    assert_eq!(
        Typist::new().send(b"\x1b").wait(5).send(b"[D").keys(),
        [KeyCode::Left.into()]
    );
    assert_eq!(Typist::new().send(b"\x1b[").wait(200).send(b"D").keys(), []);
    assert_eq!(
        Typist::new().send(b"\x1b").wait(200).send(b"[24~").keys(),
        [KeyCode::Esc.into()]
    );
}

#[test]
fn alt_is_kept_with_its_key_and_esc_is_not() {
    for bytes in [&b"\x1b[1;3D"[..], b"\x1b\x1b[D"] {
        assert_eq!(
            Typist::new().send(bytes).keys(),
            [KeyEvent::new(KeyCode::Left, KeyModifiers::ALT)]
        );
    }
    let keys = Typist::new()
        .send(b"\x1b")
        .wait(1)
        .send("é".as_bytes())
        .keys();
    assert_eq!(keys, [KeyCode::Esc.into(), KeyCode::Char('é').into()]);
}

#[test]
fn text_that_comes_at_once_or_in_a_trickle_is_one_burst() {
    use BurstPlace::{Alone, First, Last, Middle};
    assert_eq!(
        Typist::new().send(b"p9\r\n").places(),
        [First, Middle, Last]
    );
    assert_eq!(
        Typist::new().send_split(b"p9\r", &[(1, 5)]).places(),
        [First, Middle, Last]
    );
    assert_eq!(
        Typist::new().send_split(b"pq\r", &[(1, 40)]).places(),
        [Alone; 3]
    );
    // A digit is handed over before it is known whether more follows.
    assert_eq!(
        Typist::new().send_split(b"p9\r", &[(1, 40)]).places(),
        [Alone, First, Alone]
    );
    assert_eq!(Typist::new().send(b"+++").places(), [Alone; 3]);
    assert!(
        !Typist::new()
            .send(&b"hy".repeat(1000))
            .send(b"y")
            .places()
            .contains(&Alone)
    );
}

#[test]
fn the_rest_of_a_stalled_paste_is_no_key_of_its_own() {
    let mut typist = Typist::new();
    typist
        .send(b"\x1b[200~abc")
        .wait(700)
        .send(b"h")
        .wait(700)
        .send(b"y\x1b[201~")
        .wait(700)
        .send(b"q");
    assert_eq!(
        typist.places(),
        [BurstPlace::Middle, BurstPlace::Middle, BurstPlace::Alone]
    );
}

#[test]
fn a_slow_paste_into_a_field_stops_nothing() {
    let mut typist = Typist::frozen(true);
    typist
        .send(b"\x1b[200~G0 X1\r")
        .wait(100)
        .send(b" Z2\x1b[201~")
        .wait(LONG_PAUSE_MS);
    assert_eq!(typist.screen.stops, 0);
}

#[test]
fn a_digit_waits_for_nothing_and_still_begins_a_burst() {
    let mut typist = Typist::new();
    assert_eq!(typist.send(b"2").screen.inputs.len(), 1);
    assert_eq!(
        typist.wait(5).send(b"y").places(),
        [BurstPlace::First, BurstPlace::Last]
    );
}
