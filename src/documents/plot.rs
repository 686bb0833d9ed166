//! A graph as data, which the screen and the printed page each draw in their own way.

/// A span narrower than this is taken for a single value.
const MIN_SPAN: f64 = 1e-9;
/// An axis is rounded outward to a power of ten that fits into it at least this many times.
const MIN_STEPS: f64 = 2.5;

/// `(x, y)`, as both drawing libraries take it.
pub type Point = (f64, f64);

/// The lowest and highest value of an axis.
pub type Span = [f64; 2];

/// How a series is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Curve,
    /// A construction line. It is clipped to the frame and does not widen it.
    Guide,
    /// Separate points, each labelled with the series' name.
    Marks,
    /// Filled down to zero.
    Solid,
}

/// One line, or one set of points.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Vec<Point>,
}

/// Several series on one pair of axes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plot {
    pub x_label: String,
    pub y_label: String,
    /// Absent to fit the data.
    pub x_span: Option<Span>,
    pub y_span: Option<Span>,
    pub series: Vec<Series>,
}

#[derive(Clone, Copy)]
struct Segment {
    start: Point,
    end: Point,
}

fn x_of(point: Point) -> f64 {
    point.0
}

fn y_of(point: Point) -> f64 {
    point.1
}

fn contains([low, high]: Span, value: f64) -> bool {
    (low..=high).contains(&value)
}

/// A span with round ends that holds every value.
fn fit_span(values: impl Iterator<Item = f64>) -> Span {
    let mut low = f64::MAX;
    let mut high = f64::MIN;
    for value in values {
        low = low.min(value);
        high = high.max(value);
    }
    let is_empty = low > high;
    if is_empty {
        return [0.0, 1.0];
    }
    if high - low < MIN_SPAN {
        return [low.round() - 1.0, high.round() + 1.0];
    }
    let exponent = ((high - low) / MIN_STEPS).log10().floor();
    let step = 10f64.powf(exponent);
    [(low / step).floor() * step, (high / step).ceil() * step]
}

impl Segment {
    fn point_at(self, fraction: f64) -> Point {
        let (start_x, start_y) = self.start;
        let (end_x, end_y) = self.end;
        let x = start_x + fraction * (end_x - start_x);
        let y = start_y + fraction * (end_y - start_y);
        (x, y)
    }

    /// The part whose `coordinate` lies in the span.
    fn clip(self, coordinate: fn(Point) -> f64, [low, high]: Span) -> Option<Self> {
        let from = coordinate(self.start);
        let to = coordinate(self.end);
        let overlaps = from.max(to) >= low && from.min(to) <= high;
        if !overlaps {
            return None;
        }
        let move_inside = |point: Point| {
            let clamped = coordinate(point).clamp(low, high);
            if clamped == coordinate(point) {
                point
            } else {
                self.point_at((clamped - from) / (to - from))
            }
        };
        Some(Self {
            start: move_inside(self.start),
            end: move_inside(self.end),
        })
    }

    fn clip_to_frame(self, x: Span, y: Span) -> Option<Self> {
        self.clip(x_of, x)?.clip(y_of, y)
    }
}

impl Plot {
    /// The spans of x and y. A fitted y holds only the points within the span of x.
    pub fn spans(&self) -> (Span, Span) {
        let x = match self.x_span {
            Some(span) => span,
            None => fit_span(self.data_points().map(x_of)),
        };
        let y = match self.y_span {
            Some(span) => span,
            None => {
                let visible = self.data_points().filter(|point| contains(x, point.0));
                fit_span(visible.map(y_of))
            }
        };
        (x, y)
    }

    fn data_points(&self) -> impl Iterator<Item = Point> {
        self.series
            .iter()
            .filter(|series| series.stroke != Stroke::Guide)
            .flat_map(|series| series.points.iter().copied())
    }
}

impl Series {
    pub fn new(name: impl ToString, stroke: Stroke, points: Vec<Point>) -> Self {
        Self {
            name: name.to_string(),
            stroke,
            points,
        }
    }

    /// The unbroken lines that lie within the frame. Each mark is a line of one point.
    pub fn within(&self, x: Span, y: Span) -> Vec<Vec<Point>> {
        if self.stroke == Stroke::Marks || self.points.len() == 1 {
            return self
                .points
                .iter()
                .filter(|point| contains(x, point.0) && contains(y, point.1))
                .map(|point| vec![*point])
                .collect();
        }
        let mut lines: Vec<Vec<Point>> = Vec::new();
        for pair in self.points.windows(2) {
            let segment = Segment {
                start: pair[0],
                end: pair[1],
            };
            let Some(Segment { start, end }) = segment.clip_to_frame(x, y) else {
                continue;
            };
            match lines.last_mut() {
                Some(line) if line.last() == Some(&start) => line.push(end),
                _ => lines.push(vec![start, end]),
            }
        }
        lines
    }
}

#[cfg(test)]
#[test]
fn a_line_is_cut_at_the_frame_and_broken_where_it_leaves() {
    let series = Series::new("", Stroke::Curve, vec![(0.0, 0.0), (2.0, 4.0), (4.0, 0.0)]);
    assert_eq!(
        series.within([0.0, 4.0], [0.0, 2.0]),
        [[(0.0, 0.0), (1.0, 2.0)], [(3.0, 2.0), (4.0, 0.0)]]
    );
}
