//! With `--json`, every failure ends standard error with an object that has a stable code.

use serde_json::Value;

use crate::support::Shop;

const FAILED: i32 = 1;
const WRONG_USAGE: i32 = 2;

/// What a command that failed with `--json` printed.
struct Failure {
    stdout: String,
    /// Standard error, without the object on its last line.
    notices: String,
    code: String,
    message: String,
}

#[track_caller]
fn failure_with_input(shop: &Shop, line: &str, input: &str, status: i32) -> Failure {
    let output = shop.run_with(&format!("{line} --json"), input);
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{line}: {stderr}");
    let last_line = stderr.lines().last().unwrap_or_default();
    let Ok(object) = serde_json::from_str::<Value>(last_line) else {
        panic!("{line}: the last line is not JSON: {stderr}");
    };
    let notices = stderr.strip_suffix(&format!("{last_line}\n")).unwrap();
    let message = object["message"].as_str().unwrap();
    assert!(!message.is_empty(), "{line}");
    Failure {
        stdout: String::from_utf8(output.stdout).unwrap(),
        notices: notices.to_owned(),
        code: object["error"].as_str().unwrap().to_owned(),
        message: message.to_owned(),
    }
}

#[track_caller]
fn failure(shop: &Shop, line: &str, status: i32) -> Failure {
    failure_with_input(shop, line, "", status)
}

#[track_caller]
fn assert_code(shop: &Shop, line: &str, code: &str) {
    let failure = failure(shop, line, FAILED);
    assert_eq!(failure.code, code, "{line}: {}", failure.message);
}

#[test]
fn the_object_follows_the_usual_message_and_repeats_it() {
    let shop = Shop::absent();
    for line in ["sop show nothing", "sop show nothing --lang id"] {
        let without_json = shop.fails(line, FAILED);
        assert_eq!(without_json.lines().count(), 1, "{without_json}");
        let failure = failure(&shop, line, FAILED);
        assert_eq!(failure.stdout, "");
        assert_eq!(failure.notices, without_json);
        assert_eq!(failure.message, without_json.trim_end());
        assert_eq!(failure.code, "not_found");
    }
}

#[test]
fn success_help_and_version_print_no_error() {
    let shop = Shop::absent();
    for line in ["sop list --json", "--json --help", "--json --version"] {
        let output = shop.run_with(line, "");
        assert!(output.status.success(), "{line}");
        assert!(!output.stdout.is_empty(), "{line}");
        assert!(output.stderr.is_empty(), "{line}");
    }
}

#[test]
fn a_wrong_command_line_is_usage() {
    let shop = Shop::absent();
    for (line, culprit) in [
        ("polish", "polish"),
        ("sop list --colour", "--colour"),
        ("sop show", "<ID>"),
        ("fault show seven", "seven"),
        ("maintenance due --on someday", "someday"),
        ("sop", "subcommand"),
        ("floor", "--broker"),
    ] {
        let failure = failure(&shop, line, WRONG_USAGE);
        assert_eq!(failure.code, "usage", "{line}");
        assert!(failure.message.contains(culprit), "{}", failure.message);
        assert!(!failure.notices.is_empty(), "{line}");
        assert_eq!(failure.stdout, "");
        assert!(!shop.fails(line, WRONG_USAGE).contains("\"error\""));
    }
}

#[test]
fn a_value_that_looks_like_the_flag_does_not_ask_for_the_object() {
    let shop = Shop::absent();
    let unparsed = shop.fails("fault show -- --json", WRONG_USAGE);
    assert!(!unparsed.contains("\"error\""), "{unparsed}");
    let refused = shop.fails("fault log mill jam --note --json", FAILED);
    assert!(!refused.contains("\"error\""), "{refused}");
}

#[test]
fn what_does_not_exist_is_not_found() {
    let shop = Shop::absent();
    assert_code(&shop, "sop list mill", "not_found");
    assert_code(&shop, "gcode check absent.nc", "not_found");
    assert_code(&shop, "records verify", "not_found");
    assert_code(&shop, "fault show 99", "not_found");
}

