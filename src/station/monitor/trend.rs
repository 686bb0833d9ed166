//! The last minutes of one reading.

use std::collections::VecDeque;
use std::time::Duration;

use crate::base::input::rounded;
use crate::domain::readings::Trace;

const KEPT_FOR: Duration = Duration::from_secs(120);
/// At most about five points a second are kept.
const MIN_SPACING: Duration = Duration::from_millis(190);

struct Point {
    at: Duration,
    value: f64,
}

/// Thinned values of one reading, the oldest first.
#[derive(Default)]
pub struct Trend(VecDeque<Point>);

impl Trend {
    pub fn push(&mut self, now: Duration, value: f64) {
        match self.0.back_mut() {
            Some(last) if now.saturating_sub(last.at) < MIN_SPACING => {
                // The largest is kept, so that a short peak still shows.
                if value.abs() > last.value.abs() {
                    last.value = value;
                }
            }
            _ => self.0.push_back(Point { at: now, value }),
        }
        while let Some(oldest) = self.0.front()
            && now.saturating_sub(oldest.at) > KEPT_FOR
        {
            self.0.pop_front();
        }
    }

    /// The points of the last `span`, each at its time in seconds from now.
    pub fn trace(&self, now: Duration, span: Duration) -> Trace {
        let mut trace = Trace::default();
        for point in &self.0 {
            let age = now.saturating_sub(point.at);
            if age <= span {
                trace.push((rounded(-age.as_secs_f64(), 1), point.value));
            }
        }
        trace
    }
}
