//! Keeping the open page supplied with what it shows.

use std::iter;

use super::{App, Effect, Ticket};
use crate::station::{Credential, Envelope, Outcome, Request};
use crate::ui::page::Place;
use crate::ui::prelude::*;

impl App {
    /// Asks again whenever the page's query or the records have changed.
    pub(super) fn query_page(&mut self) {
        let Some(query) = self.slot.page.query(&self.view()) else {
            return;
        };
        let seq = self.snapshot.open_items.seq;
        match &self.slot.asked {
            Some((old_query, _)) if *old_query != query => self.slot.place = Place::default(),
            Some((_, old_seq)) if *old_seq == seq => return,
            _ => {}
        }
        self.send_unnamed(query.clone().into(), query.clone());
        self.slot.asked = Some((query, seq));
    }

    /// The answer goes to whichever page has asked `answers`, if any has.
    pub(super) fn send_unnamed(&mut self, request: Request, answers: Query) {
        let envelope = Envelope {
            credential: Credential::Nobody,
            request,
        };
        let ticket = Ticket::Page(Box::new(answers));
        self.effects
            .push(Effect::Send(ticket, envelope, self.trigger));
    }

    pub(super) fn fill_page(&mut self, query: &Query, outcome: Outcome) {
        let mut slots = iter::once(&mut self.slot).chain(&mut self.beneath);
        let Some(slot) =
            slots.find(|slot| matches!(&slot.asked, Some((asked, _)) if asked == query))
        else {
            return;
        };
        match outcome {
            Ok(answer) => slot.place.answer = Some(answer),
            Err(refusal) => self.perform(Action::Notice(Tone::Warning, refusal.describe())),
        }
    }
}
