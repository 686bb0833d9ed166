//! Rows for programs: CSV, XLSX and JSON. The column names are a promise, and are never translated.

use serde_json::{Map, Value};

use super::{RenderContext, stored_name};
use crate::base::i18n::Text;
use crate::base::input::rounded;
use crate::base::tabular::Cell;
use crate::base::tabular::write::Table;
use crate::domain::faults::Fault;
use crate::domain::faults::statistics::{CodeShare, Reliability};
use crate::domain::maintenance::import::Preview;
use crate::domain::maintenance::{Due, Task, WorkOrder};
use crate::domain::people::{Lock, Operator};
use crate::domain::sop::{Run, RunEntry};
use crate::records::history::Entry;
use crate::records::query::RunRecord;
use crate::records::tables::TrendPoint;

/// A record that can be exported as one row. Implement it with [`exported!`].
pub trait Exported {
    /// The name of its sheet in a workbook.
    const SHEET: &'static str;
    const COLUMNS: &'static [&'static str];

    fn row(&self, render: RenderContext<'_>) -> Vec<Cell>;
}

/// Gives each column its name and its value in one place.
macro_rules! exported {
    (
        $kind:ty,
        $sheet:literal,
        |$item:pat_param, $render:pat_param| { $($column:ident: $value:expr,)+ }
    ) => {
        impl $crate::documents::exports::Exported for $kind {
            const SHEET: &'static str = $sheet;
            const COLUMNS: &'static [&'static str] = &[$(stringify!($column)),+];

            fn row(
                &self,
                $render: $crate::documents::RenderContext<'_>,
            ) -> Vec<$crate::base::tabular::Cell> {
                let $item = self;
                vec![$($crate::base::tabular::Cell::from($value)),+]
            }
        }
    };
}
pub(crate) use exported;

/// One row for each item.
pub fn table<'a, T: Exported + 'a>(
    items: impl IntoIterator<Item = &'a T>,
    render: RenderContext<'_>,
) -> Table {
    let headings = T::COLUMNS.iter().map(|name| (*name).to_owned()).collect();
    render.marked(Table {
        name: T::SHEET,
        headings,
        rows: items.into_iter().map(|item| item.row(render)).collect(),
    })
}

/// One item's row, as a JSON object.
pub fn object<T: Exported>(item: &T, render: RenderContext<'_>) -> Map<String, Value> {
    table([item], render).objects().next().unwrap_or_default()
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}

exported!(Fault, "faults", |fault, render| {
    id: fault.occurrence.id.0,
    machine: &fault.occurrence.machine,
    code: fault.occurrence.code.as_str(),
    name: &render.shop.catalogue.name(&fault.occurrence.full_code()),
    source: fault.occurrence.source.as_ref(),
    raised_at: fault.raised.at,
    returned_at: fault.returned_at,
    active: fault.is_active(),
    state: stored_name(fault.state(render.now)),
    priority: stored_name(fault.occurrence.priority),
    count: fault.count,
    origin: stored_name(fault.occurrence.origin),
    by: &fault.raised.by,
    acknowledged_by: fault.acknowledged.as_ref().map(|stamp| &stamp.by),
    fixed_by: fault.fix.as_ref().map(|(fix, _)| &fix.what),
    note: fault.occurrence.note.as_ref(),
});

exported!(CodeShare, "pareto", |share, _| {
    code: share.code.code.as_str(),
    faults: share.faults,
    cumulative_pct: rounded(share.cumulative_pct, 1),
    downtime_s: share.downtime_s as f64,
    firmware: share.code.firmware.map(stored_name),
});

exported!(Reliability, "reliability", |figures, _| {
    machine: &figures.machine,
    faults: figures.faults,
    failures: figures.failures,
    downtime_s: figures.downtime_s as f64,
    mtbf_s: figures.mtbf_s.map(|seconds| seconds as f64),
    mttr_s: figures.mttr_s.map(|seconds| seconds as f64),
});

