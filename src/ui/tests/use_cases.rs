//! What people do at the console, from the first key to the last screen.

use std::fs;

use crossterm::event::KeyCode;

use super::driver::Driver;
use super::staffed;
use crate::station::testing::{Workshop, lock};

#[test]
fn stop_works_in_a_text_field_and_with_nobody_signed_in() {
    let mut driver = Driver::new(staffed());
    driver.keys(" ").shows("STOP sent").keys("ua b");
    assert_eq!(driver.stops, 1);
    driver.key(KeyCode::F(12)).shows("a b");
    assert_eq!(driver.stops, 2);
}

#[test]
fn a_stale_reading_shows_its_age_and_no_large_digits() {
    let mut driver = Driver::new(Workshop::new(&["lathe"]));
    driver
        .shop
        .show("lathe", &[("x_mm", 18.0), ("z_mm", -4.0)], false);
    driver.shows("X R? 18.000 mm").keys("2").shows("█▀█");
    driver.shop.wait(3);
    driver
        .shows("X R STALE 3 s (was 18.000)")
        .lacks("█▀█")
        .keys("1")
        .lacks("X R? 18.000 mm");
}

#[test]
fn a_blocked_start_leads_to_the_check_and_back_to_the_job() {
    let mut driver = Driver::new(Workshop::new(&[]));
    driver
        .keys("3↓\n")
        .shows("Who are you?")
        .keys("operator-1\n")
        .shows("What blocks Wood lathe");
    driver
        .keys("\n")
        .shows("Inspect the lathe · step 1 of 5")
        .keys("\n\n\n\n\n")
        .shows("completed");
    driver
        .keys("\n")
        .shows("Nothing blocks it now")
        .keys("\n\n")
        .shows("Turn a piece · step 1");
}

#[test]
fn a_refused_number_stays_in_its_form_and_a_failure_shows_the_safe_steps() {
    let mut shop = Workshop::new(&[]);
    shop.begin_job("operator-1", "saw", 1);
    let mut driver = Driver::signed_in(shop);
    driver
        .keys("\t2\n\nabc\n")
        .shows("is not a number")
        .keys("⎋\n17,9\n")
        .shows("17.9 mm");
    driver
        .keys("fcracked\n")
        .shows("Hold the table still")
        .keys("y")
        .shows("failed");
    driver.keys("x");
    assert!(
        String::from_utf8(driver.exported("html"))
            .unwrap()
            .contains("FAILED: cracked")
    );
    driver.keys("5→→").shows("Failed: Measure the width");
}

#[test]
fn a_failed_check_leads_to_its_order_which_a_maintainer_closes() {
    let mut driver = Driver::new(staffed());
    driver.keys("uoperator-1\n1234\n2\nfcracked\ny\n");
    driver.shop.walk("operator-1", "lathe-inspection");
    driver
        .keys("2\n")
        .shows("What blocks Wood lathe")
        .shows("Work order 1");
    driver
        .keys("\ncreplaced\n")
        .shows("This needs a maintainer")
        .keys("\n1234\n");
    driver.keys("⎋").shows("Nothing blocks it now");
}

#[test]
fn a_job_left_open_overnight_is_paused_for_the_new_check() {
    let mut shop = Workshop::new(&[]);
    shop.begin_job("operator-1", "saw", 8);
    shop.wait(86_400);
    let mut driver = Driver::signed_in(shop);
    driver
        .keys("\t2\n\n")
        .shows("What blocks Sliding saw")
        .keys("\n")
        .shows("step 1 of");
    assert_eq!(
        driver
            .shop
            .open_items()
            .running_on(&"saw".into())
            .unwrap()
            .run
            .procedure,
        "saw-inspection"
    );
}

#[test]
fn a_task_that_is_overdue_only_by_the_records_leads_to_confirming_the_clock() {
    let mut shop = staffed();
    shop.wait(365 * 86_400);
    shop.walk("operator-1", "saw-inspection");
    shop.wait(-365 * 86_400);
    shop.walk("operator-1", "saw-inspection");
    let mut driver = Driver::new(shop);
    driver
        .keys("uoperator-1\n1234\n\t2\n")
        .shows("A critical task is overdue");
    driver
        .keys("\n")
        .shows("Is it really 2026-06-01")
        .keys("y")
        .shows("This needs a supervisor");
    driver.keys("\n1234\n").shows("Nothing blocks it now");
}

#[test]
fn a_lock_shows_on_every_screen_of_its_machine() {
    let mut shop = Workshop::new(&[]);
    shop.done("maintainer-1", lock("lathe"));
    let mut driver = Driver::new(shop);
    for digit in ["1", "2", "3", "4", "5", "6", "?"] {
        driver
            .keys(digit)
            .shows("LOCKED OUT: maintainer-1 since 2026-06-01 08:00: belt change");
    }
}

