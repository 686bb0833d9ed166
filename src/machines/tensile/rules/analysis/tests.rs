use proptest::prelude::*;

use super::*;
use crate::domain::specimen::Geometry;
use crate::machines::tensile::rules::curve::{Load, Stretch};

fn curve(points: impl IntoIterator<Item = Point>) -> Curve {
    let (strain, stress) = points.into_iter().unzip();
    Curve {
        time_s: None,
        load: Load::StressMpa(stress),
        stretch: Stretch::Strain(strain),
        from_grip_travel: false,
        geometry: Geometry::default(),
    }
}

/// Straight lines between the corners, in steps of 0.005 % strain.
fn through(corners: &[Point]) -> Curve {
    let line = |pair: &[Point]| {
        let ((a, b), steps) = (
            (pair[0], pair[1]),
            (((pair[1].0 - pair[0].0).abs() / 5e-5).round() as u32).max(1),
        );
        (1..=steps)
            .map(move |step| f64::from(step) / f64::from(steps))
            .map(move |share| (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1)))
    };
    curve(
        [corners[0]]
            .into_iter()
            .chain(corners.windows(2).flat_map(line)),
    )
}

#[track_caller]
fn assert_near(analysis: &Analysis, quantity: Quantity, expected: f64, share: f64) {
    assert!(
        analysis
            .value(quantity)
            .is_some_and(|value| (value / expected - 1.0).abs() <= share),
        "{quantity:?}: {:?}, not {expected}",
        analysis.results[&quantity]
    );
}

#[test]
fn a_mild_steel_gives_every_result() {
    let mut steel = through(&[
        (0.0, 0.0),
        (0.002, 400.0),
        (0.0022, 350.0),
        (0.003, 375.0),
        (0.01, 370.0),
        (0.02, 375.0),
        (0.15, 500.0),
        (0.25, 400.0),
        (0.25, 0.0),
    ]);
    steel.geometry = Geometry {
        area_mm2: Some(10.0),
        gauge_length_mm: Some(50.0),
        final_length_mm: Some(62.0),
        final_area_mm2: Some(4.0),
    };
    let analysis = Analysis::of(&steel, Method::Metal, None);
    use Quantity::*;
    for (quantity, expected) in [
        (MaxForce, 5000.0),
        (Rm, 500.0),
        (Modulus, 200_000.0),
        (ReH, 400.0),
        (ReL, 370.0),
        (Rp02, 374.4),
        (BreakingStrength, 400.0),
        (StrainAtPeak, 15.0),
        (PlasticStrainAtPeak, 14.75),
        (StrainAtBreak, 25.0),
        (PlasticStrainAtBreak, 24.8),
        (MeasuredElongation, 24.0),
        (ReductionOfArea, 60.0),
        (Resilience, 0.4),
        (Toughness, 108.97),
    ] {
        assert_near(&analysis, quantity, expected, 0.001);
    }
    assert_eq!(analysis.warnings, []);
}

#[test]
fn an_early_peak_with_no_hardening_after_it_is_not_a_yield_point() {
    let analysis = Analysis::of(
        &through(&[
            (0.0, 0.0),
            (0.003, 600.0),
            (0.005, 640.0),
            (0.05, 500.0),
            (0.05, 0.0),
        ]),
        Method::Metal,
        None,
    );
    assert_eq!(
        (analysis.value(Quantity::ReH), analysis.value(Quantity::Rm)),
        (None, Some(640.0))
    );
}

#[test]
fn cycling_and_unloading_are_warned_of() {
    let warning = |corners: &[Point]| {
        Text::join(
            &Analysis::of(&through(corners), Method::Metal, None).warnings,
            " ",
        )
        .en
    };
    assert!(
        warning(&[
            (0.0, 0.0),
            (0.001, 200.0),
            (0.01, 220.0),
            (0.008, -180.0),
            (0.0105, 230.0),
            (0.1, 300.0),
            (0.1, 0.0)
        ])
        .contains("cyclic")
    );
    let unbroken = [(0.0, 0.0), (0.001, 200.0), (0.01, 220.0), (0.0089, 0.0)];
    assert!(warning(&unbroken).contains("unbroken"));
    assert_eq!(
        Analysis::of(&through(&unbroken), Method::Metal, None).value(Quantity::BreakingStrength),
        None
    );
}

