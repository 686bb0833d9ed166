//! `bengkel` and `stop`.

use std::io::{self, IsTerminal};

use super::context::Context;
use super::output::{CommandResult, Failure};
use crate::station::StationThread;
use crate::station::client::{Access, Stopper};
use crate::ui;

pub fn require_terminal() -> CommandResult {
    match io::stdin().is_terminal() && io::stdout().is_terminal() {
        true => Ok(()),
        false => Err(Failure::Failed(msg!("ui.no_terminal").into())),
    }
}

pub fn open(context: &mut Context) -> CommandResult {
    let folder = Access::alone(&context.home)?;
    require_terminal()?;
    context.start_logs();
    let service = StationThread::start(
        context.home.clone(),
        context.shop().clone(),
        folder,
        context.services(),
    )?;
    Ok(ui::run(service, None, context.kinds.views, context.by())?)
}

pub fn stop(context: &mut Context) -> CommandResult {
    Stopper::Console(context.home.clone()).stop()?;
    let message = context.machines().stop_notice();
    context.out.either(
        &serde_json::json!({ "ok": true, "message": message.as_str() }),
        [message.to_string()],
    )
}
