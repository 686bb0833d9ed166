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

/// Decides what follows once the station has accepted a request.
pub type OnReply = Rc<dyn Fn(&Reply, &View<'_>) -> Action>;
/// Decides what follows once [`Work`] has finished. It runs on the screen's thread.
pub type OnFinished = Box<dyn FnOnce(&View<'_>) -> Result<Action, Error> + Send>;
/// Reading and writing files, which is done on a thread of its own.
pub type Work = Box<dyn FnOnce() -> OnFinished + Send>;

/// A request for the station, with what is to follow its reply.
#[derive(Clone)]
pub struct PendingRequest {
    pub request: Request,
    /// In place of whoever is signed in.
    pub credential: Option<Credential>,
    pub on_reply: Option<OnReply>,
}

/// One thing for the app to do.
pub enum Action {
    /// Sends a request to the station.
    Ask(PendingRequest),
    /// Sends a refused request again, now that the cause has been dealt with.
    Retry {
        request: PendingRequest,
        /// How many forms stay open if it succeeds.
        forms_kept: usize,
    },
    Work(Work),
    /// For what is too costly to work out before the key is pressed.
    Later(Box<dyn FnOnce(&View<'_>) -> Action>),
    /// Opens a page over the present one.
    Open(Rc<dyn Page>),
    /// Swaps the present page for another, and keeps the cursor.
    Replace(Rc<dyn Page>),
    /// Returns to the page that the present one was opened from.
    Back,
    Show(Screen),
    Select(MachineId),
    Form(Form),
    /// Ticks or unticks the row under the cursor.
    ToggleRow,
    /// Shows a message above the footer.
    Notice(Tone, Text),
    SignIn(String),
    SignOut,
    MuteBell,
    SwitchLanguage,
    /// Makes a simulated machine do something.
    Demo(MachineId, Act),
    /// Stops every machine.
    Stop,
    Quit,
    /// Several actions, in order.
    All(Vec<Action>),
}

impl Action {
    pub const NOTHING: Self = Self::All(Vec::new());

    pub fn ask(request: impl Into<Request>) -> Self {
        Self::Ask(PendingRequest {
            request: request.into(),
            credential: None,
            on_reply: None,
        })
    }

    /// Sends a request, and does what `then` makes of the reply.
    pub fn ask_then<T: ReplyBody>(
        request: impl Into<Request>,
        then: impl Fn(&T, &View<'_>) -> Self + 'static,
    ) -> Self {
        let on_reply: OnReply = Rc::new(move |reply, view| match reply.get::<T>() {
            Some(body) => then(body, view),
            None => Self::NOTHING,
        });
        Self::Ask(PendingRequest {
            request: request.into(),
            credential: None,
            on_reply: Some(on_reply),
        })
    }

    /// Runs `work` on another thread, and does what `then` makes of its result.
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

    /// Closes the present page, and opens another with its cursor at the top.
    pub fn close_and_open(page: impl Page + 'static) -> Self {
        Self::All(vec![Self::Back, Self::open(page)])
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

    /// Opens a form, and has the form's title for its label.
    pub fn form(letter: char, form: Form) -> Self {
        let label = form.title().to_owned();
        Self::new(letter, label, form)
    }
}
