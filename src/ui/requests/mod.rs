//! Sending a request to the station, and acting on its reply.

mod held_keys;
mod ignored_jogs;
mod refusals;

use std::rc::Rc;
use std::time::Duration;

pub use self::ignored_jogs::IgnoredJogs;
use super::action::{OnFinished, PendingRequest, Work};
use super::app::{App, Effect, Ticket};
use super::keyboard::Input;
use super::prelude::*;
use crate::base::error::Error;
use crate::link::trigger::Trigger;
use crate::station::{Done, Envelope, Outcome, Reply};

/// The request or the work that is under way. Its form is kept until it succeeds, so nothing typed is lost.
pub struct Pending {
    /// Nothing for work on files.
    request: Option<PendingRequest>,
    /// How many forms are left open if it succeeds.
    forms_kept: usize,
    pub since: Duration,
    /// Whatever follows from the reply is as old as the key that asked.
    trigger: Trigger,
    /// The page that asked, and its step counter at the time.
    page: Rc<dyn Page>,
    step_counter: Option<u32>,
    /// Present once that page has been drawn at its next step.
    held_keys: Option<Vec<Input>>,
}

impl App {
    /// One thing at a time, so that a doubled key does nothing twice.
    fn start_pending(
        &mut self,
        request: Option<PendingRequest>,
        forms_kept: usize,
        effect: Effect,
    ) {
        if self.pending.is_some() {
            return;
        }
        self.pending = Some(Pending {
            request,
            forms_kept,
            since: self.links.clock.ticks(),
            trigger: self.trigger,
            page: self.current.page.clone(),
            step_counter: self.current.page.step_counter(&self.view()),
            held_keys: None,
        });
        self.effects.push(effect);
    }

    pub(super) fn send_request(&mut self, request: PendingRequest, forms_kept: usize) {
        self.count_ignored_jogs(&request.request);
        let credential = request.credential.as_ref().unwrap_or(&self.credential);
        let envelope = Envelope {
            credential: credential.clone(),
            request: request.request.clone(),
        };
        let effect = Effect::Send(Ticket::PendingRequest, envelope, self.trigger);
        self.start_pending(Some(request), forms_kept, effect);
    }

    pub(super) fn start_work(&mut self, work: Work, forms_kept: usize) {
        self.start_pending(None, forms_kept, Effect::Work(work));
    }

    pub(super) fn submit_form(&mut self) {
        let Some(top) = self.forms.len().checked_sub(1) else {
            return;
        };
        self.burst.submitted_form = true;
        self.forms[top].was_submitted |= self.pending.is_none();
        match self.forms[top].submit(&self.view()) {
            Ok(action) => self.continue_with(action, top),
            Err(error) => self.show_error(error),
        }
    }

    /// Whether the top form will be closed if what is pending succeeds.
    pub(super) fn is_form_closing(&self) -> bool {
        self.pending
            .as_ref()
            .is_some_and(|pending| pending.forms_kept < self.forms.len())
    }

    /// Whether the top form was opened during the wait, and so still wants an answer.
    pub(super) fn has_unanswered_form(&self) -> bool {
        self.forms.last().is_some_and(|form| !form.was_submitted)
    }

    /// Forms close only once nothing more has to be waited for.
    fn continue_with(&mut self, action: Action, forms_kept: usize) {
        match action {
            Action::Ask(request) => self.send_request(request, forms_kept),
            Action::Work(work) => self.start_work(work, forms_kept),
            other => {
                self.forms.truncate(forms_kept);
                self.perform(other);
            }
        }
    }

    fn show_error(&mut self, error: Error) {
        match self.forms.last_mut() {
            Some(form) => form.show_error(error),
            None => self.show_notice(Tone::Warning, error.describe()),
        }
    }

    pub(super) fn handle_finished_work(&mut self, on_finished: OnFinished) {
        let Some(pending) = self.pending.take() else {
            return;
        };
        self.trigger = pending.trigger;
        match on_finished(&self.view()) {
            Ok(action) => self.continue_with(action, pending.forms_kept),
            Err(error) => self.show_error(error),
        }
    }

    pub(super) fn handle_outcome(&mut self, outcome: Outcome) {
        let Some(pending) = self.pending.take() else {
            return;
        };
        let Some(request) = pending.request else {
            return;
        };
        self.trigger = pending.trigger;
        match outcome {
            Ok(reply) => {
                self.handle_reply(&reply, request, pending.forms_kept);
                self.replay_held_keys(pending.held_keys.unwrap_or_default());
            }
            Err(refusal) => self.handle_refusal(&refusal, request, pending.forms_kept),
        }
    }

    fn handle_reply(&mut self, reply: &Reply, request: PendingRequest, forms_kept: usize) {
        if let Some(done) = reply.get::<Done>()
            && !done.message.en.is_empty()
        {
            self.show_notice(Tone::Plain, done.message.clone());
        }
        let next = match request.on_reply {
            Some(on_reply) => on_reply(reply, &self.view()),
            None => Action::NOTHING,
        };
        self.continue_with(next, forms_kept);
    }
}
