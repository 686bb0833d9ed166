//! `floor`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, thread};

use serde_json::json;

use super::context::Context;
use super::options::{parser, positive};
use super::output::{CommandResult, Failure};
use crate::base::ids::MachineId;
use crate::documents::floor;
use crate::mqtt::broker::{Broker, Secret};
use crate::mqtt::floor::{Floor, Listener};
use crate::mqtt::topics;
use crate::ui;

/// A reading comes once a second, and what is retained comes at once.
const USUAL_SECONDS: f64 = 1.5;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, value_name = "URL", help = t!("cli.broker"))]
    broker: Option<String>,
    #[arg(long, value_name = "NAME", help = t!("cli.user"))]
    user: Option<String>,
    #[arg(long, value_name = "FILE", help = t!("cli.ca_file"))]
    ca_file: Option<PathBuf>,
    #[arg(long, value_parser = parser(topics::prefix), help = t!("cli.prefix"))]
    prefix: Option<String>,
    #[arg(long, value_name = "S", value_parser = positive, help = t!("cli.floor_seconds"))]
    seconds: Option<f64>,
}

fn destination(arguments: &Arguments, context: &Context) -> Result<(Broker, String), Failure> {
    let given = arguments
        .broker
        .as_deref()
        .map(Broker::parse)
        .transpose()
        .map_err(Failure::Usage)?;
    // The shop's password goes to the shop's broker and to no other.
    let same = |own: &Broker| {
        given
            .as_ref()
            .is_none_or(|given| given.to_string() == own.to_string() && given.user.is_none())
    };
    let own = context
        .machines()
        .settings
        .publishing
        .filter(|own| same(&own.broker));
    let prefix = arguments
        .prefix
        .clone()
        .or(own.as_ref().map(|own| own.prefix.clone()));
    let unnamed = || Failure::Usage(msg!("floor.no_broker").into());
    let mut broker = own.map(|own| own.broker).or(given).ok_or_else(unnamed)?;
    if arguments.user.is_some() && arguments.user != broker.user {
        (broker.user, broker.password) = (arguments.user.clone(), None);
    }
    broker.ca_file = arguments.ca_file.clone().or(broker.ca_file);
    broker.password = env::var("BENGKEL_MQTT_PASSWORD")
        .ok()
        .map(Secret)
        .or(broker.password);
    if broker.user.is_some() && broker.password.is_none() && io::stdin().is_terminal() {
        broker.password = Some(Secret(rpassword::prompt_password(t!("floor.password"))?));
    }
    Ok((
        broker,
        prefix.unwrap_or_else(|| topics::USUAL_PREFIX.into()),
    ))
}

fn print(floor: &Floor, context: &mut Context) -> CommandResult {
    let now = Instant::now();
    if !context.out.json {
        context.out.lines(floor::stations(floor, now).1.text())?;
    }
    for (name, station) in floor.known() {
        let machine = |(id, state): (&MachineId, _)| (id.to_string(), json!(state));
        let object = json!({
            "station": name, "online": floor.is_online(station, now), "name": station.status.name,
            "time": station.status.time, "trouble": station.status.trouble,
            "machines": station.machines().map(machine).collect::<serde_json::Map<_, _>>(),
        });
        context.out.either(
            &object,
            [String::new(), name.clone()]
                .into_iter()
                .chain(floor::station(floor, station, now).text()),
        )?;
    }
    Ok(())
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let (broker, prefix) = destination(arguments, context)?;
    let on_screen = arguments.seconds.is_none()
        && !context.out.json
        && io::stdin().is_terminal()
        && io::stdout().is_terminal();
    let listener = Listener::start(broker.clone(), prefix)?;
    let first_trouble = loop {
        thread::sleep(Duration::from_millis(5));
        let floor = listener.floor();
        if floor.connected || floor.trouble.is_some() {
            break floor
                .trouble
                .clone()
                .filter(|_| floor.refused || !on_screen);
        }
    };
    first_trouble.map_or(Ok(()), Err)?;
    if on_screen {
        return Ok(ui::floor::run(&listener, &broker.to_string())?);
    }
    thread::sleep(
        Duration::try_from_secs_f64(arguments.seconds.unwrap_or(USUAL_SECONDS))
            .unwrap_or(Duration::MAX),
    );
    let floor = listener.floor();
    print(&floor, context)?;
    floor.trouble.clone().map_or(Ok(()), |why| Err(why.into()))
}
