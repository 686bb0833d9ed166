//! Names, PINs, roles and locks.

use super::*;
use crate::base::ids::OrderId;
use crate::domain::maintenance::OrderChange;
use crate::domain::people::Operator;
use crate::domain::sop::{Answer, Move};

#[test]
fn a_name_is_enough_until_the_first_operator_is_registered() {
    let mut shop = Workshop::new(&[]);
    assert_eq!(sign_in(&mut shop, "anybody", None), Ok(()));
    shop.register(SUPERVISOR, Role::Supervisor, &[]);
    assert!(
        sign_in(&mut shop, "anybody", None)
            .unwrap_err()
            .contains("registered")
    );
    assert!(
        sign_in(&mut shop, SUPERVISOR, None)
            .unwrap_err()
            .contains("PIN")
    );
    assert_eq!(sign_in(&mut shop, "Supervisor-1", Some("1234")), Ok(()));
}

#[test]
fn wrong_pins_earn_a_growing_delay_that_outlasts_a_restart() {
    let mut shop = staffed();
    for _ in 0..3 {
        assert_eq!(
            sign_in(&mut shop, ONE, Some("0000")),
            Err("Wrong PIN.".into())
        );
    }
    shop.restart();
    assert!(
        sign_in(&mut shop, ONE, Some("1234"))
            .unwrap_err()
            .contains("Wait 5 s")
    );
    shop.wait(5);
    assert!(sign_in(&mut shop, ONE, Some("0000")).is_err());
    assert!(
        sign_in(&mut shop, ONE, Some("1234"))
            .unwrap_err()
            .contains("Wait 10 s")
    );
    shop.wait(10);
    assert_eq!(sign_in(&mut shop, ONE, Some("1234")), Ok(()));
}

#[test]
fn each_role_is_refused_what_belongs_to_the_next() {
    let mut shop = staffed();
    let fault = FaultId(shop.done(ONE, log("drill", "noise")));
    let order = OrderId(shop.done(
        ONE,
        UpkeepRequest::OpenOrder {
            machine: "saw".into(),
            title: "Stiff table".into(),
        },
    ));
    let run = shop.start(ONE, "saw-inspection");
    let plan = TaskPlan::new("saw".into(), "oil", Schedule::parse("1 week").unwrap());
    let for_maintainers: [Request; 4] = [
        UpkeepRequest::Add { plan, from: None }.into(),
        UpkeepRequest::Retire {
            machine: "saw".into(),
            task: "oil".into(),
        }
        .into(),
        UpkeepRequest::Import(Vec::new()).into(),
        UpkeepRequest::ChangeOrder {
            order,
            change: OrderChange::Closed {
                note: "oiled".into(),
            },
        }
        .into(),
    ];
    let promoted = Operator {
        role: Role::Maintainer,
        ..shop.open_items().operator(TWO).unwrap().clone()
    };
    let for_supervisors: [Request; 5] = [
        step(
            run,
            Move::Skip {
                reason: "gauge is lent out".into(),
            },
        )
        .into(),
        FaultRequest::Shelve {
            fault,
            minutes: 5,
            reason: "known".into(),
        }
        .into(),
        PeopleRequest::Change(promoted).into(),
        PeopleRequest::SetPin {
            name: ONE.into(),
            pin: Pin("9999".into()),
        }
        .into(),
        ShopRequest::ConfirmClock.into(),
    ];
    for (requests, too_low, role, enough) in [
        (&for_maintainers[..], ONE, Role::Maintainer, MAINTAINER),
        (
            &for_supervisors[..],
            MAINTAINER,
            Role::Supervisor,
            SUPERVISOR,
        ),
    ] {
        for request in requests {
            assert_eq!(
                shop.ask(too_low, request.clone()),
                Err(Refusal::Role(role)),
                "{request:?}"
            );
            shop.ask_with_pin(enough, request.clone()).unwrap();
        }
    }
    assert_eq!(shop.open_items().run(run).unwrap().run.deviations, 1);
}

