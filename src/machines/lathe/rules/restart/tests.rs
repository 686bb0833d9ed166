//! The ways back into a program.

use super::*;
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::tests::checked;

fn tool_at(x: f64, z: f64) -> ToolPosition {
    ToolPosition {
        machine: [x, 0.0, z],
        ..ToolPosition::default()
    }
}

fn restart(text: &str, line: u32, tool: ToolPosition) -> Result<Approach, RestartError> {
    let part = checked(text);
    Approach::to_line(
        &part,
        part.program.index_of(line),
        &tool,
        &LatheConfig::default(),
    )
}

/// The lines that lead on to this line of the file, from a pause at `left_at`.
fn way_back(text: &str, line: u32, left_at: ToolPosition, tool: ToolPosition) -> String {
    let part = checked(text);
    let point = ResumePoint {
        next: part.program.index_of(line),
        is_line_begun: false,
        system: WorkSystem::G54,
        work: left_at.machine,
        machine: left_at.machine,
    };
    let approach = Approach::to_point(&part, point, &tool, &LatheConfig::default());
    approach.unwrap().lines.join(" ")
}

fn held(
    text: &str,
    last: usize,
    by_operator: bool,
    tool: ToolPosition,
) -> Result<ResumePoint, RestartError> {
    let held_at = HeldAt::Program {
        first: 0,
        last,
        by_operator,
    };
    resume_point(&checked(text).program, held_at, tool.machine, &tool)
}

#[test]
fn a_restart_rebuilds_the_modes_and_comes_in_from_outside() {
    let text = "G20 G18 M3 S900\nG0 X1 Z0.1\nG1 X0.5 Z0 F4\nG2 X0.6 Z-0.1 R0.1\nX0.7 Z-0.2 R0.1\n";
    let way = restart(text, 5, tool_at(5.0, 9.0)).unwrap();
    assert_eq!(
        way.lines.join(" "),
        "G21G90G94G54 M3S900 G4P3 G0X25.4 G0Z-2.54 G1X15.24F101.6 G18G20G90G94G0F4"
    );
    assert_eq!(
        way.prefix,
        Some(MotionPrefix {
            index: 4,
            word: "G2".into()
        })
    );
}

#[test]
fn a_restart_is_refused_where_the_cut_depends_on_where_the_tool_stood() {
    for (text, blamed) in [
        ("G92 X0\nG0 X1\nG0 X2\n", 1),
        ("G91\nG0 X1\nG0 X2\n", 2),
        ("G0 Z0\nG1 Z-5 F90\nG1 Z-9\nG0 X20\n", 3),
        ("G0 X9 Z0\nG28\nG91 G0 X-5\n", 3),
    ] {
        let refusal = restart(text, 3, tool_at(0.0, 0.0));
        assert_eq!(
            refusal,
            Err(RestartError::CannotReplay { line: blamed }),
            "{text}"
        );
    }
    assert!(restart("G0 Z0\nG1 Z-5 F90\nG1 Z-9\n", 3, tool_at(0.0, 0.0)).is_ok());
}

#[test]
fn the_tool_feeds_back_in_only_while_the_spindle_turns() {
    let before = "M3 S900\nG0 X20 Z0\nG1 X12 F80\nT2 M6\n";
    for (after, way) in [
        ("G0 X13\nM4 S500\nG1 Z-5", "M4S500 G4P3 G0X25 G0Z0 G1X12F80"),
        ("G1 Z-5\nM4 S500", "M3S900 G4P3 G0X25 G0Z0 G1X12F80 M5S900"),
        ("M0\nM4 S500", "M3S900 G4P3 G0X25 G0Z0 G1X12F80 M5S900"),
    ] {
        let lines = way_back(
            &format!("{before}{after}"),
            5,
            tool_at(12.0, 0.0),
            tool_at(25.0, 4.0),
        );
        assert_eq!(lines, format!("G21G90G94G54 {way} G17G21G90G94G1F80"));
    }
}

#[test]
fn a_tool_that_has_not_moved_needs_no_spindle_and_no_way_round() {
    let place = tool_at(12.0, 0.0);
    let lines = way_back(
        "M3 S900\nG0 X20 Z0\nG1 X12 F80\nT2 M6\nG0 X20",
        5,
        place,
        place,
    );
    assert_eq!(lines, "G21G90G94G54 M5S900 G0X12Z0 G17G21G90G94G1F80");
}

#[test]
fn an_axis_that_was_parked_goes_back_to_its_machine_position_under_a_new_zero() {
    let mut tool = tool_at(-20.0, -40.0);
    tool.offsets.systems[0] = [-30.0, 0.0, -2.0];
    let lines = way_back(
        "G0 X9 Z-9\nG53 X-1 Z-1\nT2 M6\nG0 X9",
        4,
        tool_at(-1.0, -1.0),
        tool,
    );
    assert!(lines.contains("G0X29 G0Z1"), "{lines}");
}

