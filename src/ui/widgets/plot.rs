//! A graph on the screen.

use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use crate::base::input::figure;
use crate::documents::plot::{Plot, Span, Stroke};
use crate::ui::canvas::take_top;
use crate::ui::prelude::*;
use crate::ui::theme;

fn axis(span: Span, roomy: bool) -> Axis<'static> {
    let marks = [
        Some(span[0]),
        roomy.then(|| span[0].midpoint(span[1])),
        Some(span[1]),
    ];
    Axis::default().bounds(span).style(theme::QUIET).labels(
        marks
            .into_iter()
            .flatten()
            .map(|mark| Line::styled(figure(mark), theme::QUIET)),
    )
}

impl Canvas<'_> {
    pub fn plot(&mut self, mut area: Rect, plot: &Plot) {
        if area.height < 5 || area.width < 16 {
            return;
        }
        let (x, y) = plot.spans();
        let colour = |index: usize| Style::new().fg(theme::SERIES[index % theme::SERIES.len()]);
        let mut legend = take_top(&mut area, 1);
        self.last_word(
            &mut legend,
            &format!(" → {}", plot.x_label),
            theme::QUIET,
            None,
        );
        self.word(
            &mut legend,
            &format!("{} ", plot.y_label),
            theme::QUIET,
            None,
        );
        for (index, series) in plot
            .series
            .iter()
            .enumerate()
            .filter(|(_, series)| !series.name.is_empty())
        {
            let key = if series.stroke == Stroke::Marks {
                "■"
            } else {
                "─"
            };
            self.word(
                &mut legend,
                &format!(" {key}{}", series.name),
                colour(index),
                None,
            );
        }
        let stretches: Vec<_> = plot
            .series
            .iter()
            .map(|series| series.within(x, y))
            .collect();
        let fine = if self.capabilities.all_glyphs {
            Marker::Braille
        } else {
            Marker::HalfBlock
        };
        let mut datasets = Vec::new();
        for (index, (series, stretches)) in plot.series.iter().zip(&stretches).enumerate() {
            let (marker, kind) = match series.stroke {
                Stroke::Marks => (Marker::Block, GraphType::Scatter),
                Stroke::Solid => (fine, GraphType::Bar),
                Stroke::Curve | Stroke::Guide => (fine, GraphType::Line),
            };
            datasets.extend(stretches.iter().map(|points| {
                Dataset::default()
                    .marker(marker)
                    .graph_type(kind)
                    .style(colour(index))
                    .data(points)
            }));
        }
        Chart::new(datasets)
            .x_axis(axis(x, area.width > 40))
            .y_axis(axis(y, area.height > 9))
            .legend_position(None)
            .render(area, self.buffer);
    }
}
