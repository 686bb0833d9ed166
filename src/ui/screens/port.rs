//! Choosing the selected machine's port.

use crate::base::input;
use crate::link::port::{self, Found};
use crate::station::ShopRequest;
use crate::ui::prelude::*;

/// Looks for ports, and then opens the form.
pub fn command() -> Command {
    let action = Action::work(|| Ok(port::list()), |found, view| form(&found, view).into());
    Command::new('p', t!("field.port"), action)
}

/// An adapter's USB identity is preferred, since its path can change when it is plugged in again.
fn stable_name(port: &Found) -> String {
    match &port.identity {
        Some(identity) => identity.to_string(),
        None => port.path.clone(),
    }
}

fn form(found: &[Found], view: &View<'_>) -> Form {
    let machine = view.machine;
    let mut options = vec![t!("port.typed")];
    for port in found {
        let description = or_empty(port.description.as_ref());
        options.push(format!("{} {description}", port.path));
    }
    let baud = machine.link.as_ref().map(|link| link.baud);
    let fields = [
        Field::choice(t!("port.found"), options, 0),
        Field::filled(t!("field.port"), or_empty(machine.port())).hint(t!("port.hint")),
        Field::filled(t!("field.baud"), or_empty(baud)),
    ];
    let id = machine.id.clone();
    let names: Vec<String> = found.iter().map(stable_name).collect();
    Form::new(&machine.name, fields, move |[listed, typed, baud], _| {
        Ok(Action::ask(ShopRequest::SetPort {
            machine: id.clone(),
            port: listed.among(&names).unwrap_or_else(|| typed.text()),
            baud: baud.optional(input::whole)?,
        }))
    })
}
