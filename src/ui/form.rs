//! Dialogs with fields to fill in.

use std::rc::Rc;

use crossterm::event::{Event, KeyEvent};
use ratatui::layout::{Constraint, Position};
use ratatui::widgets::{Clear, Widget};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};
use unicode_width::UnicodeWidthStr;

use super::canvas::{Hit, padded, paragraphs, take_top};
use super::keys::is_chord;
use super::prelude::*;
use super::theme;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::station::Request;

enum Entry {
    Text(Input),
    Secret(Input),
    Choice(Vec<String>, usize),
}

pub struct Field {
    label: String,
    hint: String,
    entry: Entry,
    /// Earlier entries for the arrows to recall, the newest last, and how far back they have gone.
    history: (Vec<String>, usize),
    /// Two pasted lines would mean something else once they are joined.
    one_line: bool,
}

impl Field {
    fn of(label: impl ToString, entry: Entry) -> Self {
        Self {
            label: label.to_string(),
            hint: String::new(),
            entry,
            history: Default::default(),
            one_line: false,
        }
    }

    pub fn blank(label: impl ToString) -> Self {
        Self::filled(label, "")
    }

    pub fn filled(label: impl ToString, value: impl ToString) -> Self {
        Self::of(label, Entry::Text(Input::new(value.to_string())))
    }

    pub fn secret(label: impl ToString) -> Self {
        Self::of(label, Entry::Secret(Input::default()))
    }

