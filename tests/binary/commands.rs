use serde_json::json;

use crate::support::Shop;

#[test]
fn a_code_is_explained_however_it_is_spelt_and_no_shop_is_made() {
    let shop = Shop::absent();
    for spelling in ["ale6", "'ALE 06'", "AL06", "RLE06"] {
        let explanation = shop.json(&format!("fault explain {spelling}")).remove(0);
        assert_eq!(
            (
                &explanation["code"],
                &explanation["known"],
                &explanation["name"]
            ),
            (&json!("ALE06"), &json!(true), &json!("Overload"))
        );
    }
    assert_eq!(shop.json("fault explain ALE55")[0]["known"], false);
    assert_eq!(
        shop.json("fault explain ALE06 --lang id")[0]["name"],
        "Beban lebih"
    );
    shop.ok("maintenance due --all");
    assert!(!shop.path("shop").exists());
}

#[test]
fn init_never_overwrites() {
    let shop = Shop::new();
    shop.write("shop/config/shop.toml", "name = \"Ours\"\n");
    shop.ok("init");
    assert_eq!(shop.read("shop/config/shop.toml"), "name = \"Ours\"\n");
    shop.ok("doctor");
    shop.ok("ports --assign lathe --port absent-port");
    assert!(shop.fails("doctor", 1).contains("absent-port is not there"));
}

#[test]
fn a_monthly_task_counts_from_its_anchor() {
    let shop = Shop::new();
    let due_on = || {
        shop.json("maintenance due --all")
            .into_iter()
            .find(|row| row["task"] == "Wax")
            .unwrap()["due_on"]
            .clone()
    };
    shop.ok("maintenance add saw Wax --every '1 bulan' --from 2026-01-31 --by operator-1");
    assert_eq!(due_on(), "2026-02-28");
    shop.ok("maintenance done saw wax --on 2026-02-27 --by operator-1");
    assert_eq!(due_on(), "2026-03-31");
}

#[test]
fn a_note_stays_text_in_csv_and_on_the_terminal() {
    let shop = Shop::new();
    shop.ok("fault log saw jam --by operator-1 --note '=1+1\x1b[2J'");
    assert!(shop.ok("fault list --csv").contains(",'=1+1"));
    assert!(!shop.ok("fault list").contains('\x1b'));
}

#[test]
fn exported_schedules_import_with_nothing_to_add() {
    let shop = Shop::new();
    for file in ["plan.xlsx", "plan.csv"] {
        shop.ok(&format!("maintenance export {file}"));
        assert!(
            shop.ok(&format!("maintenance import {file}"))
                .contains("0 new, 0 changed")
        );
    }
    assert!(
        shop.ok("maintenance export --ical")
            .contains("BEGIN:VEVENT")
    );
}

#[test]
fn once_operators_exist_a_name_needs_its_pin() {
    let shop = Shop::new();
    shop.fails("fault log saw jam", 2);
    assert!(
        shop.run_with("operator add supervisor-1", "1234\n")
            .status
            .success()
    );
    let logs_with = |pin: &str| {
        shop.run_with("fault log saw jam --by supervisor-1", pin)
            .status
            .success()
    };
    assert!(!logs_with("") && !logs_with("4321\n") && logs_with("1234\n"));
    assert!(
        shop.run_with("operator recover supervisor-1", "5678\n")
            .status
            .success()
    );
    assert!(logs_with("5678\n"));
    assert!(shop.ok("history").contains("reset by recovery"));
}

#[test]
fn watch_tells_of_readings_faults_and_the_link() {
    let shop = Shop::absent();
    let mut rig = shop.simulate("cnc", "--framing ascii");
    let mut watch =
        shop.spawn("watch cnc --port cnc --framing ascii --json --seconds 60 --trace-serial");
    let mut events = watch.objects();
    assert!(events.any(|event| event["type"] == "reading" && event["values"]["z_mm"].as_f64() > Some(0.0)));
    rig.tell("fault");
    assert!(events.any(|event| event["code"] == "ALE06"
        && event["source"] == "Y"
        && event["active"] == true));
    rig.tell("unplug");
    assert!(events.any(|event| event["state"] == "down"));
    rig.tell("plug");
    assert!(events.any(|event| event["state"] == "up"));
    assert!(
        std::fs::read_dir(shop.path("shop/logs"))
            .unwrap()
            .any(|file| file
                .unwrap()
                .file_name()
                .to_string_lossy()
                .starts_with("serial"))
    );
}

#[test]
fn completions_and_the_manual_page_know_the_commands() {
    let shop = Shop::absent();
    assert!(shop.ok("completions bash").contains("maintenance"));
    assert!(shop.ok("man").contains(".SS bengkel fault explain"));
}

#[test]
fn work_on_the_first_days_of_a_monthly_task_does_not_skip_a_month() {
    let shop = Shop::new();
    shop.ok("maintenance add saw Wax --every '1 month' --from 2026-03-10 --by operator-1");
    for day in ["2026-03-10", "2026-03-12"] {
        let said = shop.ok(&format!(
            "maintenance done saw wax --on {day} --by operator-1"
        ));
        assert!(said.contains("Next due: 2026-04-10"), "{said}");
    }
}

#[test]
fn a_blocked_job_names_the_commands_that_cure_it() {
    let shop = Shop::new();
    shop.ok("sop start saw-inspection --by operator-1");
    shop.ok("sop step 1 --by operator-1");
    shop.run_with("sop step 1 --fail cracked --by operator-1", "");
    shop.run_with("sop step 1 --by operator-1", "");
    shop.inspect("saw");
    shop.ok("fault log saw guard --by operator-1");
    let refusal = shop.fails("sop start saw-operation --by operator-1", 1);
    for cure in ["order close 1", "fault fix 1"] {
        assert!(refusal.contains(&format!("bengkel {cure}")), "{refusal}");
        shop.ok(&format!("{cure} mended --by maintainer-1"));
    }
    shop.ok("sop start saw-operation --by operator-1");
}

#[test]
fn only_a_supervisor_confirms_the_clock() {
    let shop = Shop::new();
    assert!(
        shop.run_with("operator add supervisor-1", "1234\n")
            .status
            .success()
    );
    assert!(
        shop.run_with("operator add operator-1 --by supervisor-1", "1234\n1234\n")
            .status
            .success()
    );
    let confirms = |name: &str| {
        shop.run_with(&format!("clock --confirm --by {name}"), "1234\n")
            .status
            .success()
    };
    assert!(!confirms("operator-1") && confirms("supervisor-1"));
    assert_eq!(shop.json("clock")[0]["ok"], true);
}
