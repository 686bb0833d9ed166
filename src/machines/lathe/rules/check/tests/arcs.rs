//! Arcs, as they are sent and as the firmware takes them.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;

use super::firmware::Firmware;
use super::{assert_found, assumed, listed, report, sent};
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::check::Severity::{Error, Warning};
use crate::machines::lathe::rules::check::check;
use crate::machines::lathe::rules::interpreter::Interpreter;
use crate::seeded;

const HEADER: &str = "G18 M3 S900 F100\n";
const TOO_CLOSE: &str = "3: The arc's ends are so close";

#[test]
fn the_interpreter_refuses_the_half_round_that_the_firmware_refuses() {
    let mut controller = Interpreter::default();
    controller.run("G18G0X15Z-13.7F120").unwrap();
    let refused = controller.run("G3X15Z-30.1R8.2").unwrap_err();
    assert_eq!(refused.error, GrblError::ARC_RADIUS_TOO_SMALL);
}

#[test]
fn a_radius_is_sent_as_a_centre() {
    let cases = [
        ("G0 X15 Z-13.7\nG3 X15 Z-30.1 R8.2", "G3X15Z-30.1I0K-8.2"),
        ("G0 X5 Z-4\nG2 X7 Z-6 R2 F50", "G2X7Z-6I2K0F50"),
        ("G0 X5 Z-4\nG3 X7 Z-6 R2", "G3X7Z-6I0K-2"),
        ("G0 X5 Z-4\nG2 X7 Z-6 R-2", "G2X7Z-6I0K-2"),
        ("G7 G0 X10 Z-4\nG2 X14 Z-6 R2", "G2X7Z-6I2K0"),
        ("G0 X25.4 Z0\nG20 G2 X1.1 Z-.1 R.1", "G20G2X1.1Z-.1I0.1K0"),
        ("G91 G2 X2 Z-2 R2\nX2 Z2 R2", "X2Z2I0K2"),
        ("G0 Z0\nG3 Z-6 R5", "G3Z-6I-4K-3"),
        ("G92 X0 Z0\nG2 X2 Z-2 R2", "G2X2Z-2I2K0"),
        ("G17 G91 G2 X2 Y2 R2", "G17G91G2X2Y2I2J0"),
        ("G19 G91 G2 Y2 Z2 R2", "G19G91G2Y2Z2J2K0"),
        // R is a rounding error short of a half-round.
        ("G0 X15 Z0\nG3 Z-16.401 R8.2", "G3Z-16.401I0K-8.2005"),
    ];
    for (text, last) in cases {
        let sent = sent(&format!("{HEADER}{text}"));
        assert_eq!(sent.rsplit(' ').next(), Some(last), "{text}");
    }
}

#[test]
fn a_radius_stays_where_the_start_is_not_known() {
    let losses = [
        "G28",
        "G53 X-1",
        "G55",
        "G10 L2 P1 X1",
        "G92.1",
        "G43.1 Z1",
        "G38.2 X4",
    ];
    for loss in losses {
        let text = format!("{HEADER}G0 X5 Z0\n{loss}\nG2 X7 Z-2 R20\nM5");
        assert!(sent(&text).ends_with("R20 M5"), "{loss}");
        let last = report(&text).findings.pop().unwrap();
        assert_eq!(last.line, 4);
    }
    let report = report(&format!("{HEADER}G0 X5\nG2 X7 Z-2 R20\nM5"));
    assert_found(&report, Warning, &["3: This arc is sent with its R"]);
}

#[test]
fn an_arc_that_cannot_be_trusted_is_refused() {
    let long = format!("G0 X0 Z0\nG2 X1.{0}1 Z-1.{0}1 R3", "0".repeat(30));
    let cases = [
        ("G0 X15 Z0\nG3 Z-16.42 R8.2", "3: R is too small"),
        ("G0 X15 Z0\nG3 Z0 R8.2", "3: The move's end"),
        ("G0 X15 Z0\nG3 Z-2 R8 I1", "3: I is not used"),
        ("G0 X15 Z0\nG3 Z-2 R8 R9", "3: R9 repeats"),
        ("G0 X15 Z0\nG3 Z-0.00001 R50", TOO_CLOSE),
        ("G0 X15 Z0\nG3 Z0.001 I-5", TOO_CLOSE),
        ("G0 X15 Z0\nG3 X15.001 I-5", TOO_CLOSE),
        ("G0 X15 Z0\nG3 X15 Z0 I-3.1 K-4.7", TOO_CLOSE),
        (&long, "3: With its R written as"),
    ];
    for (text, error) in cases {
        assert_found(&report(&format!("{HEADER}{text}")), Error, &[error]);
    }
    for text in ["G3 Z-0.001 I-5", "G3 X15 Z0 I-5", "G3 Z0.01 I-5"] {
        assert_found(&report(&format!("{HEADER}G0 X15 Z0\n{text}")), Error, &[]);
    }
}

