//! `watch`: prints a machine's readings, faults and link state as they arrive.

mod format;

use std::slice;
use std::time::{Duration, Instant};

use super::context::Context;
use super::error::CommandError;
use super::options::LineOptions;
use super::options::{parser, seconds};
use super::output::{CommandResult, Failure, print_notice};
use crate::base::clock::{Clock, Time};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::platform::signals::Ending;
use crate::link::port::PortName;
use crate::records::OpenItems;
use crate::station::client::{Client, Remote};
use crate::station::monitor::watch::Signal;
use crate::station::{Credential, Envelope, Links, Live, Query};

const WARNING_PERIOD: Duration = Duration::from_millis(500);

#[derive(clap::Args)]
pub struct Arguments {
    machine: MachineId,
    #[arg(long, value_parser = parser(PortName::parse), help = t!("cli.port"))]
    port: Option<PortName>,
    #[arg(long, value_name = "S", value_parser = seconds, help = t!("cli.seconds"))]
    seconds: Option<Duration>,
    #[command(flatten)]
    line: LineOptions,
}

/// Prints each of a driver's warnings once, when it appears.
struct WarningPrinter<'a> {
    /// Gives `None` if the warnings cannot be read just now.
    read: &'a dyn Fn(&mut Context) -> Option<Vec<Text>>,
    printed: Vec<Text>,
    checked_at: Instant,
}

impl<'a> WarningPrinter<'a> {
    fn new(read: &'a dyn Fn(&mut Context) -> Option<Vec<Text>>) -> Self {
        Self {
            read,
            printed: Vec::new(),
            checked_at: Instant::now(),
        }
    }

    fn print_new(&mut self, context: &mut Context) {
        self.checked_at = Instant::now();
        let Some(warnings) = (self.read)(context) else {
            return;
        };
        for warning in &warnings {
            if !self.printed.contains(warning) {
                print_notice(warning);
            }
        }
        self.printed = warnings;
    }
}

/// Reads the records and releases them at once, so that a console can still be opened.
fn read_records(context: &Context) -> Option<OpenItems> {
    if !context.home.is_shop() {
        return None;
    }
    let shop = context.shop().clone();
    let mut client = Client::open(&context.home, shop, context.services()).ok()?;
    let envelope = Envelope {
        credential: Credential::Nobody,
        request: Query::OpenItems.into(),
    };
    client.ask(envelope, |_| ()).ok()?.take()
}

fn print_event(
    machine: &MachineId,
    time: Time,
    signal: Signal,
    context: &mut Context,
) -> CommandResult {
    if !context.out.json {
        return context.out.line(format::line(time, &signal));
    }
    let mut object = format::object(machine, time, signal);
    if context.home.is_simulated() {
        object["simulated"] = true.into();
    }
    context.out.object(&object)
}

/// Runs until the time is up or the process is told to end. Fails if no reading came.
fn print_events(
    arguments: &Arguments,
    context: &mut Context,
    mut warnings: WarningPrinter<'_>,
    mut next_batch: impl FnMut() -> Result<Vec<(Time, Signal)>, Failure>,
) -> CommandResult {
    let start = Instant::now();
    let duration = arguments.seconds.unwrap_or(Duration::MAX);
    let ending = Ending::watch()?;
    let mut has_readings = false;
    while start.elapsed() < duration && !ending.is_asked() {
        for (time, signal) in next_batch()? {
            has_readings |= matches!(signal, Signal::Reading { .. });
            print_event(&arguments.machine, time, signal, context)?;
        }
        context.out.flush()?;
        if warnings.checked_at.elapsed() > WARNING_PERIOD {
            warnings.print_new(context);
        }
    }
    warnings.print_new(context);
    if !has_readings {
        return Err(CommandError::NoReadings(arguments.machine.clone()).into());
    }
    Ok(())
}

fn watch_through_console(
    console: Remote,
    arguments: &Arguments,
    context: &mut Context,
) -> CommandResult {
    let machine = &arguments.machine;
    let mut receive = console
        .watch(machine)
        .map_err(CommandError::ConsoleUnreachable)?;
    let next_batch = || receive().map_err(|_| CommandError::ConsoleClosed.into());
    let read_warnings = |context: &mut Context| {
        let live: Live = context.ask(Query::Live(machine.clone())).ok()?;
        Some(live.warnings)
    };
    let warnings = WarningPrinter::new(&read_warnings);
    print_events(arguments, context, warnings, next_batch)
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let mut machine = context.machines().machine(&arguments.machine)?.clone();
    let mut link = arguments.line.apply(&machine)?;
    let is_shop_port = arguments.port.is_none() || arguments.port == link.port;
    let shop_has_port = link.port.is_some() || context.home.is_simulated();
    if let Some(console) = Remote::find(&context.home)
        && is_shop_port
        && shop_has_port
    {
        return watch_through_console(console, arguments, context);
    }

    link.port = arguments.port.clone().or(link.port);
    machine.link = Some(link);
    context.start_logs();
    let links = Links::new(slice::from_ref(&machine), Clock::System);
    let Some(monitor) = links.monitor(&machine.id) else {
        return Err(CommandError::NoPort(machine.id).into());
    };
    // The records say nothing about a device on another port.
    if is_shop_port {
        for service in context.services() {
            service.prepare_driver(&machine, &monitor, &|| read_records(context));
        }
    }
    let mut watch = monitor.watch();
    links.connect_all();
    let read_warnings = |_: &mut Context| Some(monitor.warnings());
    let warnings = WarningPrinter::new(&read_warnings);
    print_events(arguments, context, warnings, || Ok(watch.next_batch()?))
}
