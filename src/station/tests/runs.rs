//! Procedures from start to end.

use proptest::prelude::*;

use super::*;
use crate::app::KINDS;
use crate::base::files;
use crate::base::ids::{FaultId, RunId};
use crate::domain::faults::Fix;
use crate::domain::maintenance::Meter;
use crate::domain::sop::{Answer, Ending, Finding, Move, Purpose, RunEvent, RunState, StepKind};
use crate::records::query::RunRecord;
use crate::records::tables::TrendPoint;

fn typed(run: RunId, text: &str) -> RunRequest {
    step(run, Move::Answer(Answer::Typed(text.into())))
}

#[test]
fn every_built_in_procedure_can_be_walked_to_its_end() {
    let mut shop = Workshop::new(&[]);
    let mut procedures = Shop::load(None, KINDS.config).procedures;
    // Commissioning is nothing without a drive.
    procedures.retain(|procedure| procedure.id != "cnc-commissioning");
    procedures.sort_by_key(|procedure| procedure.purpose != Purpose::Prestart);
    for procedure in procedures {
        let machine = &procedure.machine.0;
        if procedure.power_off {
            shop.done(ONE, lock(machine));
        }
        let run = shop.walk(ONE, &procedure.id);
        if procedure.power_off {
            shop.done(ONE, unlock(machine, None, ""));
        }
        let record: RunRecord = shop.query(Query::Run(run));
        assert_eq!(record.header.run.state, RunState::Ended(Ending::Completed));
        assert_eq!(record.entries.len(), procedure.steps.len());
    }
}

#[test]
fn each_interlock_refuses_a_job_and_says_which() {
    let mut shop = Workshop::new(&[]);
    assert!(
        shop.refusal(ONE, start("saw-operation"))
            .contains("pre-start check (saw-inspection)")
    );
    shop.walk(ONE, "saw-inspection");
    shop.done(TWO, lock("saw"));
    assert!(
        shop.refusal(ONE, start("saw-operation"))
            .contains("Locked out by operator-2")
    );
    shop.done(
        TWO,
        UpkeepRequest::AddUsage {
            machine: "saw".into(),
            meter: Meter::RunHours,
            amount: 40.0,
        },
    );
    let fault = shop.done(ONE, log("saw", "jam"));
    let all = shop.refusal(ONE, start("saw-operation"));
    assert!(
        all.contains("Fault JAM is active")
            && all.contains("critical task is overdue: Replace both belts"),
        "{all}"
    );
    shop.done(TWO, complete("saw", "belts", None));
    shop.done(TWO, unlock("saw", None, ""));
    let fix = Fix {
        what: Text::same("freed"),
        tried: Vec::new(),
    };
    shop.done(
        ONE,
        FaultRequest::Fix {
            fault: FaultId(fault),
            fix,
        },
    );
    let run = shop.start(ONE, "saw-operation");
    shop.done(ONE, step(run, Move::Pause));
    shop.wait(13 * HOUR);
    assert!(
        shop.refusal(ONE, step(run, Move::Resume))
            .contains("pre-start")
    );
}

#[test]
fn a_lock_placed_in_mid_job_stops_the_step_that_switches_on() {
    let mut shop = Workshop::new(&[]);
    let run = shop.begin_job(ONE, "saw", 8);
    shop.done(TWO, lock("saw"));
    assert!(
        shop.refusal(ONE, step(run, Move::Answer(Answer::Done)))
            .contains("Locked out")
    );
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
    shop.done(
        TWO,
        step(
            run,
            Move::Abort {
                reason: "locked".into(),
            },
        ),
    );
}

#[test]
fn the_saw_refuses_stock_and_cuts_that_are_too_large() {
    let mut shop = Workshop::new(&[]);
    let run = shop.begin_job(ONE, "saw", 1);
    for (too_large, fitting) in [("80,5", "80"), ("501", "500 mm")] {
        assert!(
            shop.refusal(ONE, typed(run, too_large))
                .contains("not allowed")
        );
        shop.done(ONE, typed(run, fitting));
    }
    shop.answer(ONE, run);
    assert!(shop.refusal(ONE, typed(run, "401")).contains("1 to 400 mm"));
}

#[test]
fn a_failed_step_stops_the_run_opens_an_order_and_voids_the_check() {
    let mut shop = Workshop::new(&[]);
    shop.walk(ONE, "drill-inspection");
    let run = shop.start(ONE, "drill-inspection");
    shop.done(ONE, step(run, Move::Answer(Answer::Fail("cracked".into()))));
    assert!(shop.open_items().orders[0].title.en.contains("cracked"));
    assert!(
        shop.refusal(ONE, step(run, Move::Answer(Answer::Done)))
            .contains("safe")
    );
    shop.done(ONE, step(run, Move::MadeSafe));
    assert!(
        shop.refusal(ONE, start("drill-operation"))
            .contains("pre-start")
    );
}

