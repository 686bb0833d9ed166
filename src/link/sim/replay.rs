//! A recorded tensile curve, as the subject of a simulated instrument.

use std::time::Duration;

use super::Act;
use super::indicator::Subject;
use crate::base::quantities::{Millimetres, Newtons};
use crate::domain::readings::Channel;

/// A driver that has just opened the port throws away what is waiting.
const LEAD_IN: Duration = Duration::from_millis(400);
const FORCE_CHANNEL: &str = "force_n";

struct Sample {
    force: Newtons,
    extension: Millimetres,
}

/// Plays its curve once, from the moment that the port is opened. The last reading stays.
pub struct Replay {
    samples: Vec<Sample>,
    /// The index of the present sample, once it has started.
    position: Option<usize>,
    elapsed: Duration,
}

impl Replay {
    pub fn new(points: Vec<(f64, f64)>) -> Self {
        let samples = points.into_iter().map(|(force, extension)| Sample {
            force: Newtons(force),
            extension: Millimetres(extension),
        });
        Self {
            samples: samples.collect(),
            position: None,
            elapsed: Duration::ZERO,
        }
    }
}

impl Subject for Replay {
    fn advance(&mut self, period: Duration) {
        self.elapsed += period;
        if self.elapsed > LEAD_IN
            && let Some(position) = &mut self.position
        {
            *position += 1;
        }
    }

    fn reading(&self, channel: &Channel) -> f64 {
        let position = self.position.unwrap_or(0);
        let Some(sample) = self.samples.get(position).or(self.samples.last()) else {
            return 0.0;
        };
        if channel.0 == FORCE_CHANNEL {
            sample.force.0
        } else {
            sample.extension.0
        }
    }

    fn act(&mut self, act: Act) {
        if act == Act::Once {
            self.restart();
        }
    }

    fn restart(&mut self) {
        self.position = Some(0);
        self.elapsed = Duration::ZERO;
    }
}