#[test]
fn an_end_at_the_edge_of_the_tolerance_gets_a_warning() {
    let arc_to = |z: &str| report(&format!("{HEADER}G0 X5 Z0\nG3 Z{z} K-2\nM5"));
    assert_found(&arc_to("-4.004"), Warning, &[]);
    assert_found(&arc_to("-4.0049"), Warning, &["3: The arc's end barely"]);
    assert_found(&arc_to("-4.006"), Error, &["3: The move's end"]);
}

/// An arc as a drawing has it, in millimetres and radians. Pairs are Z and X.
#[derive(Debug)]
struct Drawn {
    start: [f64; 2],
    radius: f64,
    start_angle: f64,
    sweep: f64,
    inches: bool,
    relative: bool,
    by_radius: bool,
}

impl Drawn {
    /// The program, rounded as CAM rounds it.
    fn text(&self) -> String {
        let (units, unit, decimals) = if self.inches {
            (20, 25.4, 4)
        } else {
            (21, 1.0, 3)
        };
        let written = |mm: f64| format!("{:.decimals$}", mm / unit);
        let spoke = |angle: f64| [angle.cos(), angle.sin()].map(|part| part * self.radius);
        let (first, last) = (
            spoke(self.start_angle),
            spoke(self.start_angle + self.sweep),
        );
        let origin = if self.relative { [0.0; 2] } else { self.start };
        let [z, x] = [0, 1].map(|n| written(origin[n] + (last[n] - first[n])));
        let [start_z, start_x] = self.start.map(written);
        let shape = match (self.by_radius, self.sweep.abs() > PI) {
            (true, false) => format!("R{}", written(self.radius)),
            (true, true) => format!("R-{}", written(self.radius)),
            (false, _) => format!("I{}K{}", written(-first[1]), written(-first[0])),
        };
        let distance = if self.relative { 91 } else { 90 };
        let motion = if self.sweep < 0.0 { 2 } else { 3 };
        format!(
            "G18G{units}G0X{start_x}Z{start_z}F9M3S900\nG{distance}G{motion}X{x}Z{z}{shape}\nM5"
        )
    }
}

prop_compose! {
    fn drawn()(
        start in [-300.0..10.0, 0.0..60.0],
        radius in prop_oneof![0.4..5.0, 5.0..70.0],
        start_angle in prop_oneof![0.0..TAU, (0..4).prop_map(|n| f64::from(n) * PI / 2.0)],
        sweep in prop_oneof![Just(PI), Just(TAU), 0.0..1e-3, 0.05..6.2],
        (clockwise, inches, relative, by_radius) in any::<(bool, bool, bool, bool)>(),
    ) -> Drawn {
        let sweep = if clockwise { -sweep } else { sweep };
        Drawn { start, radius, start_angle, sweep, inches, relative, by_radius }
    }
}

fn zero() -> impl Strategy<Value = [f32; 2]> {
    prop_oneof![Just([0.0; 2]), [-600.0..0f32, -200.0..0f32]]
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn the_interpreter_rounds_as_the_firmware_does(arc in drawn(), zero in zero()) {
        let mut firmware = Firmware { zero, ..Firmware::default() };
        let mut interpreter = Interpreter::default();
        interpreter.offsets.systems[0] = [zero[1].into(), 0.0, zero[0].into()];
        for code in arc.text().lines() {
            match (firmware.run(code), interpreter.run(code)) {
                (Ok(Some(circle)), Ok(effects)) => {
                    let [a, b] = circle.to_centre;
                    let expected = f64::from(a.hypot(b) * circle.sweep.abs());
                    let length = effects.moves().next().unwrap().length().0;
                    prop_assert!((length - expected).abs() < 1e-3, "{code}: {length}, {circle:?}");
                }
                (expected, found) => {
                    prop_assert_eq!(found.err().map(|why| why.error.0), expected.err(), "{}", code);
                }
            }
        }
    }

    /// The check does not know the zero, as in `gcode check`.
    #[test]
    fn an_arc_that_passes_is_cut_as_drawn_at_any_zero(arc in drawn(), zero in zero()) {
        let text = arc.text();
        let (program, report) = check(&text, &assumed());
        let is_ordinary = (0.05..6.2).contains(&arc.sweep.abs());
        let warnings = listed(&report, Warning).concat();
        if report.errors > 0 || warnings.contains("barely fits") {
            // Only four decimals of an inch leave an end near the edge of the tolerance.
            prop_assert!(!is_ordinary || (arc.inches && !arc.by_radius), "{text}: {report:?}");
            return Ok(());
        }
        prop_assert!(!program.text.contains('R'));
        let mut firmware = Firmware { zero, ..Firmware::default() };
        firmware.run(program.code(0)).unwrap();
        let circle = firmware.run(program.code(1));
        prop_assert!(circle.is_ok(), "{}", program.text);
        let sweep = f64::from(circle.unwrap().unwrap().sweep);
        // The file's few decimals can give a tiny arc the same two ends.
        let is_closed = warnings.contains("full circle");
        let drawn = if is_closed { TAU.copysign(arc.sweep) } else { arc.sweep };
        prop_assert!((sweep - drawn).abs() < 0.25, "{}: {sweep}", program.text);
    }
}
