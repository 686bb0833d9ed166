//! `clock`.

use serde_json::json;

use super::context::Context;
use super::cure;
use super::output::{Ran, found_if};
use crate::base::clock::{self, Clock};
use crate::station::ShopRequest;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, help = t!("clock.confirm_help"))]
    confirm: bool,
}

pub fn run(arguments: &Arguments, context: &mut Context) -> Ran {
    if arguments.confirm {
        return context.change(ShopRequest::ConfirmClock);
    }
    let board = context.board()?;
    let now = Clock::System.now();
    let doubt = clock::doubt(now, board.tally.newest);
    let object = json!({
        "ok": doubt.is_none(),
        "now": clock::rfc3339(now),
        "newest_record": board.tally.newest.map(clock::rfc3339),
        "judged_on": board.today,
    });
    let mut lines = vec![t!("clock.summary", now = clock::minute(now), today = board.today)];
    if let Some(doubt) = &doubt {
        lines.push(format!("{doubt} {}", cure::for_clock()));
    }
    context.out.either(&object, lines)?;
    found_if(doubt.is_some())
}
