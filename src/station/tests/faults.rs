//! Faults from the wire and by hand.

use super::*;
use crate::domain::faults::{AlarmState, Code, Fault, Priority};
use crate::domain::maintenance::OrderOrigin;
use crate::domain::readings::{Channel, LinkState, Value};
use crate::records::query::{FaultFilter, FaultRecord, FaultState};

fn all_faults(shop: &mut Workshop) -> Vec<Fault> {
    shop.query(Query::Faults(FaultFilter::default()))
}

#[test]
fn a_wire_fault_is_logged_once_even_across_a_restart() {
    let mut shop = Workshop::new(&["cnc", "lathe"]);
    for _ in 0..3 {
        shop.alarm("cnc", Some("Y"), Some("ALE06"));
    }
    shop.alarm("lathe", None, Some("ALARM:2"));
    shop.restart();
    shop.alarm("cnc", Some("Y"), Some("ALE06"));
    shop.alarm("lathe", None, Some("ALARM"));
    assert_eq!(
        all_faults(&mut shop)
            .iter()
            .map(|fault| (fault.count, fault.is_active()))
            .collect::<Vec<_>>(),
        [(1, true); 2]
    );
    shop.restart();
    shop.alarm("cnc", Some("Y"), None);
    assert_eq!(
        all_faults(&mut shop)[1].state(shop.links.clock.now()),
        AlarmState::ReturnedUnacknowledged
    );
}

#[test]
fn chatter_is_one_entry_with_a_count() {
    let mut shop = Workshop::new(&["cnc"]);
    for _ in 0..5 {
        shop.alarm("cnc", Some("X"), Some("ALE03"));
        shop.alarm("cnc", Some("X"), None);
        shop.wait(10);
    }
    assert_eq!(
        all_faults(&mut shop)
            .iter()
            .map(|fault| fault.count)
            .collect::<Vec<_>>(),
        [5]
    );
    assert_eq!(shop.open_items().orders, []);
}

#[test]
fn neither_acknowledging_nor_a_claimed_fix_clears_what_the_machine_reports() {
    let mut shop = Workshop::new(&["cnc"]);
    let run = shop.begin_job(ONE, "cnc", 1);
    for load in [20.0, 90.0, 128.0] {
        shop.wait(1);
        shop.show("cnc", &[("y_load_pct", load)], true);
    }
    shop.alarm("cnc", Some("Y"), Some("ALE06"));
    shop.done(ONE, FaultRequest::Acknowledge(vec![FaultId(1)]));
    assert!(shop.refusal(ONE, fix(1, "oil")).contains("still reports"));
    let FaultRecord { fault, context, .. } = shop.query(Query::Fault(FaultId(1)));
    assert!(fault.is_active());
    assert_eq!(
        (context.operator.as_deref(), context.run),
        (Some(ONE), Some(run))
    );
    assert_eq!(
        context.traces[&Channel::new("y_load_pct")],
        [(-2.0, 20.0), (-1.0, 90.0), (0.0, 128.0)]
    );
}

#[test]
fn a_repeating_code_opens_one_order_and_shows_what_worked_before() {
    let mut shop = Workshop::new(&[]);
    for (number, what) in [(1, "new belt"), (2, "Tension"), (3, "tension"), (4, "oil")] {
        assert_eq!(shop.done(ONE, log("saw", "belt")), number);
        assert_eq!(shop.open_items().orders.len(), usize::from(number >= 3));
        shop.done(ONE, fix(number, what));
        shop.wait(DAY);
    }
    let record: FaultRecord = shop.query(Query::Fault(FaultId(4)));
    assert_eq!(record.worked_before[0], (Text::same("tension"), 2));
}

#[test]
fn an_alarm_from_the_wire_takes_the_priority_of_its_firmware() {
    let mut shop = Workshop::new(&["lathe"]);
    shop.show("lathe", &[], false);
    shop.alarm("lathe", Some("grblHAL"), Some("ALARM:10"));
    assert_eq!(all_faults(&mut shop)[0].occurrence.priority, Priority::High);
    let refusal = shop.refusal(ONE, fix(1, "oil"));
    assert!(refusal.contains("Release the emergency stop"), "{refusal}");
}

#[test]
fn an_order_for_repeats_is_stored_with_a_firmware_only_if_it_has_one() {
    for stored in [
        r#"{"from":"repeating_fault","code":"BELT"}"#,
        r#"{"from":"repeating_fault","firmware":"grblhal","code":"ALARM:10"}"#,
    ] {
        let origin: OrderOrigin = serde_json::from_str(stored).unwrap();
        assert_eq!(serde_json::to_string(&origin).unwrap(), stored);
    }
}

#[test]
fn history_is_filtered_by_machine_code_date_and_state() {
    let mut shop = Workshop::new(&[]);
    for (machine, code) in [("saw", "jam"), ("cnc", "ale6"), ("cnc", "RLE 50")] {
        shop.done(ONE, log(machine, code));
        shop.wait(DAY);
    }
    shop.done(ONE, fix(2, "oil"));
    let mut ids = |change: fn(&mut FaultFilter)| {
        let mut filter = FaultFilter::default();
        change(&mut filter);
        shop.query::<Vec<Fault>>(Query::Faults(filter))
            .iter()
            .map(|fault| fault.occurrence.id.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ids(|filter| filter.scope.machine = Some("cnc".into())),
        [3, 2]
    );
    assert_eq!(ids(|filter| filter.code = Some(Code::drive_alarm(50))), [3]);
    assert_eq!(
        ids(|filter| filter.scope.to = "2026-06-02".parse().ok()),
        [2, 1]
    );
    assert_eq!(
        ids(|filter| filter.state = Some(FaultState::Active)),
        [3, 1]
    );
    assert_eq!(ids(|filter| filter.state = Some(FaultState::Closed)), [2]);
}

#[test]
fn a_reading_that_stops_coming_goes_stale_and_then_down_but_never_to_zero() {
    let mut shop = Workshop::new(&["lathe"]);
    shop.show("lathe", &[("x_mm", 12.5)], false);
    for (seconds, link) in [(2, LinkState::Stale), (10, LinkState::Down)] {
        shop.wait(seconds);
        let readings = shop.links.readings(&"lathe".into()).unwrap();
        assert_eq!((readings.link, readings.state), (link, None));
        assert!(matches!(
            readings.values[&Channel::new("x_mm")],
            Value::Stale { last: 12.5, .. }
        ));
    }
}
