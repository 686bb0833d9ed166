//! Leading from a refusal to the form or the page that removes its cause.

use std::rc::Rc;

use crate::base::error::{ErrorCode, UserError};
use crate::base::ids::MachineId;
use crate::station::{Credential, Refusal};
use crate::ui::action::PendingRequest;
use crate::ui::app::App;
use crate::ui::prelude::*;
use crate::ui::screens::blocked::BlockedPage;
use crate::ui::screens::{lockout, sign_in};

/// A refusal that can only be shown.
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
    pub(super) fn handle_refusal(
        &mut self,
        refusal: &Refusal,
        request: PendingRequest,
        forms_kept: usize,
    ) {
        if let Refusal::Blocked(machine, _) = refusal {
            self.continue_with(show_blocks(machine, refusal), forms_kept);
        } else if let Some(form) = retry_form(refusal, request, forms_kept, &self.view()) {
            self.forms.push(form);
        } else {
            self.show_error(Refused(refusal.clone()).into());
        }
    }
}

fn show_blocks(machine: &MachineId, refusal: &Refusal) -> Action {
    Action::All(vec![
        Action::open(BlockedPage(machine.clone())),
        Action::Notice(Tone::Warning, refusal.describe()),
    ])
}

/// A form that gets the missing name, PIN or lock, and then makes the request again as if from its own form.
fn retry_form(
    refusal: &Refusal,
    request: PendingRequest,
    forms_kept: usize,
    view: &View<'_>,
) -> Option<Form> {
    // It was made as somebody else, who has had their turn.
    if request.credential.is_some() {
        return None;
    }
    let retry = move |credential: Option<Credential>| Action::Retry {
        request: PendingRequest {
            credential,
            ..request.clone()
        },
        forms_kept,
    };
    let form = match refusal {
        Refusal::SignIn => sign_in::form("", view, Rc::new(move || retry(None))),
        Refusal::PinNeeded(name) => sign_in::form(name, view, Rc::new(move || retry(None))),
        Refusal::Role(role) => {
            sign_in::countersign_form(*role, view, move |credential| retry(Some(credential)))
        }
        Refusal::NeedsLock(machine) => {
            lockout::place_form(machine, view, Rc::new(move || retry(None)))
                .with_paragraph(Tone::Warning, refusal.describe())
        }
        _ => return None,
    };
    Some(form)
}
