//! The saw, the drill and the calculators.

use crate::support::Shop;

#[test]
fn the_saw_s_procedure_follows_the_cut_list_and_its_sensor() {
    let shop = Shop::new();
    let mut sensor = shop.wire("saw", "--still");
    shop.write("cuts.csv", "Panjang (cm);Jumlah\n12,5;2\n38;1\n");
    shop.ok("cutlist import cuts.csv --by operator-1");
    assert_eq!(shop.json("cutlist stock")[0]["length_mm"], 639.0);
    shop.inspect("saw");
    let console = shop.console("--by operator-1");
    console
        .press("\t2")
        .sees("Guard closed")
        .press("\r")
        .confirm(1..=1);
    console
        .sees("step 2 of")
        .press("\r20\r")
        .sees("step 3 of")
        .press("\r90\r")
        .confirm(4..=4);
    console
        .sees("step 5 of")
        .sees("Next: 380 mm")
        .press("\r")
        .sees("Length, mm 380")
        .press("\r")
        .confirm(6..=7);
    sensor.tell("turn");
    console.sees("Guard OPEN").press("\r").sees("Not yet");
    sensor.tell("turn");
    console
        .confirm(8..=15)
        .sees("1 of 3 cut")
        .sees("Next: 125 mm");
    console.press("b").sees("0 of 3 cut");
}

#[test]
fn the_drill_s_procedure_works_out_the_cut_and_records_its_warning() {
    let shop = Shop::new();
    shop.inspect("drill");
    let console = shop.console("--by operator-1");
    console
        .press("\x1b[Z2")
        .sees("Drill a hole")
        .press("\r")
        .confirm(1..=1);
    console
        .sees("step 2 of")
        .press("\r\x1b[C\r")
        .sees("step 3 of")
        .press("\r\r")
        .sees("step 4 of")
        .press("\r10\r");
    console
        .sees("2.497")
        .sees("0.096 mm/rev")
        .confirm(5..=5)
        .sees("step 6 of");
    assert!(shop.ok("sop record 2").contains("5962 N"));
}

#[test]
fn sop_check_refuses_another_machine_s_tool_in_a_file_and_in_the_shop() {
    let shop = Shop::new();
    let text = "machine = 'saw'\ntitle = 'Mine'\n[[step]]\ntext = 'Look'\ntool = 'jog'\n";
    for (path, command) in [
        ("mine.toml", "sop check mine.toml"),
        ("shop/config/procedures/mine.toml", "sop check"),
    ] {
        shop.write(path, text);
        let printed = shop.fails(command, 1);
        assert!(printed.contains("mine.toml:5"), "{printed}");
        assert!(printed.contains("cut-list"), "{printed}");
    }
}

#[test]
fn every_calculator_answers_with_no_flags_and_no_shop() {
    let shop = Shop::absent();
    for name in [
        "drill",
        "step-drill",
        "saw",
        "belt",
        "bearing",
        "specimen",
        "servo",
    ] {
        assert!(
            !shop.json(&format!("calc {name}"))[0]["formulas"]
                .as_object()
                .unwrap()
                .is_empty()
        );
    }
    assert!(shop.ok("calc belt --lang id").contains("1159.4 mm"));
    assert!(
        shop.fails("calc drill --diameter -3", 2)
            .contains("makes no sense")
    );
    assert!(!shop.path("shop").exists());
}
