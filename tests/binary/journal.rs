//! Other programs change the journal or the data folder while a console is open.

use std::fs;
use std::process::Command;

use crate::support::{Shop, wait_until};

fn log(shop: &Shop, code: &str, flags: &str) {
    shop.ok(&format!("fault log saw {code} --by operator-1 {flags}"));
}

fn codes(shop: &Shop) -> Vec<String> {
    let faults = shop.json("fault list");
    let mut codes: Vec<String> = faults
        .iter()
        .map(|fault| fault["code"].as_str().unwrap().into())
        .collect();
    codes.sort();
    codes
}

/// In the shop folder, where `older` is a copy of `data` from before the console opened.
fn shell(shop: &Shop, script: &str) {
    let status = Command::new("sh")
        .args(["-ec", script])
        .current_dir(shop.path("shop"))
        .status()
        .unwrap();
    assert!(status.success(), "{script}");
}

/// Runs the script between two records, kills the console, and gives the shop with every record in it.
#[track_caller]
fn survives(script: &str) -> Shop {
    let shop = Shop::new();
    log(&shop, "BEFORE", "");
    shell(&shop, "cp -a data older");
    log(&shop, "CLOSED", "");
    let console = shop.console("");
    log(&shop, "DURING", "");
    shell(&shop, script);
    log(&shop, "LATER", "");
    console.sees("LATER");
    wait_until("stop reaches the console", || {
        shop.run_with("stop", "").status.success()
    });
    drop(console);
    fs::remove_dir_all(shop.path("shop/data/index")).unwrap();
    assert_eq!(
        codes(&shop),
        ["BEFORE", "CLOSED", "DURING", "LATER"],
        "{script}"
    );
    shop
}

#[test]
fn a_copy_of_the_same_length_loses_nothing() {
    for script in ["sed -i '' data/journal.jsonl", "touch data/journal.jsonl"] {
        survives(script).ok("records verify");
    }
}

#[test]
fn a_removed_renamed_shortened_or_older_journal_is_written_back() {
    for script in [
        "rm data/journal.jsonl",
        "mv data/journal.jsonl data/other",
        "truncate -s 100 data/journal.jsonl",
        "cp older/journal.jsonl data/",
        "mv older/journal.jsonl data/",
    ] {
        survives(script).ok("records verify");
    }
}

#[test]
fn an_edited_journal_is_set_aside_and_reported() {
    for script in [
        "sed -i s/DURING/EDITED/ data/journal.jsonl",
        "sed s/DURING/EDITED/ data/journal.jsonl > edited; cat edited 1<> data/journal.jsonl",
        "echo EDITED >> data/journal.jsonl",
    ] {
        let shop = survives(script);
        assert!(
            shop.read("shop/data/journal.found-1").contains("EDITED"),
            "{script}"
        );
        assert!(
            shop.fails("records verify", 1).contains("journal.found-1"),
            "{script}"
        );
    }
}

#[test]
fn a_data_folder_that_is_moved_or_swapped_keeps_its_records_its_curves_and_its_one_owner() {
    let curve = "mkdir data/curves; echo 1,2,3 > data/curves/000001.csv";
    for script in ["mv data away", "mv data away; mv -T older data || true"] {
        let shop = survives(&format!("{curve}; {script}"));
        shop.ok("records verify");
        assert_eq!(shop.read("shop/data/curves/000001.csv"), "1,2,3\n");
        assert_eq!(
            shop.read("shop/data/format.json"),
            shop.read("shop/away/format.json")
        );
    }
    survives("mv data away; rm -r away").ok("records verify");
}

#[test]
fn a_longer_copy_that_carries_the_chain_on_is_taken_in() {
    let shop = Shop::new();
    let console = shop.console("");
    log(&shop, "DURING", "");
    shell(
        &shop,
        "mkdir -p ../other/data; cp data/journal.jsonl data/format.json ../other/data",
    );
    log(&shop, "ELSEWHERE", "--home other");
    shell(&shop, "mv ../other/data/journal.jsonl data/");
    console.sees("ELSEWHERE");
    log(&shop, "LATER", "");
    drop(console);
    assert_eq!(codes(&shop), ["DURING", "ELSEWHERE", "LATER"]);
    shop.ok("records verify");
}
