//! `clock`.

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
    let now = Clock::System.now();
    let doubt = clock::doubt(now, open_items.totals.newest);
    let object = json!({
        "ok": doubt.is_none(),
        "now": clock::rfc3339(now),
        "newest_record": open_items.totals.newest.map(clock::rfc3339),
        "judged_on": open_items.today,
    });
    let mut lines = vec![t!(
        "clock.summary",
        now = clock::minute(now),
        today = open_items.today
    )];
    if let Some(doubt) = &doubt {
        lines.push(format!("{doubt} {}", hints::for_clock()));
    }
    context.out.either(&object, lines)?;
    fail_if(doubt.is_some())
}
