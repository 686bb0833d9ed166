//! Reading a set of a drive's parameters from a table.

use std::path::Path;

use super::parameters::parse_value;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::tabular;
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::permit::WriteError;
use crate::records::machines::drive::{Parameter, Values};

#[derive(Debug)]
enum TableError {
    /// No row has the two headings, or none below them has a value.
    NoParameters,
    /// It is given two different values.
    Duplicate(Parameter),
}

impl UserError for TableError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoParameters => msg!("rig.file_headings"),
            Self::Duplicate(parameter) => msg!("config.twice", what = parameter),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Parameter,
    Value,
}

fn column_of(heading: &str) -> Option<Column> {
    match heading {
        "parameter" | "param" | "number" | "nomor" => Some(Column::Parameter),
        "value" | "nilai" => Some(Column::Value),
        _ => None,
    }
}

/// From the first sheet that has the headings. A row with no value is skipped.
pub fn read(path: &Path, settings: &Settings) -> Result<Values, Problem> {
    let mut values = Values::new();
    for sheet in tabular::read(path, None)? {
        let needed = [Column::Parameter, Column::Value];
        let Some((header_row, columns)) = sheet.header(column_of, &needed) else {
            continue;
        };
        for row in &sheet.rows[header_row + 1..] {
            let name = row.cell(columns[&Column::Parameter]).text();
            let value = row.cell(columns[&Column::Value]).text();
            if !value.is_empty() {
                insert(&mut values, &name, &value, settings)
                    .map_err(|error| Problem::new(path, Some(row.line), error))?;
            }
        }
        break;
    }
    if values.is_empty() {
        return Err(Problem::new(path, None, TableError::NoParameters));
    }
    Ok(values)
}

fn insert(values: &mut Values, name: &str, value: &str, settings: &Settings) -> Result<(), Error> {
    let parameter = Parameter::parse(name)?;
    if settings.spec(parameter).is_none() {
        return Err(WriteError::NotWritable(parameter).into());
    }
    let value = parse_value(value)?;
    let earlier = values.insert(parameter, value);
    if earlier.is_some_and(|earlier| earlier != value) {
        return Err(TableError::Duplicate(parameter).into());
    }
    Ok(())
}
