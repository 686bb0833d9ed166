//! The ways round an interlock, each of which must be shut.

use std::fs;

use super::*;
use crate::app::KINDS;
use crate::base::ids::{OrderId, RunId};
use crate::base::{files, tabular};
use crate::domain::maintenance::{OrderChange, import};
use crate::domain::sop::{Answer, Move, StepKind};
use crate::machines::lathe::service::LatheRequest;
use crate::machines::lathe::service::jobs::Start;

fn confirm(run: RunId) -> RunRequest {
    step(run, Move::Answer(Answer::Done))
}

fn fail(shop: &mut Workshop, run: RunId) {
    shop.done(ONE, step(run, Move::Answer(Answer::Fail("cracked".into()))));
    shop.done(ONE, step(run, Move::MadeSafe));
}

fn close(order: u64) -> UpkeepRequest {
    UpkeepRequest::ChangeOrder {
        order: OrderId(order),
        change: OrderChange::Closed {
            note: "repaired".into(),
        },
    }
}

/// Starts a procedure of the saw that has two steps and says nothing of the power.
fn start_plain(shop: &mut Workshop, purpose: &str) -> RunId {
    let text = format!(
        "machine='saw'\npurpose='{purpose}'\ntitle='Plain'\n[[step]]\ntext='1'\n[[step]]\ntext='2'"
    );
    files::write(
        &shop.home.config().join("procedures/plain.toml"),
        text.as_bytes(),
    )
    .unwrap();
    shop.walk(ONE, "saw-inspection");
    shop.start(ONE, "plain")
}

#[test]
fn a_failed_check_blocks_jobs_for_as_long_as_its_order_is_open() {
    let mut shop = staffed();
    let job = shop.begin_job(ONE, "saw", 0);
    shop.done(ONE, step(job, Move::Pause));
    let check = shop.start(ONE, "saw-inspection");
    fail(&mut shop, check);
    shop.walk(TWO, "saw-inspection");
    shop.restart();
    assert!(
        shop.refusal(ONE, step(job, Move::Resume))
            .contains("Work order 1")
    );
    assert_eq!(
        shop.ask(ONE, close(1)),
        Err(Refusal::Role(Role::Maintainer))
    );
    shop.done(MAINTAINER, close(1));
    let closing = last_entry(&mut shop);
    shop.done(ONE, step(job, Move::Resume));
    shop.done(ONE, step(job, Move::Pause));
    shop.done(MAINTAINER, withdraw(closing));
    assert!(
        shop.refusal(ONE, step(job, Move::Resume))
            .contains("Work order 1")
    );
}

#[test]
fn skipping_the_checklist_does_not_skip_a_failed_check() {
    let mut shop = Workshop::new(&["lathe"]);
    let check = shop.start(ONE, "lathe-inspection");
    fail(&mut shop, check);
    let start = Start {
        skip_checklist: Some("hurry".into()),
        ..Start::default()
    };
    let refusal = shop.refusal(ONE, (MachineId::from("lathe"), LatheRequest::Start(start)));
    assert!(refusal.contains("Work order 1"), "{refusal}");
}

#[test]
fn other_orders_block_nothing() {
    let mut shop = Workshop::new(&[]);
    let job = shop.begin_job(ONE, "saw", 0);
    fail(&mut shop, job);
    let check = shop.start(ONE, "drill-inspection");
    fail(&mut shop, check);
    shop.done(
        ONE,
        UpkeepRequest::OpenOrder {
            machine: "saw".into(),
            title: "Paint".into(),
        },
    );
    shop.start(ONE, "saw-operation");
}

#[test]
fn a_check_is_as_old_as_its_first_step() {
    let mut shop = Workshop::new(&[]);
    let check = shop.start(ONE, "saw-inspection");
    shop.answer(ONE, check);
    shop.wait(3 * DAY);
    while shop.open_items().run(check).is_some() {
        shop.answer(ONE, check);
    }
    assert!(
        shop.refusal(ONE, start("saw-operation"))
            .contains("pre-start")
    );
}

#[test]
fn an_operator_neither_fixes_nor_withdraws_a_fault_that_blocks_jobs() {
    let mut shop = staffed();
    let guard = shop.done(SUPERVISOR, log("saw", "guard"));
    let own = shop.done(ONE, log("saw", "jam"));
    let entry = last_entry(&mut shop);
    for fault in [guard, own] {
        assert_eq!(
            shop.ask(ONE, fix(fault, "nothing")),
            Err(Refusal::Role(Role::Maintainer))
        );
    }
    assert_eq!(
        shop.ask(ONE, withdraw(entry)),
        Err(Refusal::Role(Role::Supervisor))
    );
    shop.done(
        SUPERVISOR,
        FaultRequest::Shelve {
            fault: FaultId(guard),
            minutes: 60,
            reason: "seen".into(),
        },
    );
    shop.done(SUPERVISOR, withdraw(entry));
    shop.walk(ONE, "saw-inspection");
    assert!(shop.refusal(ONE, start("saw-operation")).contains("GUARD"));
    shop.done(MAINTAINER, fix(guard, "refitted"));
    shop.start(ONE, "saw-operation");
}

