//! `watch`.

use std::io;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::context::Context;
use super::options::{parser, positive};
use super::output::{Failure, Ran, found_if};
use crate::clock::{self, Clock, Time};
use crate::config::Machine;
use crate::documents::shown;
use crate::drivers::Protocol;
use crate::drivers::asda::Framing;
use crate::drivers::link::Link;
use crate::drivers::port::{CharFormat, PortName};
use crate::names::MachineId;
use crate::readings::Channel;
use crate::signals::Ending;
use crate::station::Links;
use crate::station::client::Remote;
use crate::station::monitor::watch::Signal;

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
        let mut link = machine.link.clone().ok_or_else(|| msg!("port.no_link", machine = machine.id))?;
        link.baud = self.baud.unwrap_or(link.baud);
        link.format = self.format.unwrap_or(link.format);
        match (&mut link.protocol, self.framing) {
            (Protocol::Asda(settings), Some(framing)) => settings.framing = framing,
            (_, Some(_)) => return Err(Failure::Usage(msg!("port.no_framing"))),
            (_, None) => {}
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
        Value::Bool(known) => shown((!known).then(|| t!("lathe.position_unknown"))),
        _ => {
            let channel = Channel::new(name);
            format!(
                "{} {}",
                channel.label(),
                value.as_f64().map_or_else(|| "-".into(), |value| channel.with_unit(value))
            )
        }
    };
    match signal {
        Signal::Reading { values } => values.iter().map(value).collect::<Vec<_>>().join("  "),
        Signal::Fault { code, source, active: true } => {
            t!("history.raised", fault = crate::faults::fault::tag(code, source.as_deref()), note = "")
        }
        Signal::Fault { code, source, .. } => {
            t!("history.returned", fault = crate::faults::fault::tag(code, source.as_deref()))
        }
        Signal::Link { state, why } => format!("{} {}", state.label(), shown(why.as_ref())),
    }
}

fn object(machine: &MachineId, time: Time, signal: Signal, simulated: bool) -> Value {
    let (kind, rest) = match signal {
        Signal::Reading { values } => ("reading", vec![("values", values.into())]),
        Signal::Fault { code, source, active } => {
            ("fault", vec![("code", json!(code)), ("source", json!(source)), ("active", json!(active))])
        }
        Signal::Link { state, why } => {
            ("link", vec![("state", json!(state)), ("reason", json!(why.map(|why| why.to_string())))])
        }
    };
    let head = [("type", json!(kind)), ("machine", json!(machine)), ("time", json!(clock::rfc3339(time)))];
    head.into_iter().chain(rest).chain(simulated.then_some(("simulated", json!(true)))).collect()
}

fn print(
    arguments: &Arguments,
    context: &mut Context,
    mut next_batch: impl FnMut() -> io::Result<Vec<(Time, Signal)>>,
) -> Ran {
    let (start, length) = (Instant::now(), Duration::from_secs_f64(arguments.seconds.unwrap_or(1e9)));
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
                false => context.out.line(format!("{} {}", time.format("%H:%M:%S%.3f"), words(&signal)))?,
            }
        }
        context.out.flush()?;
    }
    if !heard {
        super::output::tell(t!("link.nothing", machine = arguments.machine));
    }
    found_if(!heard)
}

pub fn run(arguments: &Arguments, context: &mut Context) -> Ran {
    let mut machine = context.machines().machine(&arguments.machine)?.clone();
    let mut link = arguments.line.apply(&machine)?;
    let unset = || Failure::Failed(msg!("doctor.no_port", machine = arguments.machine));
    let own_port = arguments.port.is_none() || arguments.port == link.port;
    if let Some(console) = Remote::find(&context.home)
        .filter(|_| own_port && (link.port.is_some() || context.home.is_simulated()))
    {
        let mut next_batch = console.watch(&machine.id)?;
        let closed = |_| io::Error::other(t!("link.console_closed"));
        return print(arguments, context, || next_batch().map_err(closed));
    }
    link.port = arguments.port.clone().or(link.port);
    machine.link = Some(link);
    context.start_logs();
    let links = Links::new(&[machine], Clock::System);
    let monitor = links.monitor(&arguments.machine).ok_or_else(unset)?;
    let mut watch = monitor.watch();
    links.connect_all();
    print(arguments, context, || watch.next_batch())
}
