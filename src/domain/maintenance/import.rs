//! Reading schedules from a spreadsheet. Every row is checked before any is taken.

use std::collections::BTreeMap;
use std::path::Path;

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::dates::{DateOrder, Written};
use super::{Basis, Due, Schedule, TaskPlan};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::base::tabular::write::unguarded;
use crate::base::tabular::{Cell, Row, Sheet};

pub const MAX_TASKS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Machine,
    Task,
    Title,
    Every,
    Unit,
    From,
    Basis,
    Floating,
    Critical,
    PowerOff,
    Checklist,
}

fn column_named(heading: &str) -> Option<Column> {
    Some(match heading {
        "machine" | "machine id" | "machine name" | "equipment" | "asset" | "mesin"
        | "nama mesin" | "alat" | "peralatan" => Column::Machine,
        "task" | "task name" | "name" | "job" | "activity" | "tugas" | "nama tugas" | "nama"
        | "pekerjaan" | "kegiatan" | "perawatan" => Column::Task,
        "title" | "description" | "judul" | "uraian" | "deskripsi" => Column::Title,
        "every" | "interval" | "frequency" | "period" | "schedule" | "setiap" | "tiap"
        | "frekuensi" | "periode" | "jadwal" | "selang" => Column::Every,
        "unit" | "units" | "satuan" => Column::Unit,
        "from" | "start" | "start date" | "anchor" | "date" | "since" | "last done" | "dari"
        | "mulai" | "tanggal" | "tanggal mulai" | "tgl mulai" | "sejak" | "terakhir"
        | "terakhir dilakukan" => Column::From,
        "basis" | "mode" | "type" | "dasar" | "jenis" => Column::Basis,
        "floating" | "mengambang" => Column::Floating,
        "critical" | "kritis" | "penting" => Column::Critical,
        "power off" | "lockout" | "tanpa daya" | "daya mati" => Column::PowerOff,
        "checklist" | "daftar periksa" => Column::Checklist,
        _ => return None,
    })
}

/// One row. What it leaves empty stays as the shop has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Imported {
    pub line: usize,
    pub machine: MachineId,
    name: String,
    title: Option<String>,
    schedule: Schedule,
    from: Option<NaiveDate>,
    basis: Option<Basis>,
    critical: Option<bool>,
    power_off: Option<bool>,
    checklist: Option<Vec<String>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    New,
    Changed,
    Same,
}

impl Effect {
    pub fn label(self) -> Text {
        match self {
            Self::New => msg!("import.new"),
            Self::Changed => msg!("import.changed"),
            Self::Same => msg!("import.same"),
        }
    }
}

/// What importing one row would do, with the plan and the anchor that it would leave.
pub struct Preview {
    pub line: usize,
    pub effect: Effect,
    pub plan: TaskPlan,
    pub anchor: Option<NaiveDate>,
}

impl Imported {
    pub fn against(&self, dues: &[Due]) -> Preview {
        let existing = Due::find(dues, &self.machine, &self.name)
            .ok()
            .map(|due| &due.task);
        let old = existing.map_or_else(
            || TaskPlan::new(self.machine.clone(), &self.name, Schedule::default()),
            |task| task.plan.clone(),
        );
        let known = |words: &String| old.known_words(words);
        let plan = TaskPlan {
            title: self.title.as_ref().map_or_else(|| old.title.clone(), known),
            schedule: self.schedule.clone(),
            basis: self.basis.unwrap_or(old.basis),
            critical: self.critical.unwrap_or(old.critical),
            power_off: self.power_off.unwrap_or(old.power_off),
            checklist: self.checklist.as_ref().map_or_else(
                || old.checklist.clone(),
                |items| items.iter().map(known).collect(),
            ),
            ..old.clone()
        };
        let anchor = self.from.or(existing.map(|task| task.anchor));
        let effect = match existing {
            None => Effect::New,
            Some(task) if task.plan == plan && Some(task.anchor) == anchor && !task.retired => {
                Effect::Same
            }
            Some(_) => Effect::Changed,
        };
        Preview {
            line: self.line,
            effect,
            plan,
            anchor,
        }
    }
}

fn basis(word: &str) -> Result<Basis, Error> {
    match input::folded(word).as_str() {
        "fixed" | "tetap" => Ok(Basis::Fixed),
        "floating" | "mengambang" => Ok(Basis::Floating),
        _ => Err(msg!("import.basis", text = input::excerpt(word)).into()),
    }
}

fn written(cell: &Cell) -> Option<Result<Written, Error>> {
    // A date that lost its format in a spreadsheet is a count of days from the end of 1899.
    let serial = cell
        .text()
        .parse::<u64>()
        .ok()
        .filter(|days| (30_000..80_000).contains(days));
    match serial
        .and_then(|days| NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days)))
    {
        Some(date) => Some(Ok(Written::Plain(date))),
        None => (*cell != Cell::Empty).then(|| Written::read(&cell.text())),
    }
}

struct Layout<'a> {
    columns: BTreeMap<Column, usize>,
    machines: &'a [(MachineId, Text)],
    order: Option<DateOrder>,
}