exported!(Run, "runs", |run, _| {
    id: run.id.0,
    machine: &run.machine,
    procedure: &run.procedure,
    revision: &run.revision.0,
    title: &run.title,
    started_at: run.started.at,
    ended_at: (!run.is_open()).then_some(run.changed_at),
    by: &run.started.by,
    operator: &run.operator,
    state: run.state.name(),
    step: run.is_open().then_some(run.cursor + 1),
    deviations: run.deviations,
});

/// One entry of a run, with the run that it belongs to.
pub struct StepRow<'a> {
    record: &'a RunRecord,
    entry: &'a RunEntry,
}

pub fn step_rows(records: &[RunRecord]) -> Vec<StepRow<'_>> {
    let mut rows = Vec::new();
    for record in records {
        for entry in &record.entries {
            rows.push(StepRow { record, entry });
        }
    }
    rows
}

exported!(StepRow<'_>, "steps", |StepRow { record, entry }, _| {
    run: record.header.run.id.0,
    machine: &record.header.run.machine,
    procedure: &record.header.run.procedure,
    step: entry.step + 1,
    round: entry.round,
    text: record.header.procedure.steps.get(entry.step).map(|step| &step.text),
    at: entry.stamp.at,
    by: &entry.stamp.by,
    result: entry.run_event.describe(),
    value: entry.run_event.finding().and_then(|finding| finding.number()),
    deviation: entry.run_event.is_deviation(),
});

exported!(TrendPoint, "trends", |point, _| {
    name: &point.name,
    run: point.run.0,
    at: point.at,
    value: point.value,
    unit: &point.unit,
});

exported!(Due, "due", |due, _| {
    machine: &due.task.plan.machine,
    task: &due.task.plan.name,
    title: &due.task.plan.title,
    due_on: due.due_on,
    status: stored_name(due.status),
    forecast_on: due.forecast_on,
    every: due.task.plan.schedule.to_string(),
    used: joined(due.meters.iter().map(|meter| meter.describe()), ", "),
    last_done_on: due.task.last_done.as_ref().map(|(date, _)| *date),
    critical: due.task.plan.critical,
    power_off: due.task.plan.power_off,
});

// The importer reads these columns back.
exported!(Task, "schedules", |task, _| {
    machine: &task.plan.machine,
    task: &task.plan.name,
    title: &task.plan.title,
    every: task.plan.schedule.to_string(),
    from: task.anchor,
    basis: stored_name(task.plan.basis),
    critical: task.plan.critical,
    power_off: task.plan.power_off,
    checklist: &Text::join(&task.plan.checklist, " | "),
});

fn parts_used(order: &WorkOrder) -> String {
    let mut parts = Vec::new();
    for (part, quantity) in order.parts() {
        parts.push(format!("{quantity} x {part}"));
    }
    parts.join(", ")
}

exported!(WorkOrder, "orders", |order, _| {
    id: order.id.0,
    machine: &order.machine,
    title: &order.title,
    opened_at: order.opened.at,
    by: &order.opened.by,
    assigned_to: order.assignee(),
    closed_at: order.closed().map(|stamp| stamp.at),
    time_min: order.minutes(),
    parts: parts_used(order),
});

exported!(Entry, "history", |entry, _| {
    id: entry.id.0,
    at: entry.stamp.at,
    machine: entry.machine.as_ref(),
    by: &entry.stamp.by,
    kind: stored_name(entry.kind),
    text: &entry.text,
    withdrawn: entry.withdrawn.as_ref(),
});

exported!(Lock, "locks", |lock, _| {
    machine: &lock.machine,
    holder: &lock.holder,
    since: lock.since,
    reason: &lock.reason,
});

exported!(Operator, "operators", |operator, _| {
    name: &operator.name,
    role: stored_name(operator.role),
    trained_on: joined(operator.trained_on.iter().map(ToString::to_string), ","),
});

exported!(Preview, "preview", |row, _| {
    line: row.line,
    effect: stored_name(row.effect),
    machine: &row.plan.machine,
    task: &row.plan.name,
    every: row.plan.schedule.to_string(),
    from: row.anchor,
    basis: stored_name(row.plan.basis),
    critical: row.plan.critical,
});
