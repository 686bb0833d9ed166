//! A specimen against the tester's capacity.

use std::f64::consts::FRAC_PI_4;

use super::rules::tester::ALARM_SHARE;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::calc::{Calculation, Calculator, InputValues, number};

/// The narrowest D3039 coupon, and the built-in tester.
const DEFAULT_WIDTH_MM: f64 = 15.0;
const DEFAULT_THICKNESS_MM: f64 = 1.0;
const DEFAULT_CAPACITY_N: f64 = 9806.65;

/// A diameter was given together with a width or a thickness.
#[derive(Debug)]
struct TwoShapes;

impl UserError for TwoShapes {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("calc.one_shape")
    }
}

pub fn specimen() -> Calculator {
    let strengths = [0.01, 10_000.0];
    let capacity = DEFAULT_CAPACITY_N;
    let inputs = vec![
        number("width", msg!("calc.width"), "mm", None, [0.01, 999.0]),
        number("thickness", msg!("calc.coupon"), "mm", None, [0.001, 999.0]),
        number("diameter", msg!("calc.diameter"), "mm", None, [0.01, 999.0]),
        number("strength", msg!("calc.strength"), "MPa", None, strengths),
        number("capacity", msg!("calc.capacity"), "N", capacity, [1.0, 1e8]),
    ];
    Calculator {
        name: "specimen",
        title: msg!("calc.specimen"),
        inputs,
        calculate,
    }
}

fn calculate(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let mut results = Calculation::default();
    let [capacity] = given.all(["capacity"]);
    let area = add_area(&mut results, given)?;
    let label = msg!("calc.max_stress");
    results.add_figure("max_stress_mpa", label, capacity / area, "MPa", "Fmax / A");
    if let Some(strength) = given.optional("strength") {
        add_breaking_force(&mut results, strength, area, capacity);
    }
    Ok(vec![results])
}

/// Returns the area.
fn add_area(results: &mut Calculation, given: &InputValues) -> Result<f64, TwoShapes> {
    let width = given.optional("width");
    let thickness = given.optional("thickness");
    let (area, formula) = match given.optional("diameter") {
        Some(_) if width.is_some() || thickness.is_some() => return Err(TwoShapes),
        Some(diameter) => (FRAC_PI_4 * diameter * diameter, "π D² / 4"),
        None => {
            let width = width.unwrap_or(DEFAULT_WIDTH_MM);
            let thickness = thickness.unwrap_or(DEFAULT_THICKNESS_MM);
            (width * thickness, "b t")
        }
    };
    results.add_figure("area_mm2", msg!("calc.area"), area, "mm²", formula);
    Ok(area)
}

fn add_breaking_force(results: &mut Calculation, strength: f64, area: f64, capacity: f64) {
    let force = strength * area;
    results.add_figure("force_n", msg!("calc.breaking_force"), force, "N", "Rm A");

    let used_pct = 100.0 * force / capacity;
    let label = msg!("calc.share");
    results.add_figure("capacity_used_pct", label, used_pct, "%", "100 F / Fmax");

    let usable = ALARM_SHARE * capacity;
    let max_area = usable / strength;
    let label = msg!("calc.max_area");
    results.add_figure("max_area_mm2", label, max_area, "mm²", "0.95 Fmax / Rm");
    if force > usable {
        results.warnings.push(msg!("calc.too_strong"));
    }
}
