//! A graph for the printed page.

use std::error;

use plotters::prelude::*;

use super::plot::{Plot, Stroke};
use crate::base::input::{figure, printable};

const SIZE: (u32, u32) = (680, 340);
const COLOURS: [RGBColor; 6] = [
    RGBColor(20, 20, 20),
    RGBColor(0, 114, 178),
    RGBColor(0, 140, 100),
    RGBColor(213, 94, 0),
    RGBColor(170, 80, 150),
    RGBColor(120, 120, 120),
];
const FONT: (&str, u32) = ("sans-serif", 15);

fn draw(plot: &Plot, svg: &mut String) -> Result<(), Box<dyn error::Error>> {
    let (x, y) = plot.spans();
    let page = SVGBackend::with_string(svg, SIZE).into_drawing_area();
    let mut chart = ChartBuilder::on(&page)
        .margin(18)
        .x_label_area_size(38)
        .y_label_area_size(56)
        .build_cartesian_2d(x[0]..x[1], y[0]..y[1])?;
    let mark = |value: &f64| figure(*value);
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .x_labels(9)
        .y_labels(8)
        .x_label_formatter(&mark)
        .y_label_formatter(&mark)
        .label_style(FONT)
        .x_desc(&plot.x_label)
        .y_desc(&plot.y_label)
        .draw()?;
    let mut marks = 0;
    for (series, colour) in plot.series.iter().zip(COLOURS.iter().cycle()) {
        for (index, points) in series.within(x, y).into_iter().enumerate() {
            let name = printable(&series.name);
            if series.stroke == Stroke::Marks {
                // Points that lie close together keep their names apart.
                marks += 1;
                let label = |at| {
                    EmptyElement::at(at)
                        + Circle::new((0, 0), 3, COLOURS[3].filled())
                        + Text::new(
                            name.clone(),
                            if marks % 2 == 0 { (5, 5) } else { (-10, -17) },
                            FONT,
                        )
                };
                chart.draw_series(points.into_iter().map(label))?;
                continue;
            }
            let line = chart.draw_series(LineSeries::new(
                points,
                colour.stroke_width(if series.stroke == Stroke::Curve { 2 } else { 1 }),
            ))?;
            if index == 0 && !name.is_empty() {
                line.label(name).legend(move |(x, y)| {
                    PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2))
                });
            }
        }
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerMiddle)
        .label_font(FONT)
        .background_style(WHITE.mix(0.8))
        .draw()?;
    Ok(page.present()?)
}

/// The library escapes every text.
pub fn of(plot: &Plot) -> Option<String> {
    let mut svg = String::new();
    draw(plot, &mut svg).ok().map(|()| svg)
}
