//! A fault's record, and what the machine was doing when it came.

use std::time::Duration;

use super::{fault_title, shown_fault};
use crate::base::ids::{FaultId, MachineId};
use crate::documents;
use crate::documents::plot::Plot;
use crate::domain::readings::Channel;
use crate::records::query::FaultRecord;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::widgets::panel;

const GRAPH_SPAN: Duration = Duration::from_secs(10);

/// The record, beside a graph of the readings that moved before the fault.
pub struct DetailsPage(pub FaultId);

/// Such as `machine_x_mm`, which would only repeat the curve of the work position.
fn is_machine_position(channel: &Channel) -> bool {
    match channel.0.strip_prefix("machine_") {
        Some(rest) => Channel::new(rest).axis().is_some(),
        None => false,
    }
}

/// A graph has one unit: that of the machine's own trend, if any of its readings moved.
fn graph(record: &FaultRecord, view: &View<'_>) -> Option<Plot> {
    let traces = &record.context.traces;
    let mut usual_channels = view.machine.trend.iter();
    let usual = usual_channels.find(|channel| traces.contains_key(channel));
    let unit = usual.or(traces.keys().next())?.unit();
    let shown = traces
        .clone()
        .into_iter()
        .filter(|(channel, _)| channel.unit() == unit && !is_machine_position(channel));
    Some(panel::trend(shown, GRAPH_SPAN))
}

impl Page for DetailsPage {
    fn title(&self, view: &View<'_>) -> String {
        fault_title(view)
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Fault(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        Some(shown_fault(view)?.occurrence.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        if shown_fault(view).is_none() {
            return Vec::new();
        }
        let file_name = format!("fault-{}", self.0);
        let query = Query::Fault(self.0);
        vec![export::print(file_name, query, documents::fault::record)]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(record) = view.answer::<FaultRecord>() else {
            return;
        };
        let plot = graph(record, view);
        let graph_share = if plot.is_some() { 4 } else { 0 };
        let [left, right] = Layout::horizontal([Fill(5), Fill(graph_share)])
            .spacing(1)
            .areas(area);
        let document = documents::fault::record(record, view.render_context());
        canvas.document(left, &document);
        if let Some(plot) = plot {
            canvas.plot(right, &plot);
        }
    }
}
