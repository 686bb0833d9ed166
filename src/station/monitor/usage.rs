//! Rolling live readings up into meters.

use std::ops::Range;
use std::time::Duration;

use crate::domain::maintenance::{Meter, Meters};
use crate::domain::readings::Channel;
use crate::link::connection::Link;

/// Less than this between two readings is an encoder trembling; more than the other is a new origin.
const TRAVEL_MM: Range<f64> = 0.005..150.0;

pub struct Usage {
    pub unrecorded: Meters,
    travelling: Vec<Channel>,
}

impl Usage {
    pub fn new(link: &Link) -> Self {
        let travels = |channel: &Channel| link.protocol.measures_travel(channel);
        Self {
            unrecorded: Meters::default(),
            travelling: link
                .protocol
                .channels()
                .into_iter()
                .filter(travels)
                .collect(),
        }
    }

    pub fn moved(&mut self, channel: &Channel, change: f64) {
        if TRAVEL_MM.contains(&change.abs()) && self.travelling.contains(channel) {
            self.unrecorded.add(Meter::TravelM, change.abs() / 1000.0);
        }
    }

    pub fn ran(&mut self, time: Duration) {
        self.unrecorded
            .add(Meter::RunHours, time.as_secs_f64() / 3600.0);
    }

    pub fn cycled(&mut self) -> bool {
        self.unrecorded.add(Meter::Cycles, 1.0);
        true
    }
}
