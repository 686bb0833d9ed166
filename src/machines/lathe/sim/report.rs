//! What the controller prints.

use super::{Controller, Mode, RECEIVE_BYTES};
use crate::base::input::rounded;
use crate::base::quantities::MM_PER_INCH;
use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::modes::Spindle;
use crate::machines::lathe::rules::planner::BLOCKS;

/// How many reports go by before each of the rarer fields is sent again.
#[derive(Debug, Default)]
pub struct Counters {
    pub offset: u8,
    pub overrides: u8,
}

fn is_due(counter: &mut u8, period: u8) -> bool {
    let due = *counter == 0;
    *counter = if due { period } else { *counter } - 1;
    due
}

impl Controller {
    /// Inches get one decimal more.
    fn in_units(&self, mm: f64, decimals: i32) -> String {
        let (value, decimals) = if self.setting(13) == 0.0 {
            (mm, decimals)
        } else {
            (mm / MM_PER_INCH, decimals + 1)
        };
        format!("{:.*}", decimals as usize, rounded(value, decimals))
    }

    fn point(&self, point: Point) -> String {
        point.map(|mm| self.in_units(mm, 3)).join(",")
    }

    pub(super) fn report_status(&mut self) {
        let moving = self.steppers.speed > 0.0;
        let state = match self.mode {
            Mode::Ready if self.steppers.is_empty() => "Idle",
            Mode::Ready => "Run",
            Mode::Jog | Mode::CancellingJog => "Jog",
            Mode::Hold if moving => "Hold:1",
            Mode::Hold => "Hold:0",
            Mode::Door if moving => "Door:2",
            Mode::Door => "Door:0",
            Mode::Homing => "Home",
            Mode::Check => "Check",
            Mode::Alarm | Mode::Critical => "Alarm",
        };
        let (mask, position, busy) = (
            self.setting(10) as u8,
            self.steppers.position,
            !["Idle", "Check", "Alarm"].contains(&state),
        );
        let mut fields = vec![state.to_owned()];
        fields.push(match mask & 1 {
            0 => format!("WPos:{}", self.point(self.parser.in_work_frame(position))),
            _ => format!("MPos:{}", self.point(position)),
        });
        fields.extend((mask & 2 != 0).then(|| {
            format!(
                "Bf:{},{}",
                BLOCKS - self.steppers.planner.blocks.len(),
                RECEIVE_BYTES - self.received.len()
            )
        }));
        fields.push(format!(
            "FS:{},{:.0}",
            self.in_units(self.steppers.speed * 60.0, 0),
            self.spindle_rpm()
        ));
        fields.extend(self.on_x_switch.then(|| "Pn:X".to_owned()));
        if is_due(&mut self.reports.offset, if busy { 30 } else { 10 }) {
            self.reports.overrides = self.reports.overrides.max(1);
            fields.push(format!("WCO:{}", self.point(self.parser.work_offset())));
        }
        if is_due(&mut self.reports.overrides, if busy { 20 } else { 10 }) {
            fields.push(format!(
                "Ov:{},{},{}",
                self.overrides.feed, self.overrides.rapid, self.overrides.spindle
            ));
            let spindle = match self.outputs.spindle {
                Spindle::Forward if !self.overrides.spindle_stopped => "S",
                Spindle::Reverse if !self.overrides.spindle_stopped => "C",
                _ => "",
            };
            let accessories = format!("{spindle}{}", if self.outputs.coolant { "F" } else { "" });
            fields.extend((!accessories.is_empty()).then(|| format!("A:{accessories}")));
        }
        self.paragraph(&format!("<{}>", fields.join("|")));
    }

    pub(super) fn report_settings(&mut self) {
        for (number, value) in self.settings.clone() {
            let decimals = if matches!(number, 11 | 12 | 24 | 25 | 27 | 100..) {
                3
            } else {
                0
            };
            self.paragraph(&format!("${number}={value:.decimals$}"));
        }
    }

    pub(super) fn report_modes(&mut self) {
        let modes = self.parser.modes;
        let (motion, reading, feed) = (
            modes.motion.word(),
            modes.reading_words().join(" "),
            self.in_units(modes.feed_mm_min, 0),
        );
        let (system, spindle, coolant) = (
            54 + modes.system,
            modes.spindle as u8,
            9 - u8::from(modes.coolant),
        );
        self.paragraph(&format!(
            "[GC:{motion} G{system} {reading} M{spindle} M{coolant} T{} F{feed} S{:.0}]",
            modes.tool, modes.rpm
        ));
    }

    pub(super) fn report_offsets(&mut self) {
        let offsets = self.parser.offsets;
        for (code, point) in (54..)
            .zip(offsets.systems)
            .chain([28, 30].into_iter().zip(offsets.stored))
            .chain([(92, offsets.shift)])
        {
            self.paragraph(&format!("[G{code}:{}]", self.point(point)));
        }
        self.paragraph(&format!(
            "[TLO:{}]\r\n[PRB:{}:0]",
            self.in_units(offsets.tool_length, 3),
            self.point([0.0; 3])
        ));
    }
}
