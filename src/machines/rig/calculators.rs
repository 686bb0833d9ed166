//! A servo's counts, turns and travel.

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::calc::{Calculation, Calculator, InputValues, number};

const ANY_COUNT: [f64; 2] = [-1e9, 1e9];
const COUNTS_PER_TURN: [f64; 2] = [1.0, 1e8];

/// More than one of counts, commanded counts and millimetres was given.
#[derive(Debug)]
struct SeveralDistances;

impl UserError for SeveralDistances {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("calc.one_distance")
    }
}

fn calculate(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let [per_turn, gearing, pitch, rpm] =
        given.all(["counts-per-turn", "commanded-per-turn", "pitch", "rpm"]);
    let (counts, formula) = match ["counts", "commanded", "mm"].map(|key| given.optional(key)) {
        [counts, None, None] => (counts.unwrap_or(per_turn), ""),
        [None, Some(commanded), None] => (commanded * per_turn / gearing, "k N / K"),
        [None, None, Some(mm)] => (mm / pitch * per_turn, "s N / p"),
        _ => return Err(SeveralDistances.into()),
    };
    let commanded = counts * gearing / per_turn;
    let angle = 360.0 * counts / per_turn;
    let travel = pitch * counts / per_turn;
    let resolution = pitch / per_turn;
    let feed_rate = pitch * rpm;

    let mut results = Calculation::default();
    results.add_figure("counts", msg!("calc.counts"), counts, "", formula);
    results.add_figure(
        "commanded_counts",
        msg!("calc.commanded"),
        commanded,
        "",
        "c K / N",
    );
    results.add_figure("angle_deg", msg!("calc.angle"), angle, "°", "360 c / N");
    results.add_figure("travel_mm", msg!("calc.distance"), travel, "mm", "p c / N");
    results.add_figure(
        "mm_per_count",
        msg!("calc.resolution"),
        resolution,
        "mm",
        "p / N",
    );
    results.add_figure(
        "feed_rate_mm_min",
        msg!("calc.feed_rate"),
        feed_rate,
        "mm/min",
        "p n",
    );
    Ok(vec![results])
}

pub fn servo() -> Calculator {
    let inputs = vec![
        number("counts", msg!("calc.counts"), "", None, ANY_COUNT),
        number("commanded", msg!("calc.commanded"), "", None, ANY_COUNT),
        number("mm", msg!("calc.distance"), "mm", None, [-9999.0, 9999.0]),
        number(
            "counts-per-turn",
            msg!("calc.per_turn"),
            "",
            10_000.0,
            COUNTS_PER_TURN,
        ),
        number(
            "commanded-per-turn",
            msg!("calc.gearing"),
            "",
            20_000.0,
            COUNTS_PER_TURN,
        ),
        number("pitch", msg!("calc.pitch"), "mm", 1.75, [0.01, 999.0]),
        number("rpm", msg!("calc.rpm"), "rpm", 300.0, [0.01, 10_000.0]),
    ];
    Calculator {
        name: "servo",
        title: msg!("calc.servo"),
        inputs,
        calculate,
    }
}
