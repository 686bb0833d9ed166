//! A graph for the printed page.

use std::error::Error;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::plot::{Plot, Point, Series, Stroke};
use crate::base::input::{figure, printable};

// Sizes and offsets are in pixels.
const SIZE: (u32, u32) = (680, 340);
const MARGIN: u32 = 18;
const X_LABEL_HEIGHT: u32 = 38;
const Y_LABEL_WIDTH: u32 = 56;
const MARK_RADIUS: i32 = 3;
/// Marks take these in turn, so that points that lie close together keep their names apart.
const MARK_LABEL_OFFSETS: [(i32, i32); 2] = [(-10, -17), (5, 5)];
const THICK_LINE: u32 = 2;
const THIN_LINE: u32 = 1;
const LEGEND_LINE_LENGTH: i32 = 18;
const FONT: (&str, u32) = ("sans-serif", 15);

const MAX_X_LABELS: usize = 9;
const MAX_Y_LABELS: usize = 8;
const GRID_OPACITY: f64 = 0.1;
const LEGEND_OPACITY: f64 = 0.8;
const MARK_COLOUR: RGBColor = RGBColor(213, 94, 0);
const LINE_COLOURS: [RGBColor; 6] = [
    RGBColor(20, 20, 20),
    RGBColor(0, 114, 178),
    RGBColor(0, 140, 100),
    RGBColor(213, 94, 0),
    RGBColor(170, 80, 150),
    RGBColor(120, 120, 120),
];

type Chart<'a, 'svg> =
    ChartContext<'a, SVGBackend<'svg>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type DrawResult = Result<(), Box<dyn Error>>;

fn draw_axes(chart: &mut Chart<'_, '_>, plot: &Plot) -> DrawResult {
    let format_label = |value: &f64| figure(*value);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(GRID_OPACITY))
        .x_labels(MAX_X_LABELS)
        .y_labels(MAX_Y_LABELS)
        .x_label_formatter(&format_label)
        .y_label_formatter(&format_label)
        .label_style(FONT)
        .x_desc(&plot.x_label)
        .y_desc(&plot.y_label)
        .draw()?;
    Ok(())
}

fn draw_mark(chart: &mut Chart<'_, '_>, point: Point, name: &str, index: usize) -> DrawResult {
    let label_offset = MARK_LABEL_OFFSETS[index % MARK_LABEL_OFFSETS.len()];
    let dot = Circle::new((0, 0), MARK_RADIUS, MARK_COLOUR.filled());
    let label = Text::new(printable(name), label_offset, FONT);
    chart.draw_series([EmptyElement::at(point) + dot + label])?;
    Ok(())
}

/// Draws the visible lines of one series, which share one entry in the legend.
fn draw_lines<'a, 'svg: 'a>(
    chart: &mut Chart<'a, 'svg>,
    series: &Series,
    lines: Vec<Vec<Point>>,
    colour: RGBColor,
) -> DrawResult {
    let width = match series.stroke {
        Stroke::Curve => THICK_LINE,
        _ => THIN_LINE,
    };
    let legend_line = move |(x, y): (i32, i32)| {
        let ends = [(x, y), (x + LEGEND_LINE_LENGTH, y)];
        PathElement::new(ends, colour.stroke_width(THICK_LINE))
    };
    for (index, points) in lines.into_iter().enumerate() {
        let drawn = chart.draw_series(LineSeries::new(points, colour.stroke_width(width)))?;
        if index == 0 && !series.name.is_empty() {
            drawn.label(printable(&series.name)).legend(legend_line);
        }
    }
    Ok(())
}

fn draw(plot: &Plot, svg: &mut String) -> DrawResult {
    let (x, y) = plot.spans();
    let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    let mut chart = ChartBuilder::on(&page)
        .margin(MARGIN)
        .x_label_area_size(X_LABEL_HEIGHT)
        .y_label_area_size(Y_LABEL_WIDTH)
        .build_cartesian_2d(x[0]..x[1], y[0]..y[1])?;
    draw_axes(&mut chart, plot)?;
    let mut marks_drawn = 0;
    for (series, colour) in plot.series.iter().zip(LINE_COLOURS.iter().cycle()) {
        let visible = series.within(x, y);
        if series.stroke == Stroke::Marks {
            for point in visible.concat() {
                draw_mark(&mut chart, point, &series.name, marks_drawn)?;
                marks_drawn += 1;
            }
        } else {
            draw_lines(&mut chart, series, visible, *colour)?;
        }
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerMiddle)
        .label_font(FONT)
        .background_style(WHITE.mix(LEGEND_OPACITY))
        .draw()?;
    Ok(page.present()?)
}

/// Gives `None` if the plot cannot be drawn. The library escapes every text.
pub fn render(plot: &Plot) -> Option<String> {
    let mut svg = String::new();
    draw(plot, &mut svg).ok()?;
    Some(svg)
}
