//! `bengkel` opens the console, and `stop` stops the machines of one that is open.

use serde_json::json;

use super::context::Context;
use super::error::CommandError;
use super::output::{CommandResult, is_interactive};
use crate::station::StationThread;
use crate::station::client::{Access, Stopper};
use crate::ui;

pub fn require_terminal() -> CommandResult {
    if is_interactive() {
        Ok(())
    } else {
        Err(CommandError::NoTerminal.into())
    }
}

pub fn open(context: &mut Context) -> CommandResult {
    let folder = Access::alone(&context.home)?;
    require_terminal()?;
    context.start_logs();
    let station = StationThread::start(
        context.home.clone(),
        context.shop().clone(),
        folder,
        context.services(),
    )?;
    Ok(ui::run(station, None, context.kinds.views, context.by())?)
}

pub fn stop(context: &mut Context) -> CommandResult {
    Stopper::Console(context.home.clone()).stop()?;
    let message = context.machines().stop_notice().to_string();
    let object = json!({ "ok": true, "message": message });
    context.out.either(&object, [message])
}