#[test]
fn a_run_needs_training_and_belongs_to_whoever_has_it() {
    let mut shop = staffed();
    assert!(
        shop.refusal(ONE, start("drill-inspection"))
            .contains("not trained")
    );
    let run = shop.begin_job(ONE, "saw", 0);
    assert!(
        shop.refusal(TWO, step(run, Move::Answer(Answer::Done)))
            .contains("Take it over")
    );
    assert!(
        shop.refusal(
            ONE,
            step(
                run,
                Move::HandOver {
                    to: MAINTAINER.into()
                }
            )
        )
        .contains("not trained")
    );
    shop.done(TWO, step(run, Move::HandOver { to: TWO.into() }));
    shop.answer(TWO, run);
}

#[test]
fn a_lock_is_removed_by_its_holder_or_by_a_supervisor_with_a_reason() {
    let mut shop = staffed();
    shop.done(ONE, lock("saw"));
    assert_eq!(
        shop.ask(MAINTAINER, complete("saw", "belts", None)),
        Err(Refusal::NeedsLock("saw".into()))
    );
    shop.done(MAINTAINER, lock("saw"));
    shop.done(MAINTAINER, complete("saw", "belts", None));
    assert_eq!(
        shop.ask(MAINTAINER, unlock("saw", Some(ONE), "gone home")),
        Err(Refusal::Role(Role::Supervisor))
    );
    assert!(
        shop.refusal(SUPERVISOR, unlock("saw", Some(ONE), ""))
            .contains("Reason")
    );
    shop.done(SUPERVISOR, unlock("saw", Some(ONE), "gone home"));
    assert_eq!(
        shop.open_items()
            .locks
            .iter()
            .map(|lock| &lock.holder)
            .collect::<Vec<_>>(),
        [MAINTAINER]
    );
}

#[test]
fn the_last_supervisor_stays_and_can_be_recovered_but_not_through_the_socket() {
    let mut shop = staffed();
    let removed = Operator {
        retired: true,
        ..shop.open_items().operator(SUPERVISOR).unwrap().clone()
    };
    let refusal = shop
        .ask_with_pin(SUPERVISOR, PeopleRequest::Change(removed))
        .unwrap_err();
    assert!(
        refusal
            .describe()
            .en
            .contains("The shop needs a supervisor")
    );
    let recover = PeopleRequest::Recover {
        name: SUPERVISOR.into(),
        pin: Pin("4321".into()),
    };
    assert!(serde_json::to_string(&recover).is_err());
    assert!(serde_json::from_str::<Credential>(r#"{"SignedIn":"supervisor-1"}"#).is_err());
    shop.done("", recover);
    assert_eq!(sign_in(&mut shop, SUPERVISOR, Some("4321")), Ok(()));
}

#[test]
fn being_signed_in_is_not_enough_to_change_a_pin_or_a_person() {
    let mut shop = staffed();
    let set_pin = |name: &str| PeopleRequest::SetPin {
        name: name.into(),
        pin: Pin("9999".into()),
    };
    let promoted = Operator {
        role: Role::Supervisor,
        ..shop.open_items().operator(TWO).unwrap().clone()
    };
    let newcomer = Operator {
        name: "supervisor-2".into(),
        ..promoted.clone()
    };
    for (by, request) in [
        (ONE, set_pin(ONE)),
        (SUPERVISOR, set_pin(TWO)),
        (SUPERVISOR, PeopleRequest::Change(promoted)),
        (
            SUPERVISOR,
            PeopleRequest::Register {
                operator: newcomer,
                pin: Pin("9999".into()),
            },
        ),
        (SUPERVISOR, set_pin(SUPERVISOR)),
    ] {
        assert_eq!(
            shop.ask(by, request.clone()),
            Err(Refusal::Role(Role::Supervisor)),
            "{request:?}"
        );
        shop.ask_with_pin(by, request).unwrap();
    }
    assert_eq!(sign_in(&mut shop, ONE, Some("9999")), Ok(()));
}
