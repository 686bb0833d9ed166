//! The one owner of ports and records. Permissions and interlocks are decided here, once.

mod access;
mod bell;
mod calendar;
pub mod client;
mod commissioning;
mod diskless_socket;
pub mod errands;
mod faults;
mod index_recovery;
pub mod interlock;
mod jobs;
mod lathe;
mod links;
pub mod monitor;
mod people;
mod pulls;
mod queries;
mod request;
mod rig;
mod rounds;
mod runs;
mod saw;
mod service;
mod shop;
mod socket;
mod tensile;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod upkeep;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;

pub use self::access::Credential;
pub use self::bell::Bell;
pub use self::faults::FaultRequest;
use self::interlock::Gate;
pub use self::jobs::{Loaded, Start};
pub use self::lathe::LatheRequest;
pub use self::links::Links;
pub use self::people::PeopleRequest;
pub use self::queries::{HandOver, Live, Query};
pub use self::request::{Done, Envelope, Outcome, Refusal, Reply, Request, Within};
pub use self::rig::RigRequest;
pub use self::runs::RunRequest;
pub use self::saw::SawRequest;
pub use self::service::{Handle, Service};
pub use self::shop::ShopRequest;
pub use self::tensile::TensileRequest;
pub use self::upkeep::UpkeepRequest;
use crate::clock::{self, Stamp, Time};
use crate::config::{Home, Shop};
use crate::drivers::trigger::Trigger;
use crate::files::Problem;
use crate::i18n::Text;
use crate::names::MachineId;
use crate::people::pin::PinGuard;
use crate::records::{Board, Event, Folder, Records};

/// By run and number of entries: where the axis stood, in millimetres, when the step began.
type Marks = BTreeMap<(crate::names::RunId, u32), f64>;

/// What the screens draw from, apart from the live readings.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub shop: Arc<Shop>,
    pub board: Arc<Board>,
    /// The share of the journal that has been read, while the records are being opened or rebuilt.
    pub loading: Option<f64>,
    /// Why records cannot be saved.
    pub storage_trouble: Option<Text>,
    /// Damage to the records that no supervisor has acknowledged.
    pub damage: Option<Text>,
    /// What opening the records had to mend, with nothing lost.
    pub mended: Vec<Text>,
    pub programs: BTreeMap<MachineId, Arc<Loaded>>,
    pub marks: Marks,
    pub errands: Arc<errands::Standings>,
}

pub struct Station {
    home: Home,
    shop: Arc<Shop>,
    pub records: Records,
    links: Arc<Links>,
    board: Arc<Board>,
    published: watch::Sender<Snapshot>,
    storage_trouble: Option<Text>,
    unrecorded_tries: BTreeMap<String, PinGuard>,
    /// When the meters of the links were last recorded.
    metered_at: Duration,
    schedules_seeded: bool,
    recorders: BTreeMap<MachineId, pulls::Recorder>,
    programs: BTreeMap<MachineId, Arc<Loaded>>,
    /// The job that each lathe's driver was last given.
    streaming: BTreeMap<MachineId, crate::names::JobId>,
    marks: Marks,
    /// What set off the request in hand.
    asked_at: Trigger,
}

