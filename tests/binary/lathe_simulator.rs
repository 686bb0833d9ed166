//! The flags and typed words of `sim lathe`, seen from its port with no driver between.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use rustix::fs::{Mode, OFlags, open};

use crate::support::{Shop, wait_until};

#[test]
fn a_grblhal_left_in_g7_traces_radii_and_obeys_its_emergency_stop() {
    let shop = Shop::absent();
    let mut lathe = shop.simulate(
        "lathe",
        "--firmware grblhal --left G7 --left G0X20 --trace moves --seconds 60",
    );
    let flags = OFlags::RDWR | OFlags::NOCTTY;
    let mut port = File::from(open(shop.path("lathe"), flags, Mode::empty()).unwrap());
    port.write_all(b"M3S900\nG1X18Z-1F900\n").unwrap();
    wait_until("the cut has ended", || !shop.read("moves").is_empty());
    assert_eq!(
        shop.read("moves"),
        "{\"kind\":\"feed\",\"from\":[10.0,0.0],\"to\":[9.0,-1.0],\"spindle\":true}\n"
    );

    lathe.tell("emergency-stop");
    let lines = BufReader::new(port).lines().take(3).map(Result::unwrap);
    assert_eq!(lines.collect::<Vec<_>>(), ["ok", "ok", "ALARM:10"]);
}

#[test]
fn a_trace_that_cannot_be_written_is_refused() {
    let refusal = Shop::absent().fails("sim lathe --link lathe --trace no/moves --seconds 1", 1);
    assert!(refusal.contains("no/moves"), "{refusal}");
}
