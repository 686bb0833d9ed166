//! What a page is, and what it may look at.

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

/// What fills the frame in the middle of the screen, and the keys that work there.
///
/// A page never changes: a new filter or zoom is a new page in its place.
pub trait Page {
    fn title(&self, view: &View<'_>) -> String;

    /// Asked again whenever the records change. The reply is [`View::answer`].
    fn query(&self, _: &View<'_>) -> Option<Query> {
        None
    }

    /// The machine that it is about, where that does not follow the selection.
    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        None
    }

    /// For a page that leads through steps: a number that changes with every step.
    fn step_counter(&self, _: &View<'_>) -> Option<u32> {
        None
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command>;

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect);
}

/// What the app keeps for an open page.
#[derive(Default)]
pub struct PageState {
    pub cursor: usize,
    /// The rows of its checklist that are ticked.
    pub ticked: BTreeSet<usize>,
    /// The reply to its query.
    pub reply: Option<Reply>,
}

/// Everything that a page may read, at one moment.
pub struct View<'a> {
    pub snapshot: &'a Snapshot,
    pub shop: &'a Shop,
    pub open_items: &'a OpenItems,
    /// The live readings and alarms of the machines.
    pub links: &'a Links,
    pub home: &'a Home,
    pub machine_views: AllViews,
    pub now: Time,
    /// The selected machine.
    pub machine: &'a Machine,
    /// Whoever is signed in.
    pub user: Option<&'a str>,
    pub page_state: &'a PageState,
}

impl View<'_> {
    pub fn render_context(&self) -> RenderContext<'_> {
        RenderContext {
            shop: self.shop,
            now: self.now,
            simulated: self.home.is_simulated(),
        }
    }

    /// The reply to the page's query, once it has come.
    pub fn answer<T: ReplyBody>(&self) -> Option<&T> {
        self.page_state.reply.as_ref()?.get()
    }

    /// The same, for a query that gives a list. Empty until it has come.
    pub fn rows<T>(&self) -> &[T]
    where
        Vec<T>: ReplyBody,
    {
        match self.answer::<Vec<T>>() {
            Some(rows) => rows,
            None => &[],
        }
    }

    /// The item under the cursor, or the last one if the list has shrunk.
    pub fn chosen<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        items.into_iter().take(self.page_state.cursor + 1).last()
    }

    /// A request of the selected machine.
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

    /// Where the selected machine stands among the shop's.
    pub fn machine_index(&self) -> usize {
        let mut machines = self.shop.machines.iter();
        machines
            .position(|machine| machine.id == self.machine.id)
            .unwrap_or(0)
    }

    /// Whether the selected machine has a port.
    pub fn is_wired(&self) -> bool {
        self.links.monitor(&self.machine.id).is_some()
    }

    pub fn is_user(&self, name: &str) -> bool {
        self.user.is_some_and(|user| input::same_words(user, name))
    }
}
