//! An open page, and keeping it supplied with what it shows.

use std::iter;
use std::rc::Rc;

use super::{App, Effect, Ticket};
use crate::station::{Credential, Envelope, Outcome, Request};
use crate::ui::page::PageState;
use crate::ui::prelude::*;

/// A page, with the user's place in it.
pub struct OpenPage {
    pub page: Rc<dyn Page>,
    pub state: PageState,
    sent_query: Option<SentQuery>,
}

struct SentQuery {
    query: Query,
    /// The number of the newest record at the time.
    seq: u64,
}

impl OpenPage {
    pub(super) fn new(page: Rc<dyn Page>) -> Self {
        Self {
            page,
            state: PageState::default(),
            sent_query: None,
        }
    }

    fn has_sent(&self, query: &Query) -> bool {
        self.sent_query
            .as_ref()
            .is_some_and(|sent| sent.query == *query)
    }
}

impl App {
    /// Asks again whenever the page's query or the records have changed.
    pub(super) fn query_page(&mut self) {
        let Some(query) = self.current.page.query(&self.view()) else {
            return;
        };
        let seq = self.snapshot.open_items.seq;
        if let Some(sent) = &self.current.sent_query {
            if sent.query != query {
                self.current.state = PageState::default();
            } else if sent.seq == seq {
                return;
            }
        }
        self.send_anonymous(query.clone().into(), query.clone());
        self.current.sent_query = Some(SentQuery { query, seq });
    }

    /// The reply goes to whichever page has sent `query`, if any has.
    pub(super) fn send_anonymous(&mut self, request: Request, query: Query) {
        let envelope = Envelope {
            credential: Credential::Nobody,
            request,
        };
        let ticket = Ticket::Page(Box::new(query));
        self.effects
            .push(Effect::Send(ticket, envelope, self.trigger));
    }

    pub(super) fn handle_page_reply(&mut self, query: &Query, outcome: Outcome) {
        let mut pages = iter::once(&mut self.current).chain(&mut self.back_stack);
        let Some(page) = pages.find(|page| page.has_sent(query)) else {
            return;
        };
        match outcome {
            Ok(reply) => page.state.reply = Some(reply),
            Err(refusal) => self.show_notice(Tone::Warning, refusal.describe()),
        }
    }
}
