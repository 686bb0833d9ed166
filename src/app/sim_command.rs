//! `sim`.

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread::Builder;
use std::time::{Duration, Instant};

use clap::ValueEnum;

use super::simulators;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::base::platform::signals;
use crate::cli::context::Context;
use crate::cli::options::{parser, positive};
use crate::cli::output::{CommandResult, print_notice};
use crate::cli::watch::LineOptions;
use crate::link::sim::Act;
use crate::link::sim::host::Simulator;
use crate::machines::lathe::driver::Grbl;
use crate::machines::lathe::sim::{Controller, TUNED_SETTINGS};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::sim::Rig;

#[derive(clap::Args)]
pub struct Arguments {
    machine: MachineId,
    #[arg(long, value_name = "PATH", help = t!("cli.link"))]
    link: PathBuf,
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
    #[arg(long, value_name = "N=VALUE", value_parser = parser(setting), help = t!("cli.sim_set"))]
    set: Vec<(u16, f64)>,
    #[arg(long, value_name = "N", help = t!("cli.sim_refuse"))]
    refuse_line: Option<u32>,
    #[arg(long, value_name = "AXIS", value_delimiter = ',', conflicts_with = "replay", help = t!("rig.help_sim_b2"))]
    b2: Vec<String>,
    #[command(flatten)]
    line: LineOptions,
}

fn setting(text: &str) -> Result<(u16, f64), Error> {
    let (number, value) = text
        .trim_start_matches('$')
        .split_once('=')
        .unwrap_or((text, ""));
    Ok((
        u16::try_from(input::whole(number)?).unwrap_or(u16::MAX),
        input::number(value)?,
    ))
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let mut machine = context.machines().machine(&arguments.machine)?.clone();
    let link = arguments.line.apply(&machine)?;
    machine.link = Some(link.clone());
    let is_lathe = link.protocol.settings::<Grbl>().is_some();
    let simulator = match &arguments.replay {
        Some(path) => Simulator::start(
            simulators::replay(&link, path, arguments.rate)?,
            &arguments.link,
            None,
        )?,
        None if !arguments.b2.is_empty() => {
            let settings = Settings::of(&machine)?;
            let mut rig = Rig::new(settings, &link);
            for axis in &arguments.b2 {
                rig.servos[settings.axis(axis)?.0].replace_with_b2();
            }
            Simulator::start(Box::new(rig), &arguments.link, Some(link.baud))?
        }
        None if is_lathe => {
            let mut controller = Controller::new(&[&TUNED_SETTINGS[..], &arguments.set].concat());
            controller.lines_until_refusal = arguments.refuse_line;
            Simulator::start(Box::new(controller), &arguments.link, Some(link.baud))?
        }
        None => Simulator::start(
            simulators::device_for(&link)?,
            &arguments.link,
            Some(link.baud),
        )?,
    };
    if arguments.busy || (!arguments.still && !is_lathe) {
        simulator.act(Act::Work);
    }
    let (sender, acts) = mpsc::channel();
    let ending = sender.clone();
    signals::on_ending(move || _ = ending.send(None))?;
    let words: Vec<String> = Act::value_variants()
        .iter()
        .filter_map(|act| Some(act.to_possible_value()?.get_name().to_owned()))
        .collect();
    let help = t!(
        "sim.running",
        machine = arguments.machine,
        path = arguments.link.display(),
        words = words.join(", ")
    );
    print_notice(&help);
    // Reading a terminal from the background would stop the process.
    let stdin = io::stdin();
    if !stdin.is_terminal()
        || rustix::termios::tcgetpgrp(&stdin).is_ok_and(|group| group == rustix::process::getpgrp())
    {
        Builder::new().spawn(move || {
            for line in stdin.lock().lines().map_while(Result::ok) {
                Act::from_str(line.trim(), true)
                    .map_or_else(|_| print_notice(&help), |act| _ = sender.send(Some(act)));
            }
        })?;
    }
    let (start, length) = (
        Instant::now(),
        Duration::from_secs_f64(arguments.seconds.unwrap_or(1e9)),
    );
    while let Ok(Some(act)) = acts.recv_timeout(length.saturating_sub(start.elapsed())) {
        simulator.act(act);
    }
    Ok(())
}
