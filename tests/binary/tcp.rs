//! Machines on `tcp://` ports of this computer.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};

use rustix::net::{self, AddressFamily, SocketType};
use serde_json::Value;

use crate::support::{Process, Shop, wait_until};

/// What a running `watch` prints.
struct Watch {
    events: Box<dyn Iterator<Item = Value>>,
    _process: Process,
}

impl Watch {
    fn start(shop: &Shop, machine: &str, port: &str) -> Self {
        let line = format!("watch {machine} --port {port} --json --seconds 40");
        let mut process = shop.spawn(&line);
        Self {
            events: Box::new(process.objects()),
            _process: process,
        }
    }

    #[track_caller]
    fn next_number(&mut self, name: &str) -> f64 {
        let number = self.events.find_map(|event| event["values"][name].as_f64());
        number.unwrap()
    }

    #[track_caller]
    fn is_told(&mut self, words: &str) {
        let mut reasons = Vec::new();
        for event in &mut self.events {
            let reason = event["reason"].as_str().unwrap_or_default().to_owned();
            if reason.contains(words) {
                return;
            }
            reasons.push(reason);
        }
        panic!("{words} is not among {reasons:?}");
    }
}

fn gateway() -> (TcpListener, String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = format!("tcp://{}", listener.local_addr().unwrap());
    (listener, port)
}

fn write_port(shop: &Shop, machine: &str, port: &str) {
    let file = format!("shop/config/machines/{machine}.toml");
    let setting = format!("port = '{port}'");
    shop.write(&file, shop.read(&file).replace("port = \"\"", &setting));
}

#[test]
fn every_protocol_is_read_over_tcp_and_again_after_a_lost_connection() {
    for (machine, reading) in [("lathe", "x_mm"), ("cnc", "z_mm"), ("tensile", "force_n")] {
        let shop = Shop::absent();
        let (mut simulator, port) = shop.listen(machine, "");
        let mut watch = Watch::start(&shop, machine, &port.to_uppercase());
        watch.next_number(reading);
        simulator.tell("unplug");
        watch.is_told("was lost");
        simulator.tell("plug");
        watch.next_number(reading);
    }
}

#[test]
fn a_program_runs_on_a_port_from_the_machines_file() {
    let shop = Shop::new();
    let (_lathe, port) = shop.listen("lathe", "");
    shop.ok(&format!("ports --assign lathe --port {port}"));
    let listed = shop.json("ports").pop().unwrap();
    assert_eq!([&listed["path"], &listed["machine"]], [&port, "lathe"]);
    shop.write("part.nc", "M3 S900\nG0 X2 Z1\nG1 Z-2 F900\nM5\nM30\n");
    shop.ok("gcode run part.nc --by supervisor-1 --skip-checklist trial");
    assert_eq!(shop.json("gcode jobs")[0]["ending"], "completed");
}

#[test]
fn what_a_gateway_had_stored_is_not_a_reading() {
    let shop = Shop::absent();
    let (gateway, port) = gateway();
    let mut watch = Watch::start(&shop, "saw", &port);
    let (mut console, _) = gateway.accept().unwrap();
    let stored = "1111,4.2,1\n".repeat(2000);
    console.write_all(stored.as_bytes()).unwrap();
    std::thread::spawn(move || {
        wait_until("the watch has gone", || {
            console.write_all(b"2850,4.2,1\n").is_err()
        });
    });
    assert_eq!(watch.next_number("blade_rpm"), 2850.0);
}

#[test]
fn a_drive_is_identified_anew_on_each_connection() {
    let shop = Shop::absent();
    let (gateway, port) = gateway();
    let _watch = Watch::start(&shop, "cnc", &port);
    let (_rig, rig_port) = shop.listen("cnc", "--still");
    let mut rig = TcpStream::connect(rig_port.trim_start_matches("tcp://")).unwrap();
    let model_test = [1, 3, 3, 0, 0, 6, 0xC5, 0x8C];
    let mut request = [0; 8];
    let mut reply = [0; 17];
    for _ in 0..2 {
        let (mut console, _) = gateway.accept().unwrap();
        console.read_exact(&mut request).unwrap();
        assert_eq!(request, model_test);
        rig.write_all(&request).unwrap();
        rig.read_exact(&mut reply).unwrap();
        console.write_all(&reply).unwrap();
        console.read_exact(&mut request).unwrap();
    }
}

#[test]
fn a_port_that_cannot_be_used_is_told_its_cure() {
    let shop = Shop::new();
    let usage = shop.fails("watch lathe --port tcp://127.0.0.1", 2);
    assert!(usage.contains("port number"), "{usage}");
    let refusal = shop.fails("ports --assign lathe --port udp://127.0.0.1:23", 1);
    assert!(refusal.contains("only tcp://"), "{refusal}");

    // A socket that does not listen keeps its number, and refuses callers.
    let closed = net::socket(AddressFamily::INET, SocketType::STREAM, None).unwrap();
    let any_port: std::net::SocketAddr = "127.0.0.1:0".parse().unwrap();
    net::bind(&closed, &any_port).unwrap();
    let closed = TcpListener::from(closed);
    let address = closed.local_addr().unwrap().to_string();
    let port = format!("tcp://{address}");
    Watch::start(&shop, "lathe", &address).is_told(&format!("write {port}"));
    let failure = shop.fails(&format!("rig status --port {port} --json"), 1);
    assert!(failure.contains("refused the connection"), "{failure}");
    assert!(failure.contains("link_down"), "{failure}");
}

#[test]
fn one_address_serves_one_machine_however_it_is_written() {
    let shop = Shop::new();
    let (gateway, port) = gateway();
    let by_name = port.replace("127.0.0.1", "localhost");
    write_port(&shop, "saw", &port);
    write_port(&shop, "tensile", &by_name);
    assert!(shop.fails("doctor", 1).contains("also given to saw"));

    let _first = Watch::start(&shop, "saw", &port);
    let _connection = gateway.accept().unwrap();
    Watch::start(&shop, "tensile", &by_name).is_told("in use by another machine");
}

#[test]
fn doctor_asks_the_console_and_never_connects() {
    let shop = Shop::new();
    let (gateway, port) = gateway();
    write_port(&shop, "saw", &port);
    assert!(shop.ok("doctor").contains("was not tried"));
    gateway.set_nonblocking(true).unwrap();
    assert!(gateway.accept().is_err());

    let _console = shop.console("");
    wait_until("doctor knows that the gateway hangs up", || {
        let _ = gateway.accept();
        let printed = shop.run_with("doctor", "").stdout;
        let printed = String::from_utf8_lossy(&printed);
        printed.contains("PROBLEM saw") && printed.contains("hung up at once")
    });
}
