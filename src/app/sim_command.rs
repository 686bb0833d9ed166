//! `sim`: a simulated machine on a pseudo-terminal or a TCP port, which obeys the words typed to it.

use std::io::{self, BufRead, IsTerminal};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::thread::Builder;
use std::time::{Duration, Instant};

use clap::ValueEnum;
use rustix::process::getpgrp;
use rustix::termios::tcgetpgrp;
use serde_json::json;

use super::simulators;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::base::platform::signals;
use crate::cli::context::Context;
use crate::cli::options::LineOptions;
use crate::cli::options::{parser, positive};
use crate::cli::output::{CommandResult, print_notice};
use crate::config::Machine;
use crate::link::connection::LinkConfig;
use crate::link::sim::host::Simulator;
use crate::link::sim::socket::Socket;
use crate::link::sim::{Act, Device};
use crate::link::tcp::TcpError;
use crate::machines::lathe::driver::Grbl;
use crate::machines::lathe::sim::{BoardOptions, TUNED_SETTINGS};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::sim::Rig;

/// How long it runs without `--seconds`: over thirty years.
const DEFAULT_SECONDS: f64 = 1e9;

#[derive(clap::Args)]
pub struct Arguments {
    machine: MachineId,
    #[command(flatten)]
    port: Port,
    #[arg(long, value_name = "FILE", help = t!("cli.replay"))]
    replay: Option<PathBuf>,
    #[arg(long, value_name = "HZ", value_parser = positive, requires = "replay", help = t!("cli.rate"))]
    rate: Option<f64>,
    #[arg(long, help = t!("cli.still"))]
    still: bool,
    #[arg(long, conflicts_with = "still", help = t!("cli.busy"))]
    busy: bool,
    #[arg(long, value_name = "S", value_parser = positive, help = t!("cli.seconds"))]
    seconds: Option<f64>,
    #[arg(long, value_name = "N=VALUE", value_parser = parser(parse_setting), help = t!("cli.sim_set"))]
    set: Vec<(u16, f64)>,
    #[arg(long, value_name = "N", help = t!("cli.sim_refuse"))]
    refuse_line: Option<u32>,
    #[command(flatten)]
    board: BoardOptions,
    #[arg(long, value_name = "AXIS", value_delimiter = ',', conflicts_with = "replay", help = t!("rig.help_sim_b2"))]
    b2: Vec<String>,
    #[command(flatten)]
    line: LineOptions,
}

// Where the simulated machine is reached.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Port {
    #[arg(long, value_name = "PATH", help = t!("cli.link"))]
    link: Option<PathBuf>,
    #[arg(long, value_name = "IP:PORT", help = t!("cli.listen"))]
    listen: Option<SocketAddr>,
}

/// What the main thread waits for.
enum Event {
    Typed(Act),
    EndSignal,
}

fn parse_setting(text: &str) -> Result<(u16, f64), Error> {
    let (number, value) = text
        .trim_start_matches('$')
        .split_once('=')
        .unwrap_or((text, ""));
    let number = u16::try_from(input::whole(number)?).unwrap_or(u16::MAX);
    Ok((number, input::number(value)?))
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let mut machine = context.machines().machine(&arguments.machine)?.clone();
    let link = arguments.line.apply(&machine)?;
    machine.link = Some(link.clone());
    let device = choose_device(arguments, &machine, &link)?;
    // A replay keeps to its own rate, however slow the line.
    let baud = arguments.replay.is_none().then_some(link.baud);
    let (simulator, port) = start(device, &arguments.port, baud)?;
    if arguments.busy || (!arguments.still && !is_lathe(&link)) {
        simulator.act(Act::Work);
    }

    let (sender, events) = mpsc::channel();
    let signal_sender = sender.clone();
    signals::on_ending(move || {
        let _ = signal_sender.send(Event::EndSignal);
    })?;
    let help = help_text(&machine.id, &port);
    print_notice(&help);
    if arguments.port.listen.is_some() {
        // The system may have chosen the number, so a script has to read it.
        let object = json!({ "machine": machine.id, "port": port });
        context.out.either(&object, [port])?;
        context.out.flush()?;
    }
    if can_read_stdin() {
        Builder::new().spawn(move || forward_typed_acts(&sender, &help))?;
    }

    let started_at = Instant::now();
    let limit = Duration::from_secs_f64(arguments.seconds.unwrap_or(DEFAULT_SECONDS));
    while let Ok(Event::Typed(act)) =
        events.recv_timeout(limit.saturating_sub(started_at.elapsed()))
    {
        simulator.act(act);
    }
    Ok(())
}

/// Also gives the name of the port.
fn start(
    device: Box<dyn Device>,
    port: &Port,
    baud: Option<u32>,
) -> Result<(Simulator, String), Error> {
    let Some(wanted) = port.listen else {
        let link = port.link.clone().unwrap_or_default();
        let simulator = Simulator::start(device, &link, baud)?;
        return Ok((simulator, link.display().to_string()));
    };
    let cannot_listen = |error: io::Error| TcpError::CannotListen {
        address: wanted,
        system_error: error.to_string(),
    };
    let socket = Socket::listen(wanted).map_err(cannot_listen)?;
    let address = socket.address().map_err(cannot_listen)?;
    let simulator = Simulator::start_on(device, socket, baud).map_err(cannot_listen)?;
    Ok((simulator, format!("tcp://{address}")))
}

fn is_lathe(link: &LinkConfig) -> bool {
    link.protocol.settings::<Grbl>().is_some()
}

fn choose_device(
    arguments: &Arguments,
    machine: &Machine,
    link: &LinkConfig,
) -> Result<Box<dyn Device>, Error> {
    if let Some(path) = &arguments.replay {
        return simulators::replay(link, path, arguments.rate);
    }
    if !arguments.b2.is_empty() {
        let settings = Settings::of(machine)?;
        let mut rig = Rig::new(settings, link);
        for axis in &arguments.b2 {
            rig.servos[settings.axis(axis)?.0].replace_with_b2();
        }
        return Ok(Box::new(rig));
    }
    if is_lathe(link) {
        let settings = [&TUNED_SETTINGS[..], &arguments.set].concat();
        let mut controller = arguments.board.controller(&settings)?;
        controller.lines_until_refusal = arguments.refuse_line;
        return Ok(Box::new(controller));
    }
    simulators::device_for(link)
}

fn help_text(machine: &MachineId, port: &str) -> String {
    let words: Vec<String> = Act::value_variants()
        .iter()
        .filter_map(|act| Some(act.to_possible_value()?.get_name().to_owned()))
        .collect();
    t!(
        "sim.running",
        machine = machine,
        path = port,
        words = words.join(", ")
    )
}

/// Reading a terminal from the background would stop the process.
fn can_read_stdin() -> bool {
    let stdin = io::stdin();
    !stdin.is_terminal() || tcgetpgrp(&stdin).is_ok_and(|group| group == getpgrp())
}

fn forward_typed_acts(sender: &Sender<Event>, help: &str) {
    for line in io::stdin().lock().lines().map_while(Result::ok) {
        match Act::from_str(line.trim(), true) {
            Ok(act) => {
                let _ = sender.send(Event::Typed(act));
            }
            Err(_) => print_notice(help),
        }
    }
}