#[test]
fn a_lock_or_a_fault_stops_a_job_that_has_no_power_steps() {
    let mut shop = Workshop::new(&[]);
    let run = start_plain(&mut shop, "job");
    shop.done(TWO, lock("saw"));
    assert!(shop.refusal(ONE, confirm(run)).contains("Locked out"));
    assert!(
        shop.refusal(
            ONE,
            step(
                run,
                Move::Skip {
                    reason: "hurry".into()
                }
            )
        )
        .contains("Locked out")
    );
    shop.done(TWO, unlock("saw", None, ""));
    shop.done(ONE, confirm(run));
    shop.done(TWO, log("saw", "guard"));
    assert!(shop.refusal(ONE, confirm(run)).contains("GUARD"));
}

#[test]
fn a_lock_stops_a_job_that_is_switched_on_but_never_the_step_that_switches_off() {
    let mut shop = Workshop::new(&[]);
    let run = shop.begin_job(ONE, "saw", 9);
    shop.done(TWO, lock("saw"));
    assert!(shop.refusal(ONE, confirm(run)).contains("Locked out"));
    shop.done(TWO, unlock("saw", None, ""));
    while shop
        .open_items()
        .run(run)
        .unwrap()
        .step()
        .unwrap()
        .power
        .is_none()
    {
        shop.answer(ONE, run);
    }
    shop.done(TWO, lock("saw"));
    shop.answer(ONE, run);
    assert_eq!(shop.open_items().run(run).unwrap().run.powered_since, None);
}

#[test]
fn other_work_goes_on_under_a_new_lock_only_with_ones_own_beside_it() {
    let mut shop = Workshop::new(&[]);
    let run = start_plain(&mut shop, "test");
    shop.wait(60);
    shop.done(TWO, lock("saw"));
    assert!(shop.refusal(ONE, confirm(run)).contains("Locked out"));
    shop.done(ONE, lock("saw"));
    shop.done(ONE, confirm(run));
}

#[test]
fn an_open_job_takes_no_further_piece_once_a_critical_task_is_overdue() {
    let mut shop = Workshop::new(&[]);
    let run = shop.begin_job(ONE, "saw", 9);
    shop.done(ONE, add_hours(40.0));
    while !matches!(
        shop.open_items().run(run).unwrap().step().unwrap().kind,
        StepKind::Repeat { .. }
    ) {
        shop.answer(ONE, run);
    }
    assert!(
        shop.refusal(ONE, step(run, Move::Answer(Answer::Again(true))))
            .contains("overdue")
    );
    shop.done(ONE, step(run, Move::Answer(Answer::Again(false))));
}

#[test]
fn only_a_supervisor_lifts_an_overdue_critical_task_without_doing_it() {
    let mut shop = staffed();
    shop.done(MAINTAINER, add_critical("brake"));
    shop.wait(10 * DAY);
    shop.done(ONE, add_hours(40.0));
    let hours = last_entry(&mut shop);
    let plan = due(&shop, "saw", "brake").task.plan;
    let edit = |plan: TaskPlan, from: &str| {
        Request::from(UpkeepRequest::Edit {
            plan,
            from: from.parse().ok(),
        })
    };
    let path = shop.home.root().join("plan.csv");
    fs::write(&path, "machine,task,every\nsaw,brake,1 year\n").unwrap();
    let sheets = tabular::read(&path, None).unwrap();
    let rows = import::read(
        &path,
        &sheets,
        &Shop::load(None, KINDS.config).machine_names(),
        None,
    );
    let retire = UpkeepRequest::Retire {
        machine: "saw".into(),
        task: "brake".into(),
    };
    for (by, request) in [
        (
            MAINTAINER,
            edit(
                TaskPlan {
                    critical: false,
                    ..plan.clone()
                },
                "",
            ),
        ),
        (MAINTAINER, edit(plan.clone(), "2026-06-10")),
        (MAINTAINER, UpkeepRequest::Import(rows.unwrap()).into()),
        (MAINTAINER, retire.clone().into()),
        (ONE, withdraw(hours).into()),
    ] {
        assert_eq!(
            shop.ask(by, request.clone()),
            Err(Refusal::Role(Role::Supervisor)),
            "{request:?}"
        );
    }
    shop.done(
        MAINTAINER,
        edit(
            TaskPlan {
                title: Text::same("Test the brake"),
                ..plan
            },
            "",
        ),
    );
    shop.done(SUPERVISOR, retire);
    shop.done(SUPERVISOR, withdraw(hours));
    shop.begin_job(ONE, "saw", 0);
}
