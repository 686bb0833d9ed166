//! Readings whose names begin or end like those of an axis.

use std::fs;

use super::driver::Driver;
use crate::station::testing::Workshop;

const PRESS: &str = r#"
name = "Press"
order = 0
large = ["play_mm", "machine_die_gap_mm"]

[link]
protocol = "gauge"
port = ""
baud = 9600
layout = "columns"
separator = ","
columns = 3

[[link.reading]]
name = "play_mm"

[[link.reading]]
name = "machine_die_gap_mm"

[[link.reading]]
name = "max_mm"
"#;

fn shop_with_press() -> Driver {
    let mut shop = Workshop::new(&["press"]);
    let machines = shop.home.config().join("machines");
    fs::create_dir_all(&machines).unwrap();
    fs::write(machines.join("press.toml"), PRESS).unwrap();
    shop.restart();
    Driver::signed_in(shop)
}

#[test]
fn they_are_on_the_overview_and_the_panel() {
    let mut driver = shop_with_press();
    let values = [
        ("play_mm", 0.25),
        ("machine_die_gap_mm", 1.5),
        ("max_mm", 7.0),
    ];
    driver.shop.show("press", &values, false);
    driver.shows("play 0.250 mm").shows("gap 1.500 mm");
    driver
        .keys("2")
        .shows("play")
        .shows("gap")
        .shows("max 7.000 mm");
}

#[test]
fn they_are_in_the_graph_of_a_fault() {
    let mut driver = shop_with_press();
    driver.size = (160, 48);
    for value in [1.0, 2.0, 3.0] {
        driver.shop.wait(1);
        let values = [("play_mm", value), ("machine_die_gap_mm", value)];
        driver.shop.show("press", &values, false);
    }
    driver.shop.alarm("press", None, Some("NOISE"));
    driver.keys("rd").shows("─play").shows("─machine die gap");
}
