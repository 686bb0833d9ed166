//! How much a machine has been used.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::input;

/// What is left when an amount is added and then taken away again.
const NEGLIGIBLE_AMOUNT: f64 = 1e-9;

/// One measure of a machine's use.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub enum Meter {
    #[value(alias = "hours", alias = "run_hours")]
    RunHours,
    #[value(alias = "travel", alias = "travel_m")]
    TravelM,
    /// Cuts made, holes drilled, specimens pulled.
    Cycles,
    /// Job procedures run.
    Uses,
}

impl Meter {
    pub const ALL: [Self; 4] = [Self::RunHours, Self::TravelM, Self::Cycles, Self::Uses];

    pub fn label(self) -> Text {
        match self {
            Self::RunHours => msg!("meter.run_hours"),
            Self::TravelM => msg!("meter.travel"),
            Self::Cycles => msg!("meter.cycles"),
            Self::Uses => msg!("meter.uses"),
        }
    }

    /// Such as `30 run hours`.
    pub fn amount(self, value: f64) -> String {
        format!("{} {}", Self::digits(value), self.label())
    }

    pub fn digits(value: f64) -> String {
        let decimals = if value.abs() < 1.0 { 4 } else { 1 };
        input::rounded(value, decimals).to_string()
    }
}

/// What each meter reads, or what is added to each.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Meters(BTreeMap<Meter, f64>);

impl Meters {
    pub fn of(meter: Meter, amount: f64) -> Self {
        Self(BTreeMap::from([(meter, amount)]))
    }

    pub fn get(&self, meter: Meter) -> f64 {
        self.0.get(&meter).copied().unwrap_or_default()
    }

    pub fn add(&mut self, meter: Meter, amount: f64) {
        if amount != 0.0 && amount.is_finite() {
            *self.0.entry(meter).or_default() += amount;
        }
    }

    /// These meters plus `factor` times the others.
    pub fn plus(&self, factor: f64, others: &Self) -> Self {
        let mut sum = self.clone();
        for (meter, amount) in &others.0 {
            sum.add(*meter, factor * amount);
        }
        sum
    }

    pub fn is_empty(&self) -> bool {
        self.0
            .values()
            .all(|amount| amount.abs() < NEGLIGIBLE_AMOUNT)
    }

    pub fn describe(&self) -> String {
        self.0
            .iter()
            .map(|(meter, value)| meter.amount(*value))
            .collect::<Vec<_>>()
            .join(", ")
    }
}
