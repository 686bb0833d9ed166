//! The supervisor's console under a large shop.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rumqttc::{Broker, Client, MqttOptions, PublishOptions, QoS};
use serde_json::{Value, json};

use crate::measure::{load, mib, percentile, shown_at};
use crate::support::{Console, Shop, free_port};

const STATIONS: u32 = 200;
const MACHINES: [&str; 5] = ["lathe", "saw", "tensile", "cnc", "drill"];
const SECONDS: u32 = 20;

fn connect(port: u16, station: u32) -> impl Fn(&str, Value) + Send {
    let options = MqttOptions::new(format!("s{station}"), Broker::tcp("127.0.0.1", port));
    let (client, mut connection) = Client::builder(options).capacity(100).build();
    connection.eventloop.network_options.set_tcp_nodelay(true);
    std::thread::spawn(move || connection.iter().take_while(Result::is_ok).count());
    move |topic, payload| {
        let options = PublishOptions::new(QoS::AtMostOnce).retain(!topic.ends_with("readings"));
        let topic = format!("bengkel/s{station:03}/{topic}");
        client.publish(topic, payload.to_string(), options).unwrap()
    }
}

pub fn two_hundred_stations() {
    let shop = Shop::absent();
    let port = free_port();
    shop.write(
        "broker.conf",
        format!("listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"),
    );
    let _broker = shop.mosquitto(port);
    let stations: Vec<_> = (0..STATIONS)
        .map(|station| connect(port, station))
        .collect();
    let state =
        |name: &str| json!({ "name": { "en": name, "id": name }, "link": "up", "running": true });
    for publish in &stations {
        publish("status", json!({ "online": true, "machines": MACHINES }));
        for machine in MACHINES {
            publish(&format!("machines/{machine}/state"), state(machine));
        }
    }
    let floor = Console::start(&shop.command(&format!("floor --broker mqtt://127.0.0.1:{port}")));
    floor.sees("200 of 200 online");
    let first = connect(port, STATIONS);
    let start = Instant::now();
    let mut delays = Vec::new();
    let readings = std::thread::spawn(move || {
        for (turn, publish) in (0..SECONDS * STATIONS).zip(stations.iter().cycle()) {
            sleep((Duration::from_secs(1) * turn / STATIONS).saturating_sub(start.elapsed()));
            let sample = json!({ "time": chrono::Local::now(), "values": { "x_mm": turn, "y_mm": 1.5, "z_mm": -2.25 } });
            for machine in MACHINES {
                publish(&format!("machines/{machine}/readings"), sample.clone());
            }
        }
    });
    let load = load(floor.id(), || {
        while !readings.is_finished() {
            let words = format!("trouble-{}-", delays.len());
            let sent = Instant::now();
            first(
                "status",
                json!({ "online": true, "trouble": { "en": words, "id": words } }),
            );
            delays.push(shown_at(&floor, &words) - sent);
            sleep(Duration::from_millis(37));
        }
    });
    println!(
        "1000 messages a second; news on the screen p99 {:.0} ms; {load:.1} % of a core; {:.0} MiB",
        percentile(delays, 99),
        mib(floor.id(), "VmHWM")
    );
}
