//! Nothing moves on a key that is old, pasted, or meant for something else.

use std::time::Duration;

use rustix::process::Signal;

use crate::lathe::{LEFT, watch_until};
use crate::support::{Console, Process, Shop, wait_until};

/// Longer than any order lasts.
const FREEZE: Duration = Duration::from_millis(2500);

fn on_the_jog_screen(flags: &str) -> (Shop, Process, Console) {
    let shop = Shop::new();
    let lathe = shop.wire("lathe", "");
    let console = shop.console(flags);
    console
        .sees("idle")
        .press("2")
        .sees("j Jog")
        .press("j")
        .sees("moves 0.1 mm");
    (shop, lathe, console)
}

/// Sends a query, whose answer comes after whatever was sent before it.
#[track_caller]
fn assert_nothing_was_sent(shop: &Shop, console: &Console) {
    console
        .press(":")
        .sees("G-code or a $ command")
        .press("$G\r")
        .sees("> $G")
        .sees("Zero X");
    assert_eq!(
        console.screen().matches("> ").count(),
        1,
        "{}",
        console.screen()
    );
    let values = watch_until(shop, |_| true);
    assert_eq!(
        (values["z_mm"].as_f64(), values["spindle_rpm"].as_f64()),
        (Some(0.0), Some(0.0))
    );
}

fn close_form(console: &Console) {
    console.press("\x1b").sees("Zero X");
}

#[test]
fn keys_typed_while_the_process_is_frozen_start_nothing() {
    let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
    console
        .press("p")
        .sees("chuck key")
        .suspend()
        .press("900\r");
    std::thread::sleep(FREEZE);
    console.signal(Signal::CONT);
    close_form(console.sees("waited too long"));
    assert_nothing_was_sent(&shop, &console);
}

#[test]
fn keys_typed_at_a_frozen_screen_start_nothing_even_as_it_thaws() {
    let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
    console
        .press("p")
        .sees("chuck key")
        .freeze_output()
        .press("900")
        .wait_until_stuck_writing();
    std::thread::sleep(FREEZE);
    console.press("\r").wait_until_keys_are_read().thaw_output();
    close_form(console.sees("waited too long"));
    assert_nothing_was_sent(&shop, &console);
}

#[test]
fn text_pasted_without_brackets_neither_homes_nor_starts_the_spindle_nor_zeroes() {
    for text in ["hy", "why", "p900\r", ":M3S900\r", "ooz\r"] {
        let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
        if text == "why" {
            console.press("h").sees("y Yes");
        }
        close_form(console.press(text).sees("like pasted text"));
        assert_nothing_was_sent(&shop, &console);
    }
}

#[test]
fn two_pasted_lines_are_neither_joined_nor_sent() {
    for text in [
        "\x1b[200~M3S900\nG0Z-5\x1b[201~",
        "M3S900\rG0Z-5\r",
        "M3S900\nG0Z-5",
    ] {
        let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
        console
            .press(":")
            .sees("G-code or a $ command")
            .press(text)
            .sees("Several lines were pasted");
        close_form(console.until("emptied the field", |screen| !screen.contains("G0Z")));
        assert_nothing_was_sent(&shop, &console);
    }
}

#[test]
fn one_line_with_its_enter_goes_into_a_field_that_a_person_opened() {
    let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
    console.press("p").sees("chuck key").press("900\r");
    watch_until(&shop, |values| values["spindle_rpm"] == 900.0);
}

#[test]
fn an_arrow_with_alt_ctrl_or_shift_does_not_jog() {
    let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
    console
        .press("\x1b[1;3D\x1b\x1b[D\x1b[1;5D\x1b[1;2D")
        .wait_until_keys_are_read();
    assert_nothing_was_sent(&shop, &console);
}

#[test]
fn an_arrow_pressed_before_sign_in_moves_nothing_after_it() {
    let (shop, _lathe, console) = on_the_jog_screen("");
    console
        .press(LEFT)
        .sees("Who are you?")
        .press("operator-1\r")
        .sees("Nothing moves by signing in");
    assert_nothing_was_sent(&shop, &console);
    console.press(LEFT);
    watch_until(&shop, |values| values["z_mm"] == -0.1);
}

#[test]
fn a_paste_that_comes_in_two_parts_is_still_a_paste() {
    let parts = [
        ("M3S900\rG91", "G0Z-5\r", "Several lines were pasted"),
        (
            "\x1b[200~M3S900\r\x1b[201~",
            "\x1b[200~G0Z-5\r\x1b[201~",
            "Several lines were pasted",
        ),
        ("M3S900\n", "G0Z-5", "Several lines were pasted"),
    ];
    for (first, second, refusal) in parts {
        let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
        console.press(":").sees("G-code or a $ command");
        console.press(first).wait_until_keys_are_read();
        console.press(second).wait_until_keys_are_read();
        close_form(console.sees(refusal));
        assert_nothing_was_sent(&shop, &console);
    }
}

#[test]
fn a_key_that_is_held_through_a_stop_does_not_jog_on() {
    let (shop, _lathe, console) = on_the_jog_screen("--by operator-1");
    console.press("sss").sees("while the key is held");
    watch_until(&shop, |values| {
        console.press(LEFT);
        values["state"] == "Jog"
    });
    console.press(LEFT).press("\x1b[24~");
    wait_until("the key is refused", || {
        console.press(LEFT).words().contains("Let go of it")
    });
}
