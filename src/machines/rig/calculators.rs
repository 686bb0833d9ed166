//! A servo's counts, turns and travel.

use crate::base::error::Error;
use crate::domain::calc::{Calculator, Given, Worked, number};

fn work_servo(given: &Given) -> Result<Vec<Worked>, Error> {
    let [per_turn, gearing, pitch, rpm] =
        given.all(["counts-per-turn", "commanded-per-turn", "pitch", "rpm"]);
    let (counts, formula) = match ["counts", "commanded", "mm"].map(|key| given.maybe(key)) {
        [counts, None, None] => (counts.unwrap_or(per_turn), ""),
        [None, Some(commanded), None] => (commanded * per_turn / gearing, "k N / K"),
        [None, None, Some(mm)] => (mm / pitch * per_turn, "s N / p"),
        _ => return Err(msg!("calc.one_distance").into()),
    };
    let mut worked = Worked::default();
    worked.give("counts", msg!("calc.counts"), counts, "", formula);
    worked.give(
        "commanded_counts",
        msg!("calc.commanded"),
        counts * gearing / per_turn,
        "",
        "c K / N",
    );
    worked.give(
        "angle_deg",
        msg!("calc.angle"),
        360.0 * counts / per_turn,
        "°",
        "360 c / N",
    );
    worked.give(
        "travel_mm",
        msg!("calc.distance"),
        pitch * counts / per_turn,
        "mm",
        "p c / N",
    );
    worked.give(
        "mm_per_count",
        msg!("calc.resolution"),
        pitch / per_turn,
        "mm",
        "p / N",
    );
    worked.give(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        pitch * rpm,
        "mm/min",
        "p n",
    );
    Ok(vec![worked])
}

pub fn servo() -> Calculator {
    let inputs = vec![
        number("counts", msg!("calc.counts"), "", None, [-1e9, 1e9]),
        number("commanded", msg!("calc.commanded"), "", None, [-1e9, 1e9]),
        number("mm", msg!("calc.distance"), "mm", None, [-9999.0, 9999.0]),
        number(
            "counts-per-turn",
            msg!("calc.per_turn"),
            "",
            10_000.0,
            [1.0, 1e8],
        ),
        number(
            "commanded-per-turn",
            msg!("calc.gearing"),
            "",
            20_000.0,
            [1.0, 1e8],
        ),
        number("pitch", msg!("calc.pitch"), "mm", 1.75, [0.01, 999.0]),
        number("rpm", msg!("calc.rpm"), "rpm", 300.0, [0.01, 10_000.0]),
    ];
    Calculator {
        name: "servo",
        title: msg!("calc.servo"),
        inputs,
        work: work_servo,
    }
}
