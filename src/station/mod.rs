//! The one owner of ports and records. Permissions and interlocks are decided here, once.

mod access;
pub mod background;
mod calendar;
pub mod client;
mod diskless_socket;
mod dispatcher;
mod faults;
mod index_recovery;
pub mod interlock;
mod links;
mod machine_service;
pub mod monitor;
mod notifier;
mod people;
mod queries;
mod request;
mod runs;
mod shop;
mod socket;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod thread;
mod tick;
mod upkeep;

use std::any::Any;
use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

pub use self::access::{Actor, Credential};
pub use self::dispatcher::Dispatcher;
pub use self::faults::FaultRequest;
use self::interlock::Gate;
pub use self::links::Links;
pub use self::machine_service::{MachineCall, MachineService, MachineServices, StepResult};
use self::monitor::Monitor;
pub use self::notifier::Notifier;
pub use self::people::PeopleRequest;
pub use self::queries::{HandOver, Live, Query};
pub use self::request::{Done, Envelope, Reply, ReplyBody, Request};
pub use self::request::{Outcome, Refusal, done, done_with};
pub use self::runs::RunRequest;
pub use self::shop::ShopRequest;
pub use self::thread::{StationHandle, StationThread};
pub use self::upkeep::UpkeepRequest;
use crate::base::clock::{self, Stamp, Time};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::type_map::TypeMap;
use crate::config::{Home, Shop};
use crate::domain::people::pin::PinGuard;
use crate::link::trigger::Trigger;
use crate::records::{Event, Folder, OpenItems, Records};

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
    /// What opening the records had to mend, with nothing lost.
    pub repairs: Vec<Text>,
    /// What the kinds of machine publish for their own screens.
    pub machine_state: TypeMap,
    pub background: Arc<background::TaskStatuses>,
}

pub struct Station {
    home: Home,
    pub shop: Arc<Shop>,
    pub records: Records,
    pub links: Arc<Links>,
    pub open_items: Arc<OpenItems>,
    published: watch::Sender<Snapshot>,
    storage_trouble: Option<Text>,
    unrecorded_tries: BTreeMap<String, PinGuard>,
    /// When the meters of the links were last recorded.
    metered_at: Duration,
    schedules_seeded: bool,
    machine_state: TypeMap,
    /// What set off the request in hand.
    pub trigger: Trigger,
}

fn show_progress(published: &watch::Sender<Snapshot>, links: &Links) -> impl FnMut(f64) {
    |share| {
        published.send_modify(|snapshot| snapshot.loading = Some(share));
        links.notifiers.screen.notify();
    }
}

impl Station {
    pub fn open(
        home: Home,
        folder: Folder,
        links: Arc<Links>,
        published: watch::Sender<Snapshot>,
    ) -> Result<Self, Problem> {
        let shop = published.borrow().shop.clone();
        let records = Records::open(folder, &mut show_progress(&published, &links))?;
        records
            .repairs
            .iter()
            .for_each(|what| tracing::warn!("{}", what.en));
        let mut station = Self {
            home,
            shop,
            records,
            metered_at: links.clock.ticks(),
            links,
            open_items: Arc::default(),
            published,
            storage_trouble: None,
            unrecorded_tries: BTreeMap::new(),
            schedules_seeded: false,
            machine_state: TypeMap::default(),
            trigger: Trigger::now(),
        };
        let _ = station.with_index_recovery(|station| {
            station.add_own_codes().and_then(|()| station.refresh())
        });
        Ok(station)
    }

    /// For what the demo's past holds that no request can make without a machine.
    pub fn record_sample(&mut self, stamp: Stamp, event: Event) {
        if self.home.is_simulated() {
            let _ = self.record_at(stamp, vec![event]);
        }
    }

    pub fn open_items(&self) -> &OpenItems {
        &self.open_items
    }

    pub fn now(&self) -> Time {
        self.links.clock.now()
    }