#[test]
fn a_lathe_that_cuts_behind_the_centre_line_keeps_clear_on_that_side() {
    let way = restart("G0 X-9 Z0\nG1 Z-5 F90\nZ-9", 3, tool_at(-20.0, 0.0)).unwrap();
    assert!(way.lines.join(" ").contains("G0X-20 G0Z-5 G1X-9F90"));
}

#[test]
fn the_side_that_is_clear_follows_from_the_rapids_and_not_from_the_sign_of_x() {
    for (text, tool_x, way) in [
        (
            "G0 X2 Z1\nG1 X-5 F90\nZ-9\nG0 X2",
            -5.0,
            "G0X2 G0Z1 G1X-5F90",
        ),
        (
            "G0 X0 Z1\nG1 X-5 F90\nZ-9\nG1 X0",
            -5.0,
            "G0X0 G0Z1 G1X-5F90",
        ),
        (
            "G0 X-20 Z1\nG1 X-9 F90\nZ-9\nG0 X-20",
            -9.0,
            "G0X-20 G0Z1 G1X-9F90",
        ),
        (
            "G0 X-9 Z1\nG1 X1 F90\nZ-1\nG0 X-9",
            1.0,
            "G0X-9 G0Z1 G1X1F90",
        ),
    ] {
        let lines = restart(text, 3, tool_at(tool_x, -4.0))
            .unwrap()
            .lines
            .join(" ");
        assert!(lines.contains(way), "{text}: {lines}");
    }
}

#[test]
fn a_tool_change_before_the_first_move_does_not_go_back_to_where_the_zero_was_taken() {
    for (after, goes_back) in [
        ("M3 S900\nG0 X22 Z2", false),
        ("M3 S900\nG1 Z-5 F90", true),
        ("G91 G0 X1 Z1", true),
    ] {
        let lines = way_back(
            &format!("T1 M6\n{after}"),
            2,
            tool_at(20.0, 0.0),
            tool_at(40.0, 30.0),
        );
        assert_eq!(lines.contains("X20"), goes_back, "{lines}");
    }
}

#[test]
fn a_drill_goes_back_into_its_hole_along_the_centre_line() {
    let text = "M3 S900\nG0 X0 Z2\nG1 Z-20 F300\nM0\nZ-30\nG0 Z2\nX25";
    let lines = way_back(text, 5, tool_at(0.0, -20.0), tool_at(0.0, 10.0));
    assert!(lines.contains("G4P3 G1X0Z-20F300 G17"), "{lines}");
}

#[test]
fn the_operator_is_told_how_far_a_new_zero_moves_the_rest() {
    let text = "G0 X9\nG1 Z-20 F90";
    let mut tool = tool_at(9.0, -13.0);
    let point = held(text, 1, true, tool).unwrap();
    tool.offsets.systems[0] = [0.0, 0.0, 10.0];
    let way = Approach::to_point(&checked(text), point, &tool, &LatheConfig::default()).unwrap();
    assert!(
        way.steps[0].en.ends_with("X R 0 mm, Z 10 mm."),
        "{:?}",
        way.steps
    );
}

#[test]
fn a_hold_in_an_arc_is_taken_up_on_the_same_circle() {
    let text = "G18 M3 S900\nG0 X10 Z0\nG3 X10 Z-10 I0 K-5 F90\nG0 X20";
    let point = held(text, 3, true, tool_at(14.003, -1.998)).unwrap();
    assert_eq!((point.next, point.is_line_begun), (2, true));
    let way = Approach::to_point(
        &checked(text),
        point,
        &tool_at(18.0, 3.0),
        &LatheConfig::default(),
    )
    .unwrap();
    assert_eq!(way.lines[3..].join(" "), "G0X20 G0Z-2.0002 G1X14.0001F90");
    assert_eq!(way.rest_of_line[0], "G18G3X10Z-10I-4.0001K-2.9998F90");
}

#[test]
fn only_the_program_s_own_pause_is_passed() {
    let text = "G0 X10\nG1 X5 F90\nG0 X10\nM0\nG0 Z-5";
    let next = |by_operator: bool| held(text, 3, by_operator, tool_at(10.0, 0.0)).unwrap().next;
    assert_eq!((next(false), next(true)), (4, 0));
}

#[test]
fn backing_off_is_refused_where_the_job_could_not_go_on() {
    for (text, refusal) in [
        ("G92 X1\nG1 Z-9 F90", RestartError::OffsetWouldBeLost),
        ("G1 Z9 F90", RestartError::PlaceUnknown),
        ("G1 Z-9 F90 M30", RestartError::PlaceUnknown),
    ] {
        assert_eq!(
            held(text, 1, true, tool_at(0.0, -4.0)),
            Err(refusal),
            "{text}"
        );
    }
}
