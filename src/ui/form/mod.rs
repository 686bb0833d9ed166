//! Dialogs with fields to fill in.

mod draw;
mod field;

use std::rc::Rc;

use crossterm::event::{KeyCode, KeyEvent};

pub use self::field::Field;
use super::action::Action;
use super::canvas::Note;
use super::keys::is_chord;
use super::page::View;
use super::widgets::bars::KeyHint;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::documents::Tone;
use crate::station::Request;

const LINE_ENDINGS: [char; 4] = ['\n', '\r', '\u{2028}', '\u{2029}'];

/// Several lines were pasted into a field for one.
#[derive(Debug)]
struct SeveralLines;

impl UserError for SeveralLines {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("trigger.one_line")
    }
}

type Submit = Rc<dyn Fn(&[Field], &View<'_>) -> Result<Action, Error>>;

/// A dialog over the page. With no fields it is a question, which `y` answers.
pub struct Form {
    title: String,
    intro: Vec<Note>,
    fields: Vec<Field>,
    focus: usize,
    error: Option<Error>,
    submit: Submit,
    /// Whether it has been submitted while nothing else was pending.
    pub(super) was_submitted: bool,
}

impl Form {
    /// For a number of fields that is not known beforehand.
    pub fn with_fields(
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
            was_submitted: false,
        }
    }

    pub fn new<const N: usize>(
        title: impl ToString,
        fields: [Field; N],
        submit: impl Fn(&[Field; N], &View<'_>) -> Result<Action, Error> + 'static,
    ) -> Self {
        Self::with_fields(title, fields.into(), move |fields, view| {
            match fields.try_into() {
                Ok(fields) => submit(fields, view),
                Err(_) => Ok(Action::NOTHING),
            }
        })
    }

    /// One text, which goes to the station to be checked.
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

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn focus(&mut self, field: usize) {
        self.focus = field.min(self.fields.len().saturating_sub(1));
    }

    pub fn is_typing(&self) -> bool {
        self.fields
            .get(self.focus)
            .is_some_and(|field| !field.is_choice())
    }

    pub fn is_question(&self) -> bool {
        self.fields.is_empty()
    }

    pub fn takes_one_line(&self) -> bool {
        self.fields
            .get(self.focus)
            .is_some_and(|field| field.one_line)
    }

    /// Whether more pasted text would be a second line in a field for one.
    pub fn has_whole_line(&self) -> bool {
        self.fields
            .get(self.focus)
            .is_some_and(|field| field.line_ended)
    }

    /// Empties the field, which may hold the first of them.
    pub fn refuse_lines(&mut self) {
        if let Some(field) = self.fields.get_mut(self.focus) {
            field.clear();
        }
        self.show_error(SeveralLines);
    }

    pub fn submit(&self, view: &View<'_>) -> Result<Action, Error> {
        (self.submit)(&self.fields, view)
    }

    /// Shows the error, and forgets any PIN.
    pub fn show_error(&mut self, error: impl Into<Error>) {
        self.error = Some(error.into());
        for field in &mut self.fields {
            if field.is_secret() {
                field.clear();
            }
        }
    }

    pub fn paste(&mut self, text: &str) {
        let Some(field) = self.fields.get_mut(self.focus) else {
            return;
        };
        if field.one_line && (field.line_ended || text.trim().contains(LINE_ENDINGS)) {
            return self.refuse_lines();
        }
        field.insert(text);
        field.line_ended = field.one_line && text.ends_with(LINE_ENDINGS);
    }

    /// Whether the key finishes the form.
    pub fn handle_key(&mut self, key: KeyEvent) -> bool {
        let count = self.fields.len();
        let Some(field) = self.fields.get_mut(self.focus) else {
            return matches!(key.code, KeyCode::Char('y' | 'Y')) && !is_chord(key);
        };
        match key.code {
            KeyCode::F(10) | KeyCode::Enter if is_chord(key) => {}
            KeyCode::F(10) => return true,
            KeyCode::Up | KeyCode::Down if field.has_history() => field.recall(key.code),
            KeyCode::Enter if self.focus + 1 == count => return true,
            KeyCode::Enter | KeyCode::Tab | KeyCode::Down => self.focus = (self.focus + 1) % count,
            KeyCode::BackTab | KeyCode::Up => self.focus = (self.focus + count - 1) % count,
            _ => field.handle_key(key),
        }
        false
    }

    pub fn key_hints(&self) -> Vec<KeyHint> {
        let mut hints = Vec::new();
        match self.fields.get(self.focus) {
            None => hints.push(KeyHint::new(KeyCode::Char('y'), t!("key.yes"))),
            Some(field) => {
                if self.focus + 1 == self.fields.len() {
                    hints.push(KeyHint::new(KeyCode::Enter, "OK"));
                } else {
                    hints.push(KeyHint::new(KeyCode::Enter, t!("key.next_field")));
                    hints.push(KeyHint::new(KeyCode::F(10), "OK"));
                }
                if field.is_choice() {
                    hints.push(KeyHint::new(KeyCode::Right, t!("key.change")));
                }
            }
        }
        hints.push(KeyHint::new(KeyCode::Esc, t!("key.cancel")));
        hints
    }
}
