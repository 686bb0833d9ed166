//! Feed per turn, and feeds that do nothing.

use super::{assert_found, assumed, report, sent};
use crate::machines::lathe::rules::check::Severity::{Error, Warning};
use crate::machines::lathe::rules::check::check;
use crate::machines::lathe::rules::settings::Settings;

const CONVERTED: &str = "1: Feed per turn is sent as";

#[test]
fn feed_per_turn_follows_the_speed_the_feed_and_the_units() {
    let cases = [
        (
            "G95 S800\nG1 Z-1 F0.2\nZ-2\nS1200\nG0 X1\nG1 Z-3\nZ-4 F.05",
            "G94S800 G1Z-1F160 Z-2 S1200 G0X1 G1Z-3F240 Z-4F60",
        ),
        (
            "G95 F0.1\nS500\nG1 Z-1\nZ-2 S600",
            "G94 S500 G1Z-1F50 Z-2S600F60",
        ),
        (
            "G20 G95 S800\nG1 Z-1 F.004\nG21 Z-2 S400",
            "G20G94S800 G1Z-1F3.2 G21Z-2S400F40.64",
        ),
        (
            "G95 S800 G1 Z-1 F.2\nG94 Z-2 F70\nZ-3 S900",
            "G94S800G1Z-1F160 G94Z-2F70 Z-3S900",
        ),
        (
            "G93 G1 Z-1 F2\nG95 S100 Z-2 F1\nG95 Z-3",
            "G93G1Z-1F2 G94S100Z-2F100 G94Z-3",
        ),
        ("G99 S800\nG1 Z-1 F.2\nG98 Z-2 F70", "S800 G1Z-1F160 Z-2F70"),
        ("G94 G98 G1 Z-1 F70", "G94G1Z-1F70"),
        (
            "G18 G91 G95 S100 G2 X2 Z-2 R2 F.3",
            "G18G91G94S100G2X2Z-2I2K0F30",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(sent(text), expected);
    }
}

#[test]
fn feed_per_turn_is_refused_where_it_would_be_a_guess() {
    let cases = [
        ("G95 M3\nG1 Z-1 F.2", "2: Feed per turn needs a speed"),
        (
            "G95 S800 G1 Z-1 F.2\nS0\nZ-2",
            "3: Feed per turn needs a speed",
        ),
        ("S800 F100\nG95 G1 Z-1", "2: The feed mode has changed"),
        (
            "G95 S800 G1 Z-1 F.2\nG94\nZ-2",
            "3: The feed mode has changed",
        ),
        ("G95 S800 G1 Z-1 F-.2", "1: F-.2 cannot be negative"),
        (
            "G95 S800\nG96 S200\nG1 Z-1 F.2",
            "2: GRBL has no constant surface",
        ),
        ("G94 S800\nG99", "2: G99 may set the feed mode"),
        ("G95 S800\nG98", "2: G98 may set the feed mode"),
        ("G99 S800\nG1 Z-1 F200", "2: G99 would make this F"),
    ];
    for (text, error) in cases {
        assert_found(&report(text), Error, &[error]);
    }
}

#[test]
fn a_feed_per_turn_that_the_lathe_will_not_keep_gets_a_warning() {
    let text = "G95 M3 S800\nG1 Z-1 F.2\nZ-2 S1200\nZ-3\nZ-4 S50\nZ-5 S900 F2\nM5";
    let settings = Settings::from([(30, 1000.0), (31, 100.0)]);
    let mut target = assumed().with_settings(&settings);
    let too_fast = "6: This feed per turn makes 1800 mm/min";
    let expected = [
        CONVERTED,
        "3: S1200 is outside",
        "5: S50 is outside",
        too_fast,
    ];
    assert_found(&check(text, &target).1, Warning, &expected);

    target.config.spindle_by_hand = true;
    let expected = [
        CONVERTED,
        "2: Set the spindle to 800 rpm",
        "3: Set",
        "5: Set",
        "6: Set",
        too_fast,
    ];
    assert_found(&check(text, &target).1, Warning, &expected);
}

#[test]
fn feeds_in_a_program_of_rapids_get_a_warning() {
    let warning = "2: Every move is a rapid";
    assert_found(&report("G0 X1\nZ-5 F60\nZ0 F90"), Warning, &[warning]);
    assert_found(&report("G95\nG0 X1 F.1"), Warning, &[CONVERTED, warning]);
    for text in ["G0 X1\nZ-5", "F100", "M3 S900 G0 X1 F60\nG1 Z-5 M30"] {
        assert_found(&report(text), Warning, &[]);
    }
}
