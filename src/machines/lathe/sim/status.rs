//! The status report, and how numbers are printed.

use std::mem;

use super::{Controller, Dialect, Mode};
use crate::base::input::rounded;
use crate::base::quantities::{MM_PER_INCH, Rpm};
use crate::machines::lathe::rules::modes::{Coolant, Spindle};
use crate::machines::lathe::rules::settings::number::{
    HOMING, MAX_SPINDLE_SPEED, REPORT_INCHES, REPORT_MASK,
};
use crate::machines::lathe::rules::{Point, SECONDS_PER_MINUTE, X};

/// The bits of `$10`. Only grblHAL has more than the first two.
mod bit {
    pub const MACHINE_POSITION: u16 = 1;
    pub const BUFFERS: u16 = 1 << 1;
    pub const SPEEDS: u16 = 1 << 3;
    pub const PINS: u16 = 1 << 4;
    pub const OFFSET: u16 = 1 << 5;
    pub const OVERRIDES: u16 = 1 << 6;
    pub const ALARM_NUMBER: u16 = 1 << 10;
    pub const WHILE_HOMING: u16 = 1 << 12;
}

// One report in this many has the field.
const PERIOD_AT_REST: u8 = 10;
const OFFSET_PERIOD_WHILE_BUSY: u8 = 30;
const OVERRIDES_PERIOD_WHILE_BUSY: u8 = 20;

/// How many reports go by before each of the rarer fields is sent again.
#[derive(Debug, Default)]
pub struct Counters {
    pub offset: u8,
    pub overrides: u8,
    /// grblHAL sends these fields only when they change.
    last_changing_fields: Vec<String>,
}

/// Counts one report, and tells whether it is to have the field.
fn count_down(counter: &mut u8, period: u8) -> bool {
    let is_due = *counter == 0;
    if is_due {
        *counter = period;
    }
    *counter -= 1;
    is_due
}

impl Controller {
    fn shows(&self, bit: u16) -> bool {
        let mut mask = self.setting(REPORT_MASK) as u16;
        if !self.dialect.is_grblhal() {
            mask &= bit::MACHINE_POSITION | bit::BUFFERS;
            mask |= bit::SPEEDS | bit::PINS | bit::OFFSET | bit::OVERRIDES;
        }
        mask & bit != 0
    }

    pub(super) fn reports_while_homing(&self) -> bool {
        self.dialect == Dialect::FluidNc || self.shows(bit::WHILE_HOMING)
    }

    pub(super) fn report_status(&mut self) {
        let mut fields = self.usual_fields(self.shows(bit::ALARM_NUMBER));
        fields.extend(self.occasional_fields());
        if self.dialect.is_grblhal() {
            let changing = self.changing_fields();
            let last = mem::replace(&mut self.reports.last_changing_fields, changing.clone());
            for field in changing {
                if !last.contains(&field) && !fields.contains(&field) {
                    fields.push(field);
                }
            }
        }
        self.print_line(&format!("<{}>", fields.join("|")));
    }

    /// grblHAL's answer to 0x87. What `$10` turns off stays off.
    pub(super) fn report_full_status(&mut self) {
        let mut fields = self.usual_fields(true);
        if self.shows(bit::OFFSET) {
            fields.push(self.offset_field());
        }
        if self.shows(bit::OVERRIDES) {
            fields.push(self.overrides_field());
        }
        self.reports.last_changing_fields = self.changing_fields();
        fields.extend(self.changing_fields());
        fields.push("FW:grblHAL".to_owned());
        if self.mode == Mode::Critical {
            fields.push("$C:1".to_owned());
        }
        self.print_line(&format!("<{}>", fields.join("|")));
    }

    /// Starts the counts again, as a reset does.
    pub(super) fn restart_reports(&mut self) {
        self.reports = Counters {
            last_changing_fields: self.changing_fields(),
            ..Counters::default()
        };
    }

    fn usual_fields(&self, with_alarm_number: bool) -> Vec<String> {
        let mut fields = vec![match (self.state_name(), self.alarm) {
            ("Alarm", Some(alarm)) if with_alarm_number => {
                format!("Alarm:{}", alarm.number(self.dialect))
            }
            (name, _) => name.to_owned(),
        }];
        if self.shows(bit::MACHINE_POSITION) {
            fields.push(format!("MPos:{}", self.format_point(self.position())));
        } else {
            let position = self.parser.in_work_frame(self.position());
            fields.push(format!("WPos:{}", self.format_point(position)));
        }
        if self.shows(bit::BUFFERS) {
            let free_moves = self.dialect.planner_moves() - self.steppers.planner.queue.len();
            let free_bytes = self.dialect.receive_bytes() - self.received.len();
            fields.push(format!("Bf:{free_moves},{free_bytes}"));
        }
        if self.shows(bit::SPEEDS) {
            let feed = self.format_in_units(self.steppers.speed_mm_s * SECONDS_PER_MINUTE, 0);
            fields.push(format!("FS:{feed},{:.0}", self.spindle_speed()));
        }
        let pins = self.pins();
        if self.shows(bit::PINS) && !pins.is_empty() {
            fields.push(format!("Pn:{pins}"));
        }
        fields
    }

