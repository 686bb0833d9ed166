//! Every machine's calculators, against known results.

use proptest::prelude::*;

use super::calculators;
use crate::base::error::Error;
use crate::domain::calc::*;

type Flags<'a> = &'a [(&'static str, &'a str)];

fn calculate(name: &str, flags: Flags<'_>) -> Result<Vec<Calculation>, Error> {
    let all = calculators();
    let calculator = all.iter().find(|each| each.name == name).unwrap();
    let typed = flags.iter().map(|(key, text)| (*key, text.to_string()));
    calculator.calculate(&typed.collect())
}

/// Each figure must round to the digits that are given.
#[track_caller]
fn assert_figures(case: &Calculation, expected: &str) {
    for pair in expected.split(' ') {
        let (key, digits) = pair.split_once('=').unwrap();
        let figure = case.figures.iter().find(|figure| figure.key == key);
        let value = figure.unwrap().value;
        let (_, fraction) = digits.split_once('.').unwrap_or_default();
        let decimals = fraction.len();
        assert_eq!(format!("{value:.decimals$}"), digits, "{key}");
    }
}

#[test]
fn the_builders_own_results_come_out() {
    let cases: [(&str, Flags<'_>, &str); _] = [
        (
            "drill",
            &[],
            "speed_rpm=795.8 feed_rate_mm_min=159.2 time_min=0.107",
        ),
        (
            "drill",
            &[("diameter", "6"), ("feed", "0,1")],
            "speed_rpm=1326.3 feed_rate_mm_min=132.6 time_min=0.110",
        ),
        (
            "saw",
            &[],
            "rim_speed_m_s=44.77 feed_rate_mm_min=1058.8 feed_mm_rev=0.3715 \
             torque_n_m=2.97 power_w=886.4",
        ),
        (
            "belt",
            &[],
            "speed_m_s=11.37 length_mm=1159.4 standard_length_mm=1168 wrap_deg=180 life_h=30.0",
        ),
        (
            "belt",
            &[("driver", "47"), ("driven", "59"), ("centres", "196")],
            "standard_size_in=22 standard_length_mm=559",
        ),
        (
            "belt",
            &[("driver", "71"), ("driven", "92"), ("centres", "430")],
            "standard_size_in=44 standard_length_mm=1118",
        ),
        ("bearing", &[], "life_h=91374"),
        ("specimen", &[], "max_stress_mpa=653.78"),
        (
            "specimen",
            &[("width", "25"), ("thickness", "2")],
            "max_stress_mpa=196.13",
        ),
        (
            "specimen",
            &[("width", "25"), ("thickness", "2.5")],
            "max_stress_mpa=156.91",
        ),
        (
            "servo",
            &[],
            "mm_per_count=0.000175 feed_rate_mm_min=525 travel_mm=1.75",
        ),
        (
            "servo",
            &[("commanded", "10000"), ("rpm", "100")],
            "counts=5000 angle_deg=180 feed_rate_mm_min=175",
        ),
        (
            "servo",
            &[("commanded", "2500")],
            "counts=1250 angle_deg=45",
        ),
        ("servo", &[("commanded", "50")], "counts=25 angle_deg=0.9"),
        ("servo", &[("commanded", "1")], "counts=0.5 angle_deg=0.018"),
    ];
    for (name, typed, expected) in cases {
        assert_figures(&calculate(name, typed).unwrap()[0], expected);
    }
}

#[test]
fn the_step_tool_shows_both_methods_and_a_feed_at_which_both_pass() {
    let sizes = calculate("step-drill", &[]).unwrap();
    assert_figures(
        &sizes[0],
        "cutting_speed_m_min=16.08 force_n=2800 power_kw=0.751 \
         unit_power_kw=1.598 unit_power_force_n=5962 max_feed_mm_rev=0.147",
    );
    assert_figures(
        &sizes[1],
        "cutting_speed_m_min=25.13 force_n=2800 power_kw=1.173 \
         unit_power_kw=2.497 unit_power_force_n=5962 max_feed_mm_rev=0.096",
    );
    assert!(sizes.iter().all(|size| size.warnings.len() == 3));
    assert!(
        calculate("step-drill", &[("feed", "0.096")])
            .unwrap()
            .iter()
            .all(|size| size.warnings.is_empty())
    );
}

#[test]
fn nonsense_is_refused_with_its_reason() {
    for (name, typed, reason) in [
        ("drill", ("diameter", "0"), "Diameter D: 0 makes no sense"),
        ("drill", ("material", "cheese"), "mild-steel"),
        ("saw", ("rpm", "2.850"), "Speed n"),
        ("belt", ("centres", "70"), "would touch"),
        ("bearing", ("load", "2000"), "above the bearing's rating"),
        ("servo", ("pitch", "NaN"), "Pitch"),
    ] {
        let why = calculate(name, &[typed]).unwrap_err().describe().en;
        assert!(why.contains(reason), "{why}");
    }
}

/// For each input, 0 picks the bottom of its range, 1 the top, and 2 leaves it out.
fn at_range_ends(calculator: &Calculator, ends: Vec<usize>) -> Typed {
    let mut typed = Typed::new();
    for (input, end) in calculator.inputs.iter().zip(ends) {
        if let InputKind::Number { range, .. } = input.kind
            && let Some(value) = range.get(end)
        {
            typed.insert(input.key, value.to_string());
        }
    }
    typed
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn whatever_is_accepted_gives_finite_figures(
        which in 0..7usize,
        ends in prop::collection::vec(0..3usize, 12),
    ) {
        let calculator = &calculators()[which];
        let typed = at_range_ends(calculator, ends);
        for case in calculator.calculate(&typed).unwrap_or_default() {
            prop_assert!(case.figures.iter().all(|figure| figure.value.is_finite()));
        }
    }
}
