//! `calc`. Its commands and flags are made from the calculators' own lists of inputs.

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};
use serde_json::{Map, Value, json};

use super::calculators;
use crate::base::i18n::Text;
use crate::cli::context::Context;
use crate::cli::output::{CommandResult, Failure};
use crate::documents;
use crate::domain::calc::{Calculation, Calculator, Input, InputKind, Typed};

/// The calculator that was named, and its flags as they were typed.
pub struct Arguments {
    calculator: Calculator,
    typed: Typed,
}

pub fn run(Arguments { calculator, typed }: &Arguments, context: &mut Context) -> CommandResult {
    let cases = calculator.calculate(typed).map_err(Failure::Usage)?;
    if !context.out.json {
        let sheet = documents::calc::sheet(calculator, typed, &cases);
        return context.out.lines(sheet.text());
    }
    for case in &cases {
        context.out.object(&to_json(case))?;
    }
    Ok(())
}

fn to_json(case: &Calculation) -> Map<String, Value> {
    let mut object = Map::new();
    let mut formulas = Map::new();
    for figure in &case.figures {
        object.insert(figure.key.into(), json!(figure.value));
        if !figure.formula.is_empty() {
            formulas.insert(figure.key.into(), json!(figure.formula));
        }
    }
    let list = |texts: &[Text]| texts.iter().map(Text::as_str).collect::<Value>();
    object.insert("formulas".into(), formulas.into());
    object.insert("warnings".into(), list(&case.warnings));
    object.insert("notes".into(), list(&case.notes));
    object
}

fn subcommand(calculator: Calculator) -> Command {
    Command::new(calculator.name)
        .about(calculator.title.to_string())
        .args(calculator.inputs.iter().map(flag))
}

fn flag(input: &Input) -> Arg {
    let value_name = match input.kind {
        InputKind::Number { .. } => "N",
        InputKind::Choice(_) => "WORD",
    };
    Arg::new(input.key)
        .long(input.key)
        .value_name(value_name)
        .allow_negative_numbers(true)
        .help(help(input))
}

fn help(input: &Input) -> String {
    let heading = input.heading();
    match &input.kind {
        InputKind::Number { default, .. } => match default {
            Some(usual) => format!("{heading} [{usual}]"),
            None => heading,
        },
        InputKind::Choice(options) => {
            let words: Vec<&str> = options.iter().map(|(word, _)| *word).collect();
            format!("{heading}: {}", words.join(", "))
        }
    }
}

impl clap::Subcommand for Arguments {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(calculators().into_iter().map(subcommand))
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
        for calculator in calculators() {
            let Some(flags) = matches.subcommand_matches(calculator.name) else {
                continue;
            };
            let mut typed = Typed::new();
            for input in &calculator.inputs {
                if let Some(text) = flags.get_one::<String>(input.key) {
                    typed.insert(input.key, text.clone());
                }
            }
            return Ok(Self { calculator, typed });
        }
        Err(clap::Error::new(ErrorKind::MissingSubcommand))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
