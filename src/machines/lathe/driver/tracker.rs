//! The one model of a controller's settings, modes and offsets.
//!
//! It turns reports into millimetres and radii, whatever `$10`, `$13` and G7 have made of them.

use super::channels;
use super::message::{
    Coordinates, Feedback, Message, OffsetName, Position, ReportedModes, State, Status, StrayMode,
};
use crate::base::input::rounded;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Rpm};
use crate::domain::readings::Channel;
use crate::machines::lathe::rules::lathe_config::XScale;
use crate::machines::lathe::rules::modes::{Units, WorkSystem};
use crate::machines::lathe::rules::offsets::Offsets;
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::settings::number::REPORT_INCHES;
use crate::machines::lathe::rules::{AXES, Point, X, Z};

/// GRBL prints inches with this many decimals, and millimetres with one fewer.
const INCH_DECIMALS: usize = 4;
const POSITION_DECIMALS: i32 = 4;
/// grblHAL has G7 and G8 when this setting has this value.
const LATHE_MODE: (u16, f64) = (32, 2.0);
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

/// Remembers what a single report does not say.
#[derive(Debug, Default)]
pub struct Tracker {
    pub settings: Settings,
    pub work_offset: Option<Point>,
    /// None from a reset, or from a line that may have changed them, until `$G` is answered.
    pub modes: Option<ReportedModes>,
    /// As `$#` last gave them.
    offsets: Offsets,
    has_listed_offsets: bool,
    /// What the controller means by X, in lines and in reports.
    x_scale: XScale,
    /// Of the last report.
    decimals: Option<usize>,
}

impl Tracker {
    pub fn knows_units(&self) -> bool {
        self.settings.contains_key(&REPORT_INCHES)
    }

    /// Gives a sample for a status report, unless it contradicts itself.
    pub fn handle(&mut self, message: &Message) -> Option<Sample> {
        match message {
            Message::Status(status) => return self.handle_status(status),
            Message::Setting { number, value } => self.handle_setting(*number, *value),
            Message::Feedback(feedback) => self.handle_feedback(feedback),
            Message::Banner => self.handle_reset(),
            _ => {}
        }
        None
    }

    /// Those that are on, and those that could be while the modes are not known.
    pub fn stray_modes(&self) -> Vec<StrayMode> {
        let (setting, value) = LATHE_MODE;
        let is_unsure = self.modes.is_none() && self.settings.get(&setting) == Some(&value);
        let candidates = [
            (
                StrayMode::Diameter,
                is_unsure || self.x_scale == XScale::Diameter,
            ),
            (
                StrayMode::SurfaceSpeed,
                self.modes
                    .map_or(is_unsure, |modes| modes.has_surface_speed),
            ),
            (
                StrayMode::Scaling,
                self.modes.is_some_and(|modes| modes.is_scaled),
            ),
        ];
        candidates
            .into_iter()
            .filter_map(|(mode, is_on)| is_on.then_some(mode))
            .collect()
    }

    /// The controller has accepted the code that cancels it.
    pub fn cancel(&mut self, mode: StrayMode) {
        match (mode, &mut self.modes) {
            (StrayMode::Diameter, _) => self.x_scale = XScale::Radius,
            (StrayMode::SurfaceSpeed, Some(modes)) => modes.has_surface_speed = false,
            (StrayMode::Scaling, Some(modes)) => modes.is_scaled = false,
            (_, None) => {}
        }
    }

    pub fn system(&self) -> Option<WorkSystem> {
        self.modes?.system
    }

    /// The controller has accepted one of G54 to G59.
    pub fn select_system(&mut self, system: WorkSystem) {
        if self.system() == Some(system) {
            return;
        }
        if let Some(modes) = &mut self.modes {
            modes.system = Some(system);
        }
        self.work_offset = self.listed_work_offset();
    }

    fn listed_work_offset(&self) -> Option<Point> {
        let system = self.system().filter(|_| self.has_listed_offsets)?;
        Some(self.offsets.work_offset(system))
    }

    /// All of `$#` has come. grblHAL can be set to tell the work offset in no other way.
    pub fn finish_offsets(&mut self) {
        self.work_offset = self.listed_work_offset().or(self.work_offset);
    }

    /// The offsets of `$#`, with the selected system corrected by the reports, which are newer.
    pub fn offsets(&self) -> Offsets {
        let mut offsets = self.offsets;
        if let (Some(reported), Some(system)) = (self.work_offset, self.system()) {
            let listed = offsets.work_offset(system);
            for axis in AXES {
                offsets.systems[system.0][axis] += reported[axis] - listed[axis];
            }
        }
        offsets
    }

    /// A reset drops G92, so the work offset may have changed.
    pub fn handle_reset(&mut self) {
        self.work_offset = None;
        self.modes = None;
        self.offsets = self.offsets.after_reset();
        self.x_scale = XScale::Radius;
    }

    fn handle_feedback(&mut self, feedback: &Feedback) {
        match *feedback {
            Feedback::Modes(modes) => {
                // The offset was then read in the wrong scale.
                if modes.x_scale != self.x_scale {
                    self.work_offset = None;
                }
                self.x_scale = modes.x_scale;
                self.modes = Some(modes);
            }
            Feedback::Offset(name, coordinates) => {
                self.has_listed_offsets = true;
                let point = self.to_point(coordinates);
                match name {
                    OffsetName::System(system) => self.offsets.systems[system.0] = point,
                    OffsetName::Stored(slot) => self.offsets.stored[slot as usize] = point,
                    OffsetName::Shift => self.offsets.shift = point,
                    // It follows the line of G92, and acts on X as that does.
                    OffsetName::Tool => {
                        self.offsets.shift[X] += point[X];
                        self.offsets.tool_length = Millimetres(point[Z]);
                    }
                }
            }
            Feedback::ToolLength(length) => {
                self.offsets.tool_length = Millimetres(length * self.units().in_mm());
            }
            _ => {}
        }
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
        self.x_scale = status.x_scale.unwrap_or(self.x_scale);
        let units = self.units();
        if let Some(offset) = status.work_offset {
            if offset.decimals != reported.decimals {
                return None;
            }
            self.work_offset = Some(self.to_point(offset));
        }
        let position = self.to_point(reported);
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

    fn to_point(&self, coordinates: Coordinates) -> Point {
        AXES.map(|axis| {
            let mm = coordinates.values[axis] * self.units().in_mm() / self.x_scale.factor(axis);
            rounded(mm, POSITION_DECIMALS)
        })
    }
}
