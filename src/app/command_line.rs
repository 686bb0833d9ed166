//! The command line: which commands there are, and running one.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand, ValueEnum};

use super::{KINDS, calc_command, demo, sim_command};
use crate::base::i18n::Lang;
use crate::base::logging;
use crate::base::platform::signals;
use crate::cli::context::{Context, Global};
use crate::cli::output::{self, CommandResult, Failure};
use crate::cli::{
    clock, console, doctor, fault, floor, history, init, lockout, maintenance, operator, order,
    ports, records, sop, watch,
};
use crate::config::{Home, settings};
use crate::machines::{lathe, rig, saw, tensile};

#[derive(Parser)]
#[command(name = "bengkel", version, about = t!("cli.about"))]
struct Arguments {
    #[command(flatten)]
    global: Global,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    #[command(about = t!("cli.demo"))]
    Demo(demo::Arguments),
    #[command(about = t!("cli.init"))]
    Init,
    #[command(about = t!("cli.ports"))]
    Ports(ports::Arguments),
    #[command(about = t!("cli.doctor"))]
    Doctor,
    #[command(about = t!("cli.sim"))]
    Sim(sim_command::Arguments),
    #[command(about = t!("cli.watch"))]
    Watch(watch::Arguments),
    #[command(about = t!("cli.stop"))]
    Stop,
    #[command(subcommand, about = t!("cli.sop"))]
    Sop(sop::Command),
    #[command(subcommand, about = t!("cli.fault"))]
    Fault(fault::Command),
    #[command(subcommand, about = t!("cli.maintenance"))]
    Maintenance(maintenance::Command),
    #[command(subcommand, about = t!("cli.order"))]
    Order(order::Command),
    #[command(subcommand, about = t!("cli.lockout"))]
    Lockout(lockout::Command),
    #[command(subcommand, about = t!("cli.operator"))]
    Operator(operator::Command),
    #[command(subcommand, about = t!("cli.tensile"))]
    Tensile(tensile::cli::Command),
    #[command(subcommand, about = t!("cli.gcode"))]
    Gcode(lathe::cli::Command),
    #[command(about = t!("cli.rig"))]
    Rig(rig::cli::Arguments),
    #[command(about = t!("cli.cutlist"))]
    Cutlist(saw::cli::Arguments),
    #[command(subcommand, about = t!("cli.calc"))]
    Calc(calc_command::Arguments),
    #[command(about = t!("cli.history"))]
    History(history::Arguments),
    #[command(about = t!("cli.withdraw"))]
    Withdraw(history::Withdraw),
    #[command(about = t!("clock.about"))]
    Clock(clock::Arguments),
    #[command(about = t!("cli.handover"))]
    Handover(history::Handover),
    #[command(subcommand, about = t!("cli.records"))]
    Records(records::Command),
    #[command(about = t!("cli.floor"))]
    Floor(floor::Arguments),
    #[command(about = t!("cli.completions"))]
    Completions { shell: clap_complete::Shell },
    #[command(about = t!("cli.man"))]
    Man,
}

/// A flag's value, looked for before parsing, because the help itself has a language.
fn early_value(flag: &str) -> Option<String> {
    let words: Vec<String> = env::args_os()
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    let joined = words
        .iter()
        .find_map(|word| word.strip_prefix(flag)?.strip_prefix('='));
    joined
        .or_else(|| Some(words.windows(2).find(|pair| pair[0] == flag)?[1].as_str()))
        .map(String::from)
}

fn language() -> Lang {
    let of_shop = || {
        let home = Home::find(
            early_value("--home")
                .map(PathBuf::from)
                .or_else(|| env::var_os("BENGKEL_HOME").map(PathBuf::from)),
        )
        .ok()?;
        settings::load(Some(&home.config()), &mut Vec::new()).language
    };
    early_value("--lang")
        .and_then(|code| Lang::from_str(&code, true).ok())
        .or_else(of_shop)
        .unwrap_or_else(Lang::of_locale)
}

fn dispatch(command: Option<Command>, context: &mut Context) -> CommandResult {
    let Some(command) = command else {
        if context.home.is_simulated() || !context.home.is_shop() {
            return demo::run(&demo::Arguments::default(), context);
        }
        return console::open(context);
    };
    match command {
        Command::Demo(arguments) => demo::run(&arguments, context),
        Command::Init => init::run(context),
        Command::Ports(arguments) => ports::run(arguments, context),
        Command::Doctor => doctor::run(context),
        Command::Sim(arguments) => sim_command::run(&arguments, context),
        Command::Watch(arguments) => watch::run(&arguments, context),
        Command::Stop => console::stop(context),
        Command::Sop(command) => sop::run(command, context),
        Command::Fault(command) => fault::run(command, context),
        Command::Maintenance(command) => maintenance::run(command, context),
        Command::Order(command) => order::run(command, context),
        Command::Lockout(command) => lockout::run(command, context),
        Command::Operator(command) => operator::run(command, context),
        Command::Tensile(command) => tensile::cli::run(command, context),
        Command::Gcode(command) => lathe::cli::run(command, context),
        Command::Rig(arguments) => rig::cli::run(arguments, context),
        Command::Cutlist(arguments) => saw::cli::run(arguments, context),
        Command::Calc(arguments) => calc_command::run(&arguments, context),
        Command::Records(command) => records::run(command, context),
        Command::Floor(arguments) => floor::run(&arguments, context),
        Command::History(arguments) => history::list(&arguments, context),
        Command::Withdraw(arguments) => history::withdraw(arguments, context),
        Command::Clock(arguments) => clock::run(&arguments, context),
        Command::Handover(arguments) => history::hand_over(arguments, context),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "bengkel", &mut script);
            context.out.bytes(&script)
        }
        Command::Man => context.out.bytes(&manual_page()?),
    }
}

/// One page, with a section for every command.
fn manual_page() -> io::Result<Vec<u8>> {
    fn describe(command: &clap::Command, path: &str, page: &mut Vec<u8>) -> io::Result<()> {
        for inner in command.get_subcommands() {
            let path = format!("{path} {}", inner.get_name());
            if !inner.has_subcommands() {
                let mut section = Vec::new();
                let man =
                    clap_mangen::Man::new(inner.clone().bin_name(&path).disable_help_flag(true));
                man.render_synopsis_section(&mut section)?;
                man.render_description_section(&mut section)?;
                man.render_options_section(&mut section)?;
                writeln!(page, ".SS {path}")?;
                for line in String::from_utf8_lossy(&section).lines() {
                    writeln!(
                        page,
                        "{}",
                        if line.starts_with(".SH") { ".PP" } else { line }
                    )?;
                }
            }
            describe(inner, &path, page)?;
        }
        Ok(())
    }
    let mut page = Vec::new();
    let man = clap_mangen::Man::new(Arguments::command());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    describe(&Arguments::command(), "bengkel", &mut page).map(|()| page)
}

pub fn run() -> ExitCode {
    language().select();
    logging::log_panics();
    signals::survive_file_size_limit();
    let Arguments { global, command } = Arguments::parse();
    let ran = Context::new(global, &KINDS).and_then(|mut context| {
        let ran = dispatch(command, &mut context);
        ran.and(context.out.flush())
    });
    match ran {
        Ok(()) | Err(Failure::PipeClosed) => ExitCode::SUCCESS,
        Err(Failure::Found) => ExitCode::from(1),
        Err(Failure::Failed(why)) => {
            output::print_notice(why);
            ExitCode::from(1)
        }
        Err(Failure::Usage(why)) => {
            output::print_notice(why);
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
#[test]
fn the_commands_are_well_formed() {
    Arguments::command().debug_assert();
}
