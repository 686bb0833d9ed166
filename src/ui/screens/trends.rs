//! How the values that a machine's procedures measure have moved from run to run.

use crate::base::clock::Time;
use crate::documents::exports;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::records::tables::TrendPoint;
use crate::ui::export::{self, TABLE_EXTENSIONS};
use crate::ui::prelude::*;

const MINUTES_PER_DAY: f64 = 24.0 * 60.0;
const MIN_LIST_ROWS: usize = 2;
const MAX_LIST_ROWS: usize = 6;

/// The latest value of each trend, above a graph of the selected one.
pub struct TrendsPage;

/// Nothing if there are no points.
fn trend_plot(trend: &[TrendPoint], now: Time) -> Option<Plot> {
    let first = trend.first()?;
    let mut points = Vec::new();
    for point in trend {
        let days = (point.at - now).num_minutes() as f64 / MINUTES_PER_DAY;
        points.push((days, point.value));
    }
    Some(Plot {
        x_label: t!("word.days"),
        y_label: first.unit.clone(),
        series: vec![
            Series::new(&first.name, Stroke::Curve, points.clone()),
            Series::new("", Stroke::Marks, points),
        ],
        ..Plot::default()
    })
}

fn export_trends(extension: &str, view: &View<'_>) -> Action {
    let points = view.rows::<Vec<TrendPoint>>().iter().flatten();
    let table = exports::table(points, view.render_context());
    export::tables("trends", extension, vec![table], view)
}

impl Page for TrendsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.trends")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(Query::Trends(view.machine.id.clone()))
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        vec![export::command(TABLE_EXTENSIONS, export_trends)]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let trends = view.rows::<Vec<TrendPoint>>();
        let rows_with_headings = trends.len().clamp(MIN_LIST_ROWS, MAX_LIST_ROWS) as u16 + 1;
        let [list, graph] = Layout::vertical([Length(rows_with_headings), Fill(1)])
            .spacing(1)
            .areas(area);
        let latest = trends.iter().filter_map(|trend| trend.last());
        let listing = listing(latest, view.render_context());
        canvas.list(list, &listing, &t!("run.no_trends"));
        if let Some(trend) = view.chosen(trends)
            && let Some(plot) = trend_plot(trend, view.now)
        {
            canvas.plot(graph, &plot);
        }
    }
}
