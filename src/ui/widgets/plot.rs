//! A graph on the screen.

use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use crate::base::input::figure;
use crate::documents::plot::{Plot, Span, Stroke};
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::theme::{self, Capabilities};

const MIN_WIDTH: u16 = 16;
const MIN_HEIGHT: u16 = 5;
/// An axis that is longer than this has a label in its middle too.
const SHORT_X_AXIS: u16 = 40;
const SHORT_Y_AXIS: u16 = 9;

fn axis(span: Span, labels_middle: bool) -> Axis<'static> {
    let [low, high] = span;
    let marks = if labels_middle {
        vec![low, low.midpoint(high), high]
    } else {
        vec![low, high]
    };
    let labels = marks
        .into_iter()
        .map(|mark| Line::styled(figure(mark), theme::QUIET));
    Axis::default()
        .bounds(span)
        .style(theme::QUIET)
        .labels(labels)
}

fn series_style(index: usize) -> Style {
    Style::new().fg(theme::SERIES[index % theme::SERIES.len()])
}

/// A dataset that is drawn with this stroke, and has no points yet.
fn dataset(stroke: Stroke, capabilities: Capabilities) -> Dataset<'static> {
    let fine_marker = if capabilities.all_glyphs {
        Marker::Braille
    } else {
        Marker::HalfBlock
    };
    let (marker, graph_type) = match stroke {
        Stroke::Marks => (Marker::Block, GraphType::Scatter),
        Stroke::Solid => (fine_marker, GraphType::Bar),
        Stroke::Curve | Stroke::Guide => (fine_marker, GraphType::Line),
    };
    Dataset::default().marker(marker).graph_type(graph_type)
}

impl Canvas<'_> {
    /// Draws nothing in an area that is too small to read it in.
    pub fn plot(&mut self, mut area: Rect, plot: &Plot) {
        if area.height < MIN_HEIGHT || area.width < MIN_WIDTH {
            return;
        }
        self.legend(take_top(&mut area, 1), plot);

        let (x_span, y_span) = plot.spans();
        // A line that leaves the frame and comes back is drawn in several segments.
        let segments_by_series: Vec<_> = plot
            .series
            .iter()
            .map(|series| series.within(x_span, y_span))
            .collect();
        let mut datasets = Vec::new();
        for (index, series) in plot.series.iter().enumerate() {
            for points in &segments_by_series[index] {
                let dataset = dataset(series.stroke, self.capabilities);
                datasets.push(dataset.style(series_style(index)).data(points));
            }
        }
        Chart::new(datasets)
            .x_axis(axis(x_span, area.width > SHORT_X_AXIS))
            .y_axis(axis(y_span, area.height > SHORT_Y_AXIS))
            .legend_position(None)
            .render(area, self.buffer);
    }

    fn legend(&mut self, mut row: Rect, plot: &Plot) {
        self.label_right(&mut row, &format!(" → {}", plot.x_label), theme::QUIET);
        self.label(&mut row, &format!("{} ", plot.y_label), theme::QUIET);
        for (index, series) in plot.series.iter().enumerate() {
            if series.name.is_empty() {
                continue;
            }
            let symbol = match series.stroke {
                Stroke::Marks => '■',
                Stroke::Curve | Stroke::Guide | Stroke::Solid => '─',
            };
            let entry = format!(" {symbol}{}", series.name);
            self.label(&mut row, &entry, series_style(index));
        }
    }
}
