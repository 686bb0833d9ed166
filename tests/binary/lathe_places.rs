//! The lathe moves where the operator meant, whatever was left behind.

use serde_json::{Value, json};

use crate::lathe::{
    LEFT, RUN, at_rest, at_the_job_with, cuts, fixture, last_job, moves, start, watch_until,
};
use crate::support::{Console, Shop, wait_until};

const UP: &str = "\x1b[A";
/// A quick machine keeps the tests short.
const QUICK: &str = "--set 110=6000 --set 112=6000 --set 120=900 --set 122=900";

fn wait_for_rest_at(shop: &Shop, x: f64, z: f64) {
    watch_until(shop, |values| {
        at_rest(values) && values["x_mm"] == x && values["z_mm"] == z
    });
}

/// A fixture's program, with feeds that take less time.
fn quickened(name: &str) -> String {
    fixture(name)
        .replace("F80", "F800")
        .replace("F200", "F2000")
        .replace("F300", "F3000")
}

fn jog_screen(shop: &Shop) -> Console {
    let console = shop.console("--by operator-1");
    console
        .sees("idle")
        .press("2")
        .sees("j Jog")
        .press("j")
        .sees("moves 0.1 mm");
    console
}

fn type_line(console: &Console, line: &str) {
    console
        .press(":")
        .sees("absolute mm")
        .press(line)
        .sees(line)
        .press("\r");
}

fn go_back_in(console: &Console) {
    console
        .press("\x1b")
        .sees("g Go on")
        .press("g")
        .sees("way clear?")
        .press("y");
}

#[test]
fn a_program_in_g55_does_not_ignore_the_zero_that_was_just_set() {
    let (shop, _lathe, console) =
        at_the_job_with(&fixture("second-work-zero"), "--left G10L2P2Z-34");
    console
        .sees("g Start")
        .press("g")
        .sees("chuck key out,")
        .sees("G55")
        .press("y")
        .sees("Line 4 counts from");
    assert!(shop.json("gcode jobs").is_empty() && moves(&shop).is_empty());
}

#[test]
fn an_offset_that_an_earlier_program_left_does_not_move_the_next() {
    for (code, cure) in [("G43.1 Z7", "G49"), ("G92 Z-7", "G92.1")] {
        let (shop, _lathe, console) = at_the_job_with(&format!("{code}\nM30\n"), "");
        start(&console);
        console.sees("Job 1: completed");
        console
            .press("g")
            .sees("chuck key out,")
            .press("y")
            .sees("An earlier program");
        assert_eq!(shop.json("gcode jobs").len(), 1);
        console
            .press("\x1b")
            .until("has closed the question", |screen| {
                !screen.contains("chuck key out,")
            });
        console.press("j").sees("moves 0.1 mm");
        type_line(&console, cure);
        wait_for_rest_at(&shop, 0.0, 0.0);
        console
            .press("\x1b")
            .sees("g Start")
            .press("g")
            .sees("chuck key out,")
            .press("y")
            .sees("Job 2");
    }
}

#[test]
fn a_jog_at_a_tool_change_does_not_shift_a_relative_program() {
    let (shop, _lathe, console) = at_the_job_with(&quickened("relative-tool-change"), QUICK);
    start(&console);
    console
        .sees("Fit tool 2")
        .press("j")
        .sees("moves 0.1 mm")
        .press(LEFT);
    wait_for_rest_at(&shop, 0.0, -0.1);
    go_back_in(&console);
    console.sees("Job 1: completed");
    assert_eq!(cuts(&shop).last().unwrap()["to"], json!([-3.0, -10.0]));
}

#[test]
fn after_a_tool_change_the_tool_feeds_back_in_with_the_spindle_on() {
    let program = "M3 S900\nG0 X20 Z0\nG1 X12 F900\nT2 M6\nM3\nG1 Z-3\nM5\n";
    let (shop, _lathe, console) = at_the_job_with(program, QUICK);
    start(&console);
    console
        .sees("Fit tool 2")
        .press("j")
        .sees("moves 0.1 mm")
        .press(UP);
    wait_for_rest_at(&shop, 12.1, 0.0);
    go_back_in(&console);
    console.sees("Job 1: completed");
    let cuts = cuts(&shop);
    assert!(
        cuts.len() == 3 && cuts.iter().all(|cut| cut["spindle"] == true),
        "{cuts:?}"
    );
}

