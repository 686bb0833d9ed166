//! The console's state. Events go in; effects and frames come out.

mod actions;
mod bell;
mod page_query;
mod sign_out;

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::AllViews;
use super::action::{Finish, PendingRequest, Work};
use super::burst::Burst;
use super::canvas::Drawn;
use super::keyboard::{Focus, Input};
use super::page::Place;
use super::prelude::*;
use super::requests::IgnoredSteps;
use super::screens::Screen;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::ids::{FaultId, MachineId};
use crate::config::{Home, Machine};
use crate::link::sim::Act;
use crate::link::trigger::Trigger;
use crate::station::{Credential, Envelope, Links, Outcome, Snapshot};

/// Keys wait this long for the records to open.
const TYPE_AHEAD: Duration = Duration::from_secs(2);
const NOTICE_LIFE: Duration = Duration::from_secs(12);

/// Everything that can happen to the console.
pub enum Event {
    Input(Input),
    /// The stop has already gone to the machines.
    Stopped,
    Answered(Ticket, Outcome),
    Finished(Finish),
    /// Time has passed, or a reading has changed.
    Tick,
    End,
}

/// Says what an answer from the station belongs to.
pub enum Ticket {
    Page(Box<Query>),
    PendingRequest,
}

/// What the console wants done outside itself.
pub enum Effect {
    Send(Ticket, Envelope, Trigger),
    Work(Work),
    Demo(MachineId, Act),
    Stopped,
    Bell,
    Quit,
}

/// An open page, with the user's place in it.
pub struct Slot {
    pub page: Rc<dyn Page>,
    pub place: Place,
    /// With the number of the newest record at the time.
    asked: Option<(Query, u64)>,
}

impl Slot {
    fn of(page: Rc<dyn Page>) -> Self {
        Self {
            page,
            place: Place::default(),
            asked: None,
        }
    }
}

/// What is under way. A form stays open until its request has been stored, so nothing typed is lost.
pub struct Pending {
    pub pending_request: Option<PendingRequest>,
    /// How many forms are left open if it succeeds.
    pub forms_kept: usize,
    pub since: Duration,
    /// Whatever follows from the answer is as old as the key that asked.
    pub trigger: Trigger,
}

/// The console's whole state. It does no I/O.
pub struct App {
    pub snapshot: Snapshot,
    pub links: Arc<Links>,
    pub home: Home,
    pub views: AllViews,
    pub machine: Machine,
    pub screen: Screen,
    pub tab: usize,
    pub slot: Slot,
    /// The pages that this one was opened from.
    pub beneath: Vec<Slot>,
    pub forms: Vec<Form>,
    pub pending: Option<Pending>,
    pub credential: Credential,
    pub notice: Option<(Tone, Text, Duration)>,
    pub drawn: Drawn,
    pub last_key: Duration,
    pub effects: Vec<Effect>,
    /// Of the event that is being handled.
    pub trigger: Trigger,
    pub burst: Burst,
    pub ignored_steps: IgnoredSteps,
    /// The position of the last input that was handled.
    pub handled: u64,
    /// Keys pressed in the moment before the records are open.
    early_keys: Option<Vec<Input>>,
    silenced: BTreeSet<FaultId>,
    last_bell: Option<Duration>,
}

/// The shop's configuration has no machine that loads.
#[derive(Debug)]
struct NoMachines;

impl UserError for NoMachines {
    fn code(&self) -> ErrorCode {
        ErrorCode::NotFound
    }

    fn describe(&self) -> Text {
        msg!("ui.no_machines")
    }
}

impl App {
    pub fn new(
        snapshot: Snapshot,
        links: Arc<Links>,
        home: Home,
        views: AllViews,
        by: Option<&str>,
    ) -> Result<Self, Error> {
        let machine = snapshot.shop.machines.first().cloned().ok_or(NoMachines)?;
        Ok(Self {
            slot: Slot::of(Screen::Overview.tabs(&machine, views).swap_remove(0)),
            last_key: links.clock.ticks(),
            credential: by.map_or(Credential::Nobody, |name| Credential::Name {
                name: name.to_owned(),
                pin: None,
            }),
            snapshot,
            links,
            home,
            views,
            machine,
            screen: Screen::Overview,
            tab: 0,
            beneath: Vec::new(),
            forms: Vec::new(),
            pending: None,
            notice: None,
            drawn: Drawn::default(),
            effects: Vec::new(),
            trigger: Trigger::now(),
            burst: Burst::default(),
            ignored_steps: IgnoredSteps::default(),
            handled: 0,
            early_keys: Some(Vec::new()),
            silenced: BTreeSet::new(),
            last_bell: None,
        })
    }

    pub fn view(&self) -> View<'_> {
        let Snapshot {
            shop, open_items, ..
        } = &self.snapshot;
        let user = match &self.credential {
            Credential::SignedIn(name) => Some(name.as_str()),
            Credential::Name { name, .. } if open_items.operators.is_empty() => Some(name.as_str()),
            _ => None,
        };
        let now = self.links.clock.now();
        View {
            snapshot: &self.snapshot,
            shop,
            open_items,
            links: &self.links,
            home: &self.home,
            views: self.views,
            now,
            machine: &self.machine,
            user,
            place: &self.slot.place,
        }
    }

    pub fn handle(&mut self, event: Event, snapshot: Snapshot) {
        self.take_snapshot(snapshot);
        self.sign_out_if_unregistered();
        self.sign_out_when_idle();
        self.replay_early_keys();
        match event {
            Event::Input(input) => match &mut self.early_keys {
                Some(waiting) => waiting.push(input),
                None => self.handle_input(&input),
            },
            Event::Stopped => self.announce_stop(),
            Event::Answered(Ticket::Page(query), outcome) => self.fill_page(&query, outcome),
            Event::Answered(Ticket::PendingRequest, outcome) => self.handle_answer(outcome),
            Event::Finished(finish) => self.handle_finished_work(finish),
            Event::Tick => {}
            Event::End => self.effects.push(Effect::Quit),
        }
        let now = self.links.clock.ticks();
        self.expire_notice(now);
        if let Some(machine) = self.slot.page.machine(&self.view())
            && machine != self.machine.id
        {
            self.select(&machine);
        }
        self.query_page();
        self.ring_bell(now);
    }

    fn take_snapshot(&mut self, snapshot: Snapshot) {
        if !Arc::ptr_eq(&self.snapshot.shop, &snapshot.shop)
            && let Ok(machine) = snapshot.shop.machine(&self.machine.id)
        {
            self.machine = machine.clone();
        }
        self.snapshot = snapshot;
    }

    fn replay_early_keys(&mut self) {
        let waited = self.links.clock.ticks().saturating_sub(self.last_key);
        if self.snapshot.loading.is_none() || waited > TYPE_AHEAD {
            for input in self.early_keys.take().unwrap_or_default() {
                self.handle_input(&input);
            }
        }
    }

    /// A warning stays until the next key.
    fn expire_notice(&mut self, now: Duration) {
        if let Some((Tone::Plain, _, since)) = self.notice
            && now.saturating_sub(since) > NOTICE_LIFE
        {
            self.notice = None;
        }
    }

    pub fn focus(&self) -> Focus {
        Focus {
            handled: self.handled,
            in_text_field: self.is_typing(),
        }
    }
}