#[test]
fn the_bell_rings_until_silenced_and_again_for_a_new_fault() {
    let mut driver = Driver::signed_in(Workshop::new(&["cnc"]));
    driver.shop.alarm("cnc", Some("Y"), Some("ALE06"));
    driver.keys("m").shop.wait(60);
    driver.shows("not acknowledged");
    assert_eq!(driver.bells, 1);
    driver.shop.alarm("cnc", Some("X"), Some("ALE13"));
    driver.buffer();
    assert_eq!(driver.bells, 2);
}

#[test]
fn what_fixed_a_fault_is_offered_next_time() {
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    driver
        .keys("4n\nrle 6\n\n")
        .shows("ALE06 Overload")
        .keys("↓\nf✓")
        .shows("closed");
    driver
        .keys("n\nALE06\n\n")
        .shows("What worked before Turn the screw by hand");
}

#[test]
fn a_power_off_task_needs_its_checklist_and_a_lock() {
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    driver
        .keys("\t5t\n\n34\n")
        .shows("OVERDUE 34/30 run hours")
        .keys("\n\n\n")
        .lacks("Mark done");
    driver
        .keys("\n\n✓")
        .shows("Put your own lock")
        .keys("belts\n")
        .shows("Next due: 0/30 run hours");
}

#[test]
fn schedules_are_imported_after_a_preview_and_exported() {
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    let path = driver.shop.home.root().join("plan.csv");
    fs::write(
        &path,
        "mesin;tugas;setiap;mulai\nsaw;=Sapu lantai;3 bulan;01/02/2026\n",
    )
    .unwrap();
    driver
        .keys(&format!("5i/{}\n", path.display()))
        .shows("Nothing was imported");
    driver
        .keys("d")
        .shows("new saw 3 months 2026-02-01 =Sapu lantai")
        .keys("y")
        .shows("1 new");
    driver.keys("x→\n");
    assert!(
        String::from_utf8(driver.exported("csv"))
            .unwrap()
            .contains("'=Sapu lantai")
    );
}

#[test]
fn the_mouse_reaches_screens_machines_and_commands() {
    let mut driver = Driver::new(Workshop::new(&[]));
    driver
        .click("Procedures")
        .click("Sliding saw")
        .shows("Cut wood to length")
        .click("Trends")
        .shows("Nothing has been measured")
        .click("STOP");
    assert_eq!(driver.stops, 1);
}

#[test]
fn quitting_asks_only_while_something_runs() {
    assert!(Driver::new(Workshop::new(&[])).keys("q").quit);
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    assert!(!driver.keys("2\nq\n").quit);
    assert!(driver.keys("y").quit);
}

#[test]
fn a_calibration_is_taken_from_live_points_and_used_by_the_next_test() {
    let mut driver = Driver::signed_in(Workshop::new(&["tensile"]));
    let show = |driver: &mut Driver, kgf: f64, mm: f64| {
        driver.shop.show(
            "tensile",
            &[("force_n", 20.0 + kgf * 9.806_65), ("extension_mm", mm)],
            false,
        )
    };
    show(&mut driver, 0.0, 0.0);
    driver
        .keys("\t\t2→→")
        .shows("Uncalibrated")
        .keys("n\n\nscale A\n\n")
        .shows("Waiting")
        .keys("t")
        .shows("Tared at 20 N");
    show(&mut driver, 0.0, 0.0);
    for again in ["y", "y", "nn"] {
        driver.keys("\n");
        for kgf in [20, 40, 60, 80, 100] {
            show(&mut driver, f64::from(kgf) / 1.008, 0.0);
            driver.keys(&format!("t{kgf}\n"));
        }
        show(&mut driver, 0.0, 0.0);
        driver.keys("t7\nd\n\n\n").keys(again);
    }
    driver
        .shows("y = 1.008 x")
        .shows("Indicative class 1")
        .keys("\n\n")
        .shows("Enter the calibration first")
        .keys("e\n\n\n\n\n")
        .shows("completed");
    driver.keys("\n").shows("2027-06-01").keys("\nx");
    assert!(
        String::from_utf8(driver.exported("html"))
            .unwrap()
            .contains("<svg")
    );

    let run = driver.shop.begin_job("operator-1", "tensile", 6);
    show(&mut driver, 0.0, 0.0);
    driver.keys("2\n\n\n").shows("Peak");
    for (kgf, mm) in [(0.0, 0.0), (50.0, 0.1), (100.0, 0.2), (0.0, 0.3)] {
        show(&mut driver, kgf, mm);
    }
    driver.keys("\n\n").shows("broken, 988.5 N");
    let test = driver
        .shop
        .open_items()
        .tests
        .iter()
        .find(|test| test.setup.run == run)
        .unwrap()
        .clone();
    assert_eq!(
        (
            test.setup.tare_n.0,
            test.setup.calibration.unwrap().scale.as_str()
        ),
        (20.0, "scale A")
    );
}
