//! What programs for Fanuc's lathes have besides feeds and tools.

use super::{assert_found, report, sent};
use crate::machines::lathe::rules::check::Severity::{Error, Warning};
use crate::machines::lathe::rules::prepare::Preparer;

const DROPPED: &str = "1: G50 S2000 is dropped";

#[test]
fn g50_never_sets_a_speed() {
    assert_eq!(sent("S800\nG50 S2000\nG50 S2000 M3\nG50"), "S800 M3");
    assert_found(&report("G50 S2000\nM5"), Warning, &[DROPPED]);
    let cases = [
        ("G50 X100 Z50", "1: G50 with an axis"),
        ("G50 S2000 G97 S800", "1: S800 repeats"),
        ("G50 W5 S100", "1: G50 with an axis"),
        (
            "G50 S2000\nG95 M3 G1 Z-1 F.1",
            "2: Feed per turn needs a speed",
        ),
        (
            "G50 S2000\nM3 S2500\nM8",
            "2: S2500 is above the limit of 2000",
        ),
        ("M3 S2500\nG50 S2000", "2: S2500 is above the limit of 2000"),
    ];
    for (text, error) in cases {
        assert_found(&report(text), Error, &[error]);
    }
}

#[test]
fn a_return_with_u0_and_w0_goes_straight_and_leaves_the_modes() {
    let cases = [
        ("G28 U0 W0", "G91G28X0Z0 G90"),
        ("G91\nG28 U0.", "G91 G91G28X0."),
        ("G91\nG90 G00 G28 W0", "G91 G0 G91G28Z0 G90"),
        ("G80\nG28 U0", "G80 G0 G91G28X0 G90G80"),
        ("G28 U0 M30", "G91G28X0M30"),
    ];
    for (text, expected) in cases {
        assert_eq!(sent(text), expected);
    }
    for text in ["G28 U2", "G28 U0 Z0", "G0 U0"] {
        assert_found(&report(text), Error, &["1: GRBL does not know U"]);
    }
}

#[test]
fn what_means_something_else_on_a_fanuc_is_pointed_out() {
    let warnings = |text: &str, expected: &[&str]| {
        assert_found(&report(&format!("G50 S2000\n{text}")), Warning, expected);
    };
    warnings("G0 Z1\nX20\nX30", &[DROPPED, "3: X is taken as a radius"]);
    warnings("G7\nG0 X20", &[DROPPED, "2: G7"]);
    warnings(
        "G4 P500\nG4 P2",
        &[DROPPED, "2: This dwell lasts 500 seconds"],
    );
    for cycle in ["G90 X20 Z-30 F.2", "G92 X20 Z-30 F1.5", "G94 X0 Z-1 F.2"] {
        let report = report(&format!("G99 S800\n{cycle}"));
        assert_found(&report, Error, &["2: On a Fanuc lathe"]);
    }
    assert_eq!(sent("G98\nG90 G0 X20"), "G90G0X20");
}

#[test]
fn a_typed_line_is_never_translated_in_silence() {
    for typed in [
        "G95",
        "G98",
        "G99",
        "G50 S2000",
        "G28 U0",
        "T0303",
        "T0100",
        "G7",
        "M6",
    ] {
        let mut preparer = Preparer::default();
        let is_silent = preparer
            .check_syntax(typed)
            .is_ok_and(|line| line.remarks.is_empty());
        assert!(!is_silent, "{typed}");
    }
}
