//! The last minutes of one reading.

use std::collections::VecDeque;
use std::time::Duration;

use crate::base::input::rounded;
use crate::domain::readings::Trace;

const KEPT: Duration = Duration::from_secs(120);
const STEP: Duration = Duration::from_millis(190);

#[derive(Default)]
pub struct Trend(VecDeque<(Duration, f64)>);

impl Trend {
    pub fn push(&mut self, now: Duration, value: f64) {
        match self.0.back_mut() {
            // Within one step the largest is kept, so that a short peak still shows.
            Some((at, kept)) if now.saturating_sub(*at) < STEP => {
                *kept = if value.abs() > kept.abs() {
                    value
                } else {
                    *kept
                }
            }
            _ => self.0.push_back((now, value)),
        }
        while self
            .0
            .pop_front_if(|(at, _)| now.saturating_sub(*at) > KEPT)
            .is_some()
        {}
    }

    pub fn trace(&self, now: Duration, span: Duration) -> Trace {
        let aged = self
            .0
            .iter()
            .map(|(at, value)| (now.saturating_sub(*at), *value));
        aged.filter(|(age, _)| *age <= span)
            .map(|(age, value)| (rounded(-age.as_secs_f64(), 1), value))
            .collect()
    }
}
