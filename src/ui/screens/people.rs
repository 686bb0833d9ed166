//! Signing in, and the shop's operators.

use std::rc::Rc;

use crate::base::error::Error;
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::station::{Credential, Done, PeopleRequest};
use crate::ui::action::PendingRequest;
use crate::ui::prelude::*;

pub struct People;

fn credential(name: String, pin: Option<&Field>) -> Credential {
    Credential::Name {
        name,
        pin: pin.map(|pin| Pin(pin.text())),
    }
}

/// Makes the request as this person, in place of whoever is signed in.
fn ask_as(credential: Credential, action: Action) -> Action {
    match action {
        Action::Ask(pending_request) => Action::Ask(PendingRequest {
            credential: Some(credential),
            ..pending_request
        }),
        other => other,
    }
}

/// Has the station check a name and a PIN, and gives `then` the name as it is registered.
fn check(credential: Credential, then: impl Fn(String) -> Action + 'static) -> Action {
    let then = move |done: &Done, _: &View<'_>| then(done.message.en.clone());
    ask_as(credential, Action::ask_then(PeopleRequest::SignIn, then))
}

pub fn sign_in(name: &str, view: &View<'_>, then: Rc<dyn Fn() -> Action>) -> Form {
    let mut fields = vec![Field::filled(t!("field.name"), name)];
    fields.extend((!view.open_items.operators.is_empty()).then(|| Field::secret("PIN")));
    let mut form = Form::of(t!("access.who"), fields, move |fields, _| {
        let then = then.clone();
        let credential = credential(fields[0].text(), fields.get(1));
        Ok(check(credential, move |name| {
            Action::All(vec![Action::SignIn(name), then()])
        }))
    });
    form.focus((!name.is_empty()).into());
    form
}

/// Somebody with the role gives their PIN for one request, and the operator stays signed in.
pub fn countersign(
    role: Role,
    view: &View<'_>,
    then: impl Fn(Credential) -> Action + 'static,
) -> Form {
    let able = view
        .open_items
        .operators
        .iter()
        .filter(|operator| operator.role >= role);
    let names: Vec<&String> = able.map(|operator| &operator.name).collect();
    let chosen = names
        .iter()
        .position(|name| view.is_user(name))
        .unwrap_or(0);
    let then = Rc::new(then);
    Form::new(
        t!("access.role", role = role.label()),
        [
            Field::choice(t!("field.name"), names, chosen),
            Field::secret("PIN"),
        ],
        move |[name, pin], _| {
            let then = then.clone();
            let credential = credential(name.text(), Some(pin));
            Ok(check(credential.clone(), move |_| {
                Action::All(vec![
                    Action::Notice(Tone::Plain, Text::default()),
                    then(credential.clone()),
                ])
            }))
        },
    )
}

fn pin_fields() -> [Field; 2] {
    [
        Field::secret(t!("field.new_pin")).hint(t!("people.pin_form")),
        Field::secret(t!("field.pin_again")),
    ]
}

fn new_pin(pin: &Field, again: &Field) -> Result<Pin, Error> {
    if pin.text() == again.text() {
        Ok(Pin(pin.text()))
    } else {
        Err(msg!("people.pins_differ").into())
    }
}

/// People change their own PIN by giving the present one. Another's takes a supervisor's, which is asked next.
fn change_pin(operator: &Operator, view: &View<'_>) -> Form {
    let name = operator.name.clone();
    if view.user.is_some() && !view.is_user(&name) {
        return Form::new(&operator.name, pin_fields(), move |[pin, again], _| {
            Ok(Action::ask(PeopleRequest::SetPin {
                name: name.clone(),
                pin: new_pin(pin, again)?,
            }))
        });
    }
    let present = Field::secret(t!("people.present_pin")).hint(t!("people.pin_forgotten"));
    let [pin, again] = pin_fields();
    Form::new(
        &operator.name,
        [present, pin, again],
        move |[present, pin, again], _| {
            let request = PeopleRequest::SetPin {
                name: name.clone(),
                pin: new_pin(pin, again)?,
            };
            Ok(ask_as(
                credential(name.clone(), Some(present)),
                Action::ask(request),
            ))
        },
    )
}

/// A new operator if there is no old one.
fn edit(old: Option<&Operator>, title: &str, view: &View<'_>) -> Form {
    let usual = if view.open_items.operators.is_empty() {
        Role::Supervisor
    } else {
        Role::Operator
    };
    let mut fields = vec![
        old.map_or_else(
            || Field::blank(t!("field.name")),
            |old| Field::choice(t!("field.name"), [&old.name], 0),
        ),
        Field::choice(
            t!("field.role"),
            Role::ALL.map(Role::label),
            old.map_or(usual, |old| old.role) as usize,
        ),
    ];
    fields.extend(view.shop.machines.iter().map(|machine| {
        Field::flag(
            &machine.name,
            old.is_some_and(|old| old.trained_on.contains(&machine.id)),
        )
        .hint(t!("field.trained"))
    }));
    fields.extend(pin_fields().into_iter().filter(|_| old.is_none()));
    Form::of(title, fields, |fields, view| {
        let [name, role, rest @ ..] = fields else {
            return Ok(Action::NOTHING);
        };
        let trained = view
            .shop
            .machines
            .iter()
            .zip(rest)
            .filter(|(_, trained)| trained.is_on());
        let operator = Operator {
            name: name.text(),
            role: Role::ALL[role.index()],
            trained_on: trained.map(|(machine, _)| machine.id.clone()).collect(),
            retired: false,
        };
        Ok(Action::ask(match rest.get(view.shop.machines.len()..) {
            Some([pin, again]) => PeopleRequest::Register {
                operator,
                pin: new_pin(pin, again)?,
            },
            _ => PeopleRequest::Change(operator),
        }))
    })
}

impl Page for People {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.people")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let register = t!("key.register");
        let mut commands = vec![Command::new('n', &register, edit(None, &register, view))];
        if let Some(operator) = view.chosen(&view.open_items.operators) {
            let removal = PeopleRequest::Change(Operator {
                retired: true,
                ..operator.clone()
            });
            let question = t!("people.remove_question");
            commands.extend([
                Command::enter(t!("key.edit"), edit(Some(operator), &t!("key.edit"), view)),
                Command::new('p', t!("field.new_pin"), change_pin(operator, view)),
                Command::new(
                    'd',
                    t!("key.remove"),
                    Form::confirm(&operator.name, question, move || {
                        Action::ask(removal.clone())
                    }),
                ),
            ]);
        }
        commands.extend(
            view.user
                .map(|_| Command::new('U', t!("key.sign_out"), Action::SignOut)),
        );
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(
            area,
            &listing(&view.open_items.operators, view.render_context()),
            &t!("people.none"),
        );
    }
}
