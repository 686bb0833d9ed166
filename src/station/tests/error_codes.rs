//! The code that a script sees for each kind of refusal.

use std::fs;
use std::time::Duration;

use super::*;
use crate::base::error::ErrorCode;
use crate::base::files::Problem;
use crate::base::ids::{OrderId, RunId};
use crate::domain::maintenance::OrderChange;
use crate::domain::sop::{Answer, Move};
use crate::machines::lathe::driver::Command;

#[track_caller]
fn assert_code(shop: &mut Workshop, by: &str, request: impl Into<Request>, code: ErrorCode) {
    let refusal = shop.ask_with_pin(by, request).unwrap_err();
    assert_eq!(refusal.code(), code, "{}", refusal.describe());
}

fn change_order(order: u64, change: OrderChange) -> UpkeepRequest {
    let order = OrderId(order);
    UpkeepRequest::ChangeOrder { order, change }
}

fn open_order(shop: &mut Workshop) -> u64 {
    let request = UpkeepRequest::OpenOrder {
        machine: "saw".into(),
        title: "Paint".into(),
    };
    shop.done(ONE, request)
}

#[test]
fn what_does_not_exist_is_not_found() {
    let mut shop = staffed();
    let order = open_order(&mut shop);
    let assign = OrderChange::Assigned {
        to: "nobody".into(),
    };
    let set_pin = PeopleRequest::SetPin {
        name: "nobody".into(),
        pin: Pin("9999".into()),
    };
    let requests: [Request; _] = [
        Query::Fault(FaultId(99)).into(),
        Query::Order(OrderId(99)).into(),
        Query::Run(RunId(99)).into(),
        fix(99, "oil").into(),
        FaultRequest::Acknowledge(vec![FaultId(99)]).into(),
        change_order(99, OrderChange::TimeSpent { minutes: 5 }).into(),
        change_order(order, assign).into(),
        step(RunId(99), Move::Pause).into(),
        withdraw(EntryId(999)).into(),
        unlock("saw", None, "").into(),
        set_pin.into(),
    ];
    for request in requests {
        assert_code(&mut shop, SUPERVISOR, request, ErrorCode::NotFound);
    }
}

#[test]
fn the_wrong_person_is_not_permitted() {
    let code = ErrorCode::NotPermitted;
    let mut shop = staffed();
    let run = shop.start(ONE, "saw-inspection");
    assert_code(&mut shop, "nobody", lock("saw"), code);
    assert_code(&mut shop, ONE, start("drill-inspection"), code);
    assert_code(&mut shop, ONE, ShopRequest::ConfirmClock, code);
    assert_code(&mut shop, TWO, step(run, Move::Answer(Answer::Done)), code);
    // The last of these tries is refused for coming too soon.
    for _ in 0..4 {
        let credential = Credential::Name {
            name: ONE.into(),
            pin: Some(Pin("0000".into())),
        };
        let refusal = shop.ask_as(credential, PeopleRequest::SignIn).unwrap_err();
        assert_eq!(refusal.code(), code);
    }
}

#[test]
fn an_interlock_is_blocked() {
    let code = ErrorCode::Blocked;
    let mut shop = staffed();
    assert_code(&mut shop, ONE, start("saw-operation"), code);
    assert_code(&mut shop, MAINTAINER, complete("saw", "belts", None), code);
}

#[test]
fn a_sound_request_at_the_wrong_time_is_wrong_state() {
    let code = ErrorCode::WrongState;
    let mut shop = Workshop::new(&[]);
    let ended = shop.walk(ONE, "saw-inspection");
    assert_code(&mut shop, ONE, step(ended, Move::Pause), code);
    let not_typed_in = last_entry(&mut shop);
    assert_code(&mut shop, ONE, withdraw(not_typed_in), code);
    shop.start(ONE, "saw-inspection");
    assert_code(&mut shop, ONE, start("saw-inspection"), code);
    shop.done(ONE, lock("drill"));
    assert_code(&mut shop, ONE, lock("drill"), code);
    shop.done(ONE, add_critical("brake"));
    assert_code(&mut shop, ONE, add_critical("brake"), code);
    let order = open_order(&mut shop);
    let close = change_order(
        order,
        OrderChange::Closed {
            note: "done".into(),
        },
    );
    shop.done(ONE, close.clone());
    assert_code(&mut shop, ONE, close, code);
    shop.wait(-30 * DAY);
    assert_code(&mut shop, ONE, complete("saw", "brake", None), code);
}

#[test]
fn a_wrong_value_is_bad_input() {
    let mut shop = Workshop::new(&[]);
    let order = open_order(&mut shop);
    let run = shop.begin_job(ONE, "saw", 1);
    let requests: [Request; _] = [
        add_hours(-1.0).into(),
        complete("saw", "table-shafts", Some("2030-01-01")).into(),
        change_order(order, OrderChange::TimeSpent { minutes: 0 }).into(),
        step(run, Move::Answer(Answer::Typed("81".into()))).into(),
    ];
    for request in requests {
        assert_code(&mut shop, ONE, request, ErrorCode::BadInput);
    }
}

#[test]
fn a_machine_that_cannot_be_reached_is_link_down() {
    let mut shop = Workshop::new(&["lathe"]);
    assert_code(
        &mut shop,
        ONE,
        Query::Live("cnc".into()),
        ErrorCode::LinkDown,
    );
    let unopened = shop.links.monitor(&"lathe".into()).unwrap();
    let verdict = unopened.order(Command::Hold, Trigger::now(), Duration::ZERO);
    assert_eq!(verdict.unwrap().unwrap_err().code(), ErrorCode::LinkDown);
}

#[test]
fn a_failed_write_or_damage_is_storage_whatever_its_cause() {
    let mut shop = Workshop::new(&[]);
    let damage = ShopRequest::ReportDamage(Text::same("line 3"));
    assert_code(&mut shop, ONE, damage, ErrorCode::Storage);
    let path = shop.home.root().join("missing");
    let not_found = Problem::new(&path, None, fs::read(&path).unwrap_err());
    let refusal = shop.station().note_storage(Some(not_found)).unwrap_err();
    assert_eq!(refusal.code(), ErrorCode::Storage);
}
