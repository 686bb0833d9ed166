//! A stop reaches the wire when the keyboard, the terminal, the disk or the process misbehaves.

use std::io::Read;

use rustix::process::Signal;
use rustix::termios::{Winsize, tcsetwinsize};

use crate::lathe::{LEFT, LONG, RUN, last_job};
use crate::support::cable::{Relay, pseudo_terminal};
use crate::support::{Console, Process, Shop, free_port, wait_until};

const F12: &str = "\x1b[24~";

fn with_relay() -> (Shop, Relay, Console) {
    let shop = Shop::new();
    let relay = Relay::fit(&shop);
    let console = shop.console("--by operator-1");
    wait_until("the port is open", || {
        relay.show("0.00");
        console.words().contains("Load 0")
    });
    (shop, relay, console)
}

#[test]
fn f12_stops_whatever_came_before_it() {
    for before in ["\x1b", "\x1b[", "\x1b[200~unfinished", &LEFT.repeat(400)] {
        let (_shop, relay, console) = with_relay();
        console.press(&format!("{before}{F12}"));
        wait_until(&format!("F12 stops after {before:.12?}"), || {
            relay.stops() == 1
        });
    }
}

#[test]
fn f12_stops_when_its_escape_comes_long_before_the_rest() {
    let (_shop, relay, console) = with_relay();
    console.press("u").sees("Who are you?").press("\x1b");
    console
        .until("took it for Esc", |screen| !screen.contains("Who are you?"))
        .press("[24~");
    wait_until("it stops", || relay.stops() == 1);
}

#[test]
fn space_stops_right_after_other_keys_on_a_frozen_terminal() {
    for before in ["", "2", LEFT] {
        let (_shop, relay, console) = with_relay();
        console
            .sees("No alarms")
            .freeze_output()
            .press("6")
            .wait_until_stuck_writing();
        console.press(&format!("{before} "));
        wait_until("it stops", || relay.stops() > 0);
    }
}

#[test]
fn other_keys_and_a_space_in_a_field_stop_nothing() {
    let (_shop, relay, console) = with_relay();
    console
        .press("\x1b\x1b[23~\x1b[A\x1b[B\x1b[2~")
        .press("u")
        .sees("Who are you?")
        .press("a b")
        .sees("a b");
    console.press(F12).sees("STOP sent");
    wait_until("F12 stops", || relay.stops() > 0);
    assert_eq!(relay.stops(), 1);
}

#[test]
fn the_stop_command_needs_no_file_on_the_disk() {
    let (shop, relay, _console) = with_relay();
    // As on a read-only disk, no socket can be made here.
    std::fs::remove_file(shop.path("shop/data/station.sock")).unwrap();
    std::fs::create_dir(shop.path("shop/data/station.sock")).unwrap();
    assert!(shop.ok("stop").contains("STOP sent"));
    wait_until("it stops", || relay.stops() == 1);
}

#[test]
fn the_stop_command_says_so_when_the_console_does_not_answer() {
    let (shop, _relay, console) = with_relay();
    console.suspend();
    let mut stop = shop.spawn("stop");
    wait_until("it gives up", || stop.0.try_wait().unwrap().is_some());
    assert!(shop.fails("stop", 1).contains("Use the emergency stop"));
}

#[test]
fn a_frozen_console_ends_on_sigterm() {
    let (_shop, _relay, mut console) = with_relay();
    console.freeze_output().press("2").signal(Signal::TERM);
    assert_eq!(console.exit_code(), 0);
}

#[test]
fn the_console_and_the_floor_end_when_their_terminal_closes_with_no_signal() {
    let shop = Shop::new();
    for line in [
        String::new(),
        format!("floor --broker mqtt://127.0.0.1:{}", free_port()),
    ] {
        let (mut window, tty, _) = pseudo_terminal();
        tcsetwinsize(
            &tty,
            Winsize {
                ws_row: 24,
                ws_col: 80,
                ws_xpixel: 0,
                ws_ypixel: 0,
            },
        )
        .unwrap();
        let mut command = shop.command(&line);
        command
            .stdin(tty.try_clone().unwrap())
            .stdout(tty.try_clone().unwrap())
            .stderr(tty);
        let mut program = Process(command.spawn().unwrap());
        window.read_exact(&mut [0; 200]).unwrap();
        drop(window);
        wait_until(&format!("{line:?} ends"), || {
            program.0.try_wait().unwrap().is_some()
        });
    }
}

fn cutting_from_the_command_line() -> (Shop, Process, Console) {
    let shop = Shop::new();
    let lathe = shop.simulate("lathe", "");
    shop.write("part.nc", LONG);
    let terminal = Console::start(&shop.command(RUN));
    terminal.sees("Job 1 started");
    (shop, lathe, terminal)
}

#[test]
fn ctrl_z_stops_a_job_that_runs_from_the_command_line() {
    let (shop, _lathe, mut terminal) = cutting_from_the_command_line();
    terminal.press("\x1a");
    assert_eq!(terminal.exit_code(), 1);
    assert_eq!(last_job(&shop)["ending"], "stopped");
}

#[test]
fn signals_stop_a_job_whose_terminal_is_held_by_ctrl_s() {
    for signal in [Signal::TERM, Signal::HUP, Signal::USR1] {
        let (shop, _lathe, mut terminal) = cutting_from_the_command_line();
        terminal.press("\x13").wait_until_stuck_writing();
        terminal.signal(signal);
        assert_eq!(terminal.exit_code(), 1);
        assert_eq!(last_job(&shop)["ending"], "stopped");
    }
}

#[test]
fn a_loaded_cell_that_cannot_be_trusted_stops_the_tester_and_logs_a_fault() {
    let cases = [
        (None, "SENSOR-SILENT"),
        (Some("#?%"), "SENSOR-SILENT"),
        (Some("8388607"), "SENSOR-SILENT"),
        (Some("ovf"), "SENSOR-SATURATED"),
        (Some("4294967040.00"), "OVERLOAD"),
        (Some("-8388608.00"), "SENSOR-SATURATED"),
        (Some("-8388607.00"), "LOAD-NEGATIVE"),
        (Some("-300.00"), "LOAD-NEGATIVE"),
    ];
    for (line, code) in cases {
        let (shop, relay, console) = with_relay();
        wait_until("the load shows", || {
            relay.show("200.00");
            console.words().contains("1961")
        });
        assert_eq!(relay.stops(), 0);
        wait_until(&format!("{line:?} stops it"), || {
            if let Some(line) = line {
                relay.show(line);
            }
            relay.stops() > 0
        });
        wait_until(&format!("{line:?} logs {code}"), || {
            shop.json("fault list")
                .iter()
                .any(|fault| fault["code"] == code)
        });
    }
}

#[test]
fn a_tester_with_no_load_may_be_switched_off() {
    let (shop, relay, console) = with_relay();
    console.sees("Load STALE 3 s");
    assert_eq!((relay.stops(), shop.json("fault list").len()), (0, 0));
}

#[test]
fn ctrl_c_stops_a_job_behind_more_lines_than_a_terminal_holds() {
    let (shop, _lathe, mut terminal) = cutting_from_the_command_line();
    terminal
        .press(&"G1 X10.000 Z-20.000\r".repeat(250))
        .wait_until_keys_are_read();
    terminal.press("\x03");
    assert_eq!(terminal.exit_code(), 1);
    assert_eq!(last_job(&shop)["ending"], "stopped");
}
