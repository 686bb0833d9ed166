//! Curves whose results are known.

use proptest::prelude::*;

use super::*;
use crate::base::quantities::{Megapascals, Millimetres, SquareMillimetres};
use crate::machines::tensile::rules::curve::{Deformation, Load};

/// A strain and a stress.
type Corner = (f64, f64);

const STRAIN_STEP: f64 = 5e-5;

fn curve(points: impl IntoIterator<Item = Corner>) -> Curve {
    let (strain, stress) = points.into_iter().unzip();
    Curve {
        time_s: None,
        load: Load::StressMpa(stress),
        deformation: Deformation::Strain(strain),
        from_grip_travel: false,
        geometry: Geometry::default(),
    }
}

/// Straight lines between the corners.
fn through(corners: &[Corner]) -> Curve {
    let mut points = vec![corners[0]];
    for pair in corners.windows(2) {
        let (strain, stress) = pair[0];
        let width = pair[1].0 - strain;
        let rise = pair[1].1 - stress;
        let steps = ((width.abs() / STRAIN_STEP).round() as u32).max(1);
        for step in 1..=steps {
            let share = f64::from(step) / f64::from(steps);
            points.push((strain + share * width, stress + share * rise));
        }
    }
    curve(points)
}

fn as_metal(corners: &[Corner]) -> Analysis {
    Analysis::of(&through(corners), Method::Metal, None)
}

#[track_caller]
fn assert_near(analysis: &Analysis, property: Property, expected: f64, share: f64) {
    let found = analysis.results[&property];
    assert!(
        found.is_ok_and(|value| (value / expected - 1.0).abs() <= share),
        "{property:?}: {found:?}, not {expected}"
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
        area_mm2: Some(SquareMillimetres(10.0)),
        gauge_length_mm: Some(Millimetres(50.0)),
        final_length_mm: Some(Millimetres(62.0)),
        final_area_mm2: Some(SquareMillimetres(4.0)),
    };
    let analysis = Analysis::of(&steel, Method::Metal, None);
    for (property, expected) in [
        (Property::MaxForce, 5000.0),
        (Property::Rm, 500.0),
        (Property::Modulus, 200_000.0),
        (Property::ReH, 400.0),
        (Property::ReL, 370.0),
        (Property::Rp02, 374.4),
        (Property::BreakingStrength, 400.0),
        (Property::StrainAtPeak, 15.0),
        (Property::PlasticStrainAtPeak, 14.75),
        (Property::StrainAtBreak, 25.0),
        (Property::PlasticStrainAtBreak, 24.8),
        (Property::MeasuredElongation, 24.0),
        (Property::ReductionOfArea, 60.0),
        (Property::Resilience, 0.4),
        (Property::Toughness, 108.97),
    ] {
        assert_near(&analysis, property, expected, 0.001);
    }
    assert_eq!(analysis.warnings, []);
}

#[test]
fn an_early_peak_with_no_hardening_after_it_is_not_a_yield_point() {
    let analysis = as_metal(&[
        (0.0, 0.0),
        (0.003, 600.0),
        (0.005, 640.0),
        (0.05, 500.0),
        (0.05, 0.0),
    ]);
    assert_eq!(analysis.value(Property::ReH), None);
    assert_eq!(analysis.value(Property::Rm), Some(640.0));
}

#[test]
fn cycling_and_unloading_are_warned_of() {
    let warnings = |analysis: &Analysis| Text::join(&analysis.warnings, " ").en;
    let cycled = as_metal(&[
        (0.0, 0.0),
        (0.001, 200.0),
        (0.01, 220.0),
        (0.008, -180.0),
        (0.0105, 230.0),
        (0.1, 300.0),
        (0.1, 0.0),
    ]);
    assert!(warnings(&cycled).contains("cyclic"));

    let unbroken = as_metal(&[(0.0, 0.0), (0.001, 200.0), (0.01, 220.0), (0.0089, 0.0)]);
    assert!(warnings(&unbroken).contains("unbroken"));
    assert_eq!(unbroken.value(Property::BreakingStrength), None);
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
    let composite = Analysis::of(&bending, Method::Composite, None);
    assert_near(&composite, Property::Modulus, 8000.0, 0.001);

    let plastic = Analysis::of(&bending, Method::Plastic, None);
    assert_near(&plastic, Property::Modulus, 8300.0, 0.01);
    assert_near(&plastic, Property::YieldStress, 62.0, 0.001);

    let window = Window {
        from_mpa: Megapascals(30.0),
        to_mpa: Megapascals(50.0),
    };
    let by_hand = Analysis::of(&bending, Method::Metal, Some(window));
    assert_near(&by_hand, Property::Modulus, 2000.0, 0.001);

    let short = through(&[(0.0, 0.0), (0.002, 100.0), (0.005, 190.0), (0.005, 0.0)]);
    let brittle = Analysis::of(&short, Method::Composite, None);
    assert_near(&brittle, Property::Modulus, 50_000.0, 0.001);
}

