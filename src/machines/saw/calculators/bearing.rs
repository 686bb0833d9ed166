//! The L10 life of a rolling bearing.

use super::rpm_input;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::domain::calc::{Calculation, Calculator, InputValues, choice, number};
use crate::machines::saw::error::CalculationError;

/// How the life of one kind of bearing falls with its load.
struct BearingKind {
    word: &'static str,
    name: Text,
    exponent: f64,
    formula: &'static str,
}

fn kinds() -> [BearingKind; 2] {
    [
        BearingKind {
            word: "ball",
            name: msg!("calc.ball"),
            exponent: 3.0,
            formula: "(C / P)^3",
        },
        BearingKind {
            word: "roller",
            name: msg!("calc.roller"),
            exponent: 10.0 / 3.0,
            formula: "(C / P)^(10/3)",
        },
    ]
}

pub fn calculator() -> Calculator {
    let options = kinds().map(|kind| (kind.word, kind.name));
    let inputs = vec![
        number("rating", msg!("calc.rating"), "N", 1670.0, [1.0, 1e8]),
        number("load", msg!("calc.load"), "N", 66.8, [0.01, 1e8]),
        rpm_input(),
        choice("kind", msg!("calc.bearing_kind"), options.into()),
    ];
    Calculator {
        name: "bearing",
        title: msg!("calc.bearing"),
        inputs,
        calculate,
    }
}

fn calculate(given: &InputValues) -> Result<Vec<Calculation>, Error> {
    let rating = given.number("rating");
    let load = given.number("load");
    if load > rating {
        return Err(CalculationError::LoadAboveRating.into());
    }
    let kind = &kinds()[given.choice("kind")];
    let million_turns = (rating / load).powf(kind.exponent);
    let hours = 1e6 * million_turns / (60.0 * given.number("rpm"));

    let mut result = Calculation::default();
    result.add_figure(
        "l10_million_rev",
        Text::same("L10"),
        million_turns,
        "× 10^6 rev",
        kind.formula,
    );
    result.add_figure("life_h", msg!("calc.life"), hours, "h", "10^6 L10 / (60 n)");
    result.notes.push(msg!("calc.same_unit"));
    Ok(vec![result])
}
