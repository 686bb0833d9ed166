//! `watch`.

use std::io;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::context::Context;
use super::options::{parser, positive};
use super::output::{Failure, Ran, found_if, tell};
use crate::clock::{self, Clock, Time};
use crate::config::Machine;
use crate::documents::{rig, shown};
use crate::drivers::Protocol;
use crate::drivers::asda::{Framing, RigState, Settings};
use crate::drivers::link::Link;
use crate::drivers::port::{CharFormat, PortName};
use crate::names::MachineId;
use crate::readings::Channel;
use crate::records::Board;
use crate::signals::Ending;
use crate::station::client::{Client, Remote};
use crate::station::monitor::Monitor;
use crate::station::monitor::watch::Signal;
use crate::station::{Credential, Envelope, Links, Live, Query, Within};

const DRIVE_CHECK_PERIOD: Duration = Duration::from_millis(500);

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

/// Tells of each drive that fails the model test. The stream itself only lacks its readings.
struct DriveWarnings<'a> {
    settings: Option<&'a Settings>,
    rig_state: &'a dyn Fn(&mut Context) -> Option<RigState>,
    told: Vec<String>,
    checked_at: Instant,
}

impl<'a> DriveWarnings<'a> {
    fn new(machine: &'a Machine, rig_state: &'a dyn Fn(&mut Context) -> Option<RigState>) -> Self {
        Self { settings: machine.rig().ok(), rig_state, told: Vec::new(), checked_at: Instant::now() }
    }

    fn check(&mut self, context: &mut Context) {
        self.checked_at = Instant::now();
        let Some(settings) = self.settings else { return };
        let Some(state) = (self.rig_state)(context) else { return };
        let mut warnings = rig::rejections(settings, &state);
        warnings.extend(rig::overruled(settings, &state));
        for warning in warnings.iter().filter(|warning| !self.told.contains(warning)) {
            tell(warning);
        }
        self.told = warnings;
    }
}

/// Reads the records and lets go of them at once, so that a console can still be opened.
fn apply_overrules(machine: &Machine, monitor: &Monitor, context: &Context) {
    let Ok(settings) = machine.rig() else { return };
    if !context.home.is_shop() {
        return;
    }
    let Ok(mut client) = Client::open(&context.home, context.shop().clone()) else { return };
    let envelope = Envelope { credential: Credential::Nobody, request: Query::Board.into() };
    if let Some(board) = client.ask(envelope, |_| ()).ok().and_then(Board::take) {
        monitor.apply_overrules(&machine.id, settings, &board);
    }
}

fn print(
    arguments: &Arguments,
    context: &mut Context,
    mut warnings: DriveWarnings<'_>,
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
        if warnings.checked_at.elapsed() > DRIVE_CHECK_PERIOD {
            warnings.check(context);
        }
    }
    warnings.check(context);
    if !heard {
        tell(t!("link.nothing", machine = arguments.machine));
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
        let rig_state = |context: &mut Context| {
            let live: Live = context.ask(Query::Live(machine.id.clone())).ok()?;
            Some(live.rig)
        };
        let warnings = DriveWarnings::new(&machine, &rig_state);
        return print(arguments, context, warnings, || next_batch().map_err(closed));
    }
    link.port = arguments.port.clone().or(link.port);
    machine.link = Some(link);
    context.start_logs();
    let links = Links::new(std::slice::from_ref(&machine), Clock::System);
    let monitor = links.monitor(&arguments.machine).ok_or_else(unset)?;
    // An overrule holds only for the shop's own line.
    if own_port {
        apply_overrules(&machine, &monitor, context);
    }
    let mut watch = monitor.watch();
    links.connect_all();
    let rig_state = |_: &mut Context| Some(RigState::clone(&monitor.rig()));
    print(arguments, context, DriveWarnings::new(&machine, &rig_state), || watch.next_batch())
}
