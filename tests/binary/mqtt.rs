//! Against Mosquitto, on loopback.

use std::collections::BTreeSet;
use std::ops::Range;
use std::process::Command;

use serde_json::Value;

use crate::support::{Console, Process, Shop, free_port, wait_until};

const PASSWORD: &str = "p@ss word";

struct Broker<'a> {
    shop: &'a Shop,
    port: u16,
}

impl<'a> Broker<'a> {
    fn new(shop: &'a Shop, more: &str) -> Self {
        let broker = Self {
            shop,
            port: free_port(),
        };
        broker.tool(
            "mosquitto_passwd",
            &["-b", "-c", "passwords", "station", PASSWORD],
        );
        let user =
            String::from_utf8(Command::new("id").arg("-un").output().unwrap().stdout).unwrap();
        let saving = "persistence true\npersistence_location ./\nautosave_on_changes true\nautosave_interval 1";
        shop.write(
            "broker.conf",
            format!(
                "user {user}{saving}\npassword_file passwords\nlistener {} 127.0.0.1\n{more}",
                broker.port
            ),
        );
        broker
    }

    fn tool(&self, name: &str, arguments: &[&str]) {
        assert!(
            Command::new(name)
                .args(arguments)
                .current_dir(self.shop.folder())
                .output()
                .unwrap()
                .status
                .success(),
            "{name}"
        );
    }

    fn start(&self) -> Process {
        self.shop.mosquitto(self.port)
    }

    fn configure(&self, scheme: &str, password: &str, more: &str) {
        let table = format!(
            "broker = '{scheme}://127.0.0.1:{}'\nuser = 'station'\npassword = '{password}'",
            self.port
        );
        self.shop.write(
            "shop/config/shop.toml",
            format!("[mqtt]\n{table}\nstation = 'room-1'\n{more}"),
        );
    }

    fn client(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.args([
            "-h",
            "127.0.0.1",
            "-p",
            &self.port.to_string(),
            "-u",
            "station",
            "-P",
            PASSWORD,
        ]);
        command
    }

    /// With a session that the broker keeps while it is away.
    fn collector(&self, more: &[&str]) -> Process {
        Process::spawn(
            self.client("mosquitto_sub")
                .args([
                    "-c",
                    "-i",
                    "collector",
                    "-q",
                    "1",
                    "-t",
                    "bengkel/+/records",
                ])
                .args(more),
        )
    }
}

#[test]
#[ignore = "needs mosquitto"]
fn peer_every_record_arrives_in_order_through_a_restart_of_the_broker_and_of_the_console() {
    let shop = Shop::new();
    let broker = Broker::new(&shop, "");
    broker.configure("mqtt", PASSWORD, "");
    let mut running = broker.start();
    assert!(broker.collector(&["-E"]).0.wait().unwrap().success());
    let mut console = shop.console("");
    let log_faults = |numbers: Range<u32>| {
        for number in numbers {
            shop.ok(&format!("fault log saw BELT-{number} --by operator-1"));
        }
    };
    log_faults(0..10);
    drop(running);
    console.sees("cannot be reached");
    log_faults(10..20);
    running = broker.start();
    log_faults(20..25);
    console.until("connected again", |screen| {
        !screen.contains("cannot be reached")
    });
    drop(console);
    log_faults(25..30);
    assert!(
        shop.run_with(
            "operator add supervisor-1 --role supervisor",
            "2468\n2468\n"
        )
        .status
        .success()
    );
    console = shop.console("");

    let journal = shop.read("shop/data/journal.jsonl");
    let mut collector = broker.collector(&["-W", "40"]);
    let mut ids = BTreeSet::new();
    let fresh = collector
        .objects()
        .filter(|record| ids.insert(record["id"].to_string()));
    let records: Vec<Value> = fresh.take(journal.lines().count()).collect();
    assert!(
        records
            .iter()
            .map(|record| record["seq"].as_u64().unwrap())
            .eq(1..=journal.lines().count() as u64)
    );
    let published = Value::from(records).to_string();
    assert!(
        journal.contains("argon2")
            && published.contains("pin_set")
            && !published.contains("argon2")
    );
    drop((console, running));
}

#[test]
#[ignore = "needs mosquitto"]
fn peer_the_floor_shows_alarms_locks_and_who_is_offline_and_no_message_reaches_a_station() {
    let shop = Shop::new();
    let broker = Broker::new(&shop, "");
    broker.configure("mqtt", PASSWORD, "");
    let running = broker.start();
    let mut rig = shop.wire("cnc", "--still");
    shop.ok("maintenance add saw Guard --every '1 week' --from 2020-01-01 --by maintainer-1");
    let console = shop.console("");
    let floor = Console::start(&shop.command("floor"));
    floor
        .sees("room-1 online")
        .sees("Overdue: Guard")
        .sees("X 0.000 mm");
    let before = shop.read("shop/data/journal.jsonl");
    for topic in ["records", "machines/cnc/set", "command"] {
        let message = [
            "-t",
            &format!("bengkel/room-1/{topic}"),
            "-q",
            "1",
            "-m",
            before.lines().next().unwrap(),
        ];
        assert!(
            broker
                .client("mosquitto_pub")
                .args(message)
                .status()
                .unwrap()
                .success()
        );
    }
    shop.ok("lockout add drill --reason cable --by maintainer-1");
    floor.sees("maintainer-1, cable");
    assert_eq!(
        shop.read("shop/data/journal.jsonl").lines().count(),
        before.lines().count() + 1
    );
    rig.tell("fault");
    floor.sees("ALE06 (Y) Overload");
    drop(console);
    floor
        .sees("room-1 OFFLINE")
        .until("hid the readings", |screen| !screen.contains("0.000 mm"));
    let row = shop.json("floor --seconds 1").remove(0);
    assert!(
        row["online"] == false && row["machines"]["cnc"]["alarms"][0]["code"] == "ALE06",
        "{row}"
    );
    drop(running);
    floor.sees("room-1 UNKNOWN");
}

#[test]
#[ignore = "needs mosquitto and openssl"]
fn peer_a_wrong_password_and_an_unknown_certificate_are_explained() {
    let shop = Shop::new();
    let broker = Broker::new(
        &shop,
        "certfile shop/config/broker.pem\nkeyfile broker.key\n",
    );
    let request = "req -x509 -newkey rsa:2048 -nodes -keyout broker.key -out shop/config/broker.pem -subj /CN=broker \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    broker.tool("openssl", &request.split_whitespace().collect::<Vec<_>>());
    let _running = broker.start();
    broker.configure("mqtts", PASSWORD, "");
    assert!(shop.fails("doctor", 1).contains("is not trusted"));
    broker.configure("mqtts", "not-this", "ca_file = 'broker.pem'");
    for said in [shop.fails("doctor", 1), shop.fails("floor", 1)] {
        assert!(
            said.contains("refused the user name or the password") && !said.contains("not-this"),
            "{said}"
        );
    }
    shop.console("")
        .sees("refused the user name or the password");
    broker.configure("mqtts", PASSWORD, "ca_file = 'broker.pem'");
    let _console = shop.console("");
    wait_until("it is online", || {
        shop.json("floor --seconds 0.2")
            .first()
            .is_some_and(|row| row["online"] == true)
    });
}
