//! Steps, held keys and "go to".

use proptest::prelude::*;

use super::operator::step;
use super::*;
use crate::machines::lathe::driver::jog::{Destination, Direction, Jog, STEPS, STOPPING_DISTANCE};
use crate::seeded;

const HELD: Command = Command::Jog(Jog {
    axis: Z,
    direction: Direction::Negative,
    step: None,
});

impl Bench<'_> {
    /// Gives the number of presses that were not refused.
    fn press(&mut self, command: &Command, times: u32, gap_ms: u64) -> u32 {
        let mut accepted = 0;
        for _ in 0..times {
            accepted += u32::from(self.submit(command.clone()).try_recv().unwrap().is_ok());
            self.run(gap_ms);
        }
        accepted
    }
}

#[test]
fn a_board_with_factory_settings_makes_every_size_of_step() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[], &recorder);
    for length in STEPS {
        lathe.jog_by(Z, length.0);
    }
    assert_eq!(lathe.position()[Z], 11.11);
    assert!(
        lathe
            .order(step(Z, 10.1))
            .unwrap_err()
            .contains("at most 10 mm")
    );
}

#[test]
fn quick_taps_are_all_made() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[], &recorder);
    assert_eq!(lathe.press(&step(Z, -0.1), 10, 80), 10);
    lathe.settle();
    assert_eq!(
        lathe.press(&step(X, 1.0), 3, 100) + lathe.press(&step(X, -1.0), 1, 100),
        4
    );
    lathe.settle();
    assert_eq!(lathe.position(), [2.0, 0.0, -1.0]);
}

#[test]
fn a_step_key_that_is_held_down_piles_up_no_travel() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[], &recorder);
    lathe.press(&step(Z, 10.0), 150, 33);
    let released_at = lathe.position()[Z];
    lathe.settle();
    assert!(lathe.position()[Z] - released_at <= 10.0);
}

#[test]
fn a_late_key_moves_nothing() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[], &recorder);
    for (command, late_ms, is_refused) in [(HELD, 100, false), (step(Z, 0.1), 600, true)] {
        let (reply, verdict) = Reply::channel();
        lathe
            .session
            .handle_command(command, reply, lathe.now - MS * late_ms, lathe.now);
        assert_eq!(verdict.try_recv().unwrap().is_err(), is_refused);
        lathe.settle();
    }
    assert_eq!(lathe.position(), [0.0; 3]);
}

#[test]
fn a_held_key_reaches_the_rate_of_a_board_with_factory_settings() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[], &recorder);
    lathe.press(&HELD, 60, 33);
    let ramp_end = lathe.position()[Z];
    lathe.press(&HELD, 100, 33);
    let rate = (ramp_end - lathe.position()[Z]) / 3.3 * 60.0;
    assert!(rate > 480.0, "{rate} mm/min");
}

#[test]
fn going_to_a_place_moves_z_at_the_larger_radius_and_can_be_ended() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let go_to = |x: f64, z: f64| {
        Command::GoTo(Destination {
            x: Some(Millimetres(x)),
            z: Some(Millimetres(z)),
        })
    };
    lathe.type_line("G20 G91").unwrap();
    for (x, z) in [(8.0, -20.0), (2.0, 5.0)] {
        lathe.order(go_to(x, z)).unwrap();
        lathe.settle();
        assert_eq!(lathe.position(), [x, 0.0, z]);
    }
    let is_along_z = |point: &&TrackPoint| (-19.0..-1.0).contains(&point.at[Z]);
    assert!(
        lathe
            .track
            .iter()
            .filter(is_along_z)
            .all(|point| point.at[X] > 7.9)
    );

    lathe.order(go_to(2.0, -150.0)).unwrap();
    assert!(lathe.order(step(Z, 1.0)).is_err());
    lathe.order(Command::Hold).unwrap();
    lathe.settle();
    assert!(lathe.position()[Z] > -20.0);
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_held_key_stops_within_its_distance_also_if_the_console_dies(
        acceleration in prop::sample::select(vec![10.0, 50.0, 120.0, 800.0]),
        rate in 200.0..6000.0f64,
        gaps in prop::collection::vec(prop_oneof![30 => 5..45u64, 1 => 45..500u64], 0..120),
        delay in 0..20u64,
        dies in any::<bool>(),
    ) {
        let recorder = Recorder::default();
        let mut lathe = Bench::with(&[(122, acceleration), (112, rate)], &recorder);
        lathe.delays = vec![delay];
        for gap in gaps {
            lathe.press(&HELD, 1, gap);
        }
        let at_last_key = lathe.position()[Z];
        lathe.press(&HELD, 1, 1);
        lathe.plugged = !dies;
        lathe.run(4000);
        prop_assert!(lathe.position()[Z] < 0.0);
        prop_assert!(at_last_key - lathe.position()[Z] <= STOPPING_DISTANCE.0 + 1e-3);
    }

    #[test]
    fn every_step_is_made_or_refused(
        acceleration in prop::sample::select(vec![10.0, 120.0]),
        taps in prop::collection::vec((prop::sample::select(STEPS.to_vec()), any::<bool>(), 0..300u64), 1..40),
        delay in 0..40u64,
    ) {
        let recorder = Recorder::default();
        let mut lathe = Bench::with(&[(122, acceleration)], &recorder);
        lathe.delays = vec![delay];
        let mut expected = 0.0;
        for (length, is_forward, gap) in taps {
            let mm = if is_forward { length.0 } else { -length.0 };
            expected += mm * f64::from(lathe.press(&step(Z, mm), 1, gap));
        }
        lathe.settle();
        prop_assert_eq!(lathe.position()[Z], rounded(expected, 4));
    }
}
