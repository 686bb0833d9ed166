//! Tool changes, and the spindle that they stop.

use super::{assert_found, assumed, report, sent};
use crate::machines::lathe::rules::check::Severity::{Error, Warning};
use crate::machines::lathe::rules::check::check;
use crate::machines::lathe::rules::program::LineKind;

const PAUSE: &str = "2: M6 becomes a pause";

#[test]
fn a_cut_after_a_tool_change_needs_the_spindle_started_again() {
    let cases: [(&str, &[&str]); 6] = [
        (
            "T2 M6\nG1 Z-1\nZ-2",
            &[PAUSE, "3: A cut with the spindle off: the tool change"],
        ),
        (
            "T2 M6 G1 Z-1 M30",
            &[PAUSE, "2: A cut with the spindle off: the tool change"],
        ),
        ("T2 M6 M3\nG1 Z-1 M30", &[PAUSE]),
        ("T2 M6\nM3\nG1 Z-1\nM5", &[PAUSE]),
        (
            "T2 M6\nM3 S0\nG1 Z-1\nM5",
            &[PAUSE, "4: A cut with the spindle off."],
        ),
        ("M5\nG1 Z-1 M0", &["3: A cut with the spindle off."]),
    ];
    for (text, warnings) in cases {
        assert_found(&report(&format!("M3 S900 F80\n{text}")), Warning, warnings);
    }
    assert_eq!(sent("M3 S900\nT2 M6 M3"), "M3S900 M5 M3");
}

#[test]
fn a_tool_with_an_offset_is_changed_to_unless_it_is_fitted() {
    let cases: [(&str, &[u16], &str); 9] = [
        ("T0303", &[3], "M5"),
        ("T303 G0 X1", &[3], "M5 G0X1"),
        ("T0101\nG0 X1 T0100\nT0101\nT1212", &[1, 12], "M5 G0X1 M5"),
        ("T0300\nT0303", &[3], "M5"),
        ("T0303 M6\nT0303 M6", &[3, 3], "M5 M5"),
        ("T3 M6\nT0303", &[3], "M5"),
        ("T3\nT0303", &[3], "T3 M5"),
        ("T3\nM6", &[3], "T3 M5"),
        ("T3\nT0000", &[], "T3 T0000"),
    ];
    for (text, tools, lines) in cases {
        let mut changes = Vec::new();
        for line in check(text, &assumed()).0.lines {
            if let LineKind::ToolChange(tool) = line.kind {
                changes.push(tool);
            }
        }
        assert_eq!(
            (&changes[..], sent(text).as_str()),
            (tools, lines),
            "{text}"
        );
    }
}

#[test]
fn the_operator_is_told_of_each_tool_word_with_an_offset() {
    let expected = [
        "1: T0303 is a change to tool 3",
        "2: T0313 is dropped",
        "3: T0300 is dropped",
    ];
    assert_found(&report("T0303\nT0313\nT0300"), Warning, &expected);
}

#[test]
fn a_tool_number_that_makes_no_sense_is_refused() {
    for text in ["T10101", "T10101 M6", "T303.5", "T-1 M6", "T0101 T0202"] {
        assert_found(&report(text), Error, &["1: T"]);
    }
}
