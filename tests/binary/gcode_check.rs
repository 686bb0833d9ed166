//! `gcode check` and `gcode print`, on the programs in `tests/fixtures/lathe/`.

use crate::support::Shop;

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/lathe");

/// The program can run, and has just these warnings: each a line, and words of its message.
#[track_caller]
fn assert_warnings(name: &str, expected: &[(u64, &str)]) {
    let report = Shop::absent()
        .json(&format!("gcode check '{PROGRAMS}/{name}.nc'"))
        .remove(0);
    let problems = report["problems"].as_array().unwrap();
    assert_eq!(problems.len(), expected.len(), "{report}");
    for (problem, (line, words)) in problems.iter().zip(expected) {
        let message = problem["message"].as_str().unwrap();
        assert!(
            problem["line"] == *line && message.contains(words),
            "{report}"
        );
    }
}

/// What is sent for a line of the program.
#[track_caller]
fn sent(name: &str, line: u64) -> Vec<String> {
    let lines = Shop::absent().json(&format!("gcode print '{PROGRAMS}/{name}.nc'"));
    lines
        .iter()
        .filter(|sent| sent["line"] == line)
        .map(|sent| sent["code"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_half_round_is_sent_with_its_centre() {
    assert_warnings("half-round", &[]);
    assert_eq!(sent("half-round", 6), ["G3X15Z-30.1I0K-8.2"]);
}

#[test]
fn a_cut_after_a_tool_change_has_no_spindle() {
    assert_warnings("cut-after-tool-change", &[(7, "M6"), (9, "spindle off")]);
    assert_warnings("relative-tool-change", &[(6, "M6")]);
}

#[test]
fn feed_per_turn_is_sent_as_feed_per_minute() {
    assert_warnings("feed-per-turn", &[(2, "Feed per turn")]);
    assert_eq!(
        [2, 5, 7, 8].map(|line| sent("feed-per-turn", line).concat()),
        ["G18G21G90G94", "G1Z-20F160", "G1Z-30F240", "G1X15F60"]
    );
}

#[test]
fn feeds_on_rapids_alone_are_reported() {
    assert_warnings("rapids-with-feeds", &[(5, "G1")]);
}

#[test]
fn a_second_work_zero_is_named() {
    assert_warnings("second-work-zero", &[(4, "G55")]);
}

#[test]
fn a_tool_with_an_offset_is_a_tool_change() {
    assert_warnings("tool-and-offset", &[(7, "offset is not applied")]);
    assert_eq!(sent("tool-and-offset", 7), ["M5"]);
}

#[test]
fn plain_programs_get_no_warning() {
    for name in ["leaves-inches-and-g91", "radius-on-grblhal", "three-passes"] {
        assert_warnings(name, &[]);
    }
}

#[test]
fn a_piece_far_from_its_zero_fits_the_travel() {
    let shop = Shop::absent();
    shop.write("rim.nc", "M3 S300\nG0 X260 Z-700\nG1 X240 F100\nM30\n");
    assert_eq!(shop.json("gcode check rim.nc")[0]["ok"], true);
}

#[test]
fn a_speed_limit_is_not_sent_as_a_speed() {
    let shop = Shop::absent();
    shop.write("part.nc", "S600\nG50 S2000\nM3\nM30\n");
    assert_eq!(shop.ok("gcode print part.nc"), "S600\nM3\nM30\n");
}
