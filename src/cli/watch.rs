//! `watch`.

use std::time::{Duration, Instant};
use std::{io, slice};

use serde_json::{Value, json};

use super::context::Context;
use super::options::{parser, positive};
use super::output::{CommandResult, Failure, fail_if, print_notice};
use crate::base::clock::{self, Clock, Time};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::platform::signals::Ending;
use crate::config::Machine;
use crate::documents::or_empty;
use crate::domain::faults::fault;
use crate::domain::readings::Channel;
use crate::link::connection::Link;
use crate::link::modbus::Framing;
use crate::link::port::{CharFormat, PortName};
use crate::records::OpenItems;
use crate::station::client::{Client, Remote};
use crate::station::monitor::watch::Signal;
use crate::station::{Credential, Envelope, Links, Live, Query};

const WARNING_PERIOD: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct LineOptions {
    #[arg(long, value_parser = clap::value_parser!(u32).range(300..=4_000_000), help = t!("field.baud"))]
    baud: Option<u32>,
    #[arg(long, ignore_case = true, help = t!("cli.framing"))]
    framing: Option<Framing>,
    #[arg(long, value_name = "8E1", value_parser = parser(CharFormat::parse), help = t!("cli.format"))]
    format: Option<CharFormat>,
}

impl LineOptions {
    pub fn apply(&self, machine: &Machine) -> Result<Link, Failure> {
        let mut link = machine
            .link
            .clone()
            .ok_or_else(|| msg!("port.no_link", machine = machine.id))?;
        link.baud = self.baud.unwrap_or(link.baud);
        link.format = self.format.unwrap_or(link.format);
        if let Some(framing) = self.framing {
            let not_modbus = || Failure::Usage(msg!("port.no_framing").into());
            link.protocol = link.protocol.with_framing(framing).ok_or_else(not_modbus)?;
        }
        Ok(link)
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    machine: MachineId,
    #[arg(long, value_parser = parser(PortName::parse), help = t!("cli.port"))]
    port: Option<PortName>,
    #[arg(long, value_name = "S", value_parser = positive, help = t!("cli.seconds"))]
    seconds: Option<f64>,
    #[command(flatten)]
    line: LineOptions,
}

fn words(signal: &Signal) -> String {
    let value = |(name, value): (&String, &Value)| match value {
        Value::String(state) => state.clone(),
        Value::Bool(known) => or_empty((!known).then(|| t!("lathe.position_unknown"))),
        _ => {
            let channel = Channel::new(name);
            format!(
                "{} {}",
                channel.label(),
                value
                    .as_f64()
                    .map_or_else(|| "-".into(), |value| channel.with_unit(value))
            )
        }
    };
    match signal {
        Signal::Reading { values } => values.iter().map(value).collect::<Vec<_>>().join("  "),
        Signal::Fault {
            code,
            source,
            active: true,
        } => {
            t!(
                "history.raised",
                fault = fault::tag(code, source.as_deref()),
                note = ""
            )
        }
        Signal::Fault { code, source, .. } => {
            t!(
                "history.returned",
                fault = fault::tag(code, source.as_deref())
            )
        }
        Signal::Link { state, why } => format!("{} {}", state.label(), or_empty(why.as_ref())),
    }
}

fn object(machine: &MachineId, time: Time, signal: Signal, simulated: bool) -> Value {
    let (kind, rest) = match signal {
        Signal::Reading { values } => ("reading", vec![("values", values.into())]),
        Signal::Fault {
            code,
            source,
            active,
        } => (
            "fault",
            vec![
                ("code", json!(code)),
                ("source", json!(source)),
                ("active", json!(active)),
            ],
        ),
        Signal::Link { state, why } => (
            "link",
            vec![
                ("state", json!(state)),
                ("reason", json!(why.map(|why| why.to_string()))),
            ],
        ),
    };
    let head = [
        ("type", json!(kind)),
        ("machine", json!(machine)),
        ("time", json!(clock::rfc3339(time))),
    ];
    head.into_iter()
        .chain(rest)
        .chain(simulated.then_some(("simulated", json!(true))))
        .collect()
}

/// Tells once of each thing that the readings alone do not show.
struct Warnings<'a> {
    read: &'a dyn Fn(&mut Context) -> Option<Vec<Text>>,
    told: Vec<Text>,
    checked_at: Instant,
}

