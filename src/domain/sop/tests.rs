//! Judging answers, and walking through procedures.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::Duration;

use chrono::TimeDelta;
use proptest::prelude::*;

use super::*;
use crate::base::clock::{Stamp, at};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::RunId;
use crate::domain::readings::{Channel, LinkState, Readings, Value};

fn number(out_of_limits: OutOfLimits) -> StepKind {
    let limits = Limits::around(17.5, 0.5);
    StepKind::Number(NumberStep {
        unit: "mm".into(),
        limits,
        out_of_limits,
        nominal: Some(17.5),
        trend: None,
    })
}

fn near_zero() -> Condition {
    Condition::Reading {
        reading: Channel::new("force_n"),
        limits: Limits::around(0.0, 5.0),
    }
}

fn procedure(kinds: Vec<StepKind>) -> Procedure {
    let step = |kind| Step {
        text: Text::same("step"),
        kind,
        added: false,
        hazard: None,
        ppe: vec![],
        hint: None,
        power: None,
        tool: None,
    };
    Procedure {
        id: "trial".into(),
        machine: "saw".into(),
        title: Text::same("Trial"),
        summary: None,
        purpose: Purpose::Job,
        power_off: false,
        steps: kinds.into_iter().map(step).collect(),
        make_safe: vec![],
    }
}

fn start(procedure: &Procedure) -> Run {
    Run::new(
        RunId(1),
        procedure,
        procedure.revision(),
        Stamp {
            by: "operator-1".into(),
            at: at("2026-06-01 10:00"),
        },
    )
}

fn showing(force: Value) -> Readings {
    let values = BTreeMap::from([(Channel::new("force_n"), force)]);
    Readings {
        link: LinkState::Up,
        values,
        all_reported: true,
        ..Readings::link_down(None)
    }
}

fn first_move(
    kind: StepKind,
    answer: Answer,
    after_s: i64,
    readings: Option<&Readings>,
) -> Result<RunEvent, Error> {
    let procedure = procedure(vec![kind]);
    let run = start(&procedure);
    run.decide(
        &procedure,
        &Move::Answer(answer),
        run.started.at + TimeDelta::seconds(after_s),
        readings,
    )
}

#[test]
fn a_number_is_judged_and_its_distance_from_nominal_calculated() {
    let typed =
        |text: &str, policy| first_move(number(policy), Answer::Typed(text.into()), 0, None);
    let finding = Finding::Number {
        value: 17.9,
        unit: "mm".into(),
        off_nominal: Some(0.4),
    };
    for text in ["17,9", "17.9", "17.9 mm"] {
        assert_eq!(
            typed(text, OutOfLimits::Fail),
            Ok(RunEvent::Done {
                finding: finding.clone()
            })
        );
    }
    assert!(matches!(
        typed("18", OutOfLimits::Fail),
        Ok(RunEvent::Done { .. })
    ));
    assert!(matches!(
        typed("18.01", OutOfLimits::Fail),
        Ok(RunEvent::Failed { .. })
    ));
    assert!(matches!(
        typed("18.01", OutOfLimits::Refuse),
        Ok(RunEvent::Refused { .. })
    ));
    assert!(typed("17.9 cm", OutOfLimits::Fail).is_err());
}

#[test]
fn a_wait_cannot_be_cut_short() {
    let after = |seconds| first_move(StepKind::Wait { seconds: 15 }, Answer::Done, seconds, None);
    assert_eq!(after(14).unwrap_err().describe().en, "Wait 1 s more.");
    assert!(after(15).is_ok());
}

#[test]
fn a_live_step_needs_a_live_reading_and_keeps_it() {
    let with = |readings: Option<&Readings>| {
        first_move(
            StepKind::Live {
                condition: near_zero(),
            },
            Answer::Done,
            0,
            readings,
        )
    };
    let met = with(Some(&showing(Value::Live(3.2)))).unwrap();
    assert_eq!(met.finding().and_then(Finding::number), Some(3.2));
    assert!(
        with(Some(&showing(Value::Live(5.1))))
            .unwrap_err()
            .describe()
            .en
            .contains("Load 5.1 N")
    );
    assert!(
        with(Some(&showing(Value::Stale {
            last: 0.0,
            age: Duration::from_secs(3)
        })))
        .is_err()
    );
    assert!(with(Some(&Readings::link_down(None))).is_err());
    assert_eq!(
        with(None),
        Ok(RunEvent::Done {
            finding: Finding::CheckedByHand
        })
    );
}

#[test]
fn no_alarm_is_not_met_while_a_drive_is_silent() {
    let complete = showing(Value::Live(0.0));
    assert!(Condition::NoAlarm.check(&complete).is_ok());
    assert!(
        Condition::NoAlarm
            .check(&Readings {
                all_reported: false,
                ..complete.clone()
            })
            .is_err()
    );
    assert!(
        Condition::NoAlarm
            .check(&Readings {
                alarms: vec!["ALE06 (Y)".into()],
                ..complete
            })
            .is_err()
    );
}

