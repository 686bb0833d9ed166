//! What the controller prints.

use super::{Controller, Mode, RECEIVE_BYTES};
use crate::base::input::rounded;
use crate::base::quantities::{MM_PER_INCH, Rpm};
use crate::machines::lathe::rules::modes::{Coolant, Spindle, WorkSystem};
use crate::machines::lathe::rules::settings::number::{
    MAX_SPINDLE_SPEED, REPORT_INCHES, REPORT_MASK,
};
use crate::machines::lathe::rules::{Point, SECONDS_PER_MINUTE, planner};

// The bits of the report mask.
const MACHINE_POSITION_BIT: u8 = 1;
const BUFFERS_BIT: u8 = 2;

// One report in this many has the field.
const PERIOD_AT_REST: u8 = 10;
const OFFSET_PERIOD_WHILE_BUSY: u8 = 30;
const OVERRIDES_PERIOD_WHILE_BUSY: u8 = 20;

/// How many reports go by before each of the rarer fields is sent again.
#[derive(Debug, Default)]
pub struct Counters {
    pub offset: u8,
    pub overrides: u8,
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
    pub(super) fn report_status(&mut self) {
        let state = self.state_name();
        let mask = self.setting(REPORT_MASK) as u8;
        let mut fields = vec![state.to_owned()];
        if mask & MACHINE_POSITION_BIT == 0 {
            let position = self.parser.in_work_frame(self.position());
            fields.push(format!("WPos:{}", self.format_point(position)));
        } else {
            fields.push(format!("MPos:{}", self.format_point(self.position())));
        }
        if mask & BUFFERS_BIT != 0 {
            let free_moves = planner::CAPACITY - self.steppers.planner.queue.len();
            let free_bytes = RECEIVE_BYTES - self.received.len();
            fields.push(format!("Bf:{free_moves},{free_bytes}"));
        }
        let feed = self.format_in_units(self.steppers.speed_mm_s * SECONDS_PER_MINUTE, 0);
        fields.push(format!("FS:{feed},{:.0}", self.spindle_speed()));
        if self.on_x_switch {
            fields.push("Pn:X".to_owned());
        }
        fields.extend(self.occasional_fields(state));
        self.print_line(&format!("<{}>", fields.join("|")));
    }

    fn state_name(&self) -> &'static str {
        let is_moving = self.steppers.is_moving();
        match self.mode {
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

    fn spindle_speed(&self) -> Rpm {
        if self.outputs.spindle == Spindle::Off
            || self.mode == Mode::Door
            || self.overrides.spindle_stopped
        {
            return Rpm::ZERO;
        }
        let speed = self.outputs.spindle_speed * f64::from(self.overrides.spindle) / 100.0;
        speed.min(Rpm(self.setting(MAX_SPINDLE_SPEED)))
    }

    /// The work offset or the overrides, when their turn has come. One report never has both.
    fn occasional_fields(&mut self, state: &str) -> Vec<String> {
        let is_busy = !matches!(state, "Idle" | "Check" | "Alarm");
        let period = |while_busy: u8| if is_busy { while_busy } else { PERIOD_AT_REST };
        let mut fields = Vec::new();
        if count_down(&mut self.reports.offset, period(OFFSET_PERIOD_WHILE_BUSY)) {
            self.reports.overrides = self.reports.overrides.max(1);
            let offset = self.format_point(self.parser.work_offset());
            fields.push(format!("WCO:{offset}"));
        }
        if count_down(
            &mut self.reports.overrides,
            period(OVERRIDES_PERIOD_WHILE_BUSY),
        ) {
            let overrides = self.overrides;
            fields.push(format!(
                "Ov:{},{},{}",
                overrides.feed, overrides.rapid, overrides.spindle
            ));
            let accessories = self.accessories();
            if !accessories.is_empty() {
                fields.push(format!("A:{accessories}"));
            }
        }
        fields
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

    pub(super) fn report_settings(&mut self) {
        for (number, value) in self.settings.clone() {
            let is_fractional = matches!(number, 11 | 12 | 24 | 25 | 27 | 100..);
            let decimals = if is_fractional { 3 } else { 0 };
            self.print_line(&format!("${number}={value:.decimals$}"));
        }
    }

    pub(super) fn report_modes(&mut self) {
        let modes = self.parser.modes;
        let words = [
            modes.motion.word().to_owned(),
            modes.system.word(),
            modes.interpretation_words().join(" "),
            format!("M{}", modes.spindle as u8),
            format!("M{}", modes.coolant as u8),
            format!("T{}", modes.tool),
            format!("F{}", self.format_in_units(modes.feed.0, 0)),
            format!("S{:.0}", modes.spindle_speed),
        ];
        self.print_line(&format!("[GC:{}]", words.join(" ")));
    }

    pub(super) fn report_offsets(&mut self) {
        let offsets = self.parser.offsets;
        for (index, origin) in offsets.systems.into_iter().enumerate() {
            self.report_point(&WorkSystem(index).word(), origin);
        }
        let [g28, g30] = offsets.stored;
        self.report_point("G28", g28);
        self.report_point("G30", g30);
        self.report_point("G92", offsets.shift);
        let tool_length = self.format_in_units(offsets.tool_length.0, 3);
        self.print_line(&format!("[TLO:{tool_length}]"));
        let probed = self.format_point(Point::default());
        self.print_line(&format!("[PRB:{probed}:0]"));
    }

    fn report_point(&mut self, name: &str, point: Point) {
        self.print_line(&format!("[{name}:{}]", self.format_point(point)));
    }

    fn format_point(&self, point: Point) -> String {
        point.map(|mm| self.format_in_units(mm, 3)).join(",")
    }

    /// Inches get one decimal more.
    fn format_in_units(&self, mm: f64, decimals: i32) -> String {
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
