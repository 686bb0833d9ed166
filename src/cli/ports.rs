//! `ports`.

use super::context::Context;
use super::output::{CommandResult, print_notice};
use crate::base::ids::MachineId;
use crate::documents::{columns, or_empty};
use crate::link::port;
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

pub fn run(arguments: Arguments, context: &mut Context) -> CommandResult {
    if let (Some(machine), Some(port)) = (arguments.assign, arguments.port) {
        return context.change_unnamed(ShopRequest::SetPort {
            machine,
            port,
            baud: arguments.baud,
        });
    }
    let (shop, mut rows) = (context.machines(), Vec::new());
    for found in port::list() {
        let machine = shop
            .machines
            .iter()
            .find(|machine| machine.port().is_some_and(|name| found.is(name)))
            .map(|machine| &machine.id);
        let identity = found.identity.as_ref().map(ToString::to_string);
        context.out.either(&serde_json::json!({ "path": found.path, "identity": identity, "description": found.description, "machine": machine }), [])?;
        rows.push(vec![
            found.path,
            or_empty(identity),
            or_empty(found.description),
            or_empty(machine),
        ]);
    }
    if rows.is_empty() {
        print_notice(t!("port.none"));
    }
    if context.out.json {
        Ok(())
    } else {
        context.out.lines(columns(&rows))
    }
}
