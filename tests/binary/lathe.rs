use rustix::process::Signal;
use serde_json::Value;

use crate::support::{Console, Process, Shop, poll, wait_until};

pub const LEFT: &str = "\x1b[D";
const SHORT: &str = "%\n(é)\nG21 G18\nM3 S900\nG0 X5 Z1\nG1 Z-4 F900\nG2 X7 Z-6 R2\nM5\nM30\n";
pub const LONG: &str = "M3 S900\nG0 X0 Z0\nG1 Z-150 F60\nM5\n";
pub const RUN: &str = "gcode run part.nc --port lathe --by supervisor-1 --skip-checklist trial";

pub fn last_job(shop: &Shop) -> Value {
    poll(|| {
        shop.json("gcode jobs")
            .pop()
            .filter(|job| !job["ending"].is_null())
    })
    .unwrap()
}

/// The machine's readings, through the console or command that has its port.
pub fn watch_until(shop: &Shop, holds: impl Fn(&Value) -> bool) -> Value {
    let mut watch = shop.spawn("watch lathe --json --seconds 40");
    watch
        .objects()
        .map(|object| object["values"].clone())
        .find(|values| !values.is_null() && holds(values))
        .unwrap()
}

pub fn at_rest(values: &Value) -> bool {
    values["state"] == "Idle" && values["spindle_rpm"] == 0.0
}

pub fn fixture(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/lathe");
    std::fs::read_to_string(format!("{folder}/{name}.nc")).unwrap()
}

/// What a simulator with `--trace moves` has done.
pub fn moves(shop: &Shop) -> Vec<Value> {
    let text = std::fs::read_to_string(shop.path("moves")).unwrap_or_default();
    text.lines()
        .filter_map(|line| serde_json::from_str(line).ok())
        .collect()
}

pub fn cuts(shop: &Shop) -> Vec<Value> {
    let mut cuts = moves(shop);
    cuts.retain(|each| each["kind"] == "feed");
    cuts
}

/// The console at the step where the program runs, with the work zeroed.
fn at_the_job(program: &str) -> (Shop, Process, Console) {
    at_the_job_with(program, "")
}

/// With these flags for the simulator, which traces its moves.
pub fn at_the_job_with(program: &str, flags: &str) -> (Shop, Process, Console) {
    let shop = Shop::new();
    let lathe = shop.wire("lathe", &format!("--trace moves {flags}"));
    shop.write("part.nc", program);
    shop.inspect("lathe");
    let console = shop.console("--by operator-1");
    console
        .sees("idle")
        .press("2")
        .sees("Turn a piece")
        .press("\r")
        .confirm(1..=2);
    console
        .sees("step 3 of")
        .press("\r")
        .sees("Answer")
        .press("1,5\r");
    console
        .sees("Choose a program")
        .press("\r")
        .sees("Type a path")
        .press("/part.nc\r")
        .sees("e Choose");
    console
        .confirm(4..=9)
        .sees("step 10 of")
        .press("\r")
        .until("refused", |screen| {
            screen.matches("Position unknown").count() == 2
        });
    console
        .press("j")
        .sees("Zero X")
        .press("x0\r")
        .sees("X now reads")
        .press("z\r")
        .sees("Z now reads");
    console.press("\x1b").confirm(10..=10).sees("step 11 of");
    (shop, lathe, console)
}

pub fn start(console: &Console) {
    console
        .sees("g Start")
        .press("g")
        .sees("chuck key out,")
        .press("y")
        .sees("Job 1 started");
}

#[test]
fn a_program_runs_from_the_first_step_of_the_procedure_to_its_last() {
    let (shop, _lathe, console) = at_the_job(SHORT);
    console.press("\r").sees("Run the program first");
    start(&console);
    console
        .sees("Job 1: completed")
        .confirm(11..=15)
        .sees("Close");
    let job = last_job(&shop);
    assert_eq!(job["sha256"], shop.json("gcode check part.nc")[0]["sha256"]);
    let run = shop.json("sop history").pop().unwrap();
    assert_eq!(
        (&run["id"], run["state"].as_str()),
        (&job["run"], Some("completed")),
        "{run}"
    );
    assert_eq!(watch_until(&shop, at_rest)["z_mm"], -6.0);
    console.press("\r").sees("1 cycles");
}

#[test]
fn space_stops_a_job_and_it_restarts_from_its_line_only_when_that_is_confirmed() {
    let (shop, _lathe, console) = at_the_job(LONG);
    start(&console);
    watch_until(&shop, |values| values["z_mm"].as_f64() < Some(-0.2));
    console.press(" ").sees("Job 1: stopped");
    assert_eq!(watch_until(&shop, at_rest)["position_known"], true);
    console.press("l\r").sees("M3S900").sees("way clear?");
    assert_eq!(shop.json("gcode jobs").len(), 1);
    console.press("y").sees("Job 2 started");
    console.sees("p Pause").press("p");
    assert_eq!(
        last_job(&shop)["from_line"],
        3,
        "a paused run stops its job"
    );
    watch_until(&shop, at_rest);
}

#[test]
fn a_pulled_cable_warns_of_the_spindle_and_nothing_resumes() {
    let (shop, mut lathe, console) = at_the_job(LONG);
    start(&console);
    lathe.tell("unplug");
    console
        .sees("LINK-LOST")
        .sees("Spindle may still be turning");
    assert_eq!(last_job(&shop)["ending"], "link_lost");
    lathe.tell("plug");
    assert_eq!(watch_until(&shop, at_rest)["position_known"], false);
    assert_eq!(shop.json("gcode jobs").len(), 1);
}

