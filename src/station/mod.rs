//! The one owner of ports and records. Permissions and interlocks are decided here, once.
//!
//! A request arrives through [`StationHandle`] or the socket, and the [`Dispatcher`] passes it to the
//! module for its subject. Those modules work on the [`Station`], which only holds the state.

mod access;
pub mod background;
mod calendar;
pub mod client;
mod diskless_socket;
mod dispatcher;
mod error;
mod faults;
mod index_recovery;
pub mod interlock;
mod links;
mod lockout;
mod machine_service;
mod meters;
pub mod monitor;
mod notifier;
mod people;
mod queries;
mod request;
mod runs;
mod shop;
mod snapshot;
mod socket;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod thread;
mod tick;
mod upkeep;
mod withdrawal;

use std::any::Any;
use std::sync::Arc;

use chrono::NaiveDate;
use tokio::sync::watch;

use self::access::PinGuards;
pub use self::access::{Actor, Credential};
pub use self::dispatcher::Dispatcher;
use self::error::{NoPort, StorageError};
pub use self::faults::FaultRequest;
use self::interlock::Gate;
pub use self::links::Links;
pub use self::machine_service::{MachineCall, MachineService, MachineServices, StepResult};
use self::meters::Flush;
use self::monitor::Monitor;
pub use self::notifier::Notifier;
pub use self::people::PeopleRequest;
pub use self::queries::{HandOver, Live, Query};
pub use self::request::{
    Done, Envelope, Outcome, Refusal, Reply, ReplyBody, Request, done, done_with,
};
pub use self::runs::RunRequest;
pub use self::shop::ShopRequest;
pub use self::snapshot::Snapshot;
pub use self::thread::{StationHandle, StationThread};
pub use self::upkeep::UpkeepRequest;
use crate::base::clock::{Stamp, Time};
use crate::base::error::{Error, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId};
use crate::base::type_map::TypeMap;
use crate::config::{Home, Shop};
use crate::domain::sop::StepTool;
use crate::link::trigger::Trigger;
use crate::records::{Event, Folder, OpenItems, OpenRun, Records};

/// The author of a record that no person asked for.
const BY_STATION: &str = "";

/// One shop's configuration, records and links, and what the machines' services may do with them.
pub struct Station {
    home: Home,
    pub shop: Arc<Shop>,
    pub records: Records,
    pub links: Arc<Links>,
    pub open_items: Arc<OpenItems>,
    /// The key press or command behind the request that is being handled.
    pub trigger: Trigger,
    snapshots: watch::Sender<Snapshot>,
    /// Why the last write failed, until one succeeds.
    storage_failure: Option<Text>,
    machine_state: TypeMap,
    pin_guards: PinGuards,
    /// Whether the tasks in the records follow the schedule files as they were last read.
    schedules_seeded: bool,
}

impl Station {
    /// Takes the shop from the snapshot that `snapshots` holds, and opens its records.
    pub fn open(
        home: Home,
        folder: Folder,
        links: Arc<Links>,
        snapshots: watch::Sender<Snapshot>,
    ) -> Result<Self, Problem> {
        let shop = snapshots.borrow().shop.clone();
        let records = Records::open(folder, &mut snapshot::progress_reporter(&snapshots, &links))?;
        for repair in &records.repairs {
            tracing::warn!("{}", repair.en);
        }
        let mut station = Self {
            home,
            shop,
            records,
            links,
            open_items: Arc::default(),
            trigger: Trigger::now(),
            snapshots,
            storage_failure: None,
            machine_state: TypeMap::default(),
            pin_guards: PinGuards::default(),
            schedules_seeded: false,
        };
        // The next tick tries again.
        let _ = index_recovery::run(&mut station, |station| {
            faults::load_shop_codes(station)?;
            snapshot::refresh(station)
        });
        Ok(station)
    }

    pub fn open_items(&self) -> &OpenItems {
        &self.open_items
    }

    pub fn now(&self) -> Time {
        self.links.clock.now()
    }

    /// Today, unless the clock cannot be believed: a wrong date would spoil a schedule for good.
    pub fn trusted_today(&self) -> Result<NaiveDate, Refusal> {
        Ok(calendar::trusted_today(self)?)
    }