impl<'a> Warnings<'a> {
    fn new(read: &'a dyn Fn(&mut Context) -> Option<Vec<Text>>) -> Self {
        Self {
            read,
            told: Vec::new(),
            checked_at: Instant::now(),
        }
    }

    fn check(&mut self, context: &mut Context) {
        self.checked_at = Instant::now();
        let Some(warnings) = (self.read)(context) else {
            return;
        };
        for warning in warnings
            .iter()
            .filter(|warning| !self.told.contains(warning))
        {
            print_notice(warning);
        }
        self.told = warnings;
    }
}

/// Reads the records and lets go of them at once, so that a console can still be opened.
fn read_records(context: &Context) -> Option<OpenItems> {
    if !context.home.is_shop() {
        return None;
    }
    let mut client =
        Client::open(&context.home, context.shop().clone(), context.services()).ok()?;
    let envelope = Envelope {
        credential: Credential::Nobody,
        request: Query::OpenItems.into(),
    };
    client.ask(envelope, |_| ()).ok()?.take()
}

fn print(
    arguments: &Arguments,
    context: &mut Context,
    mut warnings: Warnings<'_>,
    mut next_batch: impl FnMut() -> io::Result<Vec<(Time, Signal)>>,
) -> CommandResult {
    let (start, length) = (
        Instant::now(),
        Duration::from_secs_f64(arguments.seconds.unwrap_or(1e9)),
    );
    let (ending, mut heard) = (Ending::watch()?, false);
    while start.elapsed() < length && !ending.is_asked() {
        for (time, signal) in next_batch()? {
            heard |= matches!(signal, Signal::Reading { .. });
            match context.out.json {
                true => context.out.object(&object(
                    &arguments.machine,
                    time,
                    signal,
                    context.home.is_simulated(),
                ))?,
                false => context.out.line(format!(
                    "{} {}",
                    time.format("%H:%M:%S%.3f"),
                    words(&signal)
                ))?,
            }
        }
        context.out.flush()?;
        if warnings.checked_at.elapsed() > WARNING_PERIOD {
            warnings.check(context);
        }
    }
    warnings.check(context);
    if !heard {
        print_notice(t!("link.nothing", machine = arguments.machine));
    }
    fail_if(!heard)
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let mut machine = context.machines().machine(&arguments.machine)?.clone();
    let mut link = arguments.line.apply(&machine)?;
    let unset = || Failure::Failed(msg!("doctor.no_port", machine = arguments.machine).into());
    let own_port = arguments.port.is_none() || arguments.port == link.port;
    if let Some(console) = Remote::find(&context.home)
        .filter(|_| own_port && (link.port.is_some() || context.home.is_simulated()))
    {
        let mut next_batch = console.watch(&machine.id)?;
        let closed = |_| io::Error::other(t!("link.console_closed"));
        let read_warnings = |context: &mut Context| {
            let live: Live = context.ask(Query::Live(machine.id.clone())).ok()?;
            Some(live.warnings)
        };
        let warnings = Warnings::new(&read_warnings);
        return print(arguments, context, warnings, || {
            next_batch().map_err(closed)
        });
    }
    link.port = arguments.port.clone().or(link.port);
    machine.link = Some(link);
    context.start_logs();
    let links = Links::new(slice::from_ref(&machine), Clock::System);
    let monitor = links.monitor(&arguments.machine).ok_or_else(unset)?;
    // The records hold only for the shop's own line.
    if own_port {
        for service in context.services() {
            service.prepare_driver(&machine, &monitor, &|| read_records(context));
        }
    }
    let mut watch = monitor.watch();
    links.connect_all();
    let read_warnings = |_: &mut Context| Some(monitor.warnings());
    print(arguments, context, Warnings::new(&read_warnings), || {
        watch.next_batch()
    })
}
