//! `bengkel`, `demo` and `stop`.

use std::io::IsTerminal;

use super::context::Context;
use super::output::{Failure, Ran};
use crate::demo::Demo;
use crate::station::Service;
use crate::station::client::{Access, Stopper};
use crate::{files, ui};

#[derive(clap::Args, Default)]
pub struct DemoArguments {
    #[arg(long, help = t!("cli.fresh"))]
    fresh: bool,
    #[arg(long, help = t!("cli.still"))]
    still: bool,
}

fn require_terminal() -> Ran {
    match std::io::stdin().is_terminal() && std::io::stdout().is_terminal() {
        true => Ok(()),
        false => Err(Failure::Failed(msg!("ui.no_terminal"))),
    }
}

pub fn open(context: &mut Context) -> Ran {
    if context.home.is_simulated() || !context.home.is_shop() {
        return demo(&DemoArguments::default(), context);
    }
    let folder = Access::alone(&context.home)?;
    require_terminal()?;
    context.start_logs();
    let service = Service::start(context.home.clone(), context.shop().clone(), folder)?;
    Ok(ui::run(service, None, context.by())?)
}

pub fn demo(arguments: &DemoArguments, context: &mut Context) -> Ran {
    require_terminal()?;
    context.home = context.home.demo();
    if arguments.fresh {
        // Claiming it first proves that it holds simulated records, and that nobody has it open.
        let folder = Access::alone(&context.home)?;
        std::fs::remove_dir_all(&folder.path).map_err(files::failed(&folder.path))?;
    }
    let (demo, service) = Demo::start(&context.home, !arguments.still)?;
    context.start_logs();
    Ok(ui::run(service, Some(demo), context.by())?)
}

pub fn stop(context: &mut Context) -> Ran {
    Stopper::Console(context.home.clone()).stop()?;
    let message = context.machines().stop_notice();
    context.out.either(&serde_json::json!({ "ok": true, "message": message.as_str() }), [message.to_string()])
}
