//! The command line: which commands there are, and running one.

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use super::{KINDS, calc_command, demo, sim_command};
use crate::base::i18n::Lang;
use crate::base::logging;
use crate::base::platform::signals;
use crate::cli::context::{Context, GlobalOptions, HOME_VARIABLE};
use crate::cli::exit::{self, ErrorFormat};
use crate::cli::output::CommandResult;
use crate::cli::{
    clock, console, doctor, fault, floor, history, init, lockout, maintenance, manual_page,
    operator, order, ports, records, sop, watch,
};
use crate::config::{Home, settings};
use crate::machines::{lathe, rig, saw, tensile};

#[derive(Parser)]
#[command(name = "bengkel", version, about = t!("cli.about"))]
struct Arguments {
    #[command(flatten)]
    options: GlobalOptions,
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
    Withdraw(history::WithdrawArguments),
    #[command(about = t!("clock.about"))]
    Clock(clock::Arguments),
    #[command(about = t!("cli.handover"))]
    Handover(history::HandoverArguments),
    #[command(subcommand, about = t!("cli.records"))]
    Records(records::Command),
    #[command(about = t!("cli.floor"))]
    Floor(floor::Arguments),
    #[command(about = t!("cli.completions"))]
    Completions { shell: Shell },
    #[command(about = t!("cli.man"))]
    Man,
}

/// The words of the command line, for what must be known before clap has parsed them, or if it cannot.
struct RawArguments(Vec<String>);

impl RawArguments {
    fn of_process() -> Self {
        let words = env::args_os().map(|word| word.to_string_lossy().into_owned());
        Self(words.collect())
    }

    /// The value in `--flag=value` or `--flag value`.
    fn value_of(&self, flag: &str) -> Option<&str> {
        let prefix = format!("{flag}=");
        if let Some(value) = self.0.iter().find_map(|word| word.strip_prefix(&prefix)) {
            return Some(value);
        }
        let position = self.0.iter().position(|word| word == flag)?;
        self.0.get(position + 1).map(String::as_str)
    }

    /// Words after `--` are values, however they look.
    fn has_flag(&self, flag: &str) -> bool {
        let mut flags = self.0.iter().take_while(|word| *word != "--");
        flags.any(|word| word == flag)
    }
}

fn shop_language(raw: &RawArguments) -> Option<Lang> {
    let folder = match raw.value_of("--home") {
        Some(folder) => Some(PathBuf::from(folder)),
        None => env::var_os(HOME_VARIABLE).map(PathBuf::from),
    };
    let home = Home::find(folder).ok()?;
    settings::load(Some(&home.config()), &mut Vec::new()).language
}

/// Chosen before parsing, because the help is translated too.
fn choose_language(raw: &RawArguments) -> Lang {
    let ignore_case = true;
    if let Some(code) = raw.value_of("--lang")
        && let Ok(language) = Lang::from_str(code, ignore_case)
    {
        return language;
    }
    shop_language(raw).unwrap_or_else(Lang::of_locale)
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
        Command::Man => context
            .out
            .bytes(&manual_page::render(&Arguments::command())?),
    }
}

/// The context is dropped on return, so its threads print nothing after the error.
fn execute(arguments: Arguments) -> CommandResult {
    let mut context = Context::new(arguments.options, &KINDS)?;
    let result = dispatch(arguments.command, &mut context);
    let flushed = context.out.flush();
    result?;
    flushed
}

pub fn run() -> ExitCode {
    let raw = RawArguments::of_process();
    choose_language(&raw).select();
    logging::log_panics();
    signals::survive_file_size_limit();
    match Arguments::try_parse() {
        Ok(arguments) => {
            let format = ErrorFormat::json_if(arguments.options.json);
            exit::finish(execute(arguments), format)
        }
        Err(error) => exit::finish_unparsed(&error, ErrorFormat::json_if(raw.has_flag("--json"))),
    }
}

#[cfg(test)]
#[test]
fn the_commands_are_well_formed() {
    Arguments::command().debug_assert();
}
