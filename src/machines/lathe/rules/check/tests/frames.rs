//! Work systems, the start, and travel.

use super::{assert_found, assumed, report};
use crate::machines::lathe::rules::check::Severity::{Error, Warning};
use crate::machines::lathe::rules::check::check;
use crate::machines::lathe::rules::program::LineKind;

#[test]
fn the_first_absolute_move_in_another_system_is_reported() {
    let cases: [(&str, &[(u32, &str)]); 8] = [
        (
            "G55\nG0 X1\nG0 X2\nG59 Z1\nG54 X3",
            &[(2, "G55"), (4, "G59")],
        ),
        ("G55 G91 G0 X1\nG90 G53 X-1\nG28", &[]),
        ("G55 G28 X1", &[(1, "G55")]),
        ("G55 G0 X1 M30", &[(1, "G55")]),
        ("G10 L20 P2 X0 Z0\nG55 G0 X1 Z1", &[]),
        ("G10 L2 P2 X0\nG55 G0 X1\nZ1", &[(3, "G55")]),
        ("G10 L2 P3 X0\nG55 G0 X1", &[(2, "G55")]),
        ("G56 G92 X0\nG0 X1", &[]),
    ];
    for (text, expected) in cases {
        let uses = check(text, &assumed()).1.other_systems;
        let words: Vec<_> = uses.iter().map(|each| each.system.word()).collect();
        let found: Vec<_> = uses
            .iter()
            .zip(&words)
            .map(|(each, word)| (each.line, word.as_str()))
            .collect();
        assert_eq!(found, expected, "{text}");
    }
    let report = report("G57 G0 X1");
    assert_found(
        &report,
        Warning,
        &["1: This move counts from the zero of G57"],
    );
}

#[test]
fn a_homed_machine_is_judged_in_every_system() {
    let mut target = assumed();
    target.homed = true;
    target.offsets.systems[0] = [-50.0, 0.0, -100.0];
    target.offsets.systems[1] = [-50.0, 0.0, -5.0];
    let report = check("G0 X10 Z7\nG55 Z4\nZ7", &target).1;
    assert_found(&report, Error, &["3: Z goes 2 mm beyond"]);
    let report = check("G18 G91 G3 Z-6 R3 F99", &target).1;
    assert_found(&report, Error, &["1: X goes 3 mm beyond"]);
}

#[test]
fn before_homing_only_the_reach_of_the_moves_counts() {
    let cases: [(&str, &[&str]); 10] = [
        ("G0 X250 Z-900\nX300 Z-700", &[]),
        ("G91 G0 Z-5\nG90 Z700\nZ650", &[]),
        ("G0 Z-500\nG55 Z500", &[]),
        ("G0 Z700\nG28\nG0 Z690", &[]),
        ("G0 X250\nX451", &["2: X goes 1 mm beyond"]),
        ("G91 G0 Z-601", &["1: Z goes 1 mm beyond"]),
        ("G92 Z0\nG0 Z-602", &["2: Z goes 2 mm beyond"]),
        ("G0 Z300\nG28\nG0 Z-303", &["3: Z goes 3 mm beyond"]),
        ("G0 Z0\nZ-302\nG92 Z0\nZ-302", &["4: Z goes 4 mm beyond"]),
        ("G0 X999999", &["1: X goes"]),
    ];
    for (text, errors) in cases {
        assert_found(&report(text), Error, errors);
    }
}

#[test]
fn a_stored_position_and_the_way_to_it_are_judged_once_homed() {
    let mut target = assumed();
    target.offsets.stored[0] = [-1.0, 0.0, 3.0];
    assert_found(&check("G28", &target).1, Error, &[]);
    target.homed = true;
    assert_found(&check("G28", &target).1, Error, &["1: Z goes 3 mm"]);
    assert_found(&check("G28 X5", &target).1, Error, &["1: X goes 5 mm"]);
}

#[test]
fn the_first_line_starts_where_the_tool_stands() {
    let mut target = assumed();
    target.offsets.systems[0] = [-50.0, 0.0, -100.0];
    target.start = [-40.0, 0.0, -90.0];
    let program = check("G0 Z-10", &target).0;
    assert_eq!(program.fraction_done(0, [10.0, 0.0, 5.0]), Some(0.25));
    assert_eq!(program.fraction_done(0, [10.0, 0.0, 11.0]), None);
}

#[test]
fn a_pause_wins_over_a_dwell() {
    let program = check("M0\nG4 P1 M0\nG4 P1\nM1", &assumed()).0;
    let kinds: Vec<_> = program.lines.iter().map(|line| line.kind).collect();
    assert_eq!(
        kinds,
        [
            LineKind::Pause,
            LineKind::Pause,
            LineKind::Dwell,
            LineKind::Plain
        ]
    );
}