    fn doubts_clock(&self) -> bool {
        clock::doubt(self.now(), self.open_items.totals.newest).is_some()
    }

    fn refresh(&mut self) -> Result<(), Refusal> {
        let mut open_items = OpenItems::read(&self.records.store, &self.shop, self.read_today()?)?;
        calendar::suspend_shelves(&mut open_items.faults, self.now(), open_items.totals.newest);
        self.open_items = Arc::new(open_items);
        self.publish();
        Ok(())
    }

    /// Found, and not yet acknowledged.
    fn damage(&self) -> Option<Text> {
        self.records
            .unrecorded_damage
            .clone()
            .or_else(|| self.open_items.totals.damage.clone())
    }

    fn publish(&self) {
        let storage_trouble = self.storage_trouble.clone();
        let damage = self.damage();
        let background = self.published.borrow().background.clone();
        self.published.send_replace(Snapshot {
            background,
            shop: self.shop.clone(),
            open_items: self.open_items.clone(),
            loading: None,
            storage_trouble,
            damage,
            repairs: self.records.repairs.clone(),
            machine_state: self.machine_state.clone(),
        });
        self.links.notifiers.screen.notify();
    }

    /// Gives a machine's own state to its screens. It replaces any state of the same type.
    pub fn publish_state<T: Any + Send + Sync>(&mut self, state: T) {
        self.machine_state.insert(state);
        self.publish();
    }

    /// The monitor of a machine that has a port.
    pub fn monitor(&self, machine: &MachineId) -> Result<Arc<Monitor>, Error> {
        self.shop.machine(machine)?;
        Ok(self
            .links
            .monitor(machine)
            .ok_or_else(|| msg!("port.needed", machine = machine))?)
    }

    pub fn note_command(&mut self, actor: &Actor, machine: &MachineId, what: Text) -> Outcome {
        self.record(
            &actor.name,
            vec![Event::Commanded {
                machine: machine.clone(),
                what: what.clone(),
            }],
        )?;
        done(what)
    }

    /// `by` is empty where the station itself acts.
    pub fn record(&mut self, by: &str, events: Vec<Event>) -> Result<(), Refusal> {
        self.record_at(
            Stamp {
                by: by.to_owned(),
                at: self.now(),
            },
            events,
        )
    }

    fn record_at(&mut self, stamp: Stamp, events: Vec<Event>) -> Result<(), Refusal> {
        if events.is_empty() {
            return Ok(());
        }
        let appended = self.records.append(stamp, events);
        self.note_storage(appended.err())?;
        self.refresh()
            .or_else(|refusal| self.rebuild(refusal.describe().en))
    }

    /// Takes the outcome of a write, and shows a failure on the screen until one succeeds.
    pub fn note_storage(&mut self, failure: Option<Problem>) -> Result<(), Refusal> {
        let trouble = failure.map(|problem| msg!("records.unsaved", why = problem));
        if mem::replace(&mut self.storage_trouble, trouble.clone()) != trouble {
            trouble.iter().for_each(|why| tracing::error!("{}", why.en));
            self.publish();
        }
        trouble.map_or(Ok(()), |why| Err(why.into()))
    }

    pub fn check_interlocks(&self, gate: Gate, machine: &MachineId) -> Result<(), Refusal> {
        let alarms = self
            .links
            .monitor(machine)
            .map(|monitor| monitor.alarms())
            .unwrap_or_default();
        match interlock::blocks(
            gate,
            self.shop.machine(machine)?,
            &self.open_items,
            &alarms,
            self.now(),
        ) {
            blocks if blocks.is_empty() => Ok(()),
            blocks => Err(Refusal::Blocked(machine.clone(), blocks)),
        }
    }

    /// For when a machine must not go on: it has been locked out, or its run has been stopped.
    pub fn halt(&self, machine: &MachineId) {
        self.links
            .monitor(machine)
            .filter(|monitor| monitor.is_at_work())
            .inspect(|monitor| monitor.stop());
    }
}