fn procedures() -> impl Strategy<Value = Procedure> {
    let kind = |(index, (choice, from)): (usize, (u8, usize))| match choice {
        0 => StepKind::PassFail,
        1 => StepKind::Choice {
            options: vec![Text::same("a").into(), Text::same("b").into()],
        },
        2 => number(OutOfLimits::Fail),
        3 => number(OutOfLimits::Refuse),
        4 => StepKind::Text,
        5 => StepKind::Wait { seconds: 10 },
        6 => StepKind::Live {
            condition: near_zero(),
        },
        7 | 8 if index > 0 => StepKind::Repeat { from: from % index },
        _ => StepKind::Confirm,
    };
    prop::collection::vec((0..10u8, 0..8usize), 1..8)
        .prop_map(move |choices| procedure(choices.into_iter().enumerate().map(kind).collect()))
}

fn moves() -> impl Strategy<Value = Move> {
    let typed = prop::sample::select(&["17,9", "17.5", "1", "", "x"][..])
        .prop_map(|text| Answer::Typed(text.into()));
    let reason = || prop::sample::select(&["", "because"][..]).prop_map(String::from);
    let again = any::<bool>().prop_map(Answer::Again);
    let answer = prop_oneof![Just(Answer::Done), typed, again];
    let others = vec![
        Move::Back,
        Move::Pause,
        Move::Resume,
        Move::Resume,
        Move::MadeSafe,
        Move::HandOver {
            to: "operator-2".into(),
        },
    ];
    prop_oneof![
        60 => answer.prop_map(Move::Answer),
        1 => reason().prop_map(|note| Move::Answer(Answer::Fail(note))),
        6 => reason().prop_map(|reason| Move::Skip { reason }),
        1 => reason().prop_map(|reason| Move::Abort { reason }),
        20 => prop::sample::select(others),
    ]
}

/// Reads the log alone, as an auditor would: every step must be settled after the last time it was reopened.
fn unsettled_steps(procedure: &Procedure, log: &[(usize, RunEvent)]) -> Vec<usize> {
    let mut settled = vec![false; procedure.steps.len()];
    for (step, run_event) in log {
        match run_event {
            RunEvent::Done { finding } => match (finding, &procedure.steps[*step].kind) {
                (Finding::Again { again: true }, StepKind::Repeat { from }) => {
                    assert!(
                        settled[..*step].iter().all(|done| *done),
                        "a round was left unfinished"
                    );
                    settled[*from..].fill(false);
                }
                (Finding::Number { value, .. }, StepKind::Number(number)) => {
                    settled[*step] = number.limits.allow(*value);
                }
                (Finding::Waited { seconds }, _) => settled[*step] = *seconds >= 10,
                (Finding::Read(evidence), _) => settled[*step] = evidence.value.unwrap() <= 5.0,
                _ => settled[*step] = true,
            },
            RunEvent::Skipped { reason } => settled[*step] = !reason.is_empty(),
            RunEvent::WentBack => settled[step - 1] = false,
            RunEvent::Failed { .. } | RunEvent::Aborted { .. } => return vec![*step],
            _ => {}
        }
    }
    (0..settled.len()).filter(|step| !settled[*step]).collect()
}

#[test]
fn no_sequence_of_moves_completes_a_run_with_a_step_neither_done_nor_a_deviation() {
    let completed = Cell::new(0);
    let cases = (
        procedures(),
        prop::collection::vec((moves(), 0..8i64, 0.0..8.0), 0..150),
    );
    let outcome = proptest::test_runner::TestRunner::new(crate::seeded(512)).run(
        &cases,
        |(procedure, moves)| {
            let mut run = start(&procedure);
            let mut now = run.started.at;
            let mut log = Vec::new();
            for (action, seconds, force) in moves {
                now += TimeDelta::seconds(seconds);
                if let Ok(run_event) =
                    run.decide(&procedure, &action, now, Some(&showing(Value::Live(force))))
                {
                    prop_assert!(run.is_open());
                    log.push((run.cursor, run_event.clone()));
                    run.apply(&procedure, &run_event, now);
                }
            }
            if run.state == RunState::Ended(Ending::Completed) {
                completed.set(completed.get() + 1);
                prop_assert_eq!(unsettled_steps(&procedure, &log), Vec::<usize>::new());
                prop_assert_eq!(
                    run.deviations as usize,
                    log.iter().filter(|(_, entry)| entry.is_deviation()).count()
                );
            }
            Ok(())
        },
    );
    outcome.unwrap();
    assert!(
        completed.get() > 100,
        "only {} runs completed",
        completed.get()
    );
}
