//! Sending a request, and leading from each refusal to its cure.

use std::rc::Rc;

use super::action::{Finish, PendingRequest, Work};
use super::app::{App, Effect, Pending, Ticket};
use super::prelude::*;
use super::screens::blocked::Blocked;
use super::screens::{lockout, people};
use crate::base::error::Error;
use crate::station::{Credential, Done, Envelope, Outcome, Refusal, Request};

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
        if self.views.iter().any(|views| views.is_step_jog(request)) {
            self.ignored_steps += u32::from(self.pending.is_some());
        } else {
            self.ignored_steps = 0;
        }
        if self.ignored_steps > 0 {
            self.perform(Action::Notice(
                Tone::Warning,
                msg!("jog.ignored", n = self.ignored_steps),
            ));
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
            Ok(action) => self.go_on(action, self.forms.len() - 1),
            Err(why) => self.complain(why),
        }
    }

    /// Forms close only once nothing more has to be waited for.
    fn go_on(&mut self, action: Action, forms_kept: usize) {
        match action {
            Action::Ask(pending_request) => self.ask(pending_request, forms_kept),
            Action::Work(work) => self.start_work(work, forms_kept),
            other => {
                self.forms.truncate(forms_kept);
                self.perform(other);
            }
        }
    }

    fn complain(&mut self, why: Error) {
        match self.forms.last_mut() {
            Some(form) => form.refuse(why),
            None => self.perform(Action::Notice(Tone::Warning, why.describe())),
        }
    }

    pub(super) fn finished(&mut self, finish: Finish) {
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
            Ok(action) => self.go_on(action, forms_kept),
            Err(why) => self.complain(why),
        }
    }

    pub(super) fn answered(&mut self, outcome: Outcome) {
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
                self.go_on(next, forms_kept);
            }
            Err(refusal) => self.refused(&refusal, pending_request, forms_kept),
        }
    }

    fn refused(&mut self, refusal: &Refusal, pending_request: PendingRequest, forms_kept: usize) {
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
                return self.go_on(
                    Action::All(vec![
                        page,
                        Action::Notice(Tone::Warning, refusal.describe()),
                    ]),
                    forms_kept,
                );
            }
            _ => return self.complain(refusal.describe().into()),
        };
        self.forms.push(form);
    }
}
