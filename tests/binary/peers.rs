//! Tests against programs that we did not write. `.ci/run` installs them.

use std::process::Command;

use serde_json::json;

use crate::support::{Process, Shop, free_port, wait_until};

/// pymodbus on one end of a pair of pseudo-terminals. The other end is the port `cnc`.
pub fn pymodbus(shop: &Shop, framing: &str) -> [Process; 2] {
    let cable = Process::spawn(
        Command::new("socat")
            .args(["pty,raw,echo=0,link=cnc", "pty,raw,echo=0,link=far"])
            .current_dir(shop.folder()),
    );
    wait_until("socat has its ports", || {
        shop.path("cnc").exists() && shop.path("far").exists()
    });
    let python = std::env::var("BENGKEL_PYTHON").unwrap_or_else(|_| "python3".into());
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers/drives.py");
    [
        Process::spawn(
            Command::new(python)
                .arg(script)
                .arg(shop.path("far"))
                .args(framing.split(' ')),
        ),
        cable,
    ]
}

#[test]
#[ignore = "needs pymodbus and socat"]
fn peer_pymodbus_is_read_in_rtu_and_ascii() {
    for framing in ["rtu", "ascii"] {
        let shop = Shop::absent();
        let _drives = pymodbus(&shop, framing);
        let mut watch = shop.spawn(&format!(
            "watch cnc --port cnc --framing {framing} --json --seconds 60"
        ));
        let mut faults = Vec::new();
        let mut events = watch.objects();
        let values = loop {
            let mut event = events.next().unwrap();
            if event["type"] == "fault" {
                faults.push((event["code"].clone(), event["source"].clone()));
            }
            let values = event["values"].take();
            if ["x_mm", "y_mm", "z_mm"]
                .iter()
                .all(|name| values[name].is_f64())
            {
                break values;
            }
        };
        assert_eq!(
            json!([
                values["x_mm"],
                values["y_mm"],
                values["z_mm"],
                values["x_rpm"],
                values["y_load_pct"]
            ]),
            json!([18.375, -3.9375, 0.000175, 200.0, 104.0])
        );
        assert_eq!(faults, [(json!("ALE06"), json!("Y"))]);
    }
}

#[test]
#[ignore = "needs pymodbus and socat"]
fn peer_pymodbus_is_read_through_socat_as_a_gateway() {
    let shop = Shop::absent();
    let _drives = pymodbus(&shop, "rtu");
    let port = free_port();
    let _gateway = Process::spawn(
        Command::new("socat")
            .arg(format!("tcp-listen:{port},bind=127.0.0.1,nodelay"))
            .arg("./cnc,raw,echo=0")
            .current_dir(shop.folder()),
    );
    let line = format!("watch cnc --port tcp://127.0.0.1:{port} --json --seconds 60");
    let mut watch = shop.spawn(&line);
    assert!(watch.objects().any(|event| {
        let values = &event["values"];
        values["x_mm"] == 18.375 && values["y_mm"] == -3.9375
    }));
}

#[test]
#[ignore = "needs pymodbus and socat"]
fn peer_pymodbus_as_a_b2_gets_no_write_and_gives_no_reading() {
    for framing in ["rtu", "ascii"] {
        let shop = Shop::absent();
        let [mut drives, _cable] = pymodbus(&shop, &format!("{framing} b2"));
        wait_until("pymodbus has been taken for a B2", || {
            let printed = shop.fails(
                &format!("watch cnc --port cnc --framing {framing} --json --seconds 1"),
                1,
            );
            assert!(
                !printed.contains("\"reading\"") && !printed.contains("\"fault\""),
                "{printed}"
            );
            printed.matches("looks like an ASDA-B2 or -A2").count() >= 3
        });
        drives.tell("writes");
        assert_eq!(drives.objects().next(), Some(json!(0)));
    }
}
