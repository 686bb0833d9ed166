//! Checking programs, and taking them up in their middle.

use proptest::prelude::*;

use super::check::{CheckedProgram, Report, Severity, Target, check};
use super::interpreter::Interpreter;
use super::lathe_config::LatheConfig;
use super::preview::Preview;
use super::program::LineKind;

use super::{X, Z, words};
use crate::seeded;

pub fn checked(text: &str) -> CheckedProgram {
    checked_for(text, &Target::assumed(LatheConfig::default()))
}

pub fn checked_for(text: &str, target: &Target) -> CheckedProgram {
    let (program, report) = check(text, target);
    CheckedProgram {
        path: "part.nc".into(),
        sha256: String::new(),
        program: program.into(),
        report,
    }
}

fn found(report: &Report, severity: Severity) -> Vec<(u32, String)> {
    report
        .findings
        .iter()
        .filter(|finding| finding.severity() == severity)
        .map(|finding| (finding.line, finding.describe().en))
        .collect()
}

#[test]
fn a_program_is_taken_as_people_write_it() {
    let part = checked(
        "%\nO1000 (Ä bowl! – (rough) ready?)\nn10 g21 g18 ; G76 ~\nN20M3S800\n/G0 X99\nG0\u{a0}X+010.500 Z.5\nM30\n%\n",
    );
    assert_eq!(part.program.text, "G21G18\nM3S800\nG0X+010.500Z.5\nM30\n");
    assert_eq!(
        part.program
            .lines
            .iter()
            .map(|line| line.source_line)
            .collect::<Vec<_>>(),
        [3, 4, 6, 7]
    );
    assert_eq!(
        (
            part.report.errors,
            part.report.warnings,
            part.report.findings[0].line
        ),
        (0, 1, 5)
    );
}

#[test]
fn what_grbl_refuses_is_an_error_with_its_number() {
    let long = format!("G4P{}", "0".repeat(77));
    let cases = [
        ("G1 X1", 22),
        ("G96 S200", 20),
        ("G33 Z-5 K1", 20),
        ("G43 H1", 20),
        ("G90.1", 20),
        ("M7", 20),
        ("T30303", 38),
        ("G0 U1 W1", 20),
        ("G0 X", 2),
        ("G0 X1,5", 1),
        ("X1 X2", 25),
        ("G0 G1 X1", 24),
        ("#1=5", 1),
        ("G0 X–1", 2),
        ("G0 X1!", 1),
        ("G0 X1/2", 1),
        ("G18 G2 X10 Z0 R1 F100", 34),
        ("G18 G2 X10 Z0 I1 K0 F100", 33),
        ("G18 G2 X1 F9", 35),
        ("G4", 28),
        ("$H", 1),
        ("G0 X1 R2", 36),
        ("M3 M5", 21),
        ("G1 X1 F-1", 4),
        ("G1.5", 23),
        ("G80 X1", 31),
        (&long, 11),
    ];
    for (line, code) in cases {
        let part = checked(&format!("G21\n{line}\n"));
        let errors = found(&part.report, Severity::Error);
        assert!(
            matches!(&errors[..], [(2, why)] if why.ends_with(&format!("(error:{code})"))),
            "{line}: {errors:?}"
        );
    }
    assert_eq!(checked(&long[..79]).report.errors, 0);
}

#[test]
fn doubtful_lines_get_a_warning() {
    let part = checked(
        "G0 X5 Z0\nG1 Z-1 F100\nG1 Z-2\nM3 S500\nG1 Y1\nG2 X7 Y1 I1\nG64 P0.01\nG8\nG28\nM30\nG0 X1\n",
    );
    let lines: Vec<u32> = found(&part.report, Severity::Warning)
        .iter()
        .map(|(line, _)| *line)
        .collect();
    assert_eq!((lines, part.report.errors), (vec![2, 5, 6, 7, 8, 9, 11], 0));
    assert!(part.program.text.ends_with("I1\nG28\nM30\n"));
}

