//! The samples of the test under way, held in memory for the disk and the screen.

use std::time::Duration;

use crate::base::quantities::{Newtons, Seconds};
use crate::machines::tensile::rules::curve::downsample;
use crate::machines::tensile::rules::pull::BreakDetector;
use crate::records::machines::tensile::{Sample, Setup};

const MAX_SAMPLES: usize = 500_000;
/// The plot is cut down to this many points whenever it has twice as many.
const PLOT_POINTS: usize = 400;

/// The test under way, for the screen.
#[derive(Clone)]
pub struct LivePull {
    pub setup: Setup,
    /// Force in newtons over extension in millimetres, up to the break.
    pub plot: Vec<(f64, f64)>,
    pub progress: BreakDetector,
}

/// What has been captured since the last look.
pub struct NewSamples {
    pub samples: Vec<Sample>,
    /// A sample was lost, and no more will come.
    pub is_interrupted: bool,
}

/// Every sample of one test, with its time counted from the start of the test.
pub struct Capture {
    pub live: LivePull,
    started: Seconds,
    samples: Vec<Sample>,
    /// A sample was lost. Later ones are not kept, so that the curve has no hole.
    is_interrupted: bool,
}

impl Capture {
    pub fn new(setup: Setup, capacity: Newtons, now: Duration) -> Self {
        Self {
            live: LivePull {
                setup,
                plot: Vec::new(),
                progress: BreakDetector::new(capacity),
            },
            started: Seconds(now.as_secs_f64()),
            samples: Vec::new(),
            is_interrupted: false,
        }
    }

    pub fn awaits_break(&self) -> bool {
        !self.live.progress.is_broken
    }

    pub fn interrupt(&mut self) {
        self.is_interrupted = true;
    }

    /// A sample that comes more than `max_gap` after the last interrupts the capture.
    pub fn push(&mut self, mut sample: Sample, max_gap: Duration) {
        sample.time_s -= self.started;
        let gap = self.samples.last().map(|last| sample.time_s - last.time_s);
        let is_late = gap.is_some_and(|gap| gap.0 > max_gap.as_secs_f64());
        if is_late || self.samples.len() == MAX_SAMPLES {
            self.interrupt();
        }
        if self.is_interrupted {
            return;
        }
        self.samples.push(sample);

        let live = &mut self.live;
        let force = live.setup.true_force(&sample);
        let extension = sample.extension_mm - self.samples[0].extension_mm;
        live.progress.update(force, extension);
        if !live.progress.is_broken {
            live.plot.push((extension.0, force.0));
        }
        if live.plot.len() > 2 * PLOT_POINTS {
            live.plot = downsample(&live.plot, PLOT_POINTS);
        }
    }

    pub fn samples_after(&self, count: usize) -> Option<NewSamples> {
        Some(NewSamples {
            samples: self.samples.get(count..)?.to_vec(),
            is_interrupted: self.is_interrupted,
        })
    }
}
