//! Sets of a drive's parameters, as the keypad shows them: comparing them, and reading them from a file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::{input, tabular};
use crate::machines::rig::driver::{DriveState, Settings, Spec};
use crate::records::machines::drive::{Backup, Parameter, Values};

/// A drive as it is now, with its backups, the newest first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub now: Values,
    pub backups: Vec<Backup>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub parameter: Parameter,
    /// What the person was shown.
    pub from: Option<i32>,
    pub to: i32,
}

impl Change {
    pub fn describe(&self) -> String {
        format!(
            "{} {} → {}",
            self.parameter,
            self.from
                .map_or_else(|| "?".into(), |from| from.to_string()),
            self.to
        )
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub spec: Spec,
    pub now: Option<i32>,
    pub wanted: Option<i32>,
}

impl Row {
    pub fn differs(&self) -> bool {
        self.wanted.is_some() && self.wanted != self.now
    }
}

pub fn documented(settings: &Settings) -> Values {
    settings
        .parameters
        .iter()
        .filter_map(|spec| Some((spec.parameter, spec.set_up?)))
        .collect()
}

pub fn compare(settings: &Settings, now: &Values, wanted: &Values) -> Vec<Row> {
    let row = |spec: &Spec| Row {
        spec: spec.clone(),
        now: now.get(&spec.parameter).copied(),
        wanted: wanted.get(&spec.parameter).copied(),
    };
    settings.parameters.iter().map(row).collect()
}

/// Only what differs and may be written: the link's own settings stay as they are.
pub fn changes(rows: &[Row]) -> Vec<Change> {
    let writable = rows
        .iter()
        .filter(|row| row.differs() && row.spec.range.is_some());
    writable
        .filter_map(|row| {
            Some(Change {
                parameter: row.spec.parameter,
                from: row.now,
                to: row.wanted?,
            })
        })
        .collect()
}

/// What the drive would be left without.
pub fn warning(settings: &Settings, rows: &[Row]) -> Option<Text> {
    let inputs = rows
        .iter()
        .filter(|row| settings.registers.is_input_function(row.spec.parameter));
    let functions = inputs
        .filter_map(|row| u16::try_from(row.wanted.or(row.now)?).ok())
        .collect();
    let lacking = DriveState {
        functions,
        ..DriveState::default()
    }
    .unassigned();
    (!lacking.is_empty()).then(|| msg!("rig.leaves_without", what = Text::join(&lacking, ", ")))
}

pub fn value(text: &str) -> Result<i32, Error> {
    let whole = input::whole(text.trim().trim_start_matches(['-', '−']))?
        .min(i32::MAX.cast_unsigned())
        .cast_signed();
    Ok(if text.trim().starts_with(['-', '−']) {
        -whole
    } else {
        whole
    })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Parameter,
    Value,
}

pub fn read(path: &Path, settings: &Settings) -> Result<Values, Problem> {
    let column = |heading: &str| match heading {
        "parameter" | "param" | "number" | "nomor" => Some(Column::Parameter),
        "value" | "nilai" => Some(Column::Value),
        _ => None,
    };
    let sheets = tabular::read(path, None)?;
    let found = sheets.iter().find_map(|sheet| {
        Some((
            sheet,
            sheet.header(column, &[Column::Parameter, Column::Value])?,
        ))
    });
    let no_headings = || Problem::new(path, None, msg!("rig.file_headings"));
    let (sheet, (header, columns)) = found.ok_or_else(no_headings)?;
    let mut values = Values::new();
    for row in &sheet.rows[header + 1..] {
        let [name, text] =
            [Column::Parameter, Column::Value].map(|column| row.cell(columns[&column]).text());
        let mut take = || {
            let parameter = Parameter::parse(&name)?;
            settings
                .spec(parameter)
                .ok_or_else(|| msg!("rig.not_writable", parameter = parameter))?;
            let (value, twice) = (value(&text)?, || msg!("config.twice", what = parameter));
            if values
                .insert(parameter, value)
                .is_some_and(|before| before != value)
            {
                Err(Error::from(twice()))
            } else {
                Ok(())
            }
        };
        if !text.is_empty() {
            take().map_err(|why| Problem::new(path, Some(row.line), why))?;
        }
    }
    if values.is_empty() {
        Err(no_headings())
    } else {
        Ok(values)
    }
}
