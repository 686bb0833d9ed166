//! The Pareto chart of faults, with downtime, MTBF and MTTR.

use crate::base::ids::MachineId;
use crate::base::input;
use crate::documents::exports;
use crate::domain::faults::statistics::Statistics;
use crate::ui::export::{self, TABLE_EXTENSIONS};
use crate::ui::prelude::*;

const DEFAULT_DAYS: u32 = 30;
/// The width that the chart's other columns take.
const TEXT_COLUMNS_WIDTH: usize = 66;
const MIN_BAR_WIDTH: usize = 4;
const MAX_BAR_WIDTH: usize = 60;
/// The bars stand after the code.
const BAR_COLUMN: usize = 1;

/// The statistics of the last few days, for one machine or for all.
pub struct StatisticsPage {
    machine: Option<MachineId>,
    days: u32,
}

impl Default for StatisticsPage {
    fn default() -> Self {
        Self {
            machine: None,
            days: DEFAULT_DAYS,
        }
    }
}

impl StatisticsPage {
    fn filter_form(&self, view: &View<'_>) -> Form {
        let fields = [
            Field::machine_filter(self.machine.as_ref(), view),
            Field::filled(t!("field.days"), self.days),
        ];
        Form::new(t!("key.filter"), fields, |[machine, days], view| {
            Ok(Action::replace(Self {
                machine: machine.filtered_machine(view),
                days: days.read(input::whole)?,
            }))
        })
    }
}

fn export_statistics(extension: &str, view: &View<'_>) -> Action {
    let mut tables = Vec::new();
    if let Some(statistics) = view.answer::<Statistics>() {
        tables.push(exports::table(&statistics.pareto, view.render_context()));
        tables.push(exports::table(&statistics.machines, view.render_context()));
    }
    export::tables("statistics", extension, tables, view)
}

/// The table of codes, with a bar for each.
fn pareto_chart(statistics: &Statistics, view: &View<'_>, width: u16) -> Listing {
    let shares = &statistics.pareto;
    let most_faults = shares.first().map_or(1, |share| share.faults.max(1));
    let longest_bar = usize::from(width)
        .saturating_sub(TEXT_COLUMNS_WIDTH)
        .clamp(MIN_BAR_WIDTH, MAX_BAR_WIDTH);
    let mut chart = listing(shares, view.render_context());
    chart.headings.insert(BAR_COLUMN, String::new());
    for ((_, cells), share) in chart.rows.iter_mut().zip(shares) {
        let length = (share.faults * longest_bar).div_ceil(most_faults);
        cells.insert(BAR_COLUMN, "■".repeat(length));
    }
    chart
}

impl Page for StatisticsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.statistics")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Statistics {
            machine: self.machine.clone(),
            days: self.days,
        })
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        vec![
            Command::form('/', self.filter_form(view)),
            export::command(TABLE_EXTENSIONS, export_statistics),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(statistics) = view.answer::<Statistics>() else {
            return;
        };
        let chart = pareto_chart(statistics, view, area.width);
        let reliability = listing(&statistics.machines, view.render_context());
        let mut document = Document::default();
        document.table(t!("stats.pareto", n = self.days), chart);
        document.table(t!("stats.reliability"), reliability);
        document.paragraph(Tone::Quiet, t!("stats.meaning"));
        canvas.document(area, &document);
    }
}
