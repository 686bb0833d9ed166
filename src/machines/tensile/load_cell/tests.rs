//! What makes the load cell stop the machine, from readings and from the bytes of an indicator.

use std::env;
use std::path::Path;

use super::*;
use crate::base::tabular;
use crate::config::tests::shop_with;
use crate::link::orders::Orders;
use crate::link::testing::{Bench, built_in_link};
use crate::machines::tensile::rules::read::{self, Overrides};
use crate::records::machines::tensile::Compliance;

const TESTER: Tester = Tester {
    capacity: Newtons(10_000.0),
    compression_limit: Newtons(1000.0),
    extension_range: None,
    reaction_time: Seconds(2.0),
    compliance: Compliance::ZERO,
    resolution: Some(Newtons(0.1)),
};
const PERIOD: Duration = Duration::from_millis(200);
/// The crosshead's travel from one sample to the next.
const STEP_MM: f64 = 0.045;

/// A load cell, with what it has done so far.
struct Stand {
    cell: LoadCell,
    now: Duration,
    stops: usize,
    faults: Vec<Code>,
}

impl Stand {
    fn new(tester: Tester) -> Self {
        Self {
            cell: LoadCell::new(tester, &built_in_link("tensile")),
            now: Duration::ZERO,
            stops: 0,
            faults: Vec::new(),
        }
    }

    fn report(&mut self, mut report: Report) {
        let orders = Orders::default();
        let mut reaction = Reaction::new(self.now, &orders);
        self.cell.observe(&mut report, &mut reaction);
        for (_, code) in reaction.alarms {
            self.faults.extend(code);
        }
        if let Report::Alarm { code, .. } = report {
            self.faults.extend(code);
        }
        self.stops += usize::from(orders.is_stopping());
    }

    fn read(&mut self, force: f64, extension: Option<f64>) {
        let mut values = vec![(Channel::new(FORCE), force)];
        values.extend(extension.map(|extension| (Channel::new(EXTENSION), extension)));
        self.now += PERIOD;
        self.report(Report::Values(values));
    }

    fn has_fault(&self, code: &str) -> bool {
        self.faults.contains(&Code::named(code))
    }
}

/// A rise of `step` newtons a sample up to `top`, and then `count` samples of `top` plus `wander`.
fn rise_then(step: f64, top: f64, count: u32, wander: impl Fn(u32) -> f64) -> Vec<f64> {
    let rise = (0..).map(|index| f64::from(index) * step);
    let mut forces: Vec<f64> = rise.take_while(|force| *force < top).collect();
    forces.extend((0..count).map(|index| top + wander(index)));
    forces
}

/// The last digit takes every value.
fn flicker(index: u32) -> f64 {
    f64::from(index * 7 % 10) / 10.0
}

/// The crosshead moves throughout, whether or not a sensor shows it.
fn pull(tester: Tester, forces: &[f64], has_extension: bool) -> Stand {
    let mut stand = Stand::new(tester);
    for (index, force) in forces.iter().enumerate() {
        stand.read(*force, has_extension.then_some(index as f64 * STEP_MM));
    }
    stand
}

fn assert_frozen(stand: &Stand) {
    assert_eq!(stand.stops, 1);
    assert_eq!(stand.faults, [Code::named(guard::FROZEN)]);
}

fn assert_untouched(stand: &Stand) {
    assert_eq!(stand.stops, 0);
    assert_eq!(stand.faults, []);
}

#[test]
fn a_pinned_load_stops_the_machine_though_its_last_digit_flickers() {
    // The second top is reached from just under it.
    for top in [4050.0, 4002.0] {
        assert_frozen(&pull(TESTER, &rise_then(100.0, top, 20, flicker), true));
    }
    let coarse = Tester {
        resolution: Some(Newtons(5.0)),
        ..TESTER
    };
    let forces = rise_then(100.0, 4050.0, 15, |index| f64::from(index % 3) * 5.0);
    assert_frozen(&pull(coarse, &forces, true));
}

#[test]
fn a_pinned_load_with_no_extension_stops_the_machine_before_the_true_load_harms_the_cell() {
    for (step, top) in [(250.0, 6010.0), (100.0, 4050.0), (10.0, 500.0)] {
        let until_alarm = ((9500.0 - top) / step) as u32;
        for wander in [flicker, |_| 0.0] {
            let forces = rise_then(step, top, until_alarm.min(55), wander);
            assert_frozen(&pull(TESTER, &forces, false));
        }
    }
}

#[test]
fn a_pinned_load_is_still_noticed_past_the_end_of_the_extension_sensor() {
    let mut stand = Stand::new(Tester {
        extension_range: Some(Millimetres(25.0)),
        ..TESTER
    });
    for force in rise_then(100.0, 4050.0, 55, flicker) {
        stand.read(force, Some(25.0));
    }
    assert_eq!(stand.stops, 1);
    assert!(stand.has_fault(guard::FROZEN));
}

