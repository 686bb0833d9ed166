//! Working out millimetres from reports whose units and frame depend on `$13` and `$10`.

use super::channels;
use super::message::{Coordinates, Message, Position, State, Status};
use crate::base::input::rounded;
use crate::base::quantities::{MillimetresPerMinute, Rpm};
use crate::domain::readings::Channel;
use crate::machines::lathe::rules::modes::Units;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::settings::number::REPORT_INCHES;
use crate::machines::lathe::rules::{AXES, Point};

/// GRBL prints inches with this many decimals, and millimetres with one fewer.
const INCH_DECIMALS: usize = 4;
const POSITION_DECIMALS: i32 = 4;
const FEED_DECIMALS: i32 = 2;

/// One status report in millimetres. One frame is absent until the work offset has been seen.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub state: State,
    pub machine: Option<Point>,
    pub work: Option<Point>,
    pub feed: Option<MillimetresPerMinute>,
    pub spindle_speed: Option<Rpm>,
}

impl Sample {
    pub fn values(&self) -> Vec<(Channel, f64)> {
        let mut values = Vec::with_capacity(channels::ALL.len());
        if let Some(work) = self.work {
            values.extend(AXES.map(|axis| (Channel::new(channels::WORK[axis]), work[axis])));
        }
        if let Some(machine) = self.machine {
            values.extend(AXES.map(|axis| (Channel::new(channels::MACHINE[axis]), machine[axis])));
        }
        if let Some(feed) = self.feed {
            values.push((Channel::new(channels::FEED), feed.0));
        }
        if let Some(speed) = self.spindle_speed {
            values.push((Channel::new(channels::SPINDLE_SPEED), speed.0));
        }
        values
    }
}

/// Remembers what a single report does not say: the settings and the work offset.
#[derive(Debug, Default)]
pub struct PositionTracker {
    pub settings: Settings,
    pub work_offset: Option<Point>,
    /// Of the last report.
    decimals: Option<usize>,
}

impl PositionTracker {
    pub fn knows_units(&self) -> bool {
        self.settings.contains_key(&REPORT_INCHES)
    }

    /// Gives a sample for a status report, unless it contradicts itself.
    pub fn handle(&mut self, message: &Message) -> Option<Sample> {
        match message {
            Message::Status(status) => return self.handle_status(status),
            Message::Setting { number, value } => self.handle_setting(*number, *value),
            // A reset drops G92, so the offset may have changed.
            Message::Banner => self.work_offset = None,
            _ => {}
        }
        None
    }

    /// `$$` is refused while the machine moves. Until it is answered, the decimals tell the units.
    fn report_inches_setting(&self) -> Option<f64> {
        if let Some(&setting) = self.settings.get(&REPORT_INCHES) {
            return Some(setting);
        }
        Some(if self.decimals? == INCH_DECIMALS {
            1.0
        } else {
            0.0
        })
    }

    fn units(&self) -> Units {
        match self.report_inches_setting() {
            Some(setting) if setting != 0.0 => Units::Inches,
            _ => Units::Millimetres,
        }
    }

    fn handle_setting(&mut self, number: u16, value: f64) {
        // The offset was then read in the wrong units.
        if number == REPORT_INCHES && self.report_inches_setting() != Some(value) {
            self.work_offset = None;
        }
        self.settings.insert(number, value);
    }

    fn handle_status(&mut self, status: &Status) -> Option<Sample> {
        let reported = status.position.coordinates();
        let units_changed = self
            .decimals
            .is_some_and(|before| before != reported.decimals);
        if units_changed {
            self.settings.remove(&REPORT_INCHES);
        }
        self.decimals = Some(reported.decimals);
        let units = self.units();
        if let Some(offset) = status.work_offset {
            if offset.decimals != reported.decimals {
                return None;
            }
            self.work_offset = Some(in_mm(offset, units));
        }
        let position = in_mm(reported, units);
        let (machine, work) = match status.position {
            Position::Machine(_) => (Some(position), self.to_work_frame(position)),
            Position::Work(_) => (self.to_machine_frame(position), Some(position)),
        };
        let feed = status
            .feed
            .map(|feed| MillimetresPerMinute(feed * units.in_mm()).rounded(FEED_DECIMALS));
        Some(Sample {
            state: status.state,
            machine,
            work,
            feed,
            spindle_speed: status.spindle_speed,
        })
    }

    fn to_work_frame(&self, machine: Point) -> Option<Point> {
        let offset = self.work_offset?;
        Some(AXES.map(|axis| rounded(machine[axis] - offset[axis], POSITION_DECIMALS)))
    }

    fn to_machine_frame(&self, work: Point) -> Option<Point> {
        let offset = self.work_offset?;
        Some(AXES.map(|axis| rounded(work[axis] + offset[axis], POSITION_DECIMALS)))
    }
}

fn in_mm(coordinates: Coordinates, units: Units) -> Point {
    coordinates
        .values
        .map(|value| rounded(value * units.in_mm(), POSITION_DECIMALS))
}
