//! The time between a request and its reply. The station publishes the next step before it replies.

use crossterm::event::KeyCode;

use super::driver::Driver;
use crate::base::ids::RunId;
use crate::domain::sop::{Answer, Move};
use crate::station::testing::{Workshop, step};
use crate::station::{Outcome, RunRequest};

const QUESTION: &str = "everybody clear";

fn skip(run: RunId) -> RunRequest {
    let reason = "no drive".into();
    step(run, Move::Skip { reason })
}

/// Step 8 of commissioning has been answered with yes, and the reply has not come.
fn answered_question() -> (Driver, RunId) {
    let mut shop = Workshop::new(&["cnc"]);
    shop.show("cnc", &[], false);
    let run = shop.start("operator-1", "cnc-commissioning");
    shop.answer("operator-1", run);
    for _ in 2..8 {
        shop.done("operator-1", skip(run));
    }
    let mut driver = Driver::signed_in(shop);
    driver.keys("\t\t\t2\n").shows("step 8 of");
    driver.keys("\n").shows(QUESTION).delay_reply().keys("y");
    (driver, run)
}

/// Publishes the next step, and gives the reply that is still to be delivered.
fn advance(driver: &mut Driver, run: RunId) -> Outcome {
    Ok(driver.shop.ask("operator-1", skip(run)).unwrap())
}

fn refusal(driver: &mut Driver, run: RunId) -> Outcome {
    let yes = Move::Answer(Answer::Typed("y".into()));
    Err(driver.shop.ask("operator-1", step(run, yes)).unwrap_err())
}

#[test]
fn an_answered_question_is_hidden_and_comes_back_with_its_refusal() {
    let (mut driver, run) = answered_question();
    driver.lacks(QUESTION).lacks("y Yes").shows("STOP");
    let outcome = refusal(&mut driver, run);
    let message = outcome.as_ref().unwrap_err().describe().en;
    driver.reply(outcome).shows(QUESTION).shows(&message);
}

#[test]
fn a_key_that_follows_the_next_step_is_kept_until_the_reply() {
    let (mut driver, run) = answered_question();
    let outcome = advance(&mut driver, run);
    driver.shows("step 9 of").lacks(QUESTION).keys("\n");
    driver.reply(outcome).shows("step 9 of").shows(QUESTION);
}

#[test]
fn a_key_that_follows_a_plain_step_is_kept_too() {
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    let run = driver.shop.start("operator-1", "lathe-inspection");
    driver
        .keys("2\n")
        .shows("step 1 of")
        .delay_reply()
        .keys("\n");
    let outcome = advance(&mut driver, run);
    driver.shows("step 2 of").keys("\n");
    driver.reply(outcome).shows("step 3 of");
}

#[test]
fn a_key_from_before_the_next_step_does_nothing() {
    let (mut driver, run) = answered_question();
    driver.keys("\n");
    let outcome = advance(&mut driver, run);
    driver.reply(outcome).shows("step 9 of").lacks(QUESTION);
}

#[test]
fn a_kept_key_answers_no_question_that_was_never_drawn() {
    let (mut driver, run) = answered_question();
    let outcome = advance(&mut driver, run);
    driver.keys("\ny").delay_reply().reply(outcome);
    driver.shows(QUESTION);
    assert!(driver.app.pending.is_none());
}

#[test]
fn a_stop_does_not_wait_and_drops_the_kept_keys() {
    let (mut driver, run) = answered_question();
    let outcome = advance(&mut driver, run);
    driver.keys("\n ").key(KeyCode::F(12));
    assert_eq!(driver.stops, 2);
    driver.reply(outcome).lacks(QUESTION);
}

#[test]
fn a_question_that_is_opened_during_the_wait_is_shown() {
    let mut driver = Driver::signed_in(Workshop::new(&[]));
    driver.shop.start("operator-1", "lathe-inspection");
    driver.keys("2\n").delay_reply().keys("\nq").shows("y Yes");
    assert!(driver.keys("y").quit);
}

#[test]
fn the_console_can_be_closed_while_keys_are_kept() {
    let (mut driver, run) = answered_question();
    advance(&mut driver, run).unwrap();
    driver.shows("step 9 of").ctrl_c().shows("y Yes");
    assert!(driver.keys("y").quit);
}
