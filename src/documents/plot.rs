//! A graph as data, which the screen and the printed page each draw in their own way.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Curve,
    /// A construction line. It is cut to the frame and does not widen it.
    Guide,
    Marks,
    /// Filled down to zero.
    Solid,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub name: String,
    pub stroke: Stroke,
    pub points: Vec<(f64, f64)>,
}

impl Series {
    pub fn new(name: impl ToString, stroke: Stroke, points: Vec<(f64, f64)>) -> Self {
        Self {
            name: name.to_string(),
            stroke,
            points,
        }
    }
}

/// The lowest and highest value of an axis.
pub type Span = [f64; 2];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plot {
    pub x_label: String,
    pub y_label: String,
    /// Absent to fit the data.
    pub x_span: Option<Span>,
    pub y_span: Option<Span>,
    pub series: Vec<Series>,
}

/// Round ends that hold every value.
fn span_of(values: impl Iterator<Item = f64>) -> Span {
    let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], value| {
        [low.min(value), high.max(value)]
    });
    if low > high {
        return [0.0, 1.0];
    }
    if high - low < 1e-9 {
        return [low.round() - 1.0, high.round() + 1.0];
    }
    let step = 10f64.powf(((high - low) / 2.5).log10().floor());
    [(low / step).floor() * step, (high / step).ceil() * step]
}

/// The part of a line from `a` to `b` whose coordinate `along` lies in the span.
fn cut(
    a: (f64, f64),
    b: (f64, f64),
    along: fn((f64, f64)) -> f64,
    [low, high]: Span,
) -> Option<[(f64, f64); 2]> {
    let (from, to) = (along(a), along(b));
    let onto = |own: (f64, f64)| {
        let inside = along(own).clamp(low, high);
        let share = (inside - from) / (to - from);
        if inside == along(own) {
            own
        } else {
            (a.0 + share * (b.0 - a.0), a.1 + share * (b.1 - a.1))
        }
    };
    (from.max(to) >= low && from.min(to) <= high).then(|| [onto(a), onto(b)])
}

impl Plot {
    pub fn spans(&self) -> (Span, Span) {
        let data = || {
            self.series
                .iter()
                .filter(|series| series.stroke != Stroke::Guide)
                .flat_map(|series| &series.points)
        };
        let x = self
            .x_span
            .unwrap_or_else(|| span_of(data().map(|point| point.0)));
        let seen = data().filter(|point| (x[0]..=x[1]).contains(&point.0));
        (
            x,
            self.y_span
                .unwrap_or_else(|| span_of(seen.map(|point| point.1))),
        )
    }
}

impl Series {
    /// The unbroken stretches that lie in the frame.
    pub fn within(&self, x: Span, y: Span) -> Vec<Vec<(f64, f64)>> {
        if self.stroke == Stroke::Marks || self.points.len() == 1 {
            let inside = |point: &&(f64, f64)| {
                (x[0]..=x[1]).contains(&point.0) && (y[0]..=y[1]).contains(&point.1)
            };
            return self
                .points
                .iter()
                .filter(inside)
                .map(|point| vec![*point])
                .collect();
        }
        let mut stretches: Vec<Vec<(f64, f64)>> = Vec::new();
        for pair in self.points.windows(2) {
            let Some([a, b]) = cut(pair[0], pair[1], |point| point.0, x)
                .and_then(|[a, b]| cut(a, b, |point| point.1, y))
            else {
                continue;
            };
            match stretches.last_mut() {
                Some(stretch) if stretch.last() == Some(&a) => stretch.push(b),
                _ => stretches.push(vec![a, b]),
            }
        }
        stretches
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
