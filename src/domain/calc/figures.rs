//! What a calculator answers.

use crate::base::i18n::Text;
use crate::base::input;

const FIGURE_DIGITS: i32 = 5;
const WARNING_DIGITS: i32 = 4;

quantity!(
    /// A power.
    Kilowatts
);

/// One number of an answer.
#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// Its field in JSON, ending in its unit.
    pub key: &'static str,
    pub label: Text,
    pub value: f64,
    pub unit: &'static str,
    /// Empty for a number that was given.
    pub formula: &'static str,
}

impl Figure {
    pub fn with_unit(&self) -> String {
        let digits = input::significant(self.value, FIGURE_DIGITS);
        let digits = if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            &digits
        };
        format!("{digits} {}", self.unit).trim_end().to_owned()
    }
}

/// A calculator's answer for one case.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Calculation {
    pub figures: Vec<Figure>,
    pub warnings: Vec<Text>,
    pub notes: Vec<Text>,
}

impl Calculation {
    /// Adds a figure, and returns its value for the next formula.
    pub fn add_figure(
        &mut self,
        key: &'static str,
        label: Text,
        value: f64,
        unit: &'static str,
        formula: &'static str,
    ) -> f64 {
        self.figures.push(Figure {
            key,
            label,
            value,
            unit,
            formula,
        });
        value
    }

    /// Adds a warning if the motor is too weak.
    pub fn check_motor(&mut self, needed: Kilowatts, motor: Kilowatts) {
        if needed > motor {
            let needed = input::significant(needed.0, WARNING_DIGITS);
            let warning = msg!("calc.motor_overloaded", needed = needed, motor = motor);
            self.warnings.push(warning);
        }
    }
}

/// The figures and the warnings on one line, for a run's record.
pub fn summary(cases: &[Calculation]) -> Text {
    let mut parts = Vec::new();
    for figure in cases.iter().flat_map(|case| &case.figures) {
        let value = figure.with_unit();
        parts.push(Text::in_both(|| format!("{} {value}", figure.label)));
    }
    for case in cases {
        parts.extend_from_slice(&case.warnings);
    }
    Text::join(&parts, "; ")
}
