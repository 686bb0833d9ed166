//! When each maintenance task falls due, by the meters in the index.

use std::cmp::Reverse;

use chrono::{Days, NaiveDate};

use super::store::{IndexResult, Store};
use super::tables::{METER_DAYS, METERS, TASKS};
use crate::base::ids::MachineId;
use crate::config::Shop;
use crate::domain::maintenance::{Due, Meters};

/// A meter's rate of use is its average over this many days.
const RATE_DAYS: u64 = 28;

/// The tasks of the shop's machines as they stand on `day`, by the use measured up to `today`.
///
/// The most urgent come first, and retired tasks last.
pub fn dues(store: &Store, shop: &Shop, day: NaiveDate, today: NaiveDate) -> IndexResult<Vec<Due>> {
    let mut dues = Vec::new();
    for machine in &shop.machines {
        let meters = METERS.get(store, &machine.id)?.unwrap_or_default();
        let rate = daily_rate(store, &machine.id, today)?;
        for task in TASKS.all(store, &machine.id)? {
            dues.push(task.due(day, &meters, &rate));
        }
    }
    dues.sort_by_key(|due| {
        let expected_on = due.expected_on().unwrap_or(NaiveDate::MAX);
        (due.task.retired, Reverse(due.status), expected_on)
    });
    Ok(dues)
}

fn daily_rate(store: &Store, machine: &MachineId, today: NaiveDate) -> IndexResult<Meters> {
    let mut first_day = today
        .checked_sub_days(Days::new(RATE_DAYS - 1))
        .unwrap_or(today);
    // A machine that was first used last week is averaged over that week.
    if let Some(oldest) = METER_DAYS.between(store, machine, machine).next() {
        let (first_used, _) = oldest?;
        first_day = first_day.max(first_used);
    }
    let days = ((today - first_day).num_days() + 1).max(1);
    let weight = 1.0 / days as f64;
    let mut rate = Meters::default();
    for row in METER_DAYS.between(store, (machine, first_day), (machine, today)) {
        let (_, added) = row?;
        rate = rate.plus(weight, &added);
    }
    Ok(rate)
}
