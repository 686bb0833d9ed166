//! Reading schedules from a spreadsheet. Every row is checked before any is taken.

mod layout;
mod preview;

use std::path::Path;

use self::layout::Layout;
pub use self::preview::{Effect, Imported, Preview};
use super::dates::DateOrder;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::tabular::Sheet;

const MAX_TASKS: usize = 2000;

/// What is wrong with a schedule's file, or with one of its rows.
#[derive(Debug)]
enum ImportError {
    NoHeading,
    TooManyRows,
    UnknownMachine {
        name: String,
        known: Vec<String>,
    },
    UnknownBasis(String),
    /// Some dates have the day first, and some the month.
    MixedDateOrders,
    /// An earlier row says something else of the same task.
    Conflict {
        earlier_line: usize,
    },
}

impl UserError for ImportError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoHeading => msg!("import.no_header"),
            Self::TooManyRows => msg!("import.too_many", n = MAX_TASKS),
            Self::UnknownMachine { name, known } => {
                msg!(
                    "config.unknown_machine",
                    name = name,
                    known = known.join(", ")
                )
            }
            Self::UnknownBasis(text) => msg!("import.basis", text = text),
            Self::MixedDateOrders => msg!("import.mixed_dates"),
            Self::Conflict { earlier_line } => msg!("import.twice", line = earlier_line),
        }
    }
}

/// With no `order`, a date such as 13/02/2026 settles the order of the others.
pub fn read(
    path: &Path,
    sheets: &[Sheet],
    machines: &[(MachineId, Text)],
    order: Option<DateOrder>,
) -> Result<Vec<Imported>, Vec<Problem>> {
    let Some(mut layout) = sheets
        .iter()
        .find_map(|sheet| Layout::find(sheet, machines))
    else {
        return Err(vec![Problem::new(path, None, ImportError::NoHeading)]);
    };
    if layout.rows.len() > MAX_TASKS {
        return Err(vec![Problem::new(path, None, ImportError::TooManyRows)]);
    }
    layout.date_order = order.or_else(|| layout.detect_date_order());

    let mut imported = Vec::new();
    let mut problems = Vec::new();
    for row in layout.rows.iter().filter(|row| layout.holds_task(row)) {
        let added = layout
            .read(row)
            .and_then(|new| add_once(&mut imported, new));
        if let Err(error) = added {
            problems.push(Problem::new(path, Some(row.line), error));
        }
    }
    if problems.is_empty() {
        Ok(imported)
    } else {
        Err(problems)
    }
}

/// An exact copy of an earlier row is harmless, and is dropped.
fn add_once(imported: &mut Vec<Imported>, new: Imported) -> Result<(), Error> {
    match imported.iter().find(|earlier| earlier.is_same_task(&new)) {
        None => imported.push(new),
        Some(earlier) if new.is_copy_of(earlier) => {}
        Some(earlier) => {
            let earlier_line = earlier.line;
            return Err(ImportError::Conflict { earlier_line }.into());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::tabular;

    type Row = (String, String, Option<String>);

    fn import(text: &str) -> Result<Vec<Row>, Vec<String>> {
        let sheets = tabular::parse(text.into(), None).unwrap();
        let machines = [(
            "saw".into(),
            Text {
                en: "Sliding saw".into(),
                id: "Gergaji geser".into(),
            },
        )];
        let rows = read(Path::new("plan.csv"), &sheets, &machines, None)
            .map_err(|problems| problems.iter().map(Problem::to_string).collect::<Vec<_>>())?;
        Ok(rows
            .iter()
            .map(|row| {
                (
                    row.name.clone(),
                    row.schedule.to_string(),
                    row.from.map(|date| date.to_string()),
                )
            })
            .collect())
    }

    #[test]
    fn an_indonesian_sheet_with_a_title_reads_like_a_clean_one() {
        let clean = import(
            "machine,task,every,from\nsaw,Oli,3 months,2026-02-13\nsaw,Sabuk,1.5 hours,2026-04-03\n",
        );
        let saved = "Jadwal 2026\r\n\r\n\
            No;MESIN;Tugas;Setiap;Satuan;Mulai\r\n\
            1;Gergaji geser;Oli;3;Bulan;13/02/2026\r\n\
            2;SAW;Sabuk;1,5;jam;03/04/2026\r\n";
        assert_eq!(clean.as_ref().map(Vec::len), Ok(2));
        assert_eq!(import(saved), clean);
    }

    #[test]
    fn every_bad_row_is_named_and_an_ambiguous_date_is_not_guessed() {
        let sheet = "machine,task,every,from\n\
            saw,A,1 week,03/04/2026\n\
            mill,B,1 week,\n\
            saw,C,often,\n\
            saw,D,1 day,\n\
            saw,d,2 days,\n";
        let problems = import(sheet).unwrap_err();
        let lines: Vec<&str> = problems.iter().map(|problem| &problem[..11]).collect();
        assert_eq!(
            lines,
            ["plan.csv:2:", "plan.csv:3:", "plan.csv:4:", "plan.csv:6:"]
        );
        assert!(problems[0].contains("2026-04-03") && problems[0].contains("2026-03-04"));
    }
}
