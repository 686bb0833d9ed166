//! Every table of the index, with its key.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::history::Entry;
use super::listing::Listing;
use super::table::Table;
use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::base::ids::RunId;
use crate::domain::faults::{Context, Explanation, Fault};
use crate::domain::maintenance::{CompletionRow, Meters, Task, WorkOrder};
use crate::domain::people::pin::PinGuard;
use crate::domain::people::{Lock, Operator};
use crate::domain::sop::{Passed, Procedure, Run, RunEntry};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::cut_list::CutList;
use crate::records::machines::drive::{self, Commission, Overrule};
use crate::records::machines::job::{Backup, Job};
use crate::records::machines::tensile::Test;

/// What holds for the shop as a whole.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    pub last_run: u64,
    pub last_fault: u64,
    pub last_order: u64,
    pub last_test: u64,
    pub last_job: u64,
    /// The latest time in any record since the clock was last confirmed.
    pub newest: Option<Time>,
    /// Found and not yet acknowledged.
    pub damage: Option<Text>,
}

/// One measurement of a number that is followed from run to run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrendPoint {
    pub name: Text,
    pub run: RunId,
    pub at: Time,
    pub value: f64,
    pub unit: String,
}

// A table with no word on its key is keyed by the id or the name of its row.
// The `OPEN_` tables hold the ids of the rows that are still open.

/// One row, with an empty key.
pub const TOTALS: Table<Totals> = Table::new(b'#');

/// By revision.
pub const PROCEDURES: Table<Arc<Procedure>> = Table::new(b'p');
pub const RUNS: Table<Run> = Table::new(b'r');
pub const RUN_LIST: Listing = Listing::new(b'R');
pub const OPEN_RUNS: Table<u64> = Table::new(b'1');
/// By run and place in it.
pub const RUN_ENTRIES: Table<RunEntry> = Table::new(b'e');
/// By procedure: when it last passed, unless it has failed since.
pub const PASSED: Table<Passed> = Table::new(b'P');
/// By machine, English name, run and round.
pub const TRENDS: Table<TrendPoint> = Table::new(b'n');

pub const FAULTS: Table<Fault> = Table::new(b'f');
pub const FAULT_LIST: Listing = Listing::new(b'F');
pub const OPEN_FAULTS: Table<u64> = Table::new(b'2');
pub const CONTEXTS: Table<Context> = Table::new(b'x');
/// By machine, code and source.
pub const LATEST_FAULT: Table<u64> = Table::new(b'L');
/// By the day of their return and their id: faults that lasted past the day they were raised.
pub const LONG_FAULTS: Table<u64> = Table::new(b'G');
/// By machine, code and fault. The code names its firmware where that changes its meaning.
pub const FIXES: Table<Text> = Table::new(b'X');
pub const CODES: Table<Explanation> = Table::new(b'C');

/// By machine and name.
pub const TASKS: Table<Task> = Table::new(b't');
/// By machine, task, date and record.
pub const COMPLETIONS: Table<CompletionRow> = Table::new(b'c');
pub const METERS: Table<Meters> = Table::new(b'm');
/// By machine and day: what was added that day.
pub const METER_DAYS: Table<(NaiveDate, Meters)> = Table::new(b'M');
pub const ORDERS: Table<WorkOrder> = Table::new(b'o');
pub const ORDER_LIST: Listing = Listing::new(b'O');
pub const OPEN_ORDERS: Table<u64> = Table::new(b'3');

pub const TESTS: Table<Test> = Table::new(b'T');
pub const TEST_LIST: Listing = Listing::new(b'E');
pub const OPEN_TESTS: Table<u64> = Table::new(b'4');
/// By run and test.
pub const SERIES: Table<u64> = Table::new(b'S');
/// By run and place in it.
pub const POINTS: Table<Point> = Table::new(b'q');
/// By machine and record.
pub const CALIBRATIONS: Table<Calibration> = Table::new(b'Q');

pub const JOBS: Table<Job> = Table::new(b'j');
pub const JOB_LIST: Listing = Listing::new(b'J');
/// By machine.
pub const LAST_JOB: Table<u64> = Table::new(b'5');
/// By machine and record.
pub const BACKUPS: Table<Backup> = Table::new(b'b');

/// By machine and axis.
pub const COMMISSIONS: Table<Commission> = Table::new(b'd');
/// By machine and axis: those in force.
pub const OVERRULES: Table<Overrule> = Table::new(b'v');
/// By machine, axis and record.
pub const DRIVE_BACKUPS: Table<drive::Backup> = Table::new(b'D');

/// By machine.
pub const CUT_LISTS: Table<CutList> = Table::new(b'k');

pub const OPERATORS: Table<Operator> = Table::new(b'u');
pub const PINS: Table<PinGuard> = Table::new(b'U');
/// By machine and holder.
pub const LOCKS: Table<Lock> = Table::new(b'l');

/// By record.
pub const HISTORY: Table<Vec<Entry>> = Table::new(b'h');
pub const HISTORY_LIST: Listing = Listing::new(b'H');
