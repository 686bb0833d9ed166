//! Workshop calculators. Each is a list of inputs and a function, from which the console and `calc` are both made.

use std::collections::BTreeMap;

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, figure};

pub enum Kind {
    /// Without a usual value, it is worked out or left out.
    Number {
        unit: &'static str,
        usual: Option<f64>,
        range: [f64; 2],
    },
    /// Each option's word and name. The first is the usual one.
    Choice(Vec<(&'static str, Text)>),
}

pub struct Input {
    /// Its flag on the command line.
    pub key: &'static str,
    pub label: Text,
    pub kind: Kind,
}

pub fn number(
    key: &'static str,
    label: Text,
    unit: &'static str,
    usual: impl Into<Option<f64>>,
    range: [f64; 2],
) -> Input {
    Input {
        key,
        label,
        kind: Kind::Number {
            unit,
            usual: usual.into(),
            range,
        },
    }
}

impl Input {
    pub fn heading(&self) -> String {
        match self.kind {
            Kind::Number { unit, .. } if !unit.is_empty() => format!("{}, {unit}", self.label),
            _ => self.label.to_string(),
        }
    }
}

/// Inputs as they were typed, by key.
pub type Typed = BTreeMap<&'static str, String>;

#[derive(Default)]
pub struct Given {
    numbers: BTreeMap<&'static str, f64>,
    choices: BTreeMap<&'static str, usize>,
}

impl Given {
    pub fn maybe(&self, key: &str) -> Option<f64> {
        self.numbers.get(key).copied()
    }

    pub fn all<const N: usize>(&self, keys: [&str; N]) -> [f64; N] {
        keys.map(|key| self.maybe(key).unwrap_or(f64::NAN))
    }

    pub fn choice(&self, key: &str) -> usize {
        self.choices.get(key).copied().unwrap_or_default()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Figure {
    /// Its field in JSON, ending in its unit.
    pub key: &'static str,
    pub label: Text,
    pub value: f64,
    pub unit: &'static str,
    pub formula: &'static str,
}

impl Figure {
    pub fn with_unit(&self) -> String {
        let digits = input::significant(self.value, 5);
        let digits = if digits.contains('.') {
            digits.trim_end_matches('0').trim_end_matches('.')
        } else {
            &digits
        };
        format!("{digits} {}", self.unit).trim_end().to_owned()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Worked {
    pub figures: Vec<Figure>,
    pub warnings: Vec<Text>,
    pub notes: Vec<Text>,
}

impl Worked {
    pub fn give(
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
}

/// For a run's record.
pub fn in_brief(cases: &[Worked]) -> Text {
    Text::in_both(|| {
        let figures = cases
            .iter()
            .flat_map(|worked| &worked.figures)
            .map(|figure| format!("{} {}", figure.label, figure.with_unit()));
        let warnings = cases
            .iter()
            .flat_map(|worked| &worked.warnings)
            .map(ToString::to_string);
        figures.chain(warnings).collect::<Vec<_>>().join("; ")
    })
}

pub struct Calculator {
    pub name: &'static str,
    pub title: Text,
    pub inputs: Vec<Input>,
    /// One answer for each case, such as each size of the step tool.
    pub work: fn(&Given) -> Result<Vec<Worked>, Error>,
}

fn within(text: &str, [low, high]: [f64; 2]) -> Result<f64, Error> {
    // 2.850 rpm may be 2850, but nothing here that is counted in fractions reaches a thousand.
    let value = if high >= 10_000.0 && !text.starts_with('-') {
        input::amount(text)?
    } else {
        input::number(text)?
    };
    let refuse = || {
        msg!(
            "calc.range",
            value = input::excerpt(text),
            low = figure(low),
            high = figure(high)
        )
    };
    Ok(Some(value)
        .filter(|value| (low..=high).contains(value))
        .ok_or_else(refuse)?)
}

impl Calculator {
    pub fn work(&self, typed: &Typed) -> Result<Vec<Worked>, Error> {
        let mut given = Given::default();
        for Input { key, label, kind } in &self.inputs {
            let text = typed
                .get(key)
                .map(|text| text.trim())
                .filter(|text| !text.is_empty());
            let named = |why: Error| Text::in_both(|| format!("{label}: {why}"));
            match (kind, text) {
                (Kind::Number { range, .. }, Some(text)) => {
                    _ = given
                        .numbers
                        .insert(key, within(text, *range).map_err(named)?)
                }
                (Kind::Number { usual, .. }, None) => {
                    given.numbers.extend(usual.map(|usual| (*key, usual)))
                }
                (Kind::Choice(options), Some(text)) => {
                    let words = || {
                        options
                            .iter()
                            .map(|(word, _)| *word)
                            .collect::<Vec<_>>()
                            .join(", ")
                    };
                    let chosen = options
                        .iter()
                        .position(|(word, name)| word.eq_ignore_ascii_case(text) || name.is(text));
                    given.choices.insert(
                        key,
                        chosen.ok_or_else(|| {
                            named(msg!("sop.demand_choice", options = words()).into())
                        })?,
                    );
                }
                (Kind::Choice(_), None) => {}
            }
        }
        (self.work)(&given)
    }
}

pub fn motor_warning(needed_kw: f64, motor_kw: f64) -> Option<Text> {
    (needed_kw > motor_kw).then(|| {
        msg!(
            "calc.motor_overloaded",
            needed = input::significant(needed_kw, 4),
            motor = motor_kw
        )
    })
}
