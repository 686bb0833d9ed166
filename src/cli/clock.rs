//! `clock`: checks the computer's clock against the records, or confirms it.

use serde_json::json;

use super::context::Context;
use super::hints;
use super::output::{CommandResult, fail_if};
use crate::base::clock::{self, Clock};
use crate::station::ShopRequest;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, help = t!("clock.confirm_help"))]
    confirm: bool,
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    if arguments.confirm {
        return context.change(ShopRequest::ConfirmClock);
    }
    let open_items = context.open_items()?;
    let newest_record = open_items.totals.newest;
    let today = open_items.today;
    let now = Clock::System.now();
    let warning = clock::warning(now, newest_record);
    let object = json!({
        "ok": warning.is_none(),
        "now": clock::rfc3339(now),
        "newest_record": newest_record.map(clock::rfc3339),
        "judged_on": today,
    });
    let mut lines = vec![t!("clock.summary", now = clock::minute(now), today = today)];
    if let Some(warning) = &warning {
        lines.push(format!("{warning} {}", hints::for_clock()));
    }
    context.out.either(&object, lines)?;
    fail_if(warning.is_some())
}
