//! What the station does unasked: recording alarms and meters, and following the calendar.

use std::time::Duration;

use super::meters::{self, Flush};
use super::{BY_STATION, Refusal, Station, calendar, faults, index_recovery, snapshot, upkeep};
use crate::records::Event;

/// A power cut loses at most this much of the meters.
const METER_PERIOD: Duration = Duration::from_secs(300);
const ROWS_AUDITED_AT_A_TIME: usize = 5_000;

/// Runs the station's periodic work.
pub struct Ticker {
    /// When all the measured use was last recorded, by the clock that only goes forward.
    meters_flushed_at: Duration,
}

impl Ticker {
    pub fn new(station: &Station) -> Self {
        Self {
            meters_flushed_at: station.links.clock.ticks(),
        }
    }

    pub fn tick(&mut self, station: &mut Station) {
        attempt(station, recover_records);
        attempt(station, record_damage);
        attempt(station, calendar::follow_date);
        attempt(station, upkeep::seed_schedules);
        attempt(station, faults::record_alarms);
        attempt(station, |station| self.record_meters(station));
    }

    fn record_meters(&mut self, station: &mut Station) -> Result<(), Refusal> {
        let now = station.links.clock.ticks();
        if now.saturating_sub(self.meters_flushed_at) < METER_PERIOD {
            return meters::record(station, Flush::Urgent);
        }
        meters::record(station, Flush::All)?;
        self.meters_flushed_at = now;
        Ok(())
    }
}

/// Runs work that nobody waits for. A failed write shows on the screen, and the next tick tries again.
pub fn attempt(station: &mut Station, work: impl FnMut(&mut Station) -> Result<(), Refusal>) {
    let _ = index_recovery::run(station, work);
}

/// Checks the next few rows of the index against its digest.
pub fn audit_index(station: &mut Station) -> Result<(), Refusal> {
    station.records.store.audit(ROWS_AUDITED_AT_A_TIME)?;
    Ok(())
}

fn recover_records(station: &mut Station) -> Result<(), Refusal> {
    let recovered = match station.records.recover() {
        Ok(recovered) => recovered,
        Err(problem) => return station.note_storage(Some(problem)),
    };
    if recovered {
        station.note_storage(None)?;
    }
    // A recovery in the middle of a request may have brought in records too.
    if recovered || station.open_items.seq != station.records.position().seq {
        snapshot::refresh(station)?;
    }
    Ok(())
}

fn record_damage(station: &mut Station) -> Result<(), Refusal> {
    if let Some(what) = station.records.unrecorded_damage.clone() {
        station.record(BY_STATION, vec![Event::DamageFound { what }])?;
        station.records.unrecorded_damage = None;
        snapshot::publish(station);
    }
    Ok(())
}
