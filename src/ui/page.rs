//! What a screen is, and what it may look at.

use std::collections::BTreeSet;

use ratatui::layout::Rect;

use super::AllViews;
use super::action::{Action, Command};
use super::canvas::Canvas;
use super::form::Form;
use crate::base::clock::Time;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::config::{Home, Machine, Shop};
use crate::documents::RenderContext;
use crate::records::OpenItems;
use crate::station::{Links, Query, Reply, ReplyBody, Request, Snapshot};

/// A list on the screen holds this many rows. A filter reaches the older ones, and an export has them all.
pub const ROWS_SHOWN: usize = 300;

/// A page never changes: a new filter or zoom is a new page in its place.
pub trait Page {
    fn title(&self, view: &View<'_>) -> String;

    /// Asked again whenever the records change. The answer is [`View::answer`].
    fn query(&self, _: &View<'_>) -> Option<Query> {
        None
    }

    /// The machine that it is about, where that does not follow the selection.
    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        None
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command>;

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect);
}

/// Where the user is in one page.
#[derive(Default)]
pub struct Place {
    pub cursor: usize,
    pub ticked: BTreeSet<usize>,
    pub answer: Option<Reply>,
}

pub struct View<'a> {
    pub snapshot: &'a Snapshot,
    pub shop: &'a Shop,
    pub open_items: &'a OpenItems,
    pub links: &'a Links,
    pub home: &'a Home,
    pub views: AllViews,
    pub now: Time,
    pub machine: &'a Machine,
    pub user: Option<&'a str>,
    pub place: &'a Place,
}

impl View<'_> {
    pub fn render_context(&self) -> RenderContext<'_> {
        RenderContext {
            shop: self.shop,
            now: self.now,
            simulated: self.home.is_simulated(),
        }
    }

    pub fn answer<T: ReplyBody>(&self) -> Option<&T> {
        self.place.answer.as_ref()?.get()
    }

    pub fn rows<T>(&self) -> &[T]
    where
        Vec<T>: ReplyBody,
    {
        self.answer::<Vec<T>>().map_or(&[], Vec::as_slice)
    }

    /// The item under the cursor.
    pub fn chosen<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        items.into_iter().take(self.place.cursor + 1).last()
    }

    /// A request of the chosen machine.
    pub fn ask<R>(&self, request: R) -> Action
    where
        (MachineId, R): Into<Request>,
    {
        Action::ask((self.machine.id.clone(), request))
    }

    /// The same, made only once the question has been answered with yes.
    pub fn confirm<R>(&self, title: impl ToString, question: impl ToString, request: R) -> Form
    where
        (MachineId, R): Into<Request>,
    {
        let request: Request = (self.machine.id.clone(), request).into();
        Form::confirm(title, question, move || Action::ask(request.clone()))
    }

    /// Whether the chosen machine has a port.
    pub fn is_wired(&self) -> bool {
        self.links.monitor(&self.machine.id).is_some()
    }

    pub fn is_user(&self, name: &str) -> bool {
        self.user.is_some_and(|user| input::same_words(user, name))
    }
}
