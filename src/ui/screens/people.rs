//! The shop's operators: their roles, their training and their PINs.

use super::sign_in::{ask_as, credential};
use crate::base::error::{ErrorCode, UserError};
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::station::PeopleRequest;
use crate::ui::prelude::*;

/// The list of operators.
pub struct PeoplePage;

/// A new PIN was not typed the same twice. It holds neither, because they are secret.
#[derive(Debug)]
struct PinsDiffer;

impl UserError for PinsDiffer {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("people.pins_differ")
    }
}

fn new_pin_fields() -> [Field; 2] {
    [
        Field::secret(t!("field.new_pin")).hint(t!("people.pin_form")),
        Field::secret(t!("field.pin_again")),
    ]
}

fn read_new_pin(pin: &Field, again: &Field) -> Result<Pin, PinsDiffer> {
    if pin.text() == again.text() {
        Ok(Pin(pin.text()))
    } else {
        Err(PinsDiffer)
    }
}

/// People change their own PIN by giving the present one. Another's takes a supervisor's, which is asked next.
fn change_pin_form(operator: &Operator, view: &View<'_>) -> Form {
    let name = operator.name.clone();
    if view.user.is_some() && !view.is_user(&name) {
        return Form::new(&operator.name, new_pin_fields(), move |[pin, again], _| {
            Ok(Action::ask(PeopleRequest::SetPin {
                name: name.clone(),
                pin: read_new_pin(pin, again)?,
            }))
        });
    }
    let present = Field::secret(t!("people.present_pin")).hint(t!("people.pin_forgotten"));
    let [pin, again] = new_pin_fields();
    let fields = [present, pin, again];
    Form::new(&operator.name, fields, move |[present, pin, again], _| {
        let set_pin = Action::ask(PeopleRequest::SetPin {
            name: name.clone(),
            pin: read_new_pin(pin, again)?,
        });
        Ok(ask_as(credential(name.clone(), Some(present)), set_pin))
    })
}

/// The name, the role, and then for each machine whether the person is trained on it.
fn operator_fields(name: Field, role: Role, old: Option<&Operator>, view: &View<'_>) -> Vec<Field> {
    let role = Field::choice(t!("field.role"), Role::ALL.map(Role::label), role as usize);
    let mut fields = vec![name, role];
    for machine in &view.shop.machines {
        let is_trained = old.is_some_and(|old| old.trained_on.contains(&machine.id));
        fields.push(Field::flag(&machine.name, is_trained).hint(t!("field.trained")));
    }
    fields
}

fn read_operator(name: &Field, role: &Field, training: &[Field], view: &View<'_>) -> Operator {
    let machines = view.shop.machines.iter().zip(training);
    let trained_on = machines
        .filter(|(_, trained)| trained.is_on())
        .map(|(machine, _)| machine.id.clone())
        .collect();
    Operator {
        name: name.text(),
        role: Role::ALL[role.index()],
        trained_on,
        retired: false,
    }
}

fn register_form(view: &View<'_>) -> Form {
    let usual_role = if view.open_items.operators.is_empty() {
        Role::Supervisor
    } else {
        Role::Operator
    };
    let mut fields = operator_fields(Field::blank(t!("field.name")), usual_role, None, view);
    fields.extend(new_pin_fields());
    Form::with_fields(t!("key.register"), fields, |fields, view| {
        let [name, role, training @ .., pin, again] = fields else {
            return Ok(Action::NOTHING);
        };
        Ok(Action::ask(PeopleRequest::Register {
            operator: read_operator(name, role, training, view),
            pin: read_new_pin(pin, again)?,
        }))
    })
}

/// The name cannot be changed.
fn edit_form(old: &Operator, view: &View<'_>) -> Form {
    let name = Field::choice(t!("field.name"), [&old.name], 0);
    let fields = operator_fields(name, old.role, Some(old), view);
    Form::with_fields(t!("key.edit"), fields, |fields, view| {
        let [name, role, training @ ..] = fields else {
            return Ok(Action::NOTHING);
        };
        let operator = read_operator(name, role, training, view);
        Ok(Action::ask(PeopleRequest::Change(operator)))
    })
}

fn remove_form(operator: &Operator) -> Form {
    let request = PeopleRequest::Change(Operator {
        retired: true,
        ..operator.clone()
    });
    Form::confirm(&operator.name, t!("people.remove_question"), move || {
        Action::ask(request.clone())
    })
}

impl Page for PeoplePage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.people")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![Command::form('n', register_form(view))];
        if let Some(operator) = view.chosen(&view.open_items.operators) {
            commands.extend([
                Command::enter(t!("key.edit"), edit_form(operator, view)),
                Command::new('p', t!("field.new_pin"), change_pin_form(operator, view)),
                Command::new('d', t!("key.remove"), remove_form(operator)),
            ]);
        }
        if view.user.is_some() {
            commands.push(Command::new('U', t!("key.sign_out"), Action::SignOut));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let listing = listing(&view.open_items.operators, view.render_context());
        canvas.list(area, &listing, &t!("people.none"));
    }
}
