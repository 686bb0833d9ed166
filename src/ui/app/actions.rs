//! Carrying out what a key asks for.

use std::mem;
use std::rc::Rc;

use super::{App, Effect, Notice, OpenPage};
use crate::base::i18n::Lang;
use crate::base::ids::MachineId;
use crate::link::trigger::TriggerKind;
use crate::station::Credential;
use crate::ui::prelude::*;
use crate::ui::screens::Screen;

impl App {
    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Ask(request) => self.send_request(request, self.forms.len()),
            Action::Retry {
                request,
                forms_kept,
            } => {
                self.trigger.kind = TriggerKind::AfterSignIn;
                self.send_request(request, forms_kept);
            }
            Action::Work(work) => self.start_work(work, self.forms.len()),
            Action::Later(decide) => self.perform(decide(&self.view())),
            Action::Open(page) => self.open_page(page),
            Action::Replace(page) => self.current.page = page,
            Action::Back => self.close_page(),
            Action::Show(screen) => self.show_screen(screen, 0),
            Action::Select(machine) => self.switch_machine(&machine),
            Action::Form(form) => self.forms.push(form),
            Action::ToggleRow => self.toggle_row(),
            Action::Notice(tone, text) => self.show_notice(tone, text),
            Action::SignIn(name) => self.sign_in(name),
            Action::SignOut => self.credential = Credential::Nobody,
            Action::MuteBell => self.mute_bell(),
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

    fn open_page(&mut self, page: Rc<dyn Page>) {
        let previous = mem::replace(&mut self.current, OpenPage::new(page));
        self.back_stack.push(previous);
    }

    fn close_page(&mut self) {
        if let Some(previous) = self.back_stack.pop() {
            self.current = previous;
        }
    }

    /// The pages of the present screen.
    pub fn tabs(&self) -> Vec<Rc<dyn Page>> {
        self.screen.tabs(&self.machine, self.machine_views)
    }

    /// A tab beyond the last goes round to the first.
    pub fn show_screen(&mut self, screen: Screen, tab: usize) {
        if screen != self.screen
            && let Some(request) = screen.on_entering()
        {
            self.send_anonymous(request, Query::OpenItems);
        }
        self.screen = screen;
        let mut tabs = self.tabs();
        self.tab = tab % tabs.len();
        self.current = OpenPage::new(tabs.swap_remove(self.tab));
        self.back_stack.clear();
    }

    pub(super) fn select_machine(&mut self, id: &MachineId) {
        if let Ok(machine) = self.snapshot.shop.machine(id) {
            self.machine = machine.clone();
        }
    }

    /// Shows the present screen afresh for another machine.
    fn switch_machine(&mut self, id: &MachineId) {
        self.select_machine(id);
        // Another machine has other tabs.
        let tab = if self.screen == Screen::Machine {
            0
        } else {
            self.tab
        };
        self.show_screen(self.screen, tab);
    }

    /// Ticking a row moves on to the next.
    fn toggle_row(&mut self) {
        let state = &mut self.current.state;
        let was_ticked = state.ticked.remove(&state.cursor);
        if !was_ticked {
            state.ticked.insert(state.cursor);
            state.cursor = (state.cursor + 1).min(self.drawn.rows.saturating_sub(1));
        }
    }

    pub fn show_notice(&mut self, tone: Tone, text: Text) {
        let since = self.links.clock.ticks();
        self.notice = Some(Notice { tone, text, since });
    }

    fn sign_in(&mut self, name: String) {
        self.notice = None;
        // A name given before anybody was registered must not pass for a checked PIN afterwards.
        self.credential = if self.snapshot.open_items.operators.is_empty() {
            Credential::Name { name, pin: None }
        } else {
            Credential::SignedIn(name)
        };
    }

    pub(super) fn announce_stop(&mut self) {
        self.drop_held_keys();
        self.show_notice(Tone::Alarm, self.snapshot.shop.stop_notice());
        self.effects.push(Effect::Stopped);
    }
}