#[test]
fn a_second_restart_offers_the_line_that_is_not_finished() {
    let program = quickened("three-passes").replace("G1 X13", "G1 X13 F600");
    let (shop, _lathe, console) = at_the_job_with(&program, "");
    let is_in_second_pass = |values: &Value| {
        values["x_mm"] == 13.0 && (-70.0..-10.0).contains(&values["z_mm"].as_f64().unwrap())
    };
    start(&console);
    for job in 1..=2 {
        watch_until(&shop, |values| {
            values["x_mm"] == 13.0 && values["z_mm"].as_f64() > Some(-9.0)
        });
        watch_until(&shop, is_in_second_pass);
        console.press(" ").sees(&format!("Job {job}: stopped"));
        assert_eq!(last_job(&shop)["last_line"], 10);
        watch_until(&shop, at_rest);
        console.press("l\r").sees("way clear?").press("y");
    }
}

#[test]
fn a_typed_move_does_not_inherit_inches_or_g91() {
    let program = fixture("leaves-inches-and-g91").replace("F8", "F80");
    let (shop, _lathe, console) = at_the_job_with(&program, QUICK);
    start(&console);
    console
        .sees("Job 1: completed")
        .press("j")
        .sees("moves 0.1 mm");
    type_line(&console, "G0 Z-5");
    wait_until("it has moved", || moves(&shop).len() == 4);
    assert_eq!(moves(&shop)[3]["to"][1], -5.0);
}

#[test]
fn a_zero_that_the_opening_of_the_port_has_destroyed_must_be_trusted_in_so_many_words() {
    let shop = Shop::absent();
    let _lathe = shop.simulate("lathe", "--trace moves --left G10L2P1Z-3 ");
    shop.write("part.nc", "G0 Z1\n");
    assert!(shop.fails(RUN, 1).contains("--trust-zero"));
    assert!(shop.json("gcode jobs").is_empty() && moves(&shop).is_empty());
    shop.ok(&format!("{RUN} --trust-zero"));
    assert_eq!(moves(&shop)[0]["to"][1], -2.0);
}

#[test]
fn a_homed_machine_needs_no_trust() {
    let shop = Shop::absent();
    let _lathe = shop.simulate("lathe", "--set 22=1 --left $X --left G10L2P1Z-3");
    shop.write("part.nc", "G0 Z1\n");
    shop.ok(&format!("{RUN} --homing"));
}

#[test]
fn a_board_with_factory_settings_takes_long_steps_typed_jogs_and_a_place_to_go_to() {
    let shop = Shop::new();
    let _lathe = shop.wire(
        "lathe",
        "--set 110=500 --set 112=500 --set 120=10 --set 122=10",
    );
    let console = jog_screen(&shop);
    console
        .press("x0\r")
        .sees("X now reads")
        .press("z\r")
        .sees("Z now reads");
    console.press("ss").sees("moves 10 mm").press(LEFT);
    wait_for_rest_at(&shop, 0.0, -10.0);
    type_line(&console, "$J=G91 X1 F500");
    wait_for_rest_at(&shop, 1.0, -10.0);
    console.press("t").sees("outwards").press("2\t-8\r");
    wait_for_rest_at(&shop, 2.0, -8.0);
}

#[test]
fn from_a_hold_and_from_m0_the_operator_backs_off_and_comes_back_to_the_same_point() {
    let program = "M3 S900\nG0 X20 Z0\nG1 X12 F900\nM0\nG1 Z-30 F300\nM5\n";
    let (shop, _lathe, console) = at_the_job_with(program, QUICK);
    start(&console);
    for is_at_m0 in [true, false] {
        if !is_at_m0 {
            watch_until(&shop, |values| values["z_mm"].as_f64() < Some(-1.0));
            console.press("w");
        }
        console
            .sees("j Back off")
            .press("j")
            .sees("The job is paused")
            .sees("idle");
        watch_until(&shop, at_rest);
        console.press(UP);
        watch_until(&shop, |values| at_rest(values) && values["x_mm"] == 12.1);
        go_back_in(&console);
    }
    console.sees("Job 1: completed");
    let cuts = cuts(&shop);
    let along_z: Vec<&Value> = cuts.iter().filter(|cut| cut["from"][0] == 12.0).collect();
    let z = |point: &Value| point[1].as_f64().unwrap();
    let [first, rest] = along_z[..] else {
        panic!("{cuts:?}")
    };
    assert!(
        (z(&first["to"]) - z(&rest["from"])).abs() < 0.002,
        "{cuts:?}"
    );
    assert_eq!((z(&first["from"]), z(&rest["to"])), (0.0, -30.0));
    assert!(cuts.iter().all(|cut| cut["spindle"] == true), "{cuts:?}");
}
