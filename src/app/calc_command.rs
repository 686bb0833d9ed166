//! `calc`. Its commands and flags are made from the calculators' own lists of inputs.

use clap::{Arg, ArgMatches, Command};
use serde_json::{Map, Value, json};

use super::calculators;
use crate::base::i18n::Text;
use crate::cli::context::Context;
use crate::cli::output::{CommandResult, Failure};
use crate::documents;
use crate::domain::calc::{Calculator, Input, Kind, Typed, Worked};

pub struct Arguments {
    calculator: Calculator,
    typed: Typed,
}

fn flag(input: &Input) -> Arg {
    let (value, usual) = match &input.kind {
        Kind::Number { usual, .. } => ("N", usual.map(|usual| format!(" [{usual}]"))),
        Kind::Choice(options) => (
            "WORD",
            Some(format!(
                ": {}",
                options
                    .iter()
                    .map(|(word, _)| *word)
                    .collect::<Vec<_>>()
                    .join(", ")
            )),
        ),
    };
    Arg::new(input.key)
        .long(input.key)
        .value_name(value)
        .allow_negative_numbers(true)
        .help(input.heading() + &usual.unwrap_or_default())
}

impl clap::Subcommand for Arguments {
    fn augment_subcommands(command: Command) -> Command {
        let one = |each: Calculator| {
            Command::new(each.name)
                .about(each.title.to_string())
                .args(each.inputs.iter().map(flag))
        };
        command.subcommands(calculators().into_iter().map(one))
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        calculators()
            .iter()
            .any(|calculator| calculator.name == name)
    }
}

impl clap::FromArgMatches for Arguments {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let chosen = calculators().into_iter().find_map(|calculator| {
            let flags = matches.subcommand_matches(calculator.name)?;
            let given =
                |input: &Input| Some((input.key, flags.get_one::<String>(input.key)?.clone()));
            Some(Self {
                typed: calculator.inputs.iter().filter_map(given).collect(),
                calculator,
            })
        });
        chosen.ok_or_else(|| clap::Error::new(clap::error::ErrorKind::MissingSubcommand))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|arguments| *self = arguments)
    }
}

fn object(worked: &Worked) -> Map<String, Value> {
    let formulas = worked
        .figures
        .iter()
        .filter(|figure| !figure.formula.is_empty());
    let words = |texts: &[Text]| texts.iter().map(ToString::to_string).collect::<Value>();
    let rest = [
        (
            "formulas",
            formulas
                .map(|figure| (figure.key, figure.formula))
                .collect(),
        ),
        ("warnings", words(&worked.warnings)),
        ("notes", words(&worked.notes)),
    ];
    let figures = worked
        .figures
        .iter()
        .map(|figure| (figure.key, json!(figure.value)));
    figures
        .chain(rest)
        .map(|(key, value)| (key.to_owned(), value))
        .collect()
}

pub fn run(Arguments { calculator, typed }: &Arguments, context: &mut Context) -> CommandResult {
    let cases = calculator.work(typed).map_err(Failure::Usage)?;
    if context.out.json {
        return cases
            .iter()
            .try_for_each(|worked| context.out.object(&object(worked)));
    }
    context
        .out
        .lines(documents::calc::sheet(calculator, typed, &cases).text())
}