impl Layout<'_> {
    fn cell<'r>(&self, row: &'r Row, column: Column) -> &'r Cell {
        self.columns
            .get(&column)
            .map_or(&Cell::Empty, |place| row.cell(*place))
    }

    fn machine(&self, words: &str) -> Result<MachineId, Error> {
        let found = self
            .machines
            .iter()
            .find(|(id, name)| input::same_words(&id.0, words) || name.is(words));
        let known: Vec<&str> = self.machines.iter().map(|(id, _)| id.0.as_str()).collect();
        Ok(found.map(|(id, _)| id.clone()).ok_or_else(|| {
            msg!(
                "config.unknown_machine",
                name = input::excerpt(words),
                known = known.join(", ")
            )
        })?)
    }

    fn read(&self, row: &Row) -> Result<Imported, Error> {
        let text = |column| {
            Some(input::clean(unguarded(&self.cell(row, column).text())))
                .filter(|text| !text.is_empty())
        };
        let flag = |column| text(column).map(|word| input::yes_or_no(&word)).transpose();
        let date = written(self.cell(row, Column::From)).transpose()?;
        if let (Some(Written::Only(_, own)), Some(order)) = (date, self.order)
            && own != order
        {
            return Err(msg!("import.mixed_dates").into());
        }
        let every = [text(Column::Every), text(Column::Unit)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ");
        let floating = flag(Column::Floating)?.map(Basis::floating_if);
        Ok(Imported {
            line: row.line,
            machine: self.machine(&text(Column::Machine).unwrap_or_default())?,
            name: input::required(
                &text(Column::Task).unwrap_or_default(),
                MAX_TITLE_CHARS,
                &msg!("field.task"),
            )?,
            title: text(Column::Title)
                .map(|title| input::limited(&title, MAX_TITLE_CHARS))
                .transpose()?,
            schedule: Schedule::parse(&every)?,
            from: date.map(|date| date.resolve(self.order)).transpose()?,
            basis: text(Column::Basis)
                .map(|word| basis(&word))
                .transpose()?
                .or(floating),
            critical: flag(Column::Critical)?,
            power_off: flag(Column::PowerOff)?,
            checklist: text(Column::Checklist).map(|items| input::items(&items)),
        })
    }
}

/// With no `order`, a date such as 13/02/2026 settles the order of the others.
pub fn read(
    path: &Path,
    sheets: &[Sheet],
    machines: &[(MachineId, Text)],
    order: Option<DateOrder>,
) -> Result<Vec<Imported>, Vec<Problem>> {
    let whole_file = |message| vec![Problem::new(path, None, message)];
    let headed = sheets.iter().find_map(|sheet| {
        let (index, mut columns) = [Column::Task, Column::Title]
            .into_iter()
            .find_map(|name| sheet.header(column_named, &[Column::Machine, name, Column::Every]))?;
        if !columns.contains_key(&Column::Task) {
            columns.extend(
                columns
                    .clone()
                    .remove(&Column::Title)
                    .map(|place| (Column::Task, place)),
            );
        }
        Some((&sheet.rows[index], &sheet.rows[index + 1..], columns))
    });
    let (heading, rows, columns) = headed.ok_or_else(|| whole_file(msg!("import.no_header")))?;
    if rows.len() > MAX_TASKS {
        return Err(whole_file(msg!("import.too_many", n = MAX_TASKS)));
    }
    let mut layout = Layout {
        columns,
        machines,
        order,
    };
    let shown_order = |row: &Row| {
        if let Written::Only(_, order) = written(layout.cell(row, Column::From))?.ok()? {
            Some(order)
        } else {
            None
        }
    };
    layout.order = order.or_else(|| rows.iter().find_map(shown_order));
    let (mut imported, mut problems) = (Vec::<Imported>::new(), Vec::new());
    let is_remark = |row: &Row| {
        row.cells
            .iter()
            .filter(|cell| **cell != Cell::Empty)
            .count()
            == 1
            && row.cell(0) != &Cell::Empty
            && layout.machine(&row.cell(0).text()).is_err()
            && layout.columns.get(&Column::Task) != Some(&0)
    };
    for row in rows
        .iter()
        .filter(|row| row.cells != heading.cells && !is_remark(row))
    {
        let unique = |new: Imported| match imported.iter().find(|old| {
            old.machine == new.machine && old.name.to_lowercase() == new.name.to_lowercase()
        }) {
            Some(old)
                if *old
                    == (Imported {
                        line: old.line,
                        ..new.clone()
                    }) =>
            {
                Ok(None)
            }
            Some(old) => Err(msg!("import.twice", line = old.line).into()),
            None => Ok(Some(new)),
        };
        match layout.read(row).and_then(unique) {
            Ok(new) => imported.extend(new),
            Err(message) => problems.push(Problem::new(path, Some(row.line), message)),
        }
    }
    if problems.is_empty() {
        Ok(imported)
    } else {
        Err(problems)
    }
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
        let saved = "Jadwal 2026\r\n\r\nNo;MESIN;Tugas;Setiap;Satuan;Mulai\r\n1;Gergaji geser;Oli;3;Bulan;13/02/2026\r\n2;SAW;Sabuk;1,5;jam;03/04/2026\r\n";
        assert_eq!(clean.as_ref().map(Vec::len), Ok(2));
        assert_eq!(import(saved), clean);
    }

    #[test]
    fn every_bad_row_is_named_and_a_doubtful_date_is_not_guessed() {
        let problems = import("machine,task,every,from\nsaw,A,1 week,03/04/2026\nmill,B,1 week,\nsaw,C,often,\nsaw,D,1 day,\nsaw,d,2 days,\n").unwrap_err();
        let lines: Vec<&str> = problems.iter().map(|problem| &problem[..11]).collect();
        assert_eq!(
            lines,
            ["plan.csv:2:", "plan.csv:3:", "plan.csv:4:", "plan.csv:6:"]
        );
        assert!(problems[0].contains("2026-04-03") && problems[0].contains("2026-03-04"));
    }
}
