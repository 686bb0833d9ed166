//! Finding a schedule's columns in a sheet, and reading one row by them.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{Days, NaiveDate};

use super::{ImportError, Imported};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::base::tabular::write::unguarded;
use crate::base::tabular::{Cell, Row, Sheet};
use crate::domain::maintenance::dates::{DateError, DateOrder, ParsedDate};
use crate::domain::maintenance::{Basis, Schedule};

/// The counts of days that are taken for dates: from 1982 to 2119.
const SERIAL_DATES: Range<u64> = 30_000..80_000;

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

/// A sheet that holds a schedule, and how its rows are to be read.
pub struct Layout<'a> {
    heading: &'a Row,
    /// All that are below the heading.
    pub rows: &'a [Row],
    columns: BTreeMap<Column, usize>,
    machines: &'a [(MachineId, Text)],
    pub date_order: Option<DateOrder>,
}

impl<'a> Layout<'a> {
    /// Nothing if the sheet has no heading of a schedule.
    pub fn find(sheet: &'a Sheet, machines: &'a [(MachineId, Text)]) -> Option<Self> {
        let header_with =
            |name| sheet.header(column_named, &[Column::Machine, name, Column::Every]);
        let (index, mut columns) =
            header_with(Column::Task).or_else(|| header_with(Column::Title))?;
        // With no column of names, the titles serve as names too.
        if let Some(&titles) = columns.get(&Column::Title) {
            columns.entry(Column::Task).or_insert(titles);
        }
        Some(Self {
            heading: &sheet.rows[index],
            rows: &sheet.rows[index + 1..],
            columns,
            machines,
            date_order: None,
        })
    }

    /// The order of the first date that is valid in only one.
    pub fn detect_date_order(&self) -> Option<DateOrder> {
        self.rows.iter().find_map(|row| match self.date(row) {
            Ok(Some(date)) => date.order(),
            _ => None,
        })
    }

    /// Whether the row is neither a repeated heading nor a remark.
    pub fn holds_task(&self, row: &Row) -> bool {
        row.cells != self.heading.cells && !self.is_remark(row)
    }

    /// A remark fills only the first cell, with what is neither a machine nor a task.
    fn is_remark(&self, row: &Row) -> bool {
        let filled = row.cells.iter().filter(|cell| **cell != Cell::Empty);
        let first = row.cell(0);
        filled.count() == 1
            && *first != Cell::Empty
            && self.machine(&first.text()).is_err()
            && self.columns.get(&Column::Task) != Some(&0)
    }

    pub fn read(&self, row: &Row) -> Result<Imported, Error> {
        let date = self.date(row)?;
        if let Some(own_order) = date.and_then(ParsedDate::order)
            && self.date_order.is_some_and(|order| order != own_order)
        {
            return Err(ImportError::MixedDateOrders.into());
        }
        let floating = self.flag(row, Column::Floating)?;
        let machine = self.text(row, Column::Machine).unwrap_or_default();
        let name = self.text(row, Column::Task).unwrap_or_default();
        let title = self.text(row, Column::Title).unwrap_or_default();
        let checklist = self.text(row, Column::Checklist);
        Ok(Imported {
            line: row.line,
            machine: self.machine(&machine)?,
            name: input::required(&name, MAX_TITLE_CHARS, &msg!("field.task"))?,
            title: input::optional(&title, MAX_TITLE_CHARS)?,
            schedule: self.schedule(row)?,
            from: date.map(|date| date.resolve(self.date_order)).transpose()?,
            basis: self.basis(row)?.or(floating.map(Basis::floating_if)),
            critical: self.flag(row, Column::Critical)?,
            power_off: self.flag(row, Column::PowerOff)?,
            checklist: checklist.map(|items| input::items(&items)),
        })
    }

    fn cell<'r>(&self, row: &'r Row, column: Column) -> &'r Cell {
        match self.columns.get(&column) {
            Some(index) => row.cell(*index),
            None => &Cell::Empty,
        }
    }

    /// Nothing for an empty cell.
    fn text(&self, row: &Row, column: Column) -> Option<String> {
        let text = input::clean(unguarded(&self.cell(row, column).text()));
        (!text.is_empty()).then_some(text)
    }

    fn flag(&self, row: &Row, column: Column) -> Result<Option<bool>, Error> {
        match self.text(row, column) {
            Some(word) => Ok(Some(input::yes_or_no(&word)?)),
            None => Ok(None),
        }
    }

    /// The count and the unit may be in one column or in two.
    fn schedule(&self, row: &Row) -> Result<Schedule, Error> {
        let parts: Vec<String> = [Column::Every, Column::Unit]
            .into_iter()
            .filter_map(|column| self.text(row, column))
            .collect();
        Schedule::parse(&parts.join(" "))
    }

    fn basis(&self, row: &Row) -> Result<Option<Basis>, ImportError> {
        let Some(word) = self.text(row, Column::Basis) else {
            return Ok(None);
        };
        match input::folded(&word).as_str() {
            "fixed" | "tetap" => Ok(Some(Basis::Fixed)),
            "floating" | "mengambang" => Ok(Some(Basis::Floating)),
            _ => Err(ImportError::UnknownBasis(input::excerpt(&word))),
        }
    }

    fn date(&self, row: &Row) -> Result<Option<ParsedDate>, DateError> {
        let cell = self.cell(row, Column::From);
        if *cell == Cell::Empty {
            return Ok(None);
        }
        let text = cell.text();
        match serial_date(&text) {
            Some(date) => Ok(Some(ParsedDate::Certain(date))),
            None => ParsedDate::parse(&text).map(Some),
        }
    }

    /// By its id, or by its name in either language.
    fn machine(&self, words: &str) -> Result<MachineId, ImportError> {
        for (id, name) in self.machines {
            if input::same_words(&id.0, words) || name.is(words) {
                return Ok(id.clone());
            }
        }
        Err(ImportError::UnknownMachine {
            name: input::excerpt(words),
            known: self.machines.iter().map(|(id, _)| id.0.clone()).collect(),
        })
    }
}

/// A date that lost its format in a spreadsheet is a count of days from the end of 1899.
fn serial_date(text: &str) -> Option<NaiveDate> {
    let days: u64 = text.parse().ok()?;
    if !SERIAL_DATES.contains(&days) {
        return None;
    }
    NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(days))
}
