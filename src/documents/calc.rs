//! A calculator's answer.

use super::{Document, Listing, Part, Tone};
use crate::domain::calc::{Calculation, Calculator, Input, InputKind, Typed};

/// The warnings, figures and notes of each case.
pub fn answer(cases: &[Calculation], with_formulas: bool) -> Document {
    let mut document = Document::default();
    for case in cases {
        for warning in &case.warnings {
            document.paragraph(Tone::Warning, warning);
        }
        let mut figures = Listing::default();
        for figure in &case.figures {
            let mut cells = vec![figure.label.to_string(), figure.with_unit()];
            if with_formulas {
                cells.push(figure.formula.to_owned());
            }
            figures.rows.push((Tone::Plain, cells));
        }
        document.parts.push(Part::Table(figures));
        for note in &case.notes {
            document.paragraph(Tone::Quiet, note);
        }
    }
    document
}

/// The value that was typed, or else the default. Gives `None` if there is neither.
fn input_text(input: &Input, typed: &Typed) -> Option<String> {
    let text = typed
        .get(input.key)
        .filter(|text| !text.is_empty())
        .cloned();
    match &input.kind {
        InputKind::Number { unit, default, .. } => {
            let value = text.or(default.map(|default| default.to_string()))?;
            let equation = format!("{} = {value} {unit}", input.label);
            Some(equation.trim_end().to_owned())
        }
        InputKind::Choice(options) => text.or(options.first().map(|(_, name)| name.to_string())),
    }
}

/// The inputs, and then the answer with its formulas.
pub fn sheet(calculator: &Calculator, typed: &Typed, cases: &[Calculation]) -> Document {
    let inputs: Vec<String> = calculator
        .inputs
        .iter()
        .filter_map(|input| input_text(input, typed))
        .collect();
    let mut document = Document::new(&calculator.title);
    document.paragraph(Tone::Quiet, inputs.join("; "));
    document.parts.extend(answer(cases, true).parts);
    document
}