#[test]
fn a_sheet_with_a_mistake_is_bad_input() {
    let shop = Shop::new();
    shop.write("plan.csv", "machine,task,every\nsaw,oil,now and then\n");
    let failure = failure(&shop, "maintenance import plan.csv", FAILED);
    assert_eq!(failure.code, "bad_input");
    assert!(failure.notices.contains("plan.csv"), "{}", failure.notices);
}

#[test]
fn a_missing_name_or_a_missing_or_wrong_pin_is_not_permitted() {
    let shop = Shop::new();
    let nameless = failure(&shop, "fault log saw jam", WRONG_USAGE);
    assert_eq!(nameless.code, "not_permitted");

    let added = shop.run_with("operator add supervisor-1", "1234\n");
    assert!(added.status.success());
    for pin in ["", "4321\n"] {
        let line = "fault log saw jam --by supervisor-1";
        let failure = failure_with_input(&shop, line, pin, FAILED);
        assert_eq!(failure.code, "not_permitted", "{}", failure.message);
    }
}

#[test]
fn a_refusal_is_the_same_through_an_open_console() {
    let shop = Shop::new();
    shop.ok("lockout add saw --reason blade --by maintainer-1");
    let start_job = "sop start saw-operation --by operator-1";
    let direct = failure(&shop, start_job, FAILED);
    assert_eq!(direct.code, "blocked");
    assert!(
        direct.message.contains("maintainer-1"),
        "{}",
        direct.message
    );

    let _console = shop.console("");
    let relayed = failure(&shop, start_job, FAILED);
    assert_eq!(relayed.code, direct.code);
    assert_eq!(relayed.message, direct.message);
    assert_code(&shop, "fault show 99", "not_found");
}

#[test]
fn a_step_of_a_finished_run_is_wrong_state() {
    let shop = Shop::new();
    shop.inspect("saw");
    assert_code(&shop, "sop step 1 --by operator-1", "wrong_state");
}

#[test]
fn a_port_or_a_console_that_is_not_there_is_link_down() {
    let shop = Shop::new();
    assert_code(&shop, "watch lathe", "link_down");
    assert_code(
        &shop,
        "watch lathe --port absent --seconds 0.2",
        "link_down",
    );
    assert_code(&shop, "stop", "link_down");
}

#[test]
fn a_drive_of_the_wrong_model_is_machine() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--still --b2 Y");
    assert_code(&shop, "rig reset Y --by maintainer-1", "machine");
}

#[test]
fn a_no_at_the_prompt_is_stopped() {
    let shop = Shop::new();
    let _lathe = shop.wire("lathe", "");
    shop.write("part.nc", "M3 S900\nG0 X5 Z1\nG1 Z-2 F900\nG1 Z-4\nM5\n");
    let line = "gcode run part.nc --from-line 4 --by supervisor-1 --skip-checklist trial";
    let failure = failure_with_input(&shop, line, "no\n", FAILED);
    assert_eq!(failure.code, "stopped", "{}", failure.message);
}

#[test]
fn a_no_to_a_change_of_a_drive_is_stopped() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--still --b2 X");
    let line = "rig overrule X --reason nameplate --by maintainer-1";
    let failure = failure_with_input(&shop, line, "no\n", FAILED);
    assert_eq!(failure.code, "stopped", "{}", failure.message);
    let last_notice = failure.notices.trim_end();
    assert!(last_notice.ends_with("Enter to go on."), "{last_notice}");
}

#[test]
fn a_file_that_cannot_be_written_is_storage() {
    let shop = Shop::absent();
    shop.write("not-a-folder", "");
    assert_code(&shop, "sop export --out not-a-folder/SOP.md", "storage");
}

#[test]
fn a_check_that_fails_is_problems_found_and_keeps_its_report() {
    let shop = Shop::new();
    shop.write("shop/config/procedures/broken.toml", "title = ");
    for line in ["sop check", "doctor"] {
        let failure = failure(&shop, line, FAILED);
        assert_eq!(failure.code, "problems_found", "{line}");
        assert_eq!(failure.notices, "", "{line}");
        assert!(failure.stdout.contains("broken.toml"), "{line}");
        assert!(!failure.stdout.contains("problems_found"), "{line}");
    }
}