#[test]
fn the_most_dangerous_warnings_are_shown_first_and_each_kind_once() {
    let report = checked("G64\nG8\nM1\nG28\nG28\nG1 Z-1 F90\n").report;
    let lines: Vec<u32> = report.worst(4).iter().map(|finding| finding.line).collect();
    assert_eq!(lines, [6, 4, 1, 3]);
}

#[test]
fn diameters_become_exact_radii_and_a_tool_change_a_pause() {
    let part =
        checked("G7 G18\nG0 X25.001 Z0\nG2 X29.001 Z-2 I2 K0 F90\nT0303 M6\nG8 G0 X-7\nG7 X-7\n");
    assert_eq!(
        part.program.text,
        "G18\nG0X12.5005Z0\nG2X14.5005Z-2I2K0F90\nM5\nG0X-7\nX-3.5\n"
    );
    assert_eq!(part.program.lines[3].kind, LineKind::ToolChange(3));
}

#[test]
fn bounds_take_in_the_bulge_of_an_arc_and_inches() {
    let report = checked("G20 G18 G0 X1 Z0\nG3 X1 Z-2 K-1 F10\n").report;
    let [x, z] = [X, Z].map(|axis| {
        let span = report.bounds[axis].unwrap();
        [span.low, span.high].map(|end| end.rounded(6).0)
    });
    assert_eq!((x, z), ([25.4, 50.8], [-50.8, 0.0]));
}

#[test]
fn travel_is_judged_by_span_until_the_machine_is_homed() {
    assert_eq!(
        found(
            &checked("G0 Z10\nG0 Z-580\nG0 Z-595\nG0 Z0\n").report,
            Severity::Error
        )
        .len(),
        1
    );
    let mut homed = Target::assumed(LatheConfig::default());
    homed.homed = true;
    homed.offsets.systems[0] = [-50.0, 0.0, -5.0];
    let report = check("G0 X10 Z4\nG0 Z6\n", &homed).1;
    assert!(
        matches!(&found(&report, Severity::Error)[..], [(2, why)] if why.starts_with("Z goes 1 mm beyond"))
    );
}

#[test]
fn the_time_allows_for_ramps_dwells_and_look_ahead() {
    let seconds = |text: &str| checked(text).program.estimated_time().0;
    assert!((seconds("G1 Z-100 F600\nG4 P2\n") - 12.1).abs() < 1e-3);
    assert!((seconds(&format!("G91 G1 F600\n{}", "Z-1\n".repeat(100))) - 10.1).abs() < 1e-3);
}

#[test]
fn the_profile_is_the_deepest_cut() {
    let preview = Preview::of(&checked(
        "G0 X12 Z0\nG1 X10 F99\nZ-20\nG0 X12\nZ0\nG1 X8\nZ-10\nG0 X12\n",
    ));
    let at = |z: f64| {
        let point = preview.profile.iter().find(|point| point.z.0 >= z);
        point.unwrap().x.0
    };
    assert_eq!((at(-15.0), at(-5.0)), (10.0, 8.0));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn half_a_written_number_is_exact(digits in "-?[0-9]{1,5}(\\.[0-9]{0,6})?") {
        prop_assert_eq!(words::halved(&digits).parse::<f64>().unwrap(), digits.parse::<f64>().unwrap() / 2.0);
    }

    #[test]
    fn whatever_is_sent_is_plain_and_accepted(text in "((G(0|1|2|3|4|7|18|20|28|50|80|91|92|93|94|95|99)|M[036]|[UW]0|T0[12]0[01]|[XZIKRFPST]-?[0-9]{1,2}(\\.[0-9])?|[ ();%/?!~Ä]){0,5}\n){0,20}") {
        let mut controller = Interpreter::default();
        for code in checked(&text).program.text.lines() {
            prop_assert!(code.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-+".contains(&byte)));
            prop_assert!(controller.run(code).is_ok(), "{code}");
        }
    }
}