#[test]
fn a_yield_plateau_does_not_stop_the_machine() {
    let serrated = |index| 10.0 * f64::from(index).sin();
    let after_a_drop = |index| {
        if index == 0 {
            0.0
        } else {
            flicker(index) - 200.0
        }
    };
    let rounded = |index| 400.0 * (1.0 - 0.8_f64.powf(f64::from(index))) + flicker(index);
    for wander in [serrated, after_a_drop, rounded] {
        let forces = rise_then(100.0, 4000.0, 300, wander);
        assert_untouched(&pull(TESTER, &forces, true));
        assert_untouched(&pull(TESTER, &forces, false));
    }
}

#[test]
fn a_held_load_does_not_stop_the_machine() {
    let mut crosshead_at_rest = Stand::new(TESTER);
    for force in rise_then(100.0, 4000.0, 300, flicker) {
        crosshead_at_rest.read(force, Some(force.min(4000.0) / 2000.0));
    }
    assert_untouched(&crosshead_at_rest);

    let relaxing = |index| flicker(index) - 2.0 * f64::from(index + 1).ln();
    let forces = rise_then(100.0, 4000.0, 300, relaxing);
    assert_untouched(&pull(TESTER, &forces, false));
    let brief = rise_then(10.0, 1000.0, 40, flicker);
    assert_untouched(&pull(TESTER, &brief, false));
    let there_from_the_start = [4000.0; 300];
    assert_untouched(&pull(TESTER, &there_from_the_start, false));
}

/// Sends the lines, a period apart, through the driver. The indicator then falls silent.
async fn receive(lines: &[&str]) -> Stand {
    let file = "name = 'Scale'\n[link]\nprotocol = 'gauge'\nlayout = 'columns'\n\
                [[link.reading]]\nname = 'force_n'\nsaturates_at = 5000";
    let shop = shop_with(&[("machines/scale.toml", file)]);
    let link = shop.machine(&"scale".into()).unwrap().link.clone();
    let mut bench = Bench::new(link.unwrap());
    for line in lines {
        bench.send(format!("{line}\n").as_bytes()).await;
        bench.run(200, |_, _| Vec::new()).await;
    }
    bench.run(2000, |_, _| Vec::new()).await;
    let mut stand = Stand::new(TESTER);
    for report in bench.recorder.take() {
        stand.report(report);
    }
    stand
}

#[tokio::test(start_paused = true)]
async fn a_saturated_value_on_the_first_line_stops_the_machine_once() {
    let cases: [&[&str]; 4] = [&["", "5000"], &["5000"; 9], &["8388607"], &["-8388608"]];
    for lines in cases {
        let stand = receive(lines).await;
        assert_eq!(stand.stops, 1, "{lines:?}");
        assert!(stand.has_fault(SATURATED), "{lines:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn an_overflow_word_straight_from_no_load_stops_the_machine_once() {
    let cases: [&[&str]; 3] = [
        &["0", "0", "ovf", "ovf", "ovf"],
        &["0", "0", "ovf"],
        &["ovf"],
    ];
    for lines in cases {
        let stand = receive(lines).await;
        assert_eq!(stand.stops, 1, "{lines:?}");
        assert!(stand.has_fault(SATURATED), "{lines:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_broken_first_line_or_a_stray_word_at_no_load_stops_nothing() {
    // The first line is the end of `0.6789`.
    assert_untouched(&receive(&["6789", "0", "temp: nan", "0"]).await);
}

#[test]
fn an_overflow_that_is_cleared_by_hand_and_goes_on_is_raised_again() {
    let mut stand = Stand::new(TESTER);
    stand.read(1000.0, None);
    stand.report(Report::Overflow);
    stand.faults.clear();
    stand.cell.forget_alarms();
    stand.report(Report::Overflow);
    assert!(stand.has_fault(SATURATED));
}

/// Pulls a recorded curve at the built-in tester's speed, scaled to peak at half the capacity.
fn replay(samples: &[(f64, f64)], has_extension: bool) -> Stand {
    let peak = samples.iter().map(|(force, _)| *force).fold(0.0, f64::max);
    let mut forces = Vec::new();
    let mut next_extension = samples[0].1;
    for &(force, extension) in samples {
        if extension >= next_extension {
            forces.push(force / peak * 5000.0);
            next_extension = extension + STEP_MM;
        }
    }
    pull(TESTER, &forces, has_extension)
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_no_real_curve_is_taken_for_a_pinned_reading() {
    let folder = Path::new(&env::var("BENGKEL_REFERENCE_DATA").unwrap()).join("tensile");
    let mut list = csv::Reader::from_path(folder.join("reference.csv")).unwrap();
    let mut replayed = 0;
    for row in list.records() {
        let path = folder.join(&row.unwrap()[0]);
        let sheets = tabular::read(&path, None).unwrap();
        let recording = read::read(&path, &sheets, &Overrides::default());
        let Some(samples) = recording.ok().and_then(|recording| recording.samples()) else {
            continue;
        };
        let has_travel = samples.iter().any(|sample| sample.1 != samples[0].1);
        if !has_travel {
            continue;
        }
        for has_extension in [true, false] {
            let stand = replay(&samples, has_extension);
            assert!(!stand.has_fault(guard::FROZEN), "{path:?}");
        }
        replayed += 1;
    }
    assert!(replayed >= 14, "{replayed}");
}
