//! A specimen against the tester's capacity, and a servo's counts.

use super::{Calculator, Given, Worked, number};
use crate::i18n::Text;
use crate::tensile::guard::ALARM_SHARE;

const COUPON_MM: [f64; 2] = [15.0, 1.0];

fn work_specimen(given: &Given) -> Result<Vec<Worked>, Text> {
    let (mut worked, [capacity]) = (Worked::default(), given.all(["capacity"]));
    let (area, formula) = match ["diameter", "width", "thickness"].map(|key| given.maybe(key)) {
        [Some(diameter), None, None] => (std::f64::consts::FRAC_PI_4 * diameter * diameter, "π D² / 4"),
        [Some(_), ..] => return Err(msg!("calc.one_shape")),
        [None, width, thickness] => {
            (width.unwrap_or(COUPON_MM[0]) * thickness.unwrap_or(COUPON_MM[1]), "b t")
        }
    };
    worked.give("area_mm2", msg!("calc.area"), area, "mm²", formula);
    worked.give("max_stress_mpa", msg!("calc.max_stress"), capacity / area, "MPa", "Fmax / A");
    if let Some(strength) = given.maybe("strength") {
        let force = worked.give("force_n", msg!("calc.breaking_force"), strength * area, "N", "Rm A");
        worked.give("capacity_used_pct", msg!("calc.share"), 100.0 * force / capacity, "%", "100 F / Fmax");
        worked.give(
            "max_area_mm2",
            msg!("calc.max_area"),
            ALARM_SHARE * capacity / strength,
            "mm²",
            "0.95 Fmax / Rm",
        );
        worked.warnings.extend((force > ALARM_SHARE * capacity).then(|| msg!("calc.too_strong")));
    }
    Ok(vec![worked])
}

pub fn specimen() -> Calculator {
    let inputs = vec![
        number("width", msg!("calc.width"), "mm", None, [0.01, 999.0]),
        number("thickness", msg!("calc.coupon"), "mm", None, [0.001, 999.0]),
        number("diameter", msg!("calc.diameter"), "mm", None, [0.01, 999.0]),
        number("strength", msg!("calc.strength"), "MPa", None, [0.01, 10_000.0]),
        number("capacity", msg!("calc.capacity"), "N", 9806.65, [1.0, 1e8]),
    ];
    Calculator { name: "specimen", title: msg!("calc.specimen"), inputs, work: work_specimen }
}

fn work_servo(given: &Given) -> Result<Vec<Worked>, Text> {
    let [per_turn, gearing, pitch, rpm] =
        given.all(["counts-per-turn", "commanded-per-turn", "pitch", "rpm"]);
    let (counts, formula) = match ["counts", "commanded", "mm"].map(|key| given.maybe(key)) {
        [counts, None, None] => (counts.unwrap_or(per_turn), ""),
        [None, Some(commanded), None] => (commanded * per_turn / gearing, "k N / K"),
        [None, None, Some(mm)] => (mm / pitch * per_turn, "s N / p"),
        _ => return Err(msg!("calc.one_distance")),
    };
    let mut worked = Worked::default();
    worked.give("counts", msg!("calc.counts"), counts, "", formula);
    worked.give("commanded_counts", msg!("calc.commanded"), counts * gearing / per_turn, "", "c K / N");
    worked.give("angle_deg", msg!("calc.angle"), 360.0 * counts / per_turn, "°", "360 c / N");
    worked.give("travel_mm", msg!("calc.distance"), pitch * counts / per_turn, "mm", "p c / N");
    worked.give("mm_per_count", msg!("calc.resolution"), pitch / per_turn, "mm", "p / N");
    worked.give("feed_rate_mm_min", msg!("calc.feed_rate"), pitch * rpm, "mm/min", "p n");
    Ok(vec![worked])
}

pub fn servo() -> Calculator {
    let inputs = vec![
        number("counts", msg!("calc.counts"), "", None, [-1e9, 1e9]),
        number("commanded", msg!("calc.commanded"), "", None, [-1e9, 1e9]),
        number("mm", msg!("calc.distance"), "mm", None, [-9999.0, 9999.0]),
        number("counts-per-turn", msg!("calc.per_turn"), "", 10_000.0, [1.0, 1e8]),
        number("commanded-per-turn", msg!("calc.gearing"), "", 20_000.0, [1.0, 1e8]),
        number("pitch", msg!("calc.pitch"), "mm", 1.75, [0.01, 999.0]),
        number("rpm", msg!("calc.rpm"), "rpm", 300.0, [0.01, 10_000.0]),
    ];
    Calculator { name: "servo", title: msg!("calc.servo"), inputs, work: work_servo }
}