#[test]
fn a_live_step_waits_for_a_fresh_reading_and_stores_it() {
    let mut shop = Workshop::new(&["cnc"]);
    let run = shop.begin_job(ONE, "cnc", 3);
    shop.wait(5);
    assert!(
        shop.refusal(ONE, step(run, Move::Answer(Answer::Done)))
            .contains("silent")
    );
    shop.show("cnc", &[], false);
    shop.alarm("cnc", Some("Y"), Some("ALE06"));
    assert!(
        shop.refusal(ONE, step(run, Move::Answer(Answer::Done)))
            .contains("ALE06 (Y)")
    );
    shop.alarm("cnc", Some("Y"), None);
    shop.done(ONE, step(run, Move::Answer(Answer::Done)));
    let record: RunRecord = shop.query(Query::Run(run));
    assert!(matches!(
        record.entries[3].run_event.finding(),
        Some(Finding::Read(_))
    ));
}

#[test]
fn a_run_survives_a_restart_and_keeps_the_text_it_started_with() {
    let mut shop = Workshop::new(&[]);
    let file = shop.home.config().join("procedures/sweep.toml");
    let write = |words: &str| {
        let text = format!(
            "machine='saw'\npurpose='upkeep'\ntitle='Sweep'\n[[step]]\ntext='One'\n[[step]]\ntext='{words}'"
        );
        files::write(&file, text.as_bytes()).unwrap();
    };
    write("Old words");
    let run = shop.start(ONE, "sweep");
    shop.answer(ONE, run);
    write("New words");
    shop.restart();
    assert_eq!(
        shop.open_items().run(run).unwrap().step().unwrap().text.en,
        "Old words"
    );
    let doubled = RunRequest::Move {
        run,
        seen: Some(0),
        action: Move::Answer(Answer::Done),
    };
    assert!(shop.refusal(ONE, doubled).contains("moved on"));
}

#[test]
fn backlash_is_worked_out_from_the_travel_and_kept_as_a_trend() {
    let mut shop = Workshop::new(&[]);
    for travel in ["17,9", "17.8"] {
        let run = shop.start(ONE, "cnc-backlash-test");
        while let Some(open) = shop.open_items().run(run) {
            match open.step().unwrap().kind {
                StepKind::Number(_) => drop(shop.done(ONE, typed(run, travel))),
                _ => shop.answer(ONE, run),
            }
        }
    }
    let trends: Vec<Vec<TrendPoint>> = shop.query(Query::Trends("cnc".into()));
    assert_eq!(
        trends[0]
            .iter()
            .map(|point| point.value)
            .collect::<Vec<_>>(),
        [0.4, 0.3]
    );
}

#[test]
fn a_job_on_a_machine_with_no_port_feeds_its_meters() {
    let mut shop = Workshop::new(&[]);
    let run = shop.begin_job(ONE, "saw", 9);
    shop.wait(360);
    while shop.open_items().run(run).is_some() {
        shop.answer(ONE, run);
    }
    let meters = &shop.open_items().meters[&"saw".into()];
    assert_eq!(
        [Meter::RunHours, Meter::Cycles, Meter::Uses].map(|meter| meters.get(meter)),
        [0.1, 1.0, 1.0]
    );
}

proptest! {
    #![proptest_config(crate::seeded(12))]

    #[test]
    fn no_requests_complete_a_run_with_a_step_neither_done_nor_a_deviation(
        moves in prop::collection::vec(0..16u8, 80)
    ) {
        let mut shop = Workshop::new(&[]);
        shop.station().records.journal.syncs = false;
        let run = shop.begin_job(ONE, "drill", 0);
        for choice in moves {
            shop.wait(2);
            let _ = shop.ask(ONE, step(run, match choice {
                0 => Move::Back,
                1 => Move::Pause,
                2..=4 => Move::Resume,
                5 => Move::Skip { reason: "why".into() },
                6 => Move::Skip { reason: " ".into() },
                7 => Move::MadeSafe,
                8 => Move::Answer(Answer::Again(true)),
                9 => Move::Answer(Answer::Again(false)),
                10 | 11 => Move::Answer(Answer::Typed("1".into())),
                _ => Move::Answer(Answer::Done),
            }));
        }
        let RunRecord { header, entries } = shop.query(Query::Run(run));
        let settled = |index: usize| {
            entries.iter().filter(|entry| entry.step == index).any(|entry| {
                matches!(entry.run_event, RunEvent::Done { .. } | RunEvent::Skipped { .. })
            })
        };
        prop_assert!((0..header.run.cursor).all(settled));
        prop_assert_eq!(header.run.is_open(), header.run.cursor < header.procedure.steps.len());
        let deviations = entries.iter().filter(|entry| entry.run_event.is_deviation());
        prop_assert_eq!(header.run.deviations as usize, deviations.count());
    }
}
