//! Who the console takes its user to be: signing in and out, PINs and countersigning.

use super::driver::Driver;
use super::staffed;
use crate::domain::people::Role;
use crate::station::testing::Workshop;

#[test]
fn a_supervisor_countersigns_a_skip_and_the_operator_stays_signed_in() {
    let mut shop = staffed();
    let run = shop.begin_job("operator-1", "saw", 1);
    let mut driver = Driver::new(shop);
    driver
        .keys("uoperator-1\n9999\n")
        .shows("Wrong PIN")
        .lacks("9999")
        .keys("1234\n");
    driver
        .keys("\t2\nsno calliper\n")
        .shows("This needs a supervisor")
        .keys("\n1234\n")
        .shows("step 3")
        .lacks("Reason");
    assert_eq!(driver.shop.open_items().run(run).unwrap().run.deviations, 1);
    assert_eq!(driver.app.view().user, Some("operator-1"));
}

#[test]
fn idleness_signs_out_with_a_checklist_open_and_the_run_goes_on_after_the_pin() {
    let mut driver = Driver::new(staffed());
    driver.keys("uoperator-1\n1234\n2\n").shows("step 1");
    driver.shop.wait(601);
    driver
        .shows("u Sign in")
        .keys("\n")
        .shows("Who are you?")
        .keys("operator-1\n1234\n")
        .shows("step 2");
}

#[test]
fn idleness_does_not_sign_out_while_the_persons_machine_is_running() {
    let mut shop = Workshop::new(&["lathe"]);
    shop.register("supervisor-1", Role::Supervisor, &[]);
    shop.begin_job("supervisor-1", "lathe", 0);
    let mut driver = Driver::new(shop);
    driver.keys("usupervisor-1\n1234\n");
    driver.shop.wait(3600);
    driver.shop.show("lathe", &[], true);
    driver.lacks("Sign in");
    driver.shop.show("lathe", &[], false);
    driver.shows("u Sign in");
}

#[test]
fn a_pin_is_changed_with_the_present_one_or_with_a_supervisors() {
    let mut driver = Driver::new(staffed());
    driver.keys("uoperator-1\n1234\n6→→p").shows("Present PIN");
    driver.keys("0000\n5678\n5678\n").shows("Wrong PIN");
    driver
        .keys("⎋p1234\n5678\n5678\n")
        .shows("The PIN of operator-1 was set");
    driver
        .keys("usupervisor-1\n1234\np4321\n4321\n")
        .shows("This needs a supervisor");
    driver
        .keys("\n1234\n")
        .shows("The PIN of operator-1 was set");
    driver.keys("uoperator-1\n4321\n");
    assert_eq!(driver.app.view().user, Some("operator-1"));
}

#[test]
fn a_name_from_before_the_first_registration_needs_its_pin_afterwards() {
    let mut driver = Driver::new(Workshop::new(&[]));
    driver
        .keys("usupervisor-1\n6→→nsupervisor-1\n\n\n\n\n\n\n1234\n1234\n")
        .shows("u Sign in");
    driver
        .keys("2lbelt\n")
        .shows("Who are you?")
        .keys("1234\n")
        .shows("LOCKED OUT: supervisor-1");
}

#[test]
fn a_name_that_is_not_registered_is_asked_again_once_others_are() {
    let mut driver = Driver::new(Workshop::new(&[]));
    driver.keys("uvisitor-1\n6→→nsupervisor-1\n\n\n\n\n\n\n1234\n1234\n");
    driver
        .keys("2lbelt\n")
        .shows("Who are you?")
        .lacks("visitor-1");
}
