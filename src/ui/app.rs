//! The console's state. Events go in; effects and frames come out.

use std::collections::BTreeSet;
use std::mem;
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
use super::screens::Screen;
use crate::base::error::Error;
use crate::base::i18n::Lang;
use crate::base::ids::{FaultId, MachineId};
use crate::config::{Home, Machine};
use crate::domain::faults::AlarmState;
use crate::link::sim::Act;
use crate::link::trigger::{Trigger, TriggerKind};
use crate::station::{Credential, Envelope, Links, Outcome, Snapshot};

const BELL_PERIOD: Duration = Duration::from_secs(5);
const TYPE_AHEAD: Duration = Duration::from_secs(2);
const NOTICE_LIFE: Duration = Duration::from_secs(12);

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

pub enum Ticket {
    Page(Box<Query>),
    PendingRequest,
}

pub enum Effect {
    Send(Ticket, Envelope, Trigger),
    Work(Work),
    Demo(MachineId, Act),
    Stopped,
    Bell,
    Quit,
}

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
    /// Step jogs that came while a request was pending, since the last request of another kind.
    pub ignored_steps: u32,
    /// The position of the last input that was handled.
    pub handled: u64,
    /// Keys pressed in the moment before the records are open.
    early_keys: Option<Vec<Input>>,
    silenced: BTreeSet<FaultId>,
    last_bell: Option<Duration>,
}

impl App {
    pub fn new(
        snapshot: Snapshot,
        links: Arc<Links>,
        home: Home,
        views: AllViews,
        by: Option<&str>,
    ) -> Result<Self, Error> {
        let no_machine = || msg!("ui.no_machines");
        let machine = snapshot
            .shop
            .machines
            .first()
            .cloned()
            .ok_or_else(no_machine)?;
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
            ignored_steps: 0,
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
        if !Arc::ptr_eq(&self.snapshot.shop, &snapshot.shop)
            && let Ok(machine) = snapshot.shop.machine(&self.machine.id)
        {
            self.machine = machine.clone();
        }
        self.snapshot = snapshot;
        // A name that was enough in an open shop is nobody once people are registered.
        if let Credential::Name { name, .. } = &self.credential
            && !self.snapshot.open_items.operators.is_empty()
            && self.snapshot.open_items.operator(name).is_none()
        {
            self.credential = Credential::Nobody;
        }
        self.sign_out_when_idle();
        if self.snapshot.loading.is_none()
            || self.links.clock.ticks().saturating_sub(self.last_key) > TYPE_AHEAD
        {
            for input in self.early_keys.take().unwrap_or_default() {
                self.handle_input(&input);
            }
        }
        match event {
            Event::Input(input) => match &mut self.early_keys {
                Some(waiting) => waiting.push(input),
                None => self.handle_input(&input),
            },
            Event::Stopped => self.stopped(),
            Event::Answered(Ticket::Page(query), outcome) => self.fill(&query, outcome),
            Event::Answered(Ticket::PendingRequest, outcome) => self.answered(outcome),
            Event::Finished(finish) => self.finished(finish),
            Event::Tick => {}
            Event::End => self.effects.push(Effect::Quit),
        }
        let now = self.links.clock.ticks();
        self.notice.take_if(|(tone, _, since)| {
            *tone == Tone::Plain && now.saturating_sub(*since) > NOTICE_LIFE
        });
        if let Some(machine) = self
            .slot
            .page
            .machine(&self.view())
            .filter(|id| *id != self.machine.id)
        {
            self.select(&machine);
        }
        self.ask_for_page();
        self.ring_bell(now);
    }