    pub fn choice<T: ToString>(
        label: impl ToString,
        options: impl IntoIterator<Item = T>,
        chosen: usize,
    ) -> Self {
        Self::of(
            label,
            Entry::Choice(
                options
                    .into_iter()
                    .map(|option| option.to_string())
                    .collect(),
                chosen,
            ),
        )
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

    pub fn machine(view: &View<'_>) -> Self {
        let chosen = view
            .shop
            .machines
            .iter()
            .position(|machine| machine.id == view.machine.id);
        Self::choice(
            t!("field.machine"),
            view.shop.machines.iter().map(|machine| &machine.name),
            chosen.unwrap_or(0),
        )
    }

    pub fn hint(self, hint: impl ToString) -> Self {
        Self {
            hint: hint.to_string(),
            ..self
        }
    }

    pub fn recalling(self, earlier: Vec<String>) -> Self {
        Self {
            history: (earlier, 0),
            ..self
        }
    }

    pub fn one_line(self) -> Self {
        Self {
            one_line: true,
            ..self
        }
    }

    fn recall(&mut self, older: bool) {
        let (earlier, back) = &mut self.history;
        *back = if older {
            (*back + 1).min(earlier.len())
        } else {
            back.saturating_sub(1)
        };
        self.entry = Entry::Text(Input::new(
            earlier
                .get(earlier.len() - *back)
                .cloned()
                .unwrap_or_default(),
        ));
    }

    pub fn text(&self) -> String {
        match &self.entry {
            Entry::Text(input) | Entry::Secret(input) => input.value().trim().to_owned(),
            Entry::Choice(options, chosen) => options.get(*chosen).cloned().unwrap_or_default(),
        }
    }

    pub fn index(&self) -> usize {
        if let Entry::Choice(_, chosen) = self.entry {
            chosen
        } else {
            0
        }
    }

    pub fn is_on(&self) -> bool {
        self.index() == 1
    }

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

    pub fn optional<T, E: Into<Error>>(
        &self,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>, Error> {
        (!self.text().is_empty())
            .then(|| self.read(parse))
            .transpose()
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

type Submit = Rc<dyn Fn(&[Field], &View<'_>) -> Result<Action, Error>>;

pub struct Form {
    title: String,
    intro: Vec<(Tone, String)>,
    fields: Vec<Field>,
    focus: usize,
    pub error: Option<Error>,
    submit: Submit,
}

impl Form {
    pub fn of(
        title: impl ToString,
        fields: Vec<Field>,
        submit: impl Fn(&[Field], &View<'_>) -> Result<Action, Error> + 'static,
    ) -> Self {
        Self {
            title: title.to_string(),
            intro: Vec::new(),
            fields,
            focus: 0,
            error: None,
            submit: Rc::new(submit),
        }
    }

    pub fn new<const N: usize>(
        title: impl ToString,
        fields: [Field; N],
        submit: impl Fn(&[Field; N], &View<'_>) -> Result<Action, Error> + 'static,
    ) -> Self {
        Self::of(title, fields.into(), move |fields, view| {
            fields
                .try_into()
                .map_or(Ok(Action::NOTHING), |fields| submit(fields, view))
        })
    }

    /// One text, which goes to the station to be judged.
    pub fn single_field<R: Into<Request>>(
        title: impl ToString,
        label: impl ToString,
        request: impl Fn(String) -> R + 'static,
    ) -> Self {
        Self::new(title, [Field::blank(label)], move |[field], _| {
            Ok(Action::ask(request(field.text())))
        })
    }

    /// It takes `y`, so that a doubled or stuck Enter confirms nothing.
    pub fn confirm(
        title: impl ToString,
        question: impl ToString,
        action: impl Fn() -> Action + 'static,
    ) -> Self {
        Self::new(title, [], move |[], _| Ok(action())).with_paragraph(Tone::Plain, question)
    }

    pub fn with_paragraph(mut self, tone: Tone, words: impl ToString) -> Self {
        self.intro.push((tone, words.to_string()));
        self
    }

    pub fn focus(&mut self, field: usize) {
        self.focus = field.min(self.fields.len().saturating_sub(1));
    }

    pub fn is_typing(&self) -> bool {
        self.fields
            .get(self.focus)
            .is_some_and(|field| !matches!(field.entry, Entry::Choice(..)))
    }

    pub fn is_question(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn takes_one_line(&self) -> bool {
        self.fields
            .get(self.focus)
            .is_some_and(|field| field.one_line)
    }

    /// Empties the field, which may hold the first of them.
    pub fn refuse_lines(&mut self) {
        if let Some(field) = self.fields.get_mut(self.focus) {
            field.entry = Entry::Text(Input::default());
        }
        self.refuse(msg!("trigger.one_line"));
    }

    pub fn submit(&self, view: &View<'_>) -> Result<Action, Error> {
        (self.submit)(&self.fields, view)
    }

    pub fn refuse(&mut self, why: impl Into<Error>) {
        self.error = Some(why.into());
        for field in &mut self.fields {
            if let Entry::Secret(input) = &mut field.entry {
                input.reset();
            }
        }
    }

    pub fn paste(&mut self, text: &str) {
        if self.takes_one_line() && text.trim().contains(['\n', '\r', '\u{2028}', '\u{2029}']) {
            return self.refuse_lines();
        }
        if let Some(Field {
            entry: Entry::Text(input) | Entry::Secret(input),
            ..
        }) = self.fields.get_mut(self.focus)
        {
            input::clean(text)
                .chars()
                .take(MAX_NOTE_CHARS)
                .for_each(|c| _ = input.handle(InputRequest::InsertChar(c)));
        }
    }

    /// Whether the key finishes the form.
    pub fn press(&mut self, key: KeyEvent) -> bool {
        let count = self.fields.len();
        let Some(field) = self.fields.get_mut(self.focus) else {
            return matches!(key.code, KeyCode::Char('y' | 'Y')) && !is_chord(key);
        };
        match (key.code, &mut field.entry) {
            (KeyCode::F(10) | KeyCode::Enter, _) if is_chord(key) => {}
            (KeyCode::F(10), _) => return true,
            (KeyCode::Up | KeyCode::Down, _) if !field.history.0.is_empty() => {
                field.recall(key.code == KeyCode::Up)
            }
            (KeyCode::Enter, _) if self.focus + 1 == count => return true,
            (KeyCode::Enter | KeyCode::Tab | KeyCode::Down, _) => {
                self.focus = (self.focus + 1) % count
            }
            (KeyCode::BackTab | KeyCode::Up, _) => self.focus = (self.focus + count - 1) % count,
            (code, Entry::Choice(options, chosen)) => {
                let mut after = (1..=options.len()).map(|step| (*chosen + step) % options.len());
                let next = match code {
                    KeyCode::Right => after.next(),
                    KeyCode::Left => after.nth_back(1),
                    KeyCode::Char(letter) => after.find(|index| {
                        options[*index]
                            .to_lowercase()
                            .starts_with(letter.to_ascii_lowercase())
                    }),
                    _ => None,
                };
                *chosen = next.unwrap_or(*chosen);
            }
            (_, Entry::Text(input) | Entry::Secret(input)) => {
                input.handle_event(&Event::Key(key));
            }
        }
        false
    }

    pub fn keys(&self) -> Vec<(KeyCode, String)> {
        let cancel = (KeyCode::Esc, t!("key.cancel"));
        let Some(field) = self.fields.get(self.focus) else {
            return vec![(KeyCode::Char('y'), t!("key.yes")), cancel];
        };
        let mut keys = match self.focus + 1 == self.fields.len() {
            true => vec![(KeyCode::Enter, "OK".into())],
            false => vec![
                (KeyCode::Enter, t!("key.next_field")),
                (KeyCode::F(10), "OK".into()),
            ],
        };
        keys.extend(
            matches!(field.entry, Entry::Choice(..)).then(|| (KeyCode::Right, t!("key.change"))),
        );
        keys.push(cancel);
        keys
    }

    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let width = area.width.min(76);
        let room = width.saturating_sub(4);
        let intro = paragraphs(self.intro.iter().cloned(), room);
        let hint = self
            .fields
            .get(self.focus)
            .filter(|field| !field.hint.is_empty())
            .map(|field| (Tone::Quiet, field.hint.clone()));
        let below = paragraphs(
            self.error
                .iter()
                .map(|why| (Tone::Alarm, why.to_string()))
                .chain(hint),
            room,
        );
        let hint_rows = self
            .fields
            .iter()
            .map(|field| field.hint.width().div_ceil(usize::from(room).max(1)))
            .max()
            .unwrap_or(0);
        let height = intro.len() + self.fields.len() + below.len().max(hint_rows) + 2;
        let outside = area.centered(Constraint::Length(width), Constraint::Length(height as u16));
        Clear.render(outside, canvas.buffer);
        let mut inside = canvas.frame(outside, &self.title, Tone::Plain);
        canvas.put(&mut inside, intro);
        let column = self
            .fields
            .iter()
            .map(|field| field.label.width())
            .max()
            .unwrap_or(0)
            .min(usize::from(room) / 2)
            + 1;
        let shown = usize::from(inside.height)
            .saturating_sub(below.len())
            .max(1);
        for (index, field) in self
            .fields
            .iter()
            .enumerate()
            .skip((self.focus + 1).saturating_sub(shown))
            .take(shown)
        {
            let (mut row, focused) = (take_top(&mut inside, 1), index == self.focus);
            canvas.word(
                &mut row,
                &padded(&field.label, column),
                if focused { theme::STRONG } else { theme::QUIET },
                Some(Hit::Field(index)),
            );
            let (text, hit) = match &field.entry {
                Entry::Choice(..) => (
                    format!("‹ {} ›", field.text()),
                    if focused {
                        Hit::Key(KeyCode::Right)
                    } else {
                        Hit::Field(index)
                    },
                ),
                Entry::Text(input) | Entry::Secret(input) => {
                    let scroll = input.visual_scroll(usize::from(row.width).saturating_sub(1));
                    if focused {
                        canvas.drawn.caret = Some(Position::new(
                            row.x + input.visual_cursor().saturating_sub(scroll) as u16,
                            row.y,
                        ));
                    }
                    let masked = |c: char| {
                        if matches!(field.entry, Entry::Secret(_)) {
                            '*'
                        } else {
                            c
                        }
                    };
                    (
                        input.value().chars().skip(scroll).map(masked).collect(),
                        Hit::Field(index),
                    )
                }
            };
            let text = padded(&text, row.width.into());
            canvas.word(
                &mut row,
                &text,
                if focused {
                    theme::SELECTED
                } else {
                    theme::text(Tone::Plain)
                },
                Some(hit),
            );
        }
        canvas.put(&mut inside, below);
    }
}
