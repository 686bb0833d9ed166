//! Sending a request, and leading from each refusal to its cure.

use std::rc::Rc;
use std::time::{Duration, Instant};

use super::action::{Finish, PendingRequest, Work};
use super::app::{App, Effect, Pending, Ticket};
use super::prelude::*;
use super::screens::blocked::Blocked;
use super::screens::{lockout, people};
use crate::base::error::{Error, ErrorCode, UserError};
use crate::station::{Credential, Done, Envelope, Outcome, Refusal, Request};

/// Step keys that are further apart than this are not counted together.
const SERIES_GAP: Duration = Duration::from_secs(3);

/// The step jogs of one series of keys that came while a request was pending.
#[derive(Default)]
pub struct IgnoredSteps {
    count: u32,
    last_key_at: Option<Instant>,
}

/// A refusal for which no form or page has a cure.
#[derive(Debug)]
struct Refused(Refusal);

impl UserError for Refused {
    fn code(&self) -> ErrorCode {
        self.0.code()
    }

    fn describe(&self) -> Text {
        self.0.describe()
    }
}

impl App {
    /// One thing at a time, so that a doubled key does nothing twice.
    fn begin(
        &mut self,
        pending_request: Option<PendingRequest>,
        forms_kept: usize,
        effect: Effect,
    ) {
        if self.pending.is_none() {
            let since = self.links.clock.ticks();
            self.pending = Some(Pending {
                pending_request,
                forms_kept,
                since,
                trigger: self.trigger,
            });
            self.effects.push(effect);
        }
    }

    /// Whoever counts key presses to measure a distance must know of those that did nothing.
    fn count_ignored_steps(&mut self, request: &Request) {
        let is_step = self.views.iter().any(|views| views.is_step_jog(request));
        let steps = &mut self.ignored_steps;
        let last_key_at = steps.last_key_at.replace(self.trigger.at);
        let is_same_series = last_key_at
            .is_some_and(|last| self.trigger.at.saturating_duration_since(last) < SERIES_GAP);
        if !is_step || !is_same_series {
            steps.count = 0;
        }
        if is_step && self.pending.is_some() {
            steps.count += 1;
        }
        if steps.count > 0 {
            let notice = msg!("jog.ignored", n = steps.count);
            self.perform(Action::Notice(Tone::Warning, notice));
        }
    }

    pub(super) fn ask(&mut self, pending_request: PendingRequest, forms_kept: usize) {
        self.count_ignored_steps(&pending_request.request);
        let credential = pending_request
            .credential
            .clone()
            .unwrap_or_else(|| self.credential.clone());
        let envelope = Envelope {
            credential,
            request: pending_request.request.clone(),
        };
        self.begin(
            Some(pending_request),
            forms_kept,
            Effect::Send(Ticket::PendingRequest, envelope, self.trigger),
        );
    }

    pub(super) fn start_work(&mut self, work: Work, forms_kept: usize) {
        self.begin(None, forms_kept, Effect::Work(work));
    }

    pub(super) fn submit_form(&mut self) {
        let Some(form) = self.forms.last() else {
            return;
        };
        self.burst.submitted_form = true;
        match form.submit(&self.view()) {
            Ok(action) => self.continue_with(action, self.forms.len() - 1),
            Err(error) => self.show_error(error),
        }
    }

    /// Forms close only once nothing more has to be waited for.
    fn continue_with(&mut self, action: Action, forms_kept: usize) {
        match action {
            Action::Ask(pending_request) => self.ask(pending_request, forms_kept),
            Action::Work(work) => self.start_work(work, forms_kept),
            other => {
                self.forms.truncate(forms_kept);
                self.perform(other);
            }
        }
    }

    fn show_error(&mut self, error: Error) {
        match self.forms.last_mut() {
            Some(form) => form.refuse(error),
            None => self.perform(Action::Notice(Tone::Warning, error.describe())),
        }
    }

    pub(super) fn handle_finished_work(&mut self, finish: Finish) {
        let Some(Pending {
            forms_kept,
            trigger,
            ..
        }) = self.pending.take()
        else {
            return;
        };
        self.trigger = trigger;
        match finish(&self.view()) {
            Ok(action) => self.continue_with(action, forms_kept),
            Err(error) => self.show_error(error),
        }
    }

    pub(super) fn handle_answer(&mut self, outcome: Outcome) {
        let Some(Pending {
            pending_request: Some(pending_request),
            forms_kept,
            trigger,
            ..
        }) = self.pending.take()
        else {
            return;
        };
        self.trigger = trigger;
        match outcome {
            Ok(reply) => {
                if let Some(Done { message, .. }) = reply
                    .get::<Done>()
                    .filter(|done| !done.message.en.is_empty())
                {
                    self.perform(Action::Notice(Tone::Plain, message.clone()));
                }
                let next = pending_request
                    .then
                    .map_or(Action::NOTHING, |then| then(&reply, &self.view()));
                self.continue_with(next, forms_kept);
            }
            Err(refusal) => self.handle_refusal(&refusal, pending_request, forms_kept),
        }
    }

    fn handle_refusal(
        &mut self,
        refusal: &Refusal,
        pending_request: PendingRequest,
        forms_kept: usize,
    ) {
        let own_credential = pending_request.credential.is_none();
        // Once the cure has been given, the request is made again as if from its own form.
        let again = move |credential: Option<Credential>| {
            Action::Again(
                PendingRequest {
                    credential,
                    ..pending_request.clone()
                },
                forms_kept,
            )
        };
        let view = self.view();
        let form = match refusal {
            Refusal::SignIn | Refusal::PinNeeded(_) if own_credential => {
                let name = if let Refusal::PinNeeded(name) = refusal {
                    name.as_str()
                } else {
                    ""
                };
                people::sign_in(name, &view, Rc::new(move || again(None)))
            }
            Refusal::Role(role) if own_credential => {
                people::countersign(*role, &view, move |credential| again(Some(credential)))
            }
            Refusal::NeedsLock(machine) if own_credential => {
                lockout::place(machine, &view, Rc::new(move || again(None)))
                    .with_paragraph(Tone::Warning, refusal.describe())
            }
            Refusal::Blocked(machine, _) => {
                let page = Action::open(Blocked(machine.clone()));
                return self.continue_with(
                    Action::All(vec![
                        page,
                        Action::Notice(Tone::Warning, refusal.describe()),
                    ]),
                    forms_kept,
                );
            }
            _ => return self.show_error(Refused(refusal.clone()).into()),
        };
        self.forms.push(form);
    }
}
