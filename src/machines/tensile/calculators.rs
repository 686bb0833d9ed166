//! A specimen against the tester's capacity.

use std::f64::consts;

use crate::base::error::Error;
use crate::domain::calc::{Calculator, Given, Worked, number};
use crate::machines::tensile::rules::guard::ALARM_SHARE;

const COUPON_MM: [f64; 2] = [15.0, 1.0];

fn work_specimen(given: &Given) -> Result<Vec<Worked>, Error> {
    let (mut worked, [capacity]) = (Worked::default(), given.all(["capacity"]));
    let (area, formula) = match ["diameter", "width", "thickness"].map(|key| given.maybe(key)) {
        [Some(diameter), None, None] => (consts::FRAC_PI_4 * diameter * diameter, "π D² / 4"),
        [Some(_), ..] => return Err(msg!("calc.one_shape").into()),
        [None, width, thickness] => (
            width.unwrap_or(COUPON_MM[0]) * thickness.unwrap_or(COUPON_MM[1]),
            "b t",
        ),
    };
    worked.give("area_mm2", msg!("calc.area"), area, "mm²", formula);
    worked.give(
        "max_stress_mpa",
        msg!("calc.max_stress"),
        capacity / area,
        "MPa",
        "Fmax / A",
    );
    if let Some(strength) = given.maybe("strength") {
        let force = worked.give(
            "force_n",
            msg!("calc.breaking_force"),
            strength * area,
            "N",
            "Rm A",
        );
        worked.give(
            "capacity_used_pct",
            msg!("calc.share"),
            100.0 * force / capacity,
            "%",
            "100 F / Fmax",
        );
        worked.give(
            "max_area_mm2",
            msg!("calc.max_area"),
            ALARM_SHARE * capacity / strength,
            "mm²",
            "0.95 Fmax / Rm",
        );
        worked
            .warnings
            .extend((force > ALARM_SHARE * capacity).then(|| msg!("calc.too_strong")));
    }
    Ok(vec![worked])
}

pub fn specimen() -> Calculator {
    let inputs = vec![
        number("width", msg!("calc.width"), "mm", None, [0.01, 999.0]),
        number("thickness", msg!("calc.coupon"), "mm", None, [0.001, 999.0]),
        number("diameter", msg!("calc.diameter"), "mm", None, [0.01, 999.0]),
        number(
            "strength",
            msg!("calc.strength"),
            "MPa",
            None,
            [0.01, 10_000.0],
        ),
        number("capacity", msg!("calc.capacity"), "N", 9806.65, [1.0, 1e8]),
    ];
    Calculator {
        name: "specimen",
        title: msg!("calc.specimen"),
        inputs,
        work: work_specimen,
    }
}