    /// Checks the credential, and gives the person behind it.
    pub fn identify(&mut self, credential: &Credential) -> Result<Actor, Refusal> {
        access::identify(self, credential)
    }

    pub fn check_interlocks(&self, gate: Gate, machine: &MachineId) -> Result<(), Refusal> {
        let config = self.shop.machine(machine)?;
        let alarms = self.links.alarms(machine);
        let blocks = interlock::blocks(gate, config, &self.open_items, &alarms, self.now());
        if blocks.is_empty() {
            Ok(())
        } else {
            Err(Refusal::Blocked(machine.clone(), blocks))
        }
    }

    /// A machine has one run at a time that is not paused.
    pub fn require_free(&self, machine: &MachineId) -> Result<(), Refusal> {
        Ok(runs::require_free(&self.open_items, machine)?)
    }

    /// The person's own run, while it is on a step with one of the tools.
    pub fn run_at<T: StepTool>(
        &self,
        actor: &Actor,
        run: RunId,
        tools: &[T],
    ) -> Result<OpenRun, Refusal> {
        let open = runs::own_run_at(&self.open_items, actor, run, tools)?;
        Ok(open.clone())
    }

    /// The monitor of a machine that has a port.
    pub fn monitor(&self, machine: &MachineId) -> Result<Arc<Monitor>, Error> {
        self.shop.machine(machine)?;
        let monitor = self.links.monitor(machine);
        monitor.ok_or_else(|| NoPort(machine.clone()).into())
    }

    /// For when a machine must not go on: it has been locked out, or its run has been stopped.
    pub fn halt(&self, machine: &MachineId) {
        if let Some(monitor) = self.links.monitor(machine)
            && monitor.is_busy()
        {
            monitor.stop();
        }
    }

    /// Gives a machine's own state to its screens. It replaces any state of the same type.
    pub fn publish_state<T: Any + Send + Sync>(&mut self, state: T) {
        self.machine_state.insert(state);
        snapshot::publish(self);
    }

    /// Stores the events as one record. `by` is empty where the station itself acts.
    pub fn record(&mut self, by: &str, events: Vec<Event>) -> Result<(), Refusal> {
        let stamp = Stamp {
            by: by.to_owned(),
            at: self.now(),
        };
        self.record_at(stamp, events)
    }

    fn record_at(&mut self, stamp: Stamp, events: Vec<Event>) -> Result<(), Refusal> {
        if events.is_empty() {
            return Ok(());
        }
        let appended = self.records.append(stamp, events);
        self.note_storage(appended.err())?;
        if let Err(refusal) = snapshot::refresh(self) {
            index_recovery::rebuild(self, refusal.describe().en)?;
        }
        Ok(())
    }

    /// Gives the demo a record that no request can make without a machine. A real shop ignores it.
    pub fn record_sample(&mut self, stamp: Stamp, event: Event) {
        if self.home.is_simulated() {
            let _ = self.record_at(stamp, vec![event]);
        }
    }

    /// Records the use that the links have measured: all of it, or only what changes a task's status.
    pub fn record_meters(&mut self, all: bool) -> Result<(), Refusal> {
        let flush = if all { Flush::All } else { Flush::Urgent };
        meters::record(self, flush)
    }

    /// Records that a person gave a machine a command, and answers with the same words.
    pub fn note_command(&mut self, actor: &Actor, machine: &MachineId, what: Text) -> Outcome {
        let event = Event::Commanded {
            machine: machine.clone(),
            what: what.clone(),
        };
        self.record(&actor.name, vec![event])?;
        done(what)
    }

    /// Takes the outcome of a write, and shows a failure on the screen until one succeeds.
    pub fn note_storage(&mut self, failure: Option<Problem>) -> Result<(), Refusal> {
        let error = failure.map(StorageError::Unsaved);
        let message = error.as_ref().map(StorageError::describe);
        if message != self.storage_failure {
            if let Some(message) = &message {
                tracing::error!("{}", message.en);
            }
            self.storage_failure = message;
            snapshot::publish(self);
        }
        match error {
            Some(error) => Err(error.into()),
            None => Ok(()),
        }
    }
}
