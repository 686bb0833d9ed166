//! The keys for the feed, spindle and rapid overrides, which the job and manual control share.

use super::controller;
use crate::machines::lathe::driver::message::Overrides;
use crate::machines::lathe::driver::{ControllerState, Override};
use crate::machines::lathe::service::ManualRequest;
use crate::ui::prelude::*;

/// They have no labels in the footer: [`legend`] shows their keys.
pub fn commands(view: &View<'_>) -> [Command; 7] {
    let current = controller(view).overrides.unwrap_or_default();
    let next_rapid = match current.rapid as u8 {
        50 => Override::RapidQuarter,
        25 => Override::RapidNormal,
        _ => Override::RapidHalf,
    };
    let keys = [
        ('+', Override::FeedUp),
        ('-', Override::FeedDown),
        ('=', Override::FeedNormal),
        ('>', Override::SpindleUp),
        ('<', Override::SpindleDown),
        ('*', Override::SpindleNormal),
        ('/', next_rapid),
    ];
    keys.map(|(key, change)| Command::new(key, "", view.ask(ManualRequest::Override(change))))
}

/// Each override's value, and its keys.
pub fn legend(controller: &ControllerState) -> String {
    let Overrides {
        feed,
        rapid,
        spindle,
    } = controller.overrides.unwrap_or_default();
    format!("F {feed}% +-=  S {spindle}% ><*  G0 {rapid}% /")
}
