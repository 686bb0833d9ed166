//! What a key can ask for. Screens describe it; the app carries it out.

use std::rc::Rc;

use crossterm::event::KeyCode;

use super::form::Form;
use super::page::{Page, View};
use super::screens::Screen;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::documents::Tone;
use crate::link::sim::Act;
use crate::station::{Credential, Reply, ReplyBody, Request};

pub type Then = Rc<dyn Fn(&Reply, &View<'_>) -> Action>;
/// What to do with the result of work that has finished.
pub type Finish = Box<dyn FnOnce(&View<'_>) -> Result<Action, Error> + Send>;
pub type Work = Box<dyn FnOnce() -> Finish + Send>;

#[derive(Clone)]
pub struct PendingRequest {
    pub request: Request,
    /// In place of whoever is signed in.
    pub credential: Option<Credential>,
    pub then: Option<Then>,
}

pub enum Action {
    Ask(PendingRequest),
    /// A refused request once more, with the number of forms that stay open if it succeeds.
    Again(PendingRequest, usize),
    /// Reading and writing files, which is done off the screen's thread.
    Work(Work),
    /// For what is too costly to work out before the key is pressed.
    Later(Box<dyn FnOnce(&View<'_>) -> Action>),
    Open(Rc<dyn Page>),
    Replace(Rc<dyn Page>),
    Back,
    Show(Screen),
    Select(MachineId),
    Form(Form),
    /// Ticks or unticks the row under the cursor.
    Tick,
    Notice(Tone, Text),
    SignIn(String),
    SignOut,
    Silence,
    SwitchLanguage,
    Demo(MachineId, Act),
    Stop,
    Quit,
    All(Vec<Action>),
}

impl Action {
    pub const NOTHING: Self = Self::All(Vec::new());

    pub fn ask(request: impl Into<Request>) -> Self {
        Self::Ask(PendingRequest {
            request: request.into(),
            credential: None,
            then: None,
        })
    }

    pub fn ask_then<T: ReplyBody>(
        request: impl Into<Request>,
        then: impl Fn(&T, &View<'_>) -> Self + 'static,
    ) -> Self {
        let then: Then = Rc::new(move |reply, view| {
            reply
                .get::<T>()
                .map_or(Self::NOTHING, |answer| then(answer, view))
        });
        Self::Ask(PendingRequest {
            request: request.into(),
            credential: None,
            then: Some(then),
        })
    }

    pub fn work<T: Send + 'static>(
        work: impl FnOnce() -> Result<T, Error> + Send + 'static,
        then: impl FnOnce(T, &View<'_>) -> Self + Send + 'static,
    ) -> Self {
        Self::Work(Box::new(move || {
            let result = work();
            Box::new(move |view| Ok(then(result?, view)))
        }))
    }

    pub fn open(page: impl Page + 'static) -> Self {
        Self::Open(Rc::new(page))
    }

    pub fn replace(page: impl Page + 'static) -> Self {
        Self::Replace(Rc::new(page))
    }
}

impl From<Form> for Action {
    fn from(form: Form) -> Self {
        Self::Form(form)
    }
}

/// A key that works now. The footer is made of these.
pub struct Command {
    pub key: KeyCode,
    /// Empty to keep it out of the footer.
    pub label: String,
    pub action: Action,
}

impl Command {
    pub fn on(key: KeyCode, label: impl ToString, action: impl Into<Action>) -> Self {
        Self {
            key,
            label: label.to_string(),
            action: action.into(),
        }
    }

    pub fn new(letter: char, label: impl ToString, action: impl Into<Action>) -> Self {
        Self::on(KeyCode::Char(letter), label, action)
    }

    pub fn enter(label: impl ToString, action: impl Into<Action>) -> Self {
        Self::on(KeyCode::Enter, label, action)
    }
}
