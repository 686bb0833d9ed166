//! The station's state as the screens and the background tasks see it.

use std::sync::Arc;

use tokio::sync::watch;

use super::background::TaskStatuses;
use super::{Links, Refusal, Station, calendar};
use crate::base::i18n::Text;
use crate::base::type_map::TypeMap;
use crate::config::Shop;
use crate::records::OpenItems;

/// What the screens draw from, apart from the live readings.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub shop: Arc<Shop>,
    pub open_items: Arc<OpenItems>,
    /// The share of the journal that has been read, while the records are being opened or rebuilt.
    pub loading: Option<f64>,
    /// Why records cannot be saved.
    pub storage_trouble: Option<Text>,
    /// Damage to the records that no supervisor has acknowledged.
    pub damage: Option<Text>,
    /// What opening the records had to repair, with nothing lost.
    pub repairs: Vec<Text>,
    /// What the kinds of machine publish for their own screens.
    pub machine_state: TypeMap,
    pub background: Arc<TaskStatuses>,
}

/// Reads the open items from the index again, and publishes them.
pub fn refresh(station: &mut Station) -> Result<(), Refusal> {
    let today = calendar::today_from_index(station)?;
    let mut open_items = OpenItems::read(&station.records.store, &station.shop, today)?;
    let newest_record = open_items.totals.newest;
    calendar::suspend_shelving(&mut open_items.faults, station.now(), newest_record);
    station.open_items = Arc::new(open_items);
    publish(station);
    Ok(())
}

/// Replaces the snapshot, and wakes the screen.
pub fn publish(station: &Station) {
    let background = station.snapshots.borrow().background.clone();
    station.snapshots.send_replace(Snapshot {
        shop: station.shop.clone(),
        open_items: station.open_items.clone(),
        loading: None,
        storage_trouble: station.storage_failure.clone(),
        damage: unacknowledged_damage(station),
        repairs: station.records.repairs.clone(),
        machine_state: station.machine_state.clone(),
        background,
    });
    station.links.notifiers.screen.notify();
}

pub fn unacknowledged_damage(station: &Station) -> Option<Text> {
    let unrecorded = station.records.unrecorded_damage.as_ref();
    let recorded = station.open_items.totals.damage.as_ref();
    unrecorded.or(recorded).cloned()
}

/// Gives a function that shows how much of the journal has been read.
pub fn progress_reporter(snapshots: &watch::Sender<Snapshot>, links: &Links) -> impl FnMut(f64) {
    |share| {
        snapshots.send_modify(|snapshot| snapshot.loading = Some(share));
        links.notifiers.screen.notify();
    }
}