fn show_progress(published: &watch::Sender<Snapshot>, links: &Links) -> impl FnMut(f64) {
    |share| {
        published.send_modify(|snapshot| snapshot.loading = Some(share));
        links.bells.screen.ring();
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
        records.mended.iter().for_each(|what| tracing::warn!("{}", what.en));
        let mut station = Self {
            home,
            shop,
            records,
            metered_at: links.clock.ticks(),
            links,
            board: Arc::default(),
            published,
            storage_trouble: None,
            unrecorded_tries: BTreeMap::new(),
            schedules_seeded: false,
            recorders: BTreeMap::new(),
            programs: BTreeMap::new(),
            streaming: BTreeMap::new(),
            marks: Marks::new(),
            asked_at: Trigger::now(),
        };
        let _ = station.mending(|station| station.add_own_codes().and_then(|()| station.refresh()));
        Ok(station)
    }

    /// Carries out a request as if it were made at another time, with no machine connected and no screen looking.
    pub fn rehearse(&mut self, time: Time, envelope: &Envelope) -> Outcome {
        let real = std::mem::replace(&mut self.links, Arc::new(Links::new(&[], clock::Clock::Fixed(time))));
        let audience = std::mem::replace(&mut self.published, watch::channel(Snapshot::default()).0);
        let outcome = self.handle(envelope);
        (self.links, self.published) = (real, audience);
        outcome
    }

    /// For what the demo's past holds that no request can make without a machine.
    pub fn record_sample(&mut self, stamp: Stamp, event: Event) {
        if self.home.is_simulated() {
            let _ = self.record_at(stamp, vec![event]);
        }
    }

    pub fn board(&self) -> &Board {
        &self.board
    }

    fn now(&self) -> Time {
        self.links.clock.now()
    }

    fn doubts_clock(&self) -> bool {
        clock::doubt(self.now(), self.board.tally.newest).is_some()
    }

    pub fn handle(&mut self, envelope: &Envelope) -> Outcome {
        self.handle_triggered(envelope, Trigger::now())
    }

    pub fn handle_triggered(&mut self, envelope: &Envelope, trigger: Trigger) -> Outcome {
        self.asked_at = trigger;
        // What the machines have said comes first, so that no request is judged on old news.
        self.make_round();
        self.mending(|station| station.dispatch(envelope.clone()))
    }

    fn dispatch(&mut self, Envelope { credential, request }: Envelope) -> Outcome {
        match request {
            Request::Query(query) => self.answer(*query),
            Request::People(request) => self.handle_people(&credential, *request),
            Request::Shop(request) => self.handle_shop(&credential, *request),
            Request::Lathe(request) => self.handle_lathe(&credential, request.0, request.1),
            Request::Rig(request) => {
                self.identify(&credential).and_then(|actor| self.handle_rig(&actor, &request.0, request.1))
            }
            Request::Saw(request) => {
                self.identify(&credential).and_then(|actor| self.handle_saw(&actor, request.0, request.1))
            }
            Request::Run(request) => {
                self.identify(&credential).and_then(|actor| self.handle_run(&actor, *request))
            }
            Request::Fault(request) => {
                self.identify(&credential).and_then(|actor| self.handle_fault(&actor, *request))
            }
            Request::Tensile(request) => {
                self.identify(&credential).and_then(|actor| self.handle_tensile(&actor, *request))
            }
            Request::Upkeep(request) => {
                self.identify(&credential).and_then(|actor| self.handle_upkeep(&actor, *request))
            }
        }
    }

    fn refresh(&mut self) -> Result<(), Refusal> {
        let mut board = Board::read(&self.records.store, &self.shop, self.read_today()?)?;
        calendar::suspend_shelves(&mut board.faults, self.now(), board.tally.newest);
        self.board = Arc::new(board);
        self.give_permits();
        self.publish();
        Ok(())
    }

    /// Found, and not yet acknowledged.
    fn damage(&self) -> Option<Text> {
        self.records.unrecorded_damage.clone().or_else(|| self.board.tally.damage.clone())
    }

    fn publish(&self) {
        let storage_trouble = self.storage_trouble.clone();
        let damage = self.damage();
        let errands = self.published.borrow().errands.clone();
        self.published.send_replace(Snapshot {
            errands,
            shop: self.shop.clone(),
            board: self.board.clone(),
            loading: None,
            storage_trouble,
            damage,
            mended: self.records.mended.clone(),
            programs: self.programs.clone(),
            marks: self.marks.clone(),
        });
        self.links.bells.screen.ring();
    }

    /// `by` is empty where the station itself acts.
    fn record(&mut self, by: &str, events: Vec<Event>) -> Result<(), Refusal> {
        self.record_at(Stamp { by: by.to_owned(), at: self.now() }, events)
    }

    fn record_at(&mut self, stamp: Stamp, events: Vec<Event>) -> Result<(), Refusal> {
        if events.is_empty() {
            return Ok(());
        }
        let appended = self.records.append(stamp, events);
        self.note_storage(appended.err())?;
        self.refresh().or_else(|refusal| self.rebuild(refusal.describe().en))
    }

    /// Takes the outcome of a write, and shows a failure on the screen until one succeeds.
    fn note_storage(&mut self, failure: Option<Problem>) -> Result<(), Refusal> {
        let trouble = failure.map(|problem| msg!("records.unsaved", why = problem));
        if std::mem::replace(&mut self.storage_trouble, trouble.clone()) != trouble {
            trouble.iter().for_each(|why| tracing::error!("{}", why.en));
            self.publish();
        }
        trouble.map_or(Ok(()), |why| Err(why.into()))
    }

    fn pass(&self, gate: Gate, machine: &MachineId) -> Result<(), Refusal> {
        let alarms = self.links.monitor(machine).map(|monitor| monitor.alarms()).unwrap_or_default();
        match interlock::blocks(gate, self.shop.machine(machine)?, &self.board, &alarms, self.now()) {
            blocks if blocks.is_empty() => Ok(()),
            blocks => Err(Refusal::Blocked(machine.clone(), blocks)),
        }
    }

    /// For when a machine must not go on: it has been locked out, or its run has been stopped.
    fn halt(&self, machine: &MachineId) {
        self.links.monitor(machine).filter(|monitor| monitor.is_at_work()).inspect(|monitor| monitor.stop());
    }
}
