//! The console's state. Events go in; effects and frames come out.

mod actions;
mod bell;
mod open_page;
mod sign_out;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use self::open_page::OpenPage;
use super::AllViews;
use super::action::{OnFinished, Work};
use super::burst::Burst;
use super::canvas::Drawn;
use super::keyboard::{Focus, Input};
use super::prelude::*;
use super::requests::{IgnoredJogs, Pending};
use super::screens::Screen;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::ids::{FaultId, MachineId};
use crate::config::{Home, Machine};
use crate::link::sim::Act;
use crate::link::trigger::Trigger;
use crate::station::{Credential, Envelope, Links, Outcome, Snapshot};

/// Keys wait this long for the records to open.
const TYPE_AHEAD_TIMEOUT: Duration = Duration::from_secs(2);
const NOTICE_LIFETIME: Duration = Duration::from_secs(12);

/// Everything that can happen to the console.
pub enum Event {
    Input(Input),
    /// The stop has already gone to the machines.
    Stopped,
    /// The station has accepted or refused a request.
    Answered(Ticket, Outcome),
    Finished(OnFinished),
    /// Time has passed, or a reading has changed.
    Tick,
    /// The terminal has closed, or a signal has asked for the end.
    Quit,
}

/// Says what an answer from the station belongs to.
pub enum Ticket {
    Page(Box<Query>),
    PendingRequest,
}

/// What the console wants done outside itself.
pub enum Effect {
    /// Sends a request to the station.
    Send(Ticket, Envelope, Trigger),
    Work(Work),
    Demo(MachineId, Act),
    Stopped,
    Bell,
    Quit,
}

/// A message above the footer.
pub struct Notice {
    pub tone: Tone,
    pub text: Text,
    since: Duration,
}

/// The console's whole state. It does no I/O.
pub struct App {
    pub snapshot: Snapshot,
    pub links: Arc<Links>,
    pub home: Home,
    pub machine_views: AllViews,
    /// The selected machine.
    pub machine: Machine,
    pub screen: Screen,
    pub tab: usize,
    pub current: OpenPage,
    /// The pages that this one was opened from.
    pub back_stack: Vec<OpenPage>,
    /// Only the last is drawn and takes keys.
    pub forms: Vec<Form>,
    pub pending: Option<Pending>,
    pub credential: Credential,
    pub notice: Option<Notice>,
    pub drawn: Drawn,
    pub last_key_at: Duration,
    pub effects: Vec<Effect>,
    /// Of the event that is being handled.
    pub trigger: Trigger,
    pub burst: Burst,
    pub ignored_jogs: IgnoredJogs,
    /// The position of the last input that was handled.
    pub handled: u64,
    /// Keys pressed in the moment before the records are open.
    early_keys: Option<Vec<Input>>,
    muted: BTreeSet<FaultId>,
    last_bell_at: Option<Duration>,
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
        machine_views: AllViews,
        by: Option<&str>,
    ) -> Result<Self, Error> {
        let machine = snapshot.shop.machines.first().cloned().ok_or(NoMachines)?;
        let overview = Screen::Overview
            .tabs(&machine, machine_views)
            .swap_remove(0);
        let credential = match by {
            Some(name) => Credential::Name {
                name: name.to_owned(),
                pin: None,
            },
            None => Credential::Nobody,
        };
        Ok(Self {
            current: OpenPage::new(overview),
            last_key_at: links.clock.ticks(),
            credential,
            snapshot,
            links,
            home,
            machine_views,
            machine,
            screen: Screen::Overview,
            tab: 0,
            back_stack: Vec::new(),
            forms: Vec::new(),
            pending: None,
            notice: None,
            drawn: Drawn::default(),
            effects: Vec::new(),
            trigger: Trigger::now(),
            burst: Burst::default(),
            ignored_jogs: IgnoredJogs::default(),
            handled: 0,
            early_keys: Some(Vec::new()),
            muted: BTreeSet::new(),
            last_bell_at: None,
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
            machine_views: self.machine_views,
            now,
            machine: &self.machine,
            user,
            page_state: &self.current.state,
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
            Event::Answered(Ticket::Page(query), outcome) => {
                self.handle_page_reply(&query, outcome)
            }
            Event::Answered(Ticket::PendingRequest, outcome) => self.handle_outcome(outcome),
            Event::Finished(on_finished) => self.handle_finished_work(on_finished),
            Event::Tick => {}
            Event::Quit => self.effects.push(Effect::Quit),
        }
        let now = self.links.clock.ticks();
        self.expire_notice(now);
        if let Some(machine) = self.current.page.machine(&self.view())
            && machine != self.machine.id
        {
            self.select_machine(&machine);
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
        let waited = self.links.clock.ticks().saturating_sub(self.last_key_at);
        if self.snapshot.loading.is_none() || waited > TYPE_AHEAD_TIMEOUT {
            for input in self.early_keys.take().unwrap_or_default() {
                self.handle_input(&input);
            }
        }
    }

    /// A warning stays until the next key.
    fn expire_notice(&mut self, now: Duration) {
        if let Some(notice) = &self.notice
            && notice.tone == Tone::Plain
            && now.saturating_sub(notice.since) > NOTICE_LIFETIME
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