    fn pins(&self) -> String {
        let mut letters = String::new();
        if self.on_x_switch {
            letters.push('X');
        }
        if self.emergency_stop_down {
            let is_wired_to_reset = self.dialect == Dialect::Grbl;
            letters.push(if is_wired_to_reset { 'R' } else { 'E' });
        }
        letters
    }

    fn state_name(&self) -> &'static str {
        let is_moving = self.steppers.is_moving();
        match self.mode {
            Mode::Ready if self.tool_change.is_some() => "Tool",
            Mode::Ready if self.steppers.is_empty() => "Idle",
            Mode::Ready => "Run",
            Mode::Jog | Mode::CancellingJog => "Jog",
            Mode::Hold if is_moving => "Hold:1",
            Mode::Hold => "Hold:0",
            Mode::Door if is_moving => "Door:2",
            Mode::Door => "Door:0",
            Mode::Homing => "Home",
            Mode::Check => "Check",
            Mode::Alarm | Mode::Critical => "Alarm",
        }
    }

    pub(super) fn spindle_speed(&self) -> Rpm {
        // An open door stops the axes first, and then the spindle.
        let is_parked = self.mode == Mode::Door && !self.steppers.is_moving();
        if self.outputs.spindle == Spindle::Off || is_parked || self.overrides.spindle_stopped {
            return Rpm::ZERO;
        }
        let speed = self.programmed_speed() * f64::from(self.overrides.spindle) / 100.0;
        speed.min(Rpm(self.setting(MAX_SPINDLE_SPEED)))
    }

    /// The work offset or the overrides, when their turn has come. One report never has both.
    fn occasional_fields(&mut self) -> Vec<String> {
        let is_busy = !matches!(self.state_name(), "Idle" | "Check" | "Alarm" | "Tool");
        let period = |while_busy: u8| if is_busy { while_busy } else { PERIOD_AT_REST };
        let mut fields = Vec::new();
        if self.shows(bit::OFFSET)
            && count_down(&mut self.reports.offset, period(OFFSET_PERIOD_WHILE_BUSY))
        {
            self.reports.overrides = self.reports.overrides.max(1);
            fields.push(self.offset_field());
        }
        let period = period(OVERRIDES_PERIOD_WHILE_BUSY);
        if self.shows(bit::OVERRIDES) && count_down(&mut self.reports.overrides, period) {
            fields.push(self.overrides_field());
            let accessories = self.accessories();
            if !accessories.is_empty() {
                fields.push(format!("A:{accessories}"));
            }
        }
        fields
    }

    fn changing_fields(&self) -> Vec<String> {
        let mut fields = vec![
            format!("WCS:{}", self.parser.modes.system.word()),
            format!("A:{}", self.accessories()),
        ];
        if self.is_enabled(HOMING) {
            fields.push(format!("H:{}", u8::from(self.is_homed)));
        }
        if self.is_lathe_mode() {
            fields.push(format!("D:{}", u8::from(self.extra_modes.diameter)));
        }
        fields.push(format!("T:{}", self.extra_modes.tool));
        fields
    }

    fn offset_field(&self) -> String {
        format!("WCO:{}", self.format_point(self.parser.work_offset()))
    }

    fn overrides_field(&self) -> String {
        let overrides = self.overrides;
        format!(
            "Ov:{},{},{}",
            overrides.feed, overrides.rapid, overrides.spindle
        )
    }

    fn accessories(&self) -> String {
        let mut letters = String::new();
        if !self.overrides.spindle_stopped {
            match self.outputs.spindle {
                Spindle::Forward => letters.push('S'),
                Spindle::Reverse => letters.push('C'),
                Spindle::Off => {}
            }
        }
        if self.outputs.coolant == Coolant::On {
            letters.push('F');
        }
        letters
    }

    pub(super) fn format_point(&self, mut point: Point) -> String {
        if self.extra_modes.diameter {
            point[X] *= 2.0;
        }
        point.map(|mm| self.format_in_units(mm, 3)).join(",")
    }

    /// Inches get one decimal more.
    pub(super) fn format_in_units(&self, mm: f64, decimals: i32) -> String {
        if self.is_enabled(REPORT_INCHES) {
            format_fixed(mm / MM_PER_INCH, decimals + 1)
        } else {
            format_fixed(mm, decimals)
        }
    }
}

fn format_fixed(value: f64, decimals: i32) -> String {
    format!("{:.*}", decimals as usize, rounded(value, decimals))
}
