//! Requests from end to end, on the built-in shop.

mod access;
mod clock;
mod error_codes;
mod faults;
mod interlocks;
mod runs;
mod upkeep;

use super::testing::*;
use super::*;
use crate::base::ids::{EntryId, FaultId};
use crate::domain::faults::Fix;
use crate::domain::maintenance::{Due, Meter, Schedule, TaskPlan};
use crate::domain::people::Role;
use crate::domain::people::pin::Pin;
use crate::records::Scope;
use crate::records::history::Entry;

const ONE: &str = "operator-1";
const TWO: &str = "operator-2";
const MAINTAINER: &str = "maintainer-1";
const SUPERVISOR: &str = "supervisor-1";

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

fn staffed() -> Workshop {
    let mut shop = Workshop::new(&[]);
    shop.register(SUPERVISOR, Role::Supervisor, &[]);
    shop.register(MAINTAINER, Role::Maintainer, &[]);
    shop.register(ONE, Role::Operator, &["saw"]);
    shop.register(TWO, Role::Operator, &["saw"]);
    shop
}

fn sign_in(shop: &mut Workshop, name: &str, pin: Option<&str>) -> Result<(), String> {
    let credential = Credential::Name {
        name: name.into(),
        pin: pin.map(|pin| Pin(pin.into())),
    };
    match shop.ask_as(credential, PeopleRequest::SignIn) {
        Ok(_) => Ok(()),
        Err(refusal) => Err(refusal.describe().en),
    }
}

fn fix(fault: u64, what: &str) -> FaultRequest {
    FaultRequest::Fix {
        fault: FaultId(fault),
        fix: Fix {
            what: Text::same(what),
            tried: Vec::new(),
        },
    }
}

fn due(shop: &Workshop, machine: &str, task: &str) -> Due {
    Due::find(&shop.open_items().dues, &machine.into(), task)
        .unwrap()
        .clone()
}

fn add(machine: &str, task: &str, every: &str, from: &str) -> UpkeepRequest {
    UpkeepRequest::Add {
        plan: TaskPlan::new(machine.into(), task, Schedule::parse(every).unwrap()),
        from: from.parse().ok(),
    }
}

fn due_on(shop: &Workshop, task: &str) -> String {
    due(shop, "saw", task).due_on.unwrap().to_string()
}

/// A weekly task of the saw that blocks jobs from 9 June.
fn add_critical(task: &str) -> UpkeepRequest {
    let plan = TaskPlan::new("saw".into(), task, Schedule::parse("1 week").unwrap());
    UpkeepRequest::Add {
        plan: TaskPlan {
            critical: true,
            ..plan
        },
        from: None,
    }
}

fn add_hours(amount: f64) -> UpkeepRequest {
    UpkeepRequest::AddUsage {
        machine: "saw".into(),
        meter: Meter::RunHours,
        amount,
    }
}

fn last_entry(shop: &mut Workshop) -> EntryId {
    shop.query::<Vec<Entry>>(Query::History(Scope::default(), None))[0].id
}

fn withdraw(entry: EntryId) -> ShopRequest {
    ShopRequest::Withdraw {
        entry,
        reason: "a mistake".into(),
    }
}