#[test]
fn a_held_jog_key_stops_by_itself_and_a_diameter_step_moves_half() {
    let shop = Shop::new();
    let _lathe = shop.wire("lathe", "");
    let console = shop.console("--by operator-1");
    console
        .sees("idle")
        .press("2")
        .sees("j Jog")
        .press("j")
        .sees("moves 0.1 mm");
    console
        .press("d")
        .sees("(diameter)")
        .press("x20\r")
        .sees("X now reads");
    watch_until(&shop, |values| values["x_mm"] == 10.0);
    console.press("sss").sees("while the key is held");
    let mut watch = shop.spawn("watch lathe --json --seconds 40");
    let mut readings = watch.objects().map(|object| object["values"].clone());
    let far = readings.find(|values| {
        console.press(LEFT).words().contains("Jog")
            && values["z_mm"].as_f64().is_some_and(|z| z < -3.0)
    });
    let rest = readings.find(|values| values["state"] == "Idle").unwrap();
    assert!(
        far.is_some() && rest["z_mm"].as_f64() > Some(-40.0),
        "{rest}"
    );
}

#[test]
fn sigterm_and_a_closed_terminal_stop_the_machine_before_the_console_ends() {
    for signal in [Signal::TERM, Signal::HUP] {
        let (shop, _lathe, mut console) = at_the_job(LONG);
        start(&console);
        console.signal(signal);
        console.exit_code();
        assert_eq!(last_job(&shop)["ending"], "stopped");
    }
}

#[test]
fn a_killed_console_leaves_a_job_that_is_marked_interrupted() {
    let (shop, _lathe, console) = at_the_job(LONG);
    start(&console);
    drop(console);
    assert_eq!(last_job(&shop)["ending"], "interrupted");
}

#[test]
fn a_run_outside_the_procedure_needs_a_reason_is_a_deviation_and_passes_no_lock() {
    let shop = Shop::absent();
    let _lathe = shop.simulate("lathe", "");
    shop.write("part.nc", SHORT);
    assert_eq!(
        shop.ok("gcode print part.nc"),
        "G21G18\nM3S900\nG0X5Z1\nG1Z-4F900\nG2X7Z-6I2K0\nM5\nM30\n"
    );
    assert_eq!(shop.json(RUN).pop().unwrap()["ending"], "completed");
    assert_eq!(shop.json("sop history")[0]["deviations"], 1);
    shop.fails("gcode run part.nc --port lathe --by operator-1", 1);
    shop.ok("lockout add lathe --reason belt --by maintainer-1");
    assert!(shop.fails(RUN, 1).contains("maintainer-1"));
    assert_eq!(shop.json("gcode jobs").len(), 1);
}

#[test]
fn an_error_in_mid_stream_names_its_line_and_leaves_the_machine_at_rest() {
    let shop = Shop::new();
    let _lathe = shop.wire("lathe", "--refuse-line 30");
    shop.write(
        "part.nc",
        format!(
            "M3S900\n(a remark)\n{}",
            (1..99)
                .map(|z| format!("G1Z-{z}F1500\n"))
                .collect::<String>()
        ),
    );
    let said = shop.fails(RUN, 1);
    assert!(said.contains("refused line 31 with error:20"), "{said}");
    assert!(last_job(&shop)["last_line"].as_u64() < Some(31));
    assert_eq!(shop.json("fault list")[0]["code"], "error:20");
}

#[test]
fn an_interrupted_command_stops_its_job() {
    let shop = Shop::new();
    let _lathe = shop.simulate("lathe", "");
    shop.write("part.nc", LONG);
    let mut run = shop.spawn(&format!("{RUN} --json"));
    let mut said = run.objects();
    assert_eq!(said.next().unwrap()["type"], "progress");
    rustix::process::kill_process(rustix::process::Pid::from_child(&run.0), Signal::INT).unwrap();
    assert_eq!(said.last().unwrap()["ending"], "stopped");
    wait_until("it ends", || {
        run.0
            .try_wait()
            .unwrap()
            .is_some_and(|status| status.code() == Some(1))
    });
}

#[test]
fn settings_are_backed_up_and_compared() {
    let shop = Shop::new();
    let lathe = shop.wire("lathe", "");
    shop.ok("gcode settings --backup --save good.txt --by maintainer-1");
    shop.ok("gcode settings --compare good.txt");
    drop(lathe);
    std::fs::remove_file(shop.path("lathe")).unwrap();
    let _lathe = shop.simulate("lathe", "--set 102=400");
    let differing: Vec<String> = shop
        .fails("gcode settings", 1)
        .lines()
        .filter(|line| line.starts_with('!'))
        .map(String::from)
        .collect();
    assert!(
        matches!(&differing[..], [line] if line.contains("$102") && line.contains("Z steps")),
        "{differing:?}"
    );
}

#[test]
fn the_demo_s_programs_are_sound() {
    for entry in std::fs::read_dir(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/src/app/demo/programs"
    ))
    .unwrap()
    {
        let report = Shop::absent()
            .json(&format!(
                "gcode check '{}'",
                entry.unwrap().path().display()
            ))
            .remove(0);
        assert!(
            report["ok"] == true && report["warnings"].as_u64() <= Some(1),
            "{report}"
        );
    }
}

#[test]
fn a_limit_alarm_is_not_taken_for_a_cable_and_its_remedy_leads_to_the_unlock() {
    let shop = Shop::new();
    let mut lathe = shop.wire("lathe", "");
    let console = shop.console("--by operator-1");
    console.sees("idle").press("2");
    lathe.tell("fault");
    console
        .sees("After a limit alarm")
        .press("r")
        .sees("j Home or unlock")
        .press("j")
        .sees("k Unlock")
        .press("ky");
    console.sees("was unlocked").sees("idle");
}
