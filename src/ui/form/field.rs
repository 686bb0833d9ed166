//! One line of a form: a text, a secret or a choice.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::ui::page::View;

pub(super) enum Entry {
    Text(Input),
    Secret(Input),
    Choice { options: Vec<String>, chosen: usize },
}

/// A label, and what has been entered beside it.
pub struct Field {
    pub(super) label: String,
    pub(super) hint: String,
    pub(super) entry: Entry,
    /// Earlier entries for the arrows to recall, the newest last.
    history: Vec<String>,
    /// How far back in the history the arrows have gone.
    recalled: usize,
    /// Two pasted lines would mean something else once they are joined.
    pub(super) one_line: bool,
    /// The last thing that went into it was a pasted line with its ending.
    pub(super) line_ended: bool,
}

impl Field {
    fn new(label: impl ToString, entry: Entry) -> Self {
        Self {
            label: label.to_string(),
            hint: String::new(),
            entry,
            history: Vec::new(),
            recalled: 0,
            one_line: false,
            line_ended: false,
        }
    }

    pub fn blank(label: impl ToString) -> Self {
        Self::filled(label, "")
    }

    pub fn filled(label: impl ToString, value: impl ToString) -> Self {
        Self::new(label, Entry::Text(Input::new(value.to_string())))
    }

    pub fn secret(label: impl ToString) -> Self {
        Self::new(label, Entry::Secret(Input::default()))
    }

    pub fn choice<T: ToString>(
        label: impl ToString,
        options: impl IntoIterator<Item = T>,
        chosen: usize,
    ) -> Self {
        let options = options
            .into_iter()
            .map(|option| option.to_string())
            .collect();
        Self::new(label, Entry::Choice { options, chosen })
    }

    /// A choice that begins with "all". [`Field::among`] reads it.
    pub fn filter<T: ToString>(
        label: impl ToString,
        options: impl IntoIterator<Item = T>,
        chosen: Option<usize>,
    ) -> Self {
        let options = [t!("word.all")]
            .into_iter()
            .chain(options.into_iter().map(|option| option.to_string()));
        Self::choice(label, options, chosen.map_or(0, |index| index + 1))
    }

    pub fn flag(label: impl ToString, on: bool) -> Self {
        Self::choice(label, [t!("word.no"), t!("word.yes")], on.into())
    }

    /// A choice of the shop's machines. [`Field::machine_id`] reads it.
    pub fn machine(view: &View<'_>) -> Self {
        let names = view.shop.machines.iter().map(|machine| &machine.name);
        Self::choice(t!("field.machine"), names, view.machine_index())
    }

    /// A choice of all machines or one. [`Field::filtered_machine`] reads it.
    pub fn machine_filter(chosen: Option<&MachineId>, view: &View<'_>) -> Self {
        let machines = &view.shop.machines;
        let names = machines.iter().map(|machine| &machine.name);
        let chosen = machines
            .iter()
            .position(|machine| Some(&machine.id) == chosen);
        Self::filter(t!("field.machine"), names, chosen)
    }

    pub fn hint(self, hint: impl ToString) -> Self {
        Self {
            hint: hint.to_string(),
            ..self
        }
    }

    pub fn recalling(self, earlier: Vec<String>) -> Self {
        Self {
            history: earlier,
            ..self
        }
    }

    pub fn one_line(self) -> Self {
        Self {
            one_line: true,
            ..self
        }
    }

    pub(super) fn has_history(&self) -> bool {
        !self.history.is_empty()
    }

    pub(super) fn recall(&mut self, arrow: KeyCode) {
        self.recalled = if arrow == KeyCode::Up {
            (self.recalled + 1).min(self.history.len())
        } else {
            self.recalled.saturating_sub(1)
        };
        let earlier = self.history.get(self.history.len() - self.recalled);
        self.entry = Entry::Text(Input::new(earlier.cloned().unwrap_or_default()));
    }

    pub(super) fn is_choice(&self) -> bool {
        matches!(self.entry, Entry::Choice { .. })
    }

    pub(super) fn is_secret(&self) -> bool {
        matches!(self.entry, Entry::Secret(_))
    }

    pub(super) fn clear(&mut self) {
        if let Entry::Text(input) | Entry::Secret(input) = &mut self.entry {
            input.reset();
        }
        self.line_ended = false;
    }

    pub(super) fn insert(&mut self, text: &str) {
        if let Entry::Text(input) | Entry::Secret(input) = &mut self.entry {
            for letter in input::clean(text).chars().take(MAX_NOTE_CHARS) {
                input.handle(InputRequest::InsertChar(letter));
            }
        }
    }

    /// In a choice, the arrows turn to the next option and a letter to the next that begins with it.
    pub(super) fn handle_key(&mut self, key: KeyEvent) {
        self.line_ended = false;
        match &mut self.entry {
            Entry::Text(input) | Entry::Secret(input) => {
                input.handle_event(&Event::Key(key));
            }
            Entry::Choice { options, chosen } => {
                let mut following =
                    (1..=options.len()).map(|step| (*chosen + step) % options.len());
                let next = match key.code {
                    KeyCode::Right => following.next(),
                    KeyCode::Left => following.nth_back(1),
                    KeyCode::Char(letter) => following.find(|index| {
                        options[*index]
                            .to_lowercase()
                            .starts_with(letter.to_ascii_lowercase())
                    }),
                    _ => None,
                };
                *chosen = next.unwrap_or(*chosen);
            }
        }
    }

    pub fn text(&self) -> String {
        match &self.entry {
            Entry::Text(input) | Entry::Secret(input) => input.value().trim().to_owned(),
            Entry::Choice { options, chosen } => options.get(*chosen).cloned().unwrap_or_default(),
        }
    }

    pub fn index(&self) -> usize {
        if let Entry::Choice { chosen, .. } = self.entry {
            chosen
        } else {
            0
        }
    }

    pub fn is_on(&self) -> bool {
        self.index() == 1
    }

    /// The option that a [`Field::filter`] is set to. Nothing for "all".
    pub fn among<T: Clone>(&self, options: &[T]) -> Option<T> {
        options.get(self.index().checked_sub(1)?).cloned()
    }

    pub fn machine_id(&self, view: &View<'_>) -> MachineId {
        view.shop
            .machines
            .get(self.index())
            .unwrap_or(view.machine)
            .id
            .clone()
    }

    pub fn filtered_machine(&self, view: &View<'_>) -> Option<MachineId> {
        self.among(&view.shop.machines).map(|machine| machine.id)
    }

    /// The error names the field.
    pub fn read<T, E: Into<Error>>(
        &self,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<T, Error> {
        parse(&self.text()).map_err(|cause| {
            FieldError {
                label: self.label.clone(),
                cause: cause.into(),
            }
            .into()
        })
    }

    /// The same, for a field that may be left empty.
    pub fn optional<T, E: Into<Error>>(
        &self,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Error> {
        if self.text().is_empty() {
            return Ok(None);
        }
        self.read(parse).map(Some)
    }
}

/// What was typed in one field is wrong.
#[derive(Debug)]
struct FieldError {
    label: String,
    cause: Error,
}

impl UserError for FieldError {
    fn code(&self) -> ErrorCode {
        self.cause.code()
    }

    fn describe(&self) -> Text {
        Text::in_both(|| format!("{}: {}", self.label, self.cause))
    }
}
