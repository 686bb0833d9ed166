//! Carrying out what a key asks for.

use std::mem;

use super::{App, Effect, Slot};
use crate::base::i18n::Lang;
use crate::base::ids::MachineId;
use crate::link::trigger::TriggerKind;
use crate::station::Credential;
use crate::ui::prelude::*;
use crate::ui::screens::Screen;

impl App {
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
            Action::Back => {
                if let Some(slot) = self.beneath.pop() {
                    self.slot = slot;
                }
            }
            Action::Show(screen) => self.show(screen, 0),
            Action::Select(machine) => {
                self.select(&machine);
                // Another machine has other tabs.
                let tab = if self.screen == Screen::Machine {
                    0
                } else {
                    self.tab
                };
                self.show(self.screen, tab);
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
            Action::Silence => self.silence_bell(),
            Action::SwitchLanguage => Lang::current().other().select(),
            Action::Demo(machine, act) => self.effects.push(Effect::Demo(machine, act)),
            Action::Stop => {
                self.links.stop_all();
                self.announce_stop();
            }
            Action::Quit => self.effects.push(Effect::Quit),
            Action::All(actions) => {
                for action in actions {
                    self.perform(action);
                }
            }
        }
    }

    pub(super) fn select(&mut self, id: &MachineId) {
        if let Ok(machine) = self.snapshot.shop.machine(id) {
            self.machine = machine.clone();
        }
    }

    pub fn show(&mut self, screen: Screen, tab: usize) {
        let mut tabs = screen.tabs(&self.machine, self.views);
        if screen != self.screen
            && let Some(request) = screen.on_entering()
        {
            self.send_unnamed(request, Query::OpenItems);
        }
        self.screen = screen;
        self.tab = tab % tabs.len();
        self.slot = Slot::of(tabs.swap_remove(self.tab));
        self.beneath.clear();
    }

    pub(super) fn announce_stop(&mut self) {
        self.perform(Action::Notice(
            Tone::Alarm,
            self.snapshot.shop.stop_notice(),
        ));
        self.effects.push(Effect::Stopped);
    }
}
