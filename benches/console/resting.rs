//! Starting, and what the console costs while nobody touches it.

use std::io::Write;
use std::net::TcpStream;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::links::frame;
use crate::measure::{load, median, mib, peers, shown_at};
use crate::support::cable::plug;
use crate::support::{Console, Process, Shop, free_port, wait_until};

const MACHINES: [&str; 5] = ["lathe", "saw", "tensile", "cnc", "drill"];

/// On loopback, with no update check. It gives the time until it took a connection.
fn cncjs(shop: &Shop) -> (Process, Duration) {
    shop.write("cncrc", r#"{"state":{"checkForUpdates":false}}"#);
    let port = free_port();
    let start = Instant::now();
    let mut command = Command::new(peers().join("node_modules/.bin/cncjs"));
    command
        .args([
            "--host",
            "127.0.0.1",
            "--port",
            &port.to_string(),
            "--config",
        ])
        .arg(shop.path("cncrc"));
    let server = Process::spawn(
        command
            .env("HOME", shop.folder())
            .env("NO_UPDATE_NOTIFIER", "1"),
    );
    wait_until("cncjs listens", || {
        TcpStream::connect(("127.0.0.1", port)).is_ok()
    });
    (server, start.elapsed())
}

/// The drill has no electronics, so it borrows the saw's sensor line.
fn five_machines() -> Shop {
    let shop = Shop::new();
    let saw = shop.read("shop/config/machines/saw.toml");
    shop.write(
        "shop/config/machines/drill.toml",
        shop.read("shop/config/machines/drill.toml") + &saw[saw.find("[link]").unwrap()..],
    );
    shop
}

pub fn first_screen(shop: &Shop, words: &str) -> (Console, Duration) {
    let start = Instant::now();
    let console = Console::start(&shop.command(""));
    let time = shown_at(&console, words) - start;
    (console, time)
}

pub fn launch() {
    let shop = five_machines();
    let _machines = MACHINES.map(|machine| shop.wire(machine, "--still"));
    let ours = median(21, || {
        let (mut console, time) = first_screen(&shop, "No alarms");
        console.press("q");
        console.exit_code();
        time
    });
    let theirs = median(7, || cncjs(&shop).1);
    println!("{ours:.1} ms; cncjs {theirs:.0} ms; 1/{:.0}", theirs / ours);
}

pub fn memory_and_processor() {
    let shop = five_machines();
    let mut machines = MACHINES.map(|machine| shop.wire(machine, "--still"));
    let console = shop.console("");
    let (server, _) = cncjs(&shop);
    sleep(Duration::from_secs(10));
    let (written, _) = console.output();
    let still = load(console.id(), || sleep(Duration::from_secs(30)));
    let written = console.output().0 - written;
    for machine in &mut machines {
        machine.tell("work");
    }
    let busy = load(console.id(), || sleep(Duration::from_secs(20)));
    let ours = mib(console.id(), "VmRSS");
    let theirs = mib(server.0.id(), "VmRSS");
    println!(
        "still {still:.2} % of a core and {written} bytes drawn in 30 s; busy {busy:.1} %; {ours:.1} MiB; cncjs {theirs:.1} MiB; 1/{:.1}",
        theirs / ours
    );
}

pub fn week() {
    const FRAMES_A_DAY: u32 = 5 * 86_400;
    let shop = five_machines();
    let mut port = plug(&shop, "tensile");
    let _others = ["lathe", "saw", "cnc", "drill"].map(|machine| shop.wire(machine, "--busy"));
    let console = shop.console("");
    let day = |day: u32| {
        for batch in 0..FRAMES_A_DAY / 1000 {
            let frames: String = (0..1000).map(|sample| frame(batch + sample)).collect();
            port.write_all(frames.as_bytes()).unwrap();
        }
        for turn in 0..40 {
            shop.ok(&format!(
                "maintenance done saw table-shafts --note {day}-{turn} --by maintainer-1"
            ));
            console.press(&(turn % 6 + 1).to_string());
        }
        format!("{:.1}", mib(console.id(), "VmRSS"))
    };
    println!(
        "MiB after each day: {}",
        (0..7).map(day).collect::<Vec<_>>().join(", ")
    );
}