#[test]
fn each_method_takes_its_own_window() {
    let bending = through(&[
        (0.0, 0.0),
        (0.001, 10.0),
        (0.003, 26.0),
        (0.02, 60.0),
        (0.03, 62.0),
        (0.05, 55.0),
        (0.05, 0.0),
    ]);
    assert_near(
        &Analysis::of(&bending, Method::Composite, None),
        Quantity::Modulus,
        8000.0,
        0.001,
    );
    let plastic = Analysis::of(&bending, Method::Plastic, None);
    assert_near(&plastic, Quantity::Modulus, 8300.0, 0.01);
    assert_near(&plastic, Quantity::YieldStress, 62.0, 0.001);
    assert_near(
        &Analysis::of(
            &bending,
            Method::Metal,
            Some(Window {
                from_mpa: 30.0,
                to_mpa: 50.0,
            }),
        ),
        Quantity::Modulus,
        2000.0,
        0.001,
    );
    let brittle = through(&[(0.0, 0.0), (0.002, 100.0), (0.005, 190.0), (0.005, 0.0)]);
    assert_near(
        &Analysis::of(&brittle, Method::Composite, None),
        Quantity::Modulus,
        50_000.0,
        0.001,
    );
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn known_values_are_recovered_through_noise_toe_and_quantisation(
        modulus in 60e3..210e3f64, limit in 150.0..900.0f64, hardening in 0.1..0.8f64, toe in 0.0..0.12f64, unzeroed in -0.002..0.004f64, noise in prop::collection::vec(-1.0..1.0f64, 997),
    ) {
        let (knee, rate) = (limit / modulus, 40.0);
        let stress = |strain: f64| match strain {
            // A parabola that joins the line at `toe` of the limit.
            _ if strain < toe * knee => modulus * (strain + toe * knee).max(0.0).powi(2) / (4.0 * toe * knee),
            _ if strain < knee => modulus * strain,
            _ => limit * (1.0 + hardening * (1.0 - (-rate * (strain - knee)).exp())),
        };
        let strains = (-60..600).map(|step| f64::from(step) * knee / 200.0).chain((0..1500).map(|step| 3.0 * knee + f64::from(step) * 1e-4));
        let recorded = strains.zip(noise.iter().cycle()).map(|(strain, noise)| (((strain + unzeroed) / 2e-6).round() * 2e-6, stress(strain) + noise * limit / 1000.0));
        let analysis = Analysis::of(&curve(recorded.chain([(0.3, 0.0)])), Method::Metal, None);
        let proof = (0..50).fold(limit, |guess, _| stress(guess / modulus + PROOF_OFFSET));
        assert_near(&analysis, Quantity::Modulus, modulus, 0.01);
        assert_near(&analysis, Quantity::Rp02, proof, 0.003);
        assert_near(&analysis, Quantity::Rm, stress(3.0 * knee + 0.15), 0.001);
        assert_near(&analysis, Quantity::StrainAtBreak, 100.0 * (3.0 * knee + 0.15), 0.002);
        prop_assert_eq!(analysis.value(Quantity::ReH), None);
    }

    #[test]
    fn any_points_give_finite_results_or_none(points in prop::collection::vec((prop_oneof![Just(f64::NAN), Just(0.0), -0.01..0.05], prop_oneof![Just(0.0), -50.0..500.0]), 1..60), sorted: bool) {
        let mut points = points;
        if sorted {
            points.sort_by(|a, b| (a.0 * 1e4 + a.1).total_cmp(&(b.0 * 1e4 + b.1)));
        }
        for method in Method::ALL {
            let analysis = Analysis::of(&curve(points.clone()), method, None);
            prop_assert!(analysis.results.values().flatten().all(|value| value.is_finite()));
            prop_assert!(analysis.value(Quantity::Modulus).is_none_or(|modulus| modulus > 0.0));
        }
    }
}
