//! Keys go into the real app, over a real station on a clock that the test turns.

mod driver;
mod readings;
mod screens;
mod sign_in;
mod slow_replies;
mod use_cases;

use crate::domain::people::Role;
use crate::station::testing::Workshop;

fn staffed() -> Workshop {
    let mut shop = Workshop::new(&[]);
    shop.register("supervisor-1", Role::Supervisor, &[]);
    shop.register("operator-1", Role::Operator, &["saw", "lathe"]);
    shop
}
