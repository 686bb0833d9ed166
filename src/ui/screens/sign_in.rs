//! The forms that ask who somebody is.

use std::rc::Rc;

use crate::domain::people::Role;
use crate::domain::people::pin::Pin;
use crate::station::{Credential, Done, PeopleRequest};
use crate::ui::action::PendingRequest;
use crate::ui::prelude::*;

const PIN_FIELD: usize = 1;

pub fn credential(name: String, pin: Option<&Field>) -> Credential {
    let pin = pin.map(|pin| Pin(pin.text()));
    Credential::Name { name, pin }
}

/// Makes the request as this person, in place of whoever is signed in.
pub fn ask_as(credential: Credential, action: Action) -> Action {
    match action {
        Action::Ask(request) => Action::Ask(PendingRequest {
            credential: Some(credential),
            ..request
        }),
        other => other,
    }
}

/// Has the station check a name and a PIN, and gives `then` the name as it is registered.
fn check_credential(credential: Credential, then: impl Fn(String) -> Action + 'static) -> Action {
    let check = Action::ask_then(PeopleRequest::SignIn, move |done: &Done, _| {
        then(done.message.en.clone())
    });
    ask_as(credential, check)
}

/// Signs somebody in, and goes on with `then`. No PIN is asked for until people are registered.
pub fn form(name: &str, view: &View<'_>, then: Rc<dyn Fn() -> Action>) -> Form {
    let mut fields = vec![Field::filled(t!("field.name"), name)];
    if !view.open_items.operators.is_empty() {
        fields.push(Field::secret("PIN"));
    }
    let mut form = Form::with_fields(t!("access.who"), fields, move |fields, _| {
        let then = then.clone();
        let credential = credential(fields[0].text(), fields.get(PIN_FIELD));
        Ok(check_credential(credential, move |name| {
            Action::All(vec![Action::SignIn(name), then()])
        }))
    });
    if !name.is_empty() {
        form.focus(PIN_FIELD);
    }
    form
}

/// Somebody with the role gives their PIN for one request, and the operator stays signed in.
pub fn countersign_form(
    role: Role,
    view: &View<'_>,
    then: impl Fn(Credential) -> Action + 'static,
) -> Form {
    let names: Vec<&String> = view
        .open_items
        .operators
        .iter()
        .filter(|operator| operator.role >= role)
        .map(|operator| &operator.name)
        .collect();
    let chosen = names.iter().position(|name| view.is_user(name));
    let fields = [
        Field::choice(t!("field.name"), names, chosen.unwrap_or(0)),
        Field::secret("PIN"),
    ];
    let title = t!("access.role", role = role.label());
    let then = Rc::new(then);
    Form::new(title, fields, move |[name, pin], _| {
        let then = then.clone();
        let credential = credential(name.text(), Some(pin));
        Ok(check_credential(credential.clone(), move |_| {
            // The reply has put the name into the notice.
            let clear_notice = Action::Notice(Tone::Plain, Text::default());
            Action::All(vec![clear_notice, then(credential.clone())])
        }))
    })
}
