//! Which faults cost most, and how reliable each machine is.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Fault, FullCode};
use crate::base::clock::Time;
use crate::base::ids::MachineId;

/// One row of the Pareto table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CodeShare {
    #[serde(flatten)]
    pub code: FullCode,
    pub faults: usize,
    pub cumulative_pct: f64,
    pub downtime_s: i64,
}

/// How often one machine failed, and for how long.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reliability {
    pub machine: MachineId,
    pub faults: usize,
    /// Faults that overlap are one failure.
    pub failures: usize,
    pub downtime_s: i64,
    /// Calendar time that the machine was up, for each failure.
    pub mtbf_s: Option<i64>,
    /// Over the failures that have ended.
    pub mttr_s: Option<i64>,
}

/// The faults of one period, by code and by machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Statistics {
    pub from: Time,
    pub to: Time,
    pub pareto: Vec<CodeShare>,
    pub machines: Vec<Reliability>,
}

/// The part of one fault, or of several that overlap, that lies in the period.
#[derive(Clone, Copy)]
struct Outage {
    start: Time,
    end: Time,
    ended: bool,
}

impl Outage {
    /// Nothing if the fault lies outside the period.
    fn of(fault: &Fault, from: Time, to: Time) -> Option<Self> {
        let start = fault.raised.at.max(from);
        let end = fault.returned_at.unwrap_or(to).min(to);
        let ended = fault.returned_at.is_some_and(|returned| returned <= to);
        (start <= end).then_some(Self { start, end, ended })
    }

    fn seconds(&self) -> i64 {
        (self.end - self.start).num_seconds()
    }
}

/// Codes are ranked by their number of faults, and then by their downtime.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct CodeTotals {
    faults: usize,
    downtime_s: i64,
}

impl Statistics {
    pub fn of(faults: impl IntoIterator<Item = Fault>, from: Time, to: Time) -> Self {
        let mut by_code: BTreeMap<FullCode, CodeTotals> = BTreeMap::new();
        let mut by_machine: BTreeMap<MachineId, Vec<Outage>> = BTreeMap::new();
        for fault in faults.into_iter().filter(|fault| fault.withdrawn.is_none()) {
            let Some(outage) = Outage::of(&fault, from, to) else {
                continue;
            };
            let code = fault.occurrence.full_code().simplified();
            let totals = by_code.entry(code).or_default();
            totals.faults += 1;
            totals.downtime_s += outage.seconds();
            let outages = by_machine.entry(fault.occurrence.machine).or_default();
            outages.push(outage);
        }
        let period_s = (to - from).num_seconds();
        let machines = by_machine
            .into_iter()
            .map(|(machine, outages)| reliability(machine, outages, period_s));
        Self {
            from,
            to,
            pareto: pareto(by_code),
            machines: machines.collect(),
        }
    }
}

fn pareto(by_code: BTreeMap<FullCode, CodeTotals>) -> Vec<CodeShare> {
    let all_faults: usize = by_code.values().map(|totals| totals.faults).sum();
    let mut ranked: Vec<_> = by_code.into_iter().collect();
    ranked.sort_by_key(|(_, totals)| Reverse(*totals));
    let mut shares = Vec::new();
    let mut faults_so_far = 0;
    for (code, totals) in ranked {
        faults_so_far += totals.faults;
        shares.push(CodeShare {
            code,
            faults: totals.faults,
            cumulative_pct: 100.0 * faults_so_far as f64 / all_faults as f64,
            downtime_s: totals.downtime_s,
        });
    }
    shares
}

fn merge_overlapping(mut outages: Vec<Outage>) -> Vec<Outage> {
    outages.sort_by_key(|outage| outage.start);
    let mut merged: Vec<Outage> = Vec::new();
    for outage in outages {
        match merged.last_mut() {
            Some(last) if outage.start <= last.end => {
                last.end = last.end.max(outage.end);
                last.ended &= outage.ended;
            }
            _ => merged.push(outage),
        }
    }
    merged
}

fn reliability(machine: MachineId, outages: Vec<Outage>, period_s: i64) -> Reliability {
    let faults = outages.len();
    let failures = merge_overlapping(outages);
    let downtime_s: i64 = failures.iter().map(Outage::seconds).sum();
    let uptime_s = period_s - downtime_s;
    let repairs = || failures.iter().filter(|failure| failure.ended);
    let repair_s: i64 = repairs().map(Outage::seconds).sum();
    Reliability {
        machine,
        faults,
        failures: failures.len(),
        downtime_s,
        mtbf_s: uptime_s.checked_div(failures.len() as i64),
        mttr_s: repair_s.checked_div(repairs().count() as i64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::clock::at;
    use crate::domain::faults::fault::tests::raised;

    fn lasting(code: &str, from: &str, to: &str) -> Fault {
        Fault {
            returned_at: Some(at(&format!("2026-06-01 {to}"))),
            ..raised(code, &format!("2026-06-01 {from}"))
        }
    }

    #[test]
    fn overlapping_faults_are_one_failure_and_an_open_one_is_no_repair() {
        let faults = [
            lasting("ALE23", "01:00", "02:00"),
            lasting("ALE06", "01:30", "03:00"),
            lasting("ALE06", "05:00", "06:00"),
            raised("ALE06", "2026-06-01 11:00"),
            Fault {
                withdrawn: Some("typo".into()),
                ..lasting("JAM", "07:00", "09:00")
            },
        ];
        let statistics = Statistics::of(faults, at("2026-06-01 00:00"), at("2026-06-01 12:00"));
        let rig = &statistics.machines[0];
        assert_eq!((rig.faults, rig.failures, rig.downtime_s), (4, 3, 4 * 3600));
        assert_eq!((rig.mtbf_s, rig.mttr_s), (Some(8 * 3600 / 3), Some(5400)));
        let ranked: Vec<_> = statistics
            .pareto
            .iter()
            .map(|row| (row.code.code.as_str(), row.cumulative_pct))
            .collect();
        assert_eq!(ranked, [("ALE06", 75.0), ("ALE23", 100.0)]);
    }
}
