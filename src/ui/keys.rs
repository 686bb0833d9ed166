//! Keys and the mouse, and the commands that every screen has.

use std::cmp::Reverse;
use std::rc::Rc;

use crossterm::event::{Event, KeyEvent, KeyModifiers, MouseButton, MouseEventKind};
use ratatui::layout::Position;

use super::app::App;
use super::canvas::Hit;
use super::keyboard::{BurstPlace, Input, line_feed};
use super::prelude::*;
use super::screens::fault::FaultPage;
use super::screens::{Screen, people};
use crate::domain::faults::Fault;
use crate::link::trigger::Trigger;
use crate::station::FaultRequest;

const PAGE_ROWS: usize = 10;

pub fn name(key: KeyCode) -> String {
    match key {
        KeyCode::Char(' ') => t!("key.space"),
        KeyCode::Left => "←".into(),
        KeyCode::Right => "→".into(),
        KeyCode::Up => "↑".into(),
        KeyCode::Down => "↓".into(),
        KeyCode::PageUp => "PgUp".into(),
        KeyCode::PageDown => "PgDn".into(),
        other => other.to_string(),
    }
}

/// The open fault that most wants attention. A shelved one wants none.
pub fn most_urgent<'a>(view: &View<'a>) -> Option<&'a Fault> {
    let heard = view
        .open_items
        .faults
        .iter()
        .filter(|fault| !fault.is_shelved(view.now));
    heard.min_by_key(|fault| {
        (
            fault.state(view.now),
            Reverse((fault.occurrence.priority, fault.occurrence.id)),
        )
    })
}

/// Whether Alt, Ctrl or Shift makes it another key. Such keys belong to the desktop, and are no commands.
pub fn is_chord(key: KeyEvent) -> bool {
    match key.code {
        KeyCode::Char(_) | KeyCode::BackTab => !(key.modifiers - KeyModifiers::SHIFT).is_empty(),
        _ => !key.modifiers.is_empty(),
    }
}

fn quit(view: &View<'_>) -> Action {
    let moving = !view.home.is_simulated()
        && view
            .links
            .all()
            .iter()
            .any(|(_, monitor)| monitor.is_at_work());
    if !moving
        && view
            .open_items
            .runs
            .iter()
            .all(|open| open.step().is_none())
    {
        return Action::Quit;
    }
    let question = t!("ui.quit_question");
    Form::confirm(t!("key.quit"), question, || Action::Quit).into()
}

impl App {
    /// The keys of the alarm bar.
    pub fn alarm_commands(&self) -> Vec<Command> {
        let Some(fault) = most_urgent(&self.view()) else {
            return Vec::new();
        };
        let id = fault.occurrence.id;
        let mut commands = vec![Command::new(
            'r',
            t!("key.remedy"),
            Action::open(FaultPage::remedy(id)),
        )];
        commands.extend(fault.acknowledged.is_none().then(|| {
            Command::new(
                'a',
                t!("key.acknowledge"),
                Action::ask(FaultRequest::Acknowledge(vec![id])),
            )
        }));
        commands.extend(
            self.ringing()
                .next()
                .map(|_| Command::new('m', t!("key.mute"), Action::Silence)),
        );
        commands
    }

    /// An earlier command hides a later one with the same key.
    pub fn commands(&self) -> Vec<Command> {
        let view = self.view();
        let mut commands = vec![Command::new(' ', t!("key.stop"), Action::Stop)];
        if view.snapshot.loading.is_none() {
            commands.extend(self.slot.page.commands(&view));
        }
        let machines = &view.shop.machines;
        let place = machines
            .iter()
            .position(|machine| machine.id == self.machine.id)
            .unwrap_or(0);
        let select = |step: usize| {
            machines
                .get((place + step) % machines.len().max(1))
                .map_or(Action::NOTHING, |machine| {
                    Action::Select(machine.id.clone())
                })
        };
        match self.beneath.is_empty() {
            true => commands.push(Command::on(KeyCode::Tab, t!("field.machine"), select(1))),
            false => commands.push(Command::on(KeyCode::Esc, t!("key.back"), Action::Back)),
        }
        commands.extend([
            Command::new('?', Screen::Help.label(), Action::Show(Screen::Help)),
            Command::new('q', t!("key.quit"), quit(&view)),
            Command::on(KeyCode::Tab, "", select(1)),
            Command::on(
                KeyCode::BackTab,
                "",
                select(machines.len().saturating_sub(1)),
            ),
            Command::on(KeyCode::F(1), "", Action::Show(Screen::Help)),
            Command::new('L', "", Action::SwitchLanguage),
            Command::new(
                'u',
                "",
                people::sign_in("", &view, Rc::new(|| Action::NOTHING)),
            ),
            Command::new('U', "", Action::SignOut),
        ]);
        commands.extend(
            ('1'..)
                .zip(Screen::NUMBERED)
                .map(|(digit, screen)| Command::new(digit, "", Action::Show(screen))),
        );
        let mut taken = Vec::new();
        commands.retain(|command| {
            !taken.contains(&command.key) && {
                taken.push(command.key);
                true
            }
        });
        commands
    }

