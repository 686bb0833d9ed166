//! Tasks, schedules and meters.

use super::*;
use crate::base::files;
use crate::domain::maintenance::{Meter, Status};

#[test]
fn a_mistaken_completion_is_withdrawn_by_a_new_record() {
    let mut shop = Workshop::new(&[]);
    shop.done(ONE, add("saw", "oil", "1 month", "2026-01-31"));
    assert_eq!(due_on(&shop, "oil"), "2026-02-28");
    shop.done(ONE, complete("saw", "oil", Some("2026-02-27")));
    shop.done(ONE, complete("saw", "OIL", None));
    assert_eq!(due_on(&shop, "oil"), "2026-06-30");
    let entry = last_entry(&mut shop);
    shop.done(
        ONE,
        ShopRequest::Withdraw {
            entry,
            reason: "wrong machine".into(),
        },
    );
    assert_eq!(due_on(&shop, "oil"), "2026-03-31");
    let history: Vec<Entry> = shop.query(Query::History(Scope::default(), None));
    assert_eq!(history[1].withdrawn.as_deref(), Some("wrong machine"));
    let before = shop.open_items();
    shop.done(ONE, ShopRequest::Rebuild);
    assert_eq!(shop.open_items(), before);
}

#[test]
fn run_hours_from_the_link_bring_a_task_due_and_give_a_forecast() {
    let mut shop = Workshop::new(&["lathe"]);
    shop.done(ONE, add("lathe", "oil", "0.1 hours", ""));
    for second in 0..=360 {
        shop.show("lathe", &[("machine_x_mm", f64::from(second % 2))], true);
        shop.wait(1);
        if second == 310 {
            assert_eq!(
                due(&shop, "lathe", "oil").forecast_on,
                "2026-06-02".parse().ok()
            );
        }
    }
    assert_eq!(due(&shop, "lathe", "oil").status, Status::Due);
    assert!((shop.open_items().meters[&"lathe".into()].get(Meter::TravelM) - 0.36).abs() < 1e-9);
}

#[test]
fn a_changed_schedule_file_never_overwrites_the_shops_edit() {
    let mut shop = Workshop::new(&[]);
    let plan = TaskPlan {
        schedule: Schedule::parse("2 days").unwrap(),
        ..due(&shop, "saw", "bearings").task.plan
    };
    shop.done(ONE, UpkeepRequest::Edit { plan, from: None });
    shop.done(
        ONE,
        UpkeepRequest::Retire {
            machine: "saw".into(),
            task: "blade".into(),
        },
    );
    let tasks = ["bearings", "blade", "table-shafts"]
        .map(|name| format!("[[task]]\nname='{name}'\nevery='5 days'\n"))
        .concat();
    files::write(
        &shop.home.config().join("schedules/saw.toml"),
        format!("machine='saw'\n{tasks}").as_bytes(),
    )
    .unwrap();
    shop.restart();
    assert_eq!(
        [due_on(&shop, "bearings"), due_on(&shop, "table-shafts")],
        ["2026-06-03", "2026-06-06"]
    );
    assert!(due(&shop, "saw", "blade").task.retired);
}

#[test]
fn a_clock_that_went_back_dates_no_work_until_it_is_confirmed() {
    let mut shop = Workshop::new(&[]);
    shop.wait(-30 * DAY);
    assert!(
        shop.refusal(ONE, complete("saw", "table-shafts", None))
            .contains("behind the newest record")
    );
    shop.done(ONE, ShopRequest::ConfirmClock);
    shop.done(ONE, complete("saw", "table-shafts", None));
}

#[test]
fn withdrawn_hours_leave_the_readings_that_were_taken_after_them() {
    let mut shop = Workshop::new(&[]);
    shop.done(ONE, add("saw", "before", "10 hours", ""));
    shop.done(ONE, add_hours(4.0));
    shop.done(ONE, complete("saw", "before", None));
    shop.done(ONE, add("saw", "after", "10 hours", ""));
    shop.done(ONE, add_hours(1000.0));
    let mistake = last_entry(&mut shop);
    shop.done(ONE, complete("saw", "after", None));
    shop.done(ONE, add("saw", "new", "10 hours", ""));
    shop.done(ONE, withdraw(mistake));
    shop.done(ONE, add_hours(12.0));
    assert_eq!(
        ["before", "after", "new"].map(|task| due(&shop, "saw", task).meters[0].used),
        [12.0; 3]
    );
}
