//! Rolling live readings up into meters.

use std::ops::Range;
use std::time::Duration;

use crate::base::quantities::Millimetres;
use crate::domain::maintenance::{Meter, Meters};
use crate::domain::readings::Channel;
use crate::link::connection::LinkConfig;

/// A smaller change between two readings is encoder noise. A larger one is a new origin.
const PLAUSIBLE_TRAVEL: Range<Millimetres> = Millimetres(0.005)..Millimetres(150.0);
const METRE: Millimetres = Millimetres(1000.0);
const HOUR: Duration = Duration::from_secs(3600);

/// The use that one link has measured.
pub struct Usage {
    pub unrecorded: Meters,
    travel_channels: Vec<Channel>,
}

impl Usage {
    pub fn new(link: &LinkConfig) -> Self {
        let mut travel_channels = link.protocol.channels();
        travel_channels.retain(|channel| link.protocol.measures_travel(channel));
        Self {
            unrecorded: Meters::default(),
            travel_channels,
        }
    }

    /// Takes the change in any reading, and counts it if that reading is a position.
    pub fn add_travel(&mut self, channel: &Channel, change: f64) {
        let distance = Millimetres(change.abs());
        if PLAUSIBLE_TRAVEL.contains(&distance) && self.travel_channels.contains(channel) {
            self.unrecorded.add(Meter::TravelM, distance / METRE);
        }
    }

    pub fn add_run_time(&mut self, time: Duration) {
        let hours = time.as_secs_f64() / HOUR.as_secs_f64();
        self.unrecorded.add(Meter::RunHours, hours);
    }

    pub fn add_cycle(&mut self) {
        self.unrecorded.add(Meter::Cycles, 1.0);
    }
}