    pub(super) fn handle_input(&mut self, input: &Input) {
        self.handled = input.position;
        self.trigger = Trigger {
            at: input.typed_at,
            kind: self.burst.judge(input.place, self.forms.last()),
        };
        if self.skips_pasted_lines(input) {
            return;
        }
        match &input.event {
            Event::Key(key) => self.press(*key),
            Event::Paste(text) => {
                if let Some(form) = self.forms.last_mut() {
                    form.paste(text);
                }
            }
            Event::Mouse(mouse) => match mouse.kind {
                MouseEventKind::Down(MouseButton::Left) => {
                    self.click(Position::new(mouse.column, mouse.row))
                }
                // The wheel only scrolls: as an arrow key it could jog a machine.
                MouseEventKind::ScrollDown => self.move_cursor(KeyCode::Down),
                MouseEventKind::ScrollUp => self.move_cursor(KeyCode::Up),
                _ => {}
            },
            _ => {}
        }
    }

    /// Lines that are pasted as keys into a field for one line must neither be sent nor run together.
    fn skips_pasted_lines(&mut self, input: &Input) -> bool {
        let Some(form) = self.forms.last_mut().filter(|form| form.takes_one_line()) else {
            return false;
        };
        let ends_line = [KeyCode::Enter.into(), line_feed()]
            .map(Event::Key)
            .contains(&input.event);
        if ends_line && matches!(input.place, BurstPlace::First | BurstPlace::Middle) {
            form.refuse_lines();
            self.burst.refused = true;
        }
        self.burst.refused
    }

    fn click(&mut self, position: Position) {
        let hit = self
            .drawn
            .hits
            .iter()
            .rev()
            .find(|(area, _)| area.contains(position))
            .map(|(_, hit)| hit.clone());
        match hit {
            Some(Hit::Key(key)) => self.press(key.into()),
            Some(Hit::Row(row)) if row == self.slot.place.cursor => {
                self.press(KeyCode::Enter.into())
            }
            Some(Hit::Row(row)) => self.slot.place.cursor = row,
            Some(Hit::Tab(tab)) => self.show(self.screen, tab),
            Some(Hit::Field(field)) => self
                .forms
                .last_mut()
                .into_iter()
                .for_each(|form| form.focus(field)),
            Some(Hit::Machine(machine)) => self.perform(Action::Select(machine)),
            None => {}
        }
    }

    /// A form that has been sent takes no text, and may have set a machine going: Space stops again.
    pub fn is_typing(&self) -> bool {
        let is_sent = self
            .pending
            .as_ref()
            .is_some_and(|pending| pending.forms_kept < self.forms.len());
        !is_sent && self.forms.last().is_some_and(Form::is_typing)
    }

    fn press(&mut self, key: KeyEvent) {
        self.last_key = self.links.clock.ticks();
        self.notice = None;
        let control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::F(12) => self.perform(Action::Stop),
            KeyCode::Char(' ') if !self.is_typing() => self.perform(Action::Stop),
            KeyCode::Char('c') if control => {
                self.forms.clear();
                self.perform(quit(&self.view()));
            }
            KeyCode::Esc if !self.forms.is_empty() => drop(self.forms.pop()),
            _ if !self.forms.is_empty() => {
                if self.forms.last_mut().is_some_and(|form| form.press(key)) {
                    self.submit_form();
                }
            }
            _ if is_chord(key) => {}
            code => match self
                .commands()
                .into_iter()
                .chain(self.alarm_commands())
                .find(|command| command.key == code)
            {
                Some(command) => self.perform(command.action),
                None => self.move_cursor(code),
            },
        }
    }

    fn move_cursor(&mut self, key: KeyCode) {
        let last = self.drawn.rows.saturating_sub(1);
        let cursor = self.slot.place.cursor.min(last);
        let tabs = self.screen.tabs(&self.machine, self.views).len();
        self.slot.place.cursor = last.min(match key {
            KeyCode::Up => cursor.saturating_sub(1),
            KeyCode::Down => cursor + 1,
            KeyCode::PageUp => cursor.saturating_sub(PAGE_ROWS),
            KeyCode::PageDown => cursor + PAGE_ROWS,
            KeyCode::Home => 0,
            KeyCode::End => last,
            KeyCode::Right if self.beneath.is_empty() => {
                return self.show(self.screen, self.tab + 1);
            }
            KeyCode::Left if self.beneath.is_empty() => {
                return self.show(self.screen, self.tab + tabs - 1);
            }
            _ => cursor,
        });
    }
}
