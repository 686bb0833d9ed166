//! Signing in, and the shop's operators.

use std::rc::Rc;

use crate::people::pin::Pin;
use crate::people::{Operator, Role};
use crate::station::{Credential, Done, PeopleRequest};
use crate::ui::action::Asking;
use crate::ui::prelude::*;

pub struct People;

/// Has the station check a name and a PIN, and gives `then` the name as it is registered.
fn check(name: &Field, pin: Option<&Field>, then: impl Fn(String) -> Action + 'static) -> Action {
    let credential = Some(Credential::Name { name: name.text(), pin: pin.map(|pin| Pin(pin.text())) });
    match Action::ask_then(PeopleRequest::SignIn, move |done: &Done, _| then(done.message.en.clone())) {
        Action::Ask(asking) => Action::Ask(Asking { credential, ..asking }),
        other => other,
    }
}

pub fn sign_in(name: &str, view: &View<'_>, then: Rc<dyn Fn() -> Action>) -> Form {
    let mut fields = vec![Field::filled(t!("field.name"), name)];
    fields.extend((!view.board.operators.is_empty()).then(|| Field::secret("PIN")));
    let mut form = Form::of(t!("access.who"), fields, move |fields, _| {
        let then = then.clone();
        Ok(check(&fields[0], fields.get(1), move |name| Action::All(vec![Action::SignIn(name), then()])))
    });
    form.focus((!name.is_empty()).into());
    form
}

/// Somebody with the role gives their PIN for one request, and the operator stays signed in.
pub fn countersign(role: Role, view: &View<'_>, then: impl Fn(Credential) -> Action + 'static) -> Form {
    let able =
        view.board.operators.iter().filter(|operator| operator.role >= role).map(|operator| &operator.name);
    let then = Rc::new(then);
    Form::new(
        t!("access.role", role = role.label()),
        [Field::choice(t!("field.name"), able, 0), Field::secret("PIN")],
        move |[name, pin], _| {
            let then = then.clone();
            Ok(check(name, Some(pin), move |name| {
                Action::All(vec![Action::Say(Tone::Plain, Text::default()), then(Credential::SignedIn(name))])
            }))
        },
    )
}

fn pin_fields() -> [Field; 2] {
    [Field::secret(t!("field.new_pin")).hint(t!("people.pin_form")), Field::secret(t!("field.pin_again"))]
}

fn new_pin(pin: &Field, again: &Field) -> Result<Pin, Text> {
    if pin.text() == again.text() { Ok(Pin(pin.text())) } else { Err(msg!("people.pins_differ")) }
}

/// A new operator if there is no old one.
fn edit(old: Option<&Operator>, title: &str, view: &View<'_>) -> Form {
    let usual = if view.board.operators.is_empty() { Role::Supervisor } else { Role::Operator };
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
        Field::flag(&machine.name, old.is_some_and(|old| old.trained_on.contains(&machine.id)))
            .hint(t!("field.trained"))
    }));
    fields.extend(pin_fields().into_iter().filter(|_| old.is_none()));
    Form::of(title, fields, |fields, view| {
        let [name, role, rest @ ..] = fields else { return Ok(Action::NOTHING) };
        let trained = view.shop.machines.iter().zip(rest).filter(|(_, trained)| trained.is_on());
        let operator = Operator {
            name: name.text(),
            role: Role::ALL[role.index()],
            trained_on: trained.map(|(machine, _)| machine.id.clone()).collect(),
            retired: false,
        };
        Ok(Action::ask(match rest.get(view.shop.machines.len()..) {
            Some([pin, again]) => PeopleRequest::Register { operator, pin: new_pin(pin, again)? },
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
        if let Some(operator) = view.chosen(&view.board.operators) {
            let (name, removal) = (
                operator.name.clone(),
                PeopleRequest::Change(Operator { retired: true, ..operator.clone() }),
            );
            let pin = Form::new(&operator.name, pin_fields(), move |[pin, again], _| {
                Ok(Action::ask(PeopleRequest::SetPin { name: name.clone(), pin: new_pin(pin, again)? }))
            });
            let question = t!("people.remove_question");
            commands.extend([
                Command::enter(t!("key.edit"), edit(Some(operator), &t!("key.edit"), view)),
                Command::new('p', t!("field.new_pin"), pin),
                Command::new(
                    'd',
                    t!("key.remove"),
                    Form::confirm(&operator.name, question, move || Action::ask(removal.clone())),
                ),
            ]);
        }
        commands.extend(view.user.map(|_| Command::new('U', t!("key.sign_out"), Action::SignOut)));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(area, &listing(&view.board.operators, view.setting()), &t!("people.none"));
    }
}
