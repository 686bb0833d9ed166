//! `floor`: a read-only view of every station on an MQTT broker.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, thread};

use serde_json::{Map, Value, json};

use super::context::Context;
use super::error::CommandError;
use super::options::{parser, seconds};
use super::output::{CommandResult, Failure, is_interactive};
use crate::config::Publishing;
use crate::documents;
use crate::mqtt::broker::{Broker, Secret};
use crate::mqtt::floor::{Floor, Listener, Station};
use crate::mqtt::topics;
use crate::ui;

/// Retained messages come at once, and readings once a second.
const DEFAULT_LISTENING_TIME: Duration = Duration::from_millis(1500);
const CONNECT_POLL: Duration = Duration::from_millis(5);
const PASSWORD_VARIABLE: &str = "BENGKEL_MQTT_PASSWORD";

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, value_name = "URL", help = t!("cli.broker"))]
    broker: Option<String>,
    #[arg(long, value_name = "NAME", help = t!("cli.user"))]
    user: Option<String>,
    #[arg(long, value_name = "FILE", help = t!("cli.ca_file"))]
    ca_file: Option<PathBuf>,
    #[arg(long, value_parser = parser(topics::parse_prefix), help = t!("cli.prefix"))]
    prefix: Option<String>,
    #[arg(long, value_name = "S", value_parser = seconds, help = t!("cli.floor_seconds"))]
    seconds: Option<Duration>,
}

/// Where to listen.
struct Subscription {
    broker: Broker,
    prefix: String,
}

impl Subscription {
    /// The broker at the URL, or else the shop's own.
    fn choose(url: Option<&str>, shop: Option<Publishing>) -> Result<Self, Failure> {
        let configured = shop.map(|publishing| Self {
            broker: publishing.broker,
            prefix: publishing.prefix,
        });
        let Some(url) = url else {
            return configured.ok_or_else(|| Failure::usage(CommandError::NoBroker));
        };
        let broker = Broker::parse(url).map_err(Failure::usage)?;
        // The shop's password goes to the shop's broker and to no other.
        if let Some(configured) = configured
            && configured.broker.has_address_of(&broker)
            && broker.user.is_none()
        {
            return Ok(configured);
        }
        let prefix = topics::DEFAULT_PREFIX.into();
        Ok(Self { broker, prefix })
    }
}

fn set_credentials(broker: &mut Broker, arguments: &Arguments) -> CommandResult {
    if arguments.user.is_some() && arguments.user != broker.user {
        broker.user = arguments.user.clone();
        broker.password = None;
    }
    if let Some(ca_file) = &arguments.ca_file {
        broker.ca_file = Some(ca_file.clone());
    }
    if let Ok(password) = env::var(PASSWORD_VARIABLE) {
        broker.password = Some(Secret(password));
    }
    if broker.user.is_some() && broker.password.is_none() && io::stdin().is_terminal() {
        let password = rpassword::prompt_password(t!("floor.password"))?;
        broker.password = Some(Secret(password));
    }
    Ok(())
}

fn station_json(name: &str, station: &Station, online: Option<bool>) -> Value {
    let mut machines = Map::new();
    for (id, state) in station.machines() {
        machines.insert(id.to_string(), json!(state));
    }
    json!({
        "station": name,
        "online": online,
        "name": station.status.name,
        "time": station.status.time,
        "trouble": station.status.trouble,
        "machines": machines,
    })
}

fn print(floor: &Floor, context: &mut Context) -> CommandResult {
    let now = Instant::now();
    if !context.out.json {
        let (_, overview) = documents::floor::stations(floor, now);
        context.out.lines(overview.text())?;
    }
    for (name, station) in floor.known() {
        let object = station_json(name, station, floor.is_online(station, now));
        let mut lines = vec![String::new(), name.clone()];
        lines.extend(documents::floor::station(floor, station, now).text());
        context.out.either(&object, lines)?;
    }
    Ok(())
}

fn require_connection(floor: &Floor) -> CommandResult {
    match &floor.trouble {
        Some(reason) => Err(CommandError::LinkDown(reason.clone()).into()),
        None => Ok(()),
    }
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let publishing = context.machines().settings.publishing;
    let Subscription { mut broker, prefix } =
        Subscription::choose(arguments.broker.as_deref(), publishing)?;
    set_credentials(&mut broker, arguments)?;
    let prefix = arguments.prefix.clone().unwrap_or(prefix);
    let on_screen = arguments.seconds.is_none() && !context.out.json && is_interactive();

    let listener = Listener::start(broker.clone(), prefix)?;
    while listener.floor().is_connecting() {
        thread::sleep(CONNECT_POLL);
    }
    // The screen stays open and keeps trying, unless the broker has refused us.
    if !on_screen || listener.floor().refused {
        require_connection(&listener.floor())?;
    }
    if on_screen {
        return Ok(ui::floor::run(&listener, &broker.to_string())?);
    }
    thread::sleep(arguments.seconds.unwrap_or(DEFAULT_LISTENING_TIME));
    let floor = listener.floor();
    print(&floor, context)?;
    require_connection(&floor)
}