    pub fn focus(&self) -> Focus {
        Focus {
            handled: self.handled,
            in_text_field: self.is_typing(),
        }
    }

    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Ask(pending_request) => self.ask(pending_request, self.forms.len()),
            Action::Again(pending_request, forms_kept) => {
                self.trigger.kind = TriggerKind::AfterSignIn;
                self.ask(pending_request, forms_kept);
            }
            Action::Work(work) => self.start_work(work, self.forms.len()),
            Action::Later(decide) => self.perform(decide(&self.view())),
            Action::Open(page) => self
                .beneath
                .push(mem::replace(&mut self.slot, Slot::of(page))),
            Action::Replace(page) => self.slot.page = page,
            Action::Back => self
                .beneath
                .pop()
                .into_iter()
                .for_each(|slot| self.slot = slot),
            Action::Show(screen) => self.show(screen, 0),
            Action::Select(machine) => {
                self.select(&machine);
                self.show(
                    self.screen,
                    if self.screen == Screen::Machine {
                        0
                    } else {
                        self.tab
                    },
                );
            }
            Action::Form(form) => self.forms.push(form),
            Action::Tick => {
                let place = &mut self.slot.place;
                if !place.ticked.remove(&place.cursor) {
                    place.ticked.insert(place.cursor);
                    place.cursor = (place.cursor + 1).min(self.drawn.rows.saturating_sub(1));
                }
            }
            Action::Notice(tone, words) => {
                self.notice = Some((tone, words, self.links.clock.ticks()))
            }
            Action::SignIn(name) => {
                self.notice = None;
                // A name given before anybody was registered must not pass for a checked PIN afterwards.
                self.credential = if self.snapshot.open_items.operators.is_empty() {
                    Credential::Name { name, pin: None }
                } else {
                    Credential::SignedIn(name)
                };
            }
            Action::SignOut => self.credential = Credential::Nobody,
            Action::Silence => {
                self.silenced = self
                    .ringing()
                    .chain(self.silenced.iter().copied())
                    .collect()
            }
            Action::SwitchLanguage => Lang::current().other().select(),
            Action::Demo(machine, act) => self.effects.push(Effect::Demo(machine, act)),
            Action::Stop => {
                self.links.stop_all();
                self.stopped();
            }
            Action::Quit => self.effects.push(Effect::Quit),
            Action::All(actions) => actions.into_iter().for_each(|action| self.perform(action)),
        }
    }

    fn select(&mut self, id: &MachineId) {
        if let Ok(machine) = self.snapshot.shop.machine(id) {
            self.machine = machine.clone();
        }
    }

    pub fn show(&mut self, screen: Screen, tab: usize) {
        let mut tabs = screen.tabs(&self.machine, self.views);
        if screen != self.screen
            && let Some(request) = screen.on_entering()
        {
            self.effects.push(Effect::Send(
                Ticket::Page(Box::new(Query::OpenItems)),
                Envelope {
                    credential: Credential::Nobody,
                    request,
                },
                self.trigger,
            ));
        }
        (self.screen, self.tab) = (screen, tab % tabs.len());
        self.slot = Slot::of(tabs.swap_remove(self.tab));
        self.beneath.clear();
    }

    fn stopped(&mut self) {
        self.perform(Action::Notice(
            Tone::Alarm,
            self.snapshot.shop.stop_notice(),
        ));
        self.effects.push(Effect::Stopped);
    }

    fn ask_for_page(&mut self) {
        let wanted = self
            .slot
            .page
            .query(&self.view())
            .map(|query| (query, self.snapshot.open_items.seq));
        if let Some((query, _)) = wanted.as_ref().filter(|_| wanted != self.slot.asked) {
            if self
                .slot
                .asked
                .as_ref()
                .is_some_and(|(old, _)| old != query)
            {
                self.slot.place = Place::default();
            }
            let envelope = Envelope {
                credential: Credential::Nobody,
                request: query.clone().into(),
            };
            self.effects.push(Effect::Send(
                Ticket::Page(Box::new(query.clone())),
                envelope,
                self.trigger,
            ));
            self.slot.asked = wanted;
        }
    }

    fn fill(&mut self, query: &Query, outcome: Outcome) {
        let wants = |slot: &&mut Slot| slot.asked.as_ref().is_some_and(|(asked, _)| asked == query);
        let slot = [&mut self.slot]
            .into_iter()
            .chain(&mut self.beneath)
            .find(wants);
        match (slot, outcome) {
            (Some(slot), Ok(answer)) => slot.place.answer = Some(answer),
            (Some(_), Err(refusal)) => {
                self.perform(Action::Notice(Tone::Warning, refusal.describe()))
            }
            (None, _) => {}
        }
    }

    /// Only somebody whose machine is seen to be working stays signed in without pressing a key.
    fn sign_out_when_idle(&mut self) {
        let view = self.view();
        let timeout = Duration::from_mins(view.shop.settings.idle_sign_out_minutes.into());
        let idle = self.links.clock.ticks().saturating_sub(self.last_key);
        if timeout.is_zero()
            || idle < timeout
            || !matches!(self.credential, Credential::SignedIn(_))
        {
            return;
        }
        let is_tending = view.open_items.runs.iter().any(|open| {
            open.step().is_some()
                && view.is_user(&open.run.operator)
                && view
                    .links
                    .readings(&open.run.machine)
                    .is_some_and(|readings| readings.running)
        });
        if !is_tending {
            self.credential = Credential::Nobody;
        }
    }

    /// The faults for which the bell rings.
    pub fn ringing(&self) -> impl Iterator<Item = FaultId> {
        let now = self.links.clock.now();
        let unseen = self
            .snapshot
            .open_items
            .faults
            .iter()
            .filter(move |fault| fault.state(now) == AlarmState::Unacknowledged);
        unseen
            .map(|fault| fault.occurrence.id)
            .filter(|id| self.snapshot.shop.settings.bell && !self.silenced.contains(id))
    }

    fn ring_bell(&mut self, now: Duration) {
        if self.ringing().next().is_none() {
            self.last_bell = None;
        } else if self
            .last_bell
            .is_none_or(|last| now.saturating_sub(last) >= BELL_PERIOD)
        {
            self.last_bell = Some(now);
            self.effects.push(Effect::Bell);
        }
    }
}
