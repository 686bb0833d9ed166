//! Small files of each layout.

use super::*;
use crate::base::error::UserError;
use crate::base::input::rounded;
use crate::base::quantities::SquareMillimetres;
use crate::base::tabular;

fn parse_with(text: &str, overrides: &Overrides) -> Result<Recording, ReadError> {
    read_sheets(&tabular::parse(text.into(), None).unwrap(), overrides)
}

fn parse(text: &str) -> Recording {
    parse_with(text, &Overrides::default()).unwrap()
}

fn rounded_all(values: Option<Vec<f64>>) -> Vec<f64> {
    values
        .unwrap()
        .into_iter()
        .map(|value| rounded(value, 6))
        .collect()
}

#[test]
fn one_curve_reads_the_same_in_every_layout() {
    for text in [
        "Force (N),Extension (mm)\n0,0\n1500.5,0.5\n2000,1\n",
        "Laporan uji\n\nPerpanjangan [mm];Beban [kN]\n0;0\n0,5;1,5005\n1;2\nMaks;2\n",
        "Prüfzeit\tStandardweg\tStandardkraft\ns\tµm\tN\n0\t0\t0\n1\t500\t1.500,5\n2\t1.000,0\t2.000,0\n",
        "Temps,Déplacement,Charge\n(s),(cm),(daN)\n0,0,0\n1,0.05,150.05\nTemps,Déplacement,Charge\n(s),(cm),(daN)\n2,0.1,200\n",
        "time_ms,forceN,position_mm\n0,0,0\n1,\"1,500.5\",0.5\n1,,0.7\n2,\"2,000.0\",1\n",
        "Result,Maximum Force\n,(N)\n1,9\n\n\"Time\",\"Force\",\"Stroke\"\n\"sec\",\"N\",\"mm\"\n0,0,0\n1,1500.5,0.5\n2,2000,1\n",
    ] {
        let curve = parse(text).curve;
        let forces = rounded_all(curve.force_n());
        let extensions = rounded_all(curve.extension_mm());
        assert_eq!(forces, [0.0, 1500.5, 2000.0], "{text}");
        assert_eq!(extensions, [0.0, 0.5, 1.0], "{text}");
        assert!(curve.from_grip_travel);
    }
}

#[test]
fn geometry_is_found_wherever_it_stands_and_flags_go_first() {
    let samples = "Load (N),Travel (mm)\n0,0\n1,1\n2,3\n";
    for preamble in [
        "Width,10,mm\nThickness (cm),0.2\nGauge length:,50 mm\nFinal width,3,mm\n",
        "# lebar = 10 mm\n# tebal: 2\n# panjang ukur: 50 mm\n",
        "Name,Thickness,Width,Gauge_Length\nSize Unit:,mm,mm,mm\nfirst,2,10,50\n\n",
        "Querschnitt S0,20,mm²\nMesslänge,mm,50\nReduction of area,40,%\n",
    ] {
        let geometry = parse(&format!("{preamble}{samples}")).curve.geometry;
        assert_eq!(
            (geometry.area_mm2, geometry.gauge_length_mm),
            (Some(SquareMillimetres(20.0)), Some(Millimetres(50.0))),
            "{preamble}"
        );
    }
    let mut overrides = Overrides::default();
    let area = Some(SquareMillimetres(10.0));
    overrides.sizes.before.area = area;
    let text = format!("Width,10\nThickness,2\n{samples}");
    let curve = parse_with(&text, &overrides).unwrap().curve;
    assert_eq!(curve.geometry.area_mm2, area);
}

#[test]
fn an_extensometer_goes_before_grip_travel_unless_it_is_dead() {
    let table = |last: &str| {
        parse(&format!(
            "Force (N),Crosshead (mm),Strain (%),Strain 1 (%)\n0,0,0,0\n1,1,2,0\n2,2,4,{last}\n"
        ))
    };
    let chosen = |recording: Recording| {
        (
            recording.deformation_column.unwrap().name,
            recording.curve.from_grip_travel,
        )
    };
    assert_eq!(chosen(table("0.3")), ("Strain 1 (%)".into(), false));
    assert_eq!(chosen(table("0")), ("Strain (%)".into(), true));
}

#[test]
fn a_capture_joined_in_mid_frame_keeps_load_and_extension_apart() {
    let frames = "0.10\n\r\n\n1.00\n0.20\n\r\n\n2.00\n0.30\n\r\n\n3.00\n0.40\n\r\n\n4.00\n";
    let stamped: String = frames
        .lines()
        .map(|line| format!("10:15:02.123 -> {line}\n"))
        .collect();
    for text in [
        frames,
        &stamped,
        &frames.replace('.', ","),
        "1.00\t0.20\n2.00\t0.30\n3.00\t0.40\n",
    ] {
        let curve = parse(text).curve;
        let forces = rounded_all(curve.force_n());
        let extensions = rounded_all(curve.extension_mm());
        assert_eq!(forces, [9.80665, 19.6133, 29.41995], "{text}");
        assert_eq!(extensions, [0.2, 0.3, 0.4], "{text}");
    }
}

#[test]
fn what_cannot_be_known_is_refused_or_said() {
    let error = |text: &str| parse_with(text, &Overrides::default()).unwrap_err();
    let warning = |text: &str| parse(text).warnings[0].en.clone();
    let bare_numbers = "1.5,2.5\n2.5,3.5\n3.5,4.5\n";
    let unknown_unit = "Time,Force\ns,stone\n0,1\n1,2\n2,3\n";
    let unclear_decimal = "Force (N);Time (s)\n1.500;1\n2.500;2\n3.500;3\n";
    assert!(error(bare_numbers).describe().en.contains("--force-column"));
    assert_eq!(error(unknown_unit).line(), Some(1));
    assert_eq!(error(unclear_decimal).line(), Some(2));
    assert!(warning("Force\n1\n2\n3\n").contains("read as N"));
    assert!(warning("Force (N)\n1\n2\n3x0\n4\n").contains("line 4"));

    let overrides = Overrides {
        force_column: Some("2".into()),
        force_unit: Unit::named("kN"),
        ..Overrides::default()
    };
    let curve = parse_with(bare_numbers, &overrides).unwrap().curve;
    assert_eq!(rounded_all(curve.force_n()), [2500.0, 3500.0, 4500.0]);
}
