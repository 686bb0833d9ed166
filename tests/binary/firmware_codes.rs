//! The alarms and errors of grblHAL and FluidNC, wherever a fault is explained.

use serde_json::{Value, json};

use crate::support::Shop;

/// One field of each object.
fn column<'a>(objects: impl IntoIterator<Item = &'a Value>, field: &str) -> Value {
    objects
        .into_iter()
        .map(|object| object[field].clone())
        .collect()
}

fn log(shop: &Shop, code: &str) -> String {
    shop.ok(&format!("fault log lathe {code} --by operator-1"))
}

#[test]
fn a_number_is_explained_for_stock_grbl_and_for_the_others() {
    let shop = Shop::absent();
    let stock = shop.json("fault explain ALARM:10").remove(0);
    assert_eq!(stock["name"], "Second switch not found");
    let others = stock["other_firmwares"].as_array().unwrap();
    assert_eq!(column(others, "firmware"), json!(["grblhal", "fluidnc"]));
    assert_eq!(others[0]["name"], "Emergency stop");

    let only_theirs = shop.ok("fault explain error 50");
    assert!(only_theirs.contains("error:50 (grblHAL) Emergency stop is down"));
    assert!(!only_theirs.contains("Unknown"), "{only_theirs}");
    let chosen = shop.ok("fault explain ALARM:13 --firmware FluidNC --lang id");
    assert!(chosen.starts_with("ALARM:13 (FluidNC) Penghenti darurat"));
    assert!(!chosen.contains("grblHAL"), "{chosen}");
    let unknown = shop.json("fault explain error:50 --firmware fluidnc");
    assert_eq!(unknown[0]["known"], false);
}

#[test]
fn one_number_from_three_firmwares_is_three_different_faults() {
    let shop = Shop::new();
    assert!(log(&shop, "ALARM:10").contains("\"ALARM:10 (grblHAL)\""));
    log(&shop, "ALARM:10 --firmware fluidnc");
    log(&shop, "ALARM:10 --firmware grblhal");
    let faults = shop.json("fault list");
    assert_eq!(column(&faults, "code"), json!(vec!["ALARM:10"; 3]));
    assert_eq!(
        column(&faults, "source"),
        json!([null, "FluidNC", "grblHAL"])
    );
    assert_eq!(
        column(&faults, "priority"),
        json!(["medium", "high", "high"])
    );
    assert_eq!(faults[2]["name"], "Emergency stop");
    assert_eq!(shop.json("order list").len(), 0);

    shop.ok("fault fix 1 'squared the gantry' --by operator-1");
    shop.ok("fault fix 3 'released the button' --by operator-1");
    log(&shop, "ALARM:10 --firmware grblhal");
    let shown = shop.ok("fault show 4");
    assert!(shown.contains("released the button") && !shown.contains("gantry"));

    log(&shop, "'grblhal alarm 10'");
    assert!(shop.ok("order list").contains("ALARM:10 (grblHAL)"));
    let statistics = shop.json("fault stats").remove(0);
    let pareto = statistics["pareto"].as_array().unwrap();
    assert_eq!(column(pareto, "faults"), json!([3, 1, 1]));
    assert_eq!(pareto[0]["firmware"], "grblhal");
}

#[test]
fn a_shared_number_repeats_with_or_without_its_firmware() {
    let shop = Shop::new();
    for flag in ["", "--firmware grblhal", ""] {
        log(&shop, &format!("ALARM:1 {flag}"));
    }
    assert!(shop.ok("order list").contains("Hard limit"));
}

#[test]
fn a_shop_explains_a_code_for_one_firmware_without_touching_the_others() {
    let shop = Shop::new();
    let ours = "[[fault]]\ncode = 'ALARM:10'\nname = 'From a file'\nremedies = 'Oil it'";
    shop.write("shop/config/faults/ours.toml", ours);
    shop.ok("fault define 'ALARM:10 (FluidNC)' Typed --remedy Wait --by operator-1");
    let names = column(&shop.json("fault search alarm 10"), "name");
    assert_eq!(names, json!(["From a file", "Emergency stop", "Typed"]));
}

#[test]
fn the_console_gives_the_remedy_of_the_faults_own_firmware() {
    let shop = Shop::new();
    log(&shop, "ALARM:10 --firmware grblhal");
    let console = shop.console("--by operator-1");
    console
        .sees("ALARM:10 (grblHAL) Emergency stop")
        .press("r")
        .sees("Release the button");
}
