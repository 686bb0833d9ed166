//! A clock that is set back, or was wrongly ahead.

use super::*;
use crate::base::clock;
use crate::domain::faults::{AlarmState, Fault};
use crate::records::query::FaultFilter;

fn is_shelved(shop: &mut Workshop) -> bool {
    let now = shop.links.clock.now();
    let listed = shop.query::<Vec<Fault>>(Query::Faults(FaultFilter::default()))[0].state(now);
    assert_eq!(shop.open_items().faults[0].state(now), listed);
    listed == AlarmState::Shelved
}

fn shelve(fault: u64) -> FaultRequest {
    FaultRequest::Shelve {
        fault: FaultId(fault),
        minutes: 60,
        reason: "known".into(),
    }
}

#[test]
fn setting_the_clock_back_leaves_a_task_overdue_until_it_is_done() {
    let mut shop = Workshop::new(&[]);
    shop.done(ONE, add_critical("brake"));
    shop.wait(10 * DAY);
    shop.walk(ONE, "saw-inspection");
    shop.wait(-9 * DAY);
    shop.restart();
    shop.walk(ONE, "saw-inspection");
    let refusal = shop.refusal(ONE, start("saw-operation"));
    assert!(
        refusal.contains("overdue: brake") && refusal.contains("behind the newest record"),
        "{refusal}"
    );
    shop.done(ONE, complete("saw", "brake", Some("2026-06-11")));
    shop.start(ONE, "saw-operation");
}

#[test]
fn an_overdue_task_is_remembered_though_nothing_else_was_recorded() {
    for console_stays_open in [true, false] {
        let mut shop = Workshop::new(&[]);
        shop.done(ONE, add_critical("brake"));
        shop.wait(10 * DAY);
        if console_stays_open {
            shop.wait(-9 * DAY);
        } else {
            shop.refusal(ONE, start("saw-operation"));
            shop.restart_after(-9 * DAY);
        }
        shop.done(ONE, ShopRequest::Rebuild);
        assert!(
            shop.refusal(ONE, start("saw-operation"))
                .contains("overdue: brake")
        );
    }
}

#[test]
fn setting_the_clock_back_does_not_revive_a_check() {
    let mut shop = Workshop::new(&[]);
    shop.walk(ONE, "saw-inspection");
    shop.wait(20 * HOUR);
    shop.done(ONE, ShopRequest::NoteShift("all quiet".into()));
    shop.wait(-19 * HOUR);
    assert!(
        shop.refusal(ONE, start("saw-operation"))
            .contains("pre-start")
    );
    // One that is made on the wrong clock runs out on that clock.
    shop.walk(ONE, "saw-inspection");
    shop.wait(13 * HOUR);
    assert!(
        shop.refusal(ONE, start("saw-operation"))
            .contains("pre-start")
    );
}

#[test]
fn setting_the_clock_back_does_not_keep_a_fault_shelved_longer() {
    let mut shop = Workshop::new(&[]);
    let fault = shop.done(ONE, log("saw", "noise"));
    shop.done(ONE, shelve(fault));
    assert!(is_shelved(&mut shop));
    shop.wait(-DAY);
    assert!(!is_shelved(&mut shop));
    assert!(
        shop.refusal(ONE, shelve(fault))
            .contains("behind the newest record")
    );
    shop.done(ONE, ShopRequest::ConfirmClock);
    assert!(!is_shelved(&mut shop));
    shop.done(ONE, shelve(fault));
    assert!(is_shelved(&mut shop));
}

#[test]
fn setting_the_clock_back_starts_the_wait_for_a_pin_again() {
    let mut shop = staffed();
    for _ in 0..3 {
        sign_in(&mut shop, SUPERVISOR, Some("0000")).unwrap_err();
    }
    shop.restart_after(-30 * DAY);
    assert!(
        sign_in(&mut shop, SUPERVISOR, Some("1234"))
            .unwrap_err()
            .contains("Wait 10 s")
    );
    shop.restart_after(10);
    assert_eq!(sign_in(&mut shop, SUPERVISOR, Some("1234")), Ok(()));
}

#[test]
fn a_wrong_clock_lets_no_work_be_dated_far_ahead() {
    let mut shop = staffed();
    shop.done(MAINTAINER, add_critical("brake"));
    shop.wait(-DAY);
    assert!(
        shop.refusal(SUPERVISOR, complete("saw", "brake", Some("2030-01-01")))
            .contains("future")
    );
    let soon = complete("saw", "brake", Some("2026-06-08"));
    assert_eq!(
        shop.ask(MAINTAINER, soon.clone()),
        Err(Refusal::Role(Role::Supervisor))
    );
    shop.done(SUPERVISOR, soon);
}

#[test]
fn a_clock_that_cannot_be_right_cannot_be_confirmed() {
    let mut shop = Workshop::new(&[]);
    shop.wait(-20 * 365 * DAY);
    assert!(
        shop.refusal(ONE, ShopRequest::ConfirmClock)
            .contains("Set the date")
    );
}

#[test]
fn an_impossible_clock_that_an_old_journal_confirms_moves_no_task() {
    let mut shop = Workshop::new(&[]);
    shop.done(ONE, add("saw", "oil", "1 month", "2026-05-20"));
    let stamp = Stamp {
        by: ONE.into(),
        at: clock::at("1970-01-01 07:00"),
    };
    shop.station()
        .record_at(stamp, vec![Event::ClockConfirmed])
        .unwrap();
    assert_eq!(due_on(&shop, "oil"), "2026-06-20");
}

#[test]
fn confirming_the_clock_brings_back_what_was_dated_ahead() {
    let mut shop = Workshop::new(&[]);
    shop.done(ONE, add("saw", "oil", "1 month", "2026-05-20"));
    shop.done(ONE, add("saw", "later", "1 month", "2026-09-01"));
    shop.wait(365 * DAY);
    shop.done(ONE, complete("saw", "oil", None));
    let completion = last_entry(&mut shop);
    shop.done(ONE, add("saw", "wax", "1 week", ""));
    shop.done(ONE, add("saw", "grease", "10 hours", ""));
    shop.done(ONE, add_hours(12.0));
    shop.wait(-365 * DAY);
    shop.done(ONE, ShopRequest::ConfirmClock);
    assert_eq!(
        ["oil", "wax", "later"].map(|task| due_on(&shop, task)),
        ["2026-06-20", "2026-06-08", "2026-10-01"]
    );
    shop.done(ONE, complete("saw", "grease", None));
    assert_eq!(due(&shop, "saw", "grease").meters[0].used, 0.0);
    shop.begin_job(ONE, "saw", 0);
    shop.done(ONE, withdraw(completion));
    assert_eq!(due(&shop, "saw", "oil").task.last_done, None);
    let before = shop.open_items();
    shop.done(ONE, ShopRequest::Rebuild);
    assert_eq!(shop.open_items(), before);
}
