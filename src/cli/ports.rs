//! `ports`: lists the serial ports and the shop's network ports, or assigns one to a machine.

use serde_json::json;

use super::context::Context;
use super::output::{CommandResult, print_notice};
use crate::base::ids::MachineId;
use crate::documents::{columns, or_empty};
use crate::link::port::{self, Found};
use crate::station::ShopRequest;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, requires = "port", value_name = "MACHINE", help = t!("cli.assign"))]
    assign: Option<MachineId>,
    #[arg(long, requires = "assign", help = t!("cli.port"))]
    port: Option<String>,
    #[arg(long, requires = "assign", help = t!("field.baud"))]
    baud: Option<u32>,
}

fn list(context: &mut Context) -> CommandResult {
    let shop = context.machines();
    let mut ports = port::list();
    let assigned = shop.machines.iter().filter_map(|machine| machine.port());
    for name in assigned.filter(|name| name.is_network()) {
        if !ports.iter().any(|found| found.is(name)) {
            ports.push(Found {
                path: name.to_string(),
                identity: None,
                description: None,
            });
        }
    }
    if ports.is_empty() {
        print_notice(t!("port.none"));
    }
    let mut rows = Vec::new();
    for found in ports {
        let machine = shop
            .machines
            .iter()
            .find(|machine| machine.port().is_some_and(|name| found.is(name)))
            .map(|machine| &machine.id);
        let identity = found.identity.as_ref().map(ToString::to_string);
        if context.out.json {
            context.out.object(&json!({
                "path": found.path,
                "identity": identity,
                "description": found.description,
                "machine": machine,
            }))?;
        } else {
            rows.push(vec![
                found.path,
                or_empty(identity),
                or_empty(found.description),
                or_empty(machine),
            ]);
        }
    }
    context.out.lines(columns(&rows))
}

pub fn run(arguments: Arguments, context: &mut Context) -> CommandResult {
    if let Some(machine) = arguments.assign
        && let Some(port) = arguments.port
    {
        return context.change_unnamed(ShopRequest::SetPort {
            machine,
            port,
            baud: arguments.baud,
        });
    }
    list(context)
}