/// A metal that is straight up to `limit`, and then hardens by the share `hardening`.
struct Metal {
    modulus: f64,
    limit: f64,
    hardening: f64,
    /// A parabola joins the straight part at this share of the limit.
    toe: f64,
}

impl Metal {
    const HARDENING_RATE: f64 = 40.0;
    const STRAIN_RESOLUTION: f64 = 2e-6;

    fn knee(&self) -> f64 {
        self.limit / self.modulus
    }

    fn stress(&self, strain: f64) -> f64 {
        let toe_end = self.toe * self.knee();
        if strain < toe_end {
            self.modulus * (strain + toe_end).max(0.0).powi(2) / (4.0 * toe_end)
        } else if strain < self.knee() {
            self.modulus * strain
        } else {
            let hardened = 1.0 - (-Self::HARDENING_RATE * (strain - self.knee())).exp();
            self.limit * (1.0 + self.hardening * hardened)
        }
    }

    fn proof_strength(&self) -> f64 {
        let mut strength = self.limit;
        for _ in 0..50 {
            strength = self.stress(strength / self.modulus + PROOF_OFFSET);
        }
        strength
    }

    /// As a machine records it, whose strain is off by `zero_error`.
    fn recorded(&self, zero_error: f64, noise: &[f64]) -> Curve {
        let early = (-60..600).map(|step| f64::from(step) * self.knee() / 200.0);
        let late = (0..1500).map(|step| 3.0 * self.knee() + f64::from(step) * 1e-4);
        let mut points = Vec::new();
        for (strain, noise) in early.chain(late).zip(noise.iter().cycle()) {
            let counts = ((strain + zero_error) / Self::STRAIN_RESOLUTION).round();
            let stress = self.stress(strain) + noise * self.limit / 1000.0;
            points.push((counts * Self::STRAIN_RESOLUTION, stress));
        }
        points.push((0.3, 0.0));
        curve(points)
    }
}

fn any_point() -> impl Strategy<Value = Corner> {
    let strain = prop_oneof![Just(f64::NAN), Just(0.0), -0.01..0.05];
    let stress = prop_oneof![Just(0.0), -50.0..500.0];
    (strain, stress)
}

proptest! {
    #![proptest_config(crate::seeded(96))]

    #[test]
    fn known_values_are_recovered_through_noise_toe_and_quantisation(
        modulus in 60e3..210e3f64,
        limit in 150.0..900.0f64,
        hardening in 0.1..0.8f64,
        toe in 0.0..0.12f64,
        zero_error in -0.002..0.004f64,
        noise in prop::collection::vec(-1.0..1.0f64, 997),
    ) {
        let metal = Metal { modulus, limit, hardening, toe };
        let analysis = Analysis::of(&metal.recorded(zero_error, &noise), Method::Metal, None);
        let final_strain = 3.0 * metal.knee() + 0.15;
        assert_near(&analysis, Property::Modulus, modulus, 0.01);
        assert_near(&analysis, Property::Rp02, metal.proof_strength(), 0.003);
        assert_near(&analysis, Property::Rm, metal.stress(final_strain), 0.001);
        assert_near(&analysis, Property::StrainAtBreak, 100.0 * final_strain, 0.002);
        prop_assert_eq!(analysis.value(Property::ReH), None);
    }

    #[test]
    fn any_points_give_finite_results_or_none(
        mut points in prop::collection::vec(any_point(), 1..60),
        sorted in any::<bool>(),
    ) {
        if sorted {
            points.sort_by(|a, b| (a.0 * 1e4 + a.1).total_cmp(&(b.0 * 1e4 + b.1)));
        }
        for method in Method::ALL {
            let analysis = Analysis::of(&curve(points.clone()), method, None);
            prop_assert!(analysis.results.values().flatten().all(|value| value.is_finite()));
            prop_assert!(analysis.value(Property::Modulus).is_none_or(|modulus| modulus > 0.0));
        }
    }
}
