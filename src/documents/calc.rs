//! A calculator's answer.

use super::{Document, Listing, Part, Tone};
use crate::domain::calc::{Calculator, Figure, Input, Kind, Typed, Worked};

pub fn answer(cases: &[Worked], with_formulas: bool) -> Document {
    let mut document = Document::default();
    for worked in cases {
        worked
            .warnings
            .iter()
            .for_each(|warning| document.paragraph(Tone::Warning, warning));
        let row = |figure: &Figure| {
            let formula = with_formulas.then(|| figure.formula.to_owned());
            (
                Tone::Plain,
                [figure.label.to_string(), figure.with_unit()]
                    .into_iter()
                    .chain(formula)
                    .collect(),
            )
        };
        document.parts.push(Part::Table(Listing {
            headings: Vec::new(),
            rows: worked.figures.iter().map(row).collect(),
        }));
        worked
            .notes
            .iter()
            .for_each(|note| document.paragraph(Tone::Quiet, note));
    }
    document
}

/// The inputs, and then the answer with its formulas.
pub fn sheet(calculator: &Calculator, typed: &Typed, cases: &[Worked]) -> Document {
    let given = |input: &Input| {
        let text = typed
            .get(input.key)
            .filter(|text| !text.is_empty())
            .cloned();
        match &input.kind {
            Kind::Number { unit, usual, .. } => Some(
                format!(
                    "{} = {} {unit}",
                    input.label,
                    text.or(usual.map(|usual| usual.to_string()))?
                )
                .trim_end()
                .to_owned(),
            ),
            Kind::Choice(options) => text.or(options.first().map(|(_, name)| name.to_string())),
        }
    };
    let mut document = Document::new(&calculator.title);
    document.paragraph(
        Tone::Quiet,
        calculator
            .inputs
            .iter()
            .filter_map(given)
            .collect::<Vec<_>>()
            .join("; "),
    );
    document.parts.extend(answer(cases, true).parts);
    document
}
