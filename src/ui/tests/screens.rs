//! Every page of every screen, at several sizes and in both languages.

use crossterm::event::KeyCode;
use proptest::prelude::*;
use ratatui::style::Color;

use super::driver::Driver;
use crate::base::i18n::Lang;
use crate::station::testing::{Workshop, lock, log};
use crate::ui::screens::Screen;
use crate::ui::theme::Capabilities;

/// A shop with something on every screen.
fn busy_shop() -> Driver {
    let mut shop = Workshop::new(&["lathe", "tensile", "cnc"]);
    shop.show("cnc", &[], false);
    shop.walk("operator-1", "cnc-backlash-test");
    shop.done("operator-1", log("drill", "NOISE"));
    shop.done("maintainer-1", lock("drill"));
    shop.wait(8 * 86_400);
    shop.begin_job("operator-1", "saw", 4);
    for second in 0..20 {
        let load = f64::from(second) * 6.0;
        shop.wait(1);
        shop.show(
            "cnc",
            &[
                ("x_mm", 12.5),
                ("y_mm", -3.0),
                ("z_mm", 0.175),
                ("y_load_pct", load),
            ],
            true,
        );
        shop.show(
            "lathe",
            &[
                ("x_mm", 18.0),
                ("z_mm", -load / 2.0),
                ("feed_mm_min", 600.0),
            ],
            true,
        );
    }
    shop.alarm("cnc", Some("Y"), Some("ALE06"));
    Driver::signed_in(shop)
}

/// Calls `look` on every page of every screen, and on what opens from them.
fn tour(driver: &mut Driver, mut look: impl FnMut(String, &mut Driver)) {
    for (digit, screen) in Screen::numbered().chain([('?', Screen::Help)]) {
        let machines = if screen == Screen::Machine { 5 } else { 1 };
        driver.keys(&digit.to_string());
        for _ in 0..machines {
            for tab in 1..=driver.app.tabs().len() {
                look(
                    format!("{screen:?}-{}-{tab}", driver.app.machine.id).to_lowercase(),
                    driver,
                );
                driver.keys("→");
            }
            driver.keys(if machines > 1 { "\t" } else { "" });
        }
    }
    for (name, keys) in [
        ("remedy", "r"),
        ("context", "d"),
        ("task", "5\n"),
        ("task-form", "e"),
        ("run", "⎋1\t\t2\t\t\t\t\n"),
    ] {
        look(name.into(), driver.keys(keys));
    }
}

#[test]
fn every_screen_at_80_by_24() {
    let mut driver = busy_shop();
    let folder = driver.shop.home.root().display().to_string();
    tour(&mut driver, |name, driver| {
        let screen = driver
            .screen()
            .lines()
            .map(|line| {
                if line.contains(&folder) {
                    "(the shop folder)"
                } else {
                    line
                }
            })
            .collect::<Vec<_>>()
            .join("\n");
        let mut settings = insta::Settings::clone_current();
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.bind(|| insta::assert_snapshot!(name, screen));
    });
}

#[test]
fn the_alarm_and_the_stop_key_are_on_every_screen_in_both_languages() {
    for (lang, size) in [
        (Lang::En, (160, 48)),
        (Lang::Id, (80, 24)),
        (Lang::Id, (200, 60)),
    ] {
        lang.select();
        let mut driver = busy_shop();
        driver.size = size;
        tour(&mut driver, |_, driver| {
            driver.shows("ALE06 (Y)").shows("STOP").lacks("%{");
        });
    }
}

#[test]
fn a_plain_console_gets_no_colour_and_no_glyph_that_it_lacks() {
    let mut driver = busy_shop();
    driver.capabilities = Capabilities {
        colour: false,
        all_glyphs: false,
    };
    tour(&mut driver, |name, driver| {
        for cell in driver.buffer().content {
            assert_eq!((cell.fg, cell.bg), (Color::Reset, Color::Reset));
            assert!(
                cell.symbol().is_ascii() || "─│┌┐└┘█▀▄■←→↑↓·»°²".contains(cell.symbol()),
                "{} in {name}",
                cell.symbol()
            );
        }
    });
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn no_keys_and_no_size_make_it_panic(
        width in 0..130u16,
        height in 0..40u16,
        keys in "[1-6a-z/?\n\n\n\t⎋←→↑↓✓語]{120}",
    ) {
        let mut driver = busy_shop();
        driver.size = (width, height);
        driver.keys(&keys).key(KeyCode::F(12));
        prop_assert_eq!(driver.stops, 1);
    }
}
