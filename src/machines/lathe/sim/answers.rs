//! The answers to `$I`, `$G`, `$#` and `$A`.

use super::alarms::Alarm;
use super::{Controller, Dialect, Mode};
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::settings::number::HOMING;

const GRBLHAL_VERSION: &str = "[VER:1.1f.20260817:]";

/// By number, from 0.
const FLUIDNC_ALARMS: [&str; 19] = [
    "None",
    "Hard Limit",
    "Soft Limit",
    "Abort Cycle",
    "Probe Fail Initial",
    "Probe Fail Contact",
    "Homing Fail Reset",
    "Homing Fail Door",
    "Homing Fail Pulloff",
    "Homing Fail Approach",
    "Spindle Control",
    "Input Pin Initially On",
    "Ambiguous Switch",
    "Hard Stop",
    "Unhomed",
    "Init",
    "Expander Reset",
    "GCode Error",
    "Probe Hard Limit",
];

pub fn fluidnc_name(alarm: Alarm) -> &'static str {
    FLUIDNC_ALARMS[usize::from(alarm.number(Dialect::FluidNc))]
}

impl Controller {
    pub(super) fn report_build(&mut self) {
        match self.dialect {
            Dialect::Grbl => self.print_line("[VER:1.1h.20190830:]\r\n[OPT:V,15,128]"),
            Dialect::GrblHal => self.report_full_build(),
            Dialect::GrblHalCompatible => {
                self.print_line(GRBLHAL_VERSION);
                self.print_line("[OPT:VNSL,100,1024]");
            }
            Dialect::FluidNc => {
                self.print_line("[VER:4.0 FluidNC v4.0.4 (esp32-wifi) :]");
                self.print_line("[OPT:PHSEW]");
                self.print_line("[MSG: Machine: Simulated lathe]");
            }
        }
    }

    pub(super) fn report_full_build(&mut self) {
        let mut options = vec!["ENUMS", "RT+"];
        if self.is_enabled(HOMING) {
            options.push("HOME");
        }
        options.push("ES");
        if self.is_lathe_mode() {
            options.push("LATHE");
        }
        options.push("TC");
        self.print_line(GRBLHAL_VERSION);
        self.print_line("[OPT:VNSL,100,1024,3,0]");
        self.print_line("[AXS:3:XYZ]");
        self.print_line(&format!("[NEWOPT:{}]", options.join(",")));
        self.print_line("[FIRMWARE:grblHAL]");
        self.print_line("[DRIVER:Simulated lathe]");
        if self.dialect == Dialect::GrblHalCompatible {
            self.print_line("[COMPATIBILITY LEVEL:1]");
        }
    }

    pub(super) fn report_modes(&mut self) {
        let modes = self.parser.modes;
        let mut words = vec![modes.motion.word().to_owned(), modes.system.word()];
        if self.dialect.is_grblhal() {
            words.extend(self.grblhal_words());
        } else {
            words.extend(modes.interpretation_words());
        }
        words.push(format!("M{}", modes.spindle as u8));
        if self.tool_change.is_some() {
            words.push("M6".to_owned());
        }
        let tool = match self.dialect {
            Dialect::Grbl => modes.tool.into(),
            _ => self.extra_modes.tool,
        };
        words.extend([
            format!("M{}", modes.coolant as u8),
            format!("T{tool}"),
            format!("F{}", self.format_in_units(modes.feed.0, 0)),
            format!("S{:.0}", modes.spindle_speed),
        ]);
        self.print_line(&format!("[GC:{}]", words.join(" ")));
    }

    /// The G codes of grblHAL's `$G`, after the work system.
    fn grblhal_words(&self) -> Vec<String> {
        let offsets = self.parser.offsets;
        let extra = self.extra_modes;
        let stock_words = self.parser.modes.interpretation_words();
        let mut words = Vec::new();
        if offsets.shift != Point::default() {
            words.push("G92");
        }
        if self.is_lathe_mode() {
            words.push(if extra.diameter { "G7" } else { "G8" });
        }
        words.extend(stock_words.iter().map(String::as_str));
        if self.is_lathe_mode() {
            words.push(if extra.surface_speed { "G96" } else { "G97" });
        }
        let has_length = offsets.tool_length != Millimetres::ZERO;
        words.push(if has_length { "G43.1" } else { "G49" });
        words.extend(["G98", "G50"]);
        words.into_iter().map(String::from).collect()
    }

    pub(super) fn report_offsets(&mut self) {
        let offsets = self.parser.offsets;
        let is_grblhal = self.dialect.is_grblhal();
        let zero = self.format_point(Point::default());
        for (index, origin) in offsets.systems.into_iter().enumerate() {
            self.report_point(&WorkSystem(index).word(), origin);
        }
        if is_grblhal {
            for name in ["G59.1", "G59.2", "G59.3"] {
                self.report_point(name, Point::default());
            }
        }
        let [g28, g30] = offsets.stored;
        self.report_point("G28", g28);
        self.report_point("G30", g30);
        self.report_point("G92", offsets.shift);
        if is_grblhal {
            if self.is_enabled(HOMING) {
                let homed_axes = if self.is_homed { 0b111 } else { 0 };
                self.print_line(&format!("[HOME:{zero}:{homed_axes}]"));
            }
            self.report_point("TLO", [0.0, 0.0, offsets.tool_length.0]);
        } else {
            let tool_length = self.format_in_units(offsets.tool_length.0, 3);
            self.print_line(&format!("[TLO:{tool_length}]"));
        }
        if self.dialect != Dialect::FluidNc {
            self.print_line(&format!("[PRB:{zero}:0]"));
        }
    }

    fn report_point(&mut self, name: &str, point: Point) {
        self.print_line(&format!("[{name}:{}]", self.format_point(point)));
    }

    /// FluidNC's `$A`. It does not name an alarm that still waits for its reset.
    pub(super) fn report_alarms(&mut self) {
        if let (Mode::Alarm, Some(alarm)) = (self.mode, self.alarm) {
            let number = alarm.number(self.dialect);
            let name = fluidnc_name(alarm);
            self.print_line(&format!("Active alarm: {number} ({name})"));
        }
        for (number, name) in FLUIDNC_ALARMS.iter().enumerate() {
            self.print_line(&format!("{number}: {name}"));
        }
    }
}
