//! The servo drives' part of a `[link]` section.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use super::driver::register::speed_word;
use super::driver::{Axis, MAX_JOG_SPEED, MIN_STEP_SPEED, ParameterSpec, Registers, Settings};
use super::live::RigObserver;
use super::tool::Tool;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::config::fields::Fields;
use crate::config::link::milliseconds;
use crate::config::{Machine, MachineKind, MachinePart, ProtocolReader};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::connection::LinkConfig;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::link::{Observer, Protocol};
use crate::records::machines::drive::{Coding, Parameter};

const AXIS_NAMES: [&str; 9] = ["X", "Y", "Z", "A", "B", "C", "U", "V", "W"];
const STATIONS: RangeInclusive<u8> = 1..=254;
const SELECTORS: RangeInclusive<u16> = 0..=255;
/// What one word can hold, signed or not.
const PARAMETER_VALUES: RangeInclusive<i32> = i16::MIN as i32..=u16::MAX as i32;
/// The monitor gives the counts within a turn as a signed word.
const COUNTS_PER_TURN: RangeInclusive<u32> = 1..=i16::MAX as u32;
const MONITOR_GROUP: u16 = 0;

const DEFAULT_REPLY_TIMEOUT: Duration = Duration::from_millis(150);
const DEFAULT_COUNTS_PER_TURN: u32 = 10_000;
const DEFAULT_STANDSTILL_RPM: u16 = 5;

/// A machine's file does not describe a usable rig.
#[derive(Debug)]
pub enum ConfigError {
    NotARig(MachineId),
    /// A name, a station, a word or a parameter that is given twice.
    Duplicate(String),
    MonitorOutsideItsGroup,
    UnsupportedFormat,
}

impl UserError for ConfigError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NotARig(machine) => msg!("rig.not_one", machine = machine),
            Self::Duplicate(what) => msg!("config.twice", what = what),
            Self::MonitorOutsideItsGroup => msg!("config.monitor_group"),
            Self::UnsupportedFormat => msg!("config.drive_format"),
        }
    }
}

fn read_axis(fields: &Fields<'_>, earlier: &[Axis]) -> Option<Axis> {
    fields.require(&["name", "station", "mm_per_turn"]);
    // Every key is read before giving up, so that each mistake is reported.
    let name = fields.choice("name", &AXIS_NAMES.map(|name| (name, name)));
    let station = fields.integer("station", STATIONS);
    let is_reversed = fields.flag("reversed").unwrap_or(false);
    let travel = fields.positive("travel_mm").map(Millimetres);
    let pitch = Millimetres(fields.positive("mm_per_turn")?);
    let axis = Axis {
        index: earlier.len(),
        name: name?.to_owned(),
        station: station?,
        mm_per_turn: if is_reversed { -pitch } else { pitch },
        travel,
    };
    if earlier.iter().any(|other| other.name == axis.name) {
        fields.report("name", ConfigError::Duplicate(axis.name.clone()));
    }
    if earlier.iter().any(|other| other.station == axis.station) {
        fields.report("station", ConfigError::Duplicate(axis.station.to_string()));
    }
    Some(axis)
}

/// Selectors are written unasked, so a slip here must not reach a parameter that moves the motor.
fn parse_monitor(text: &str) -> Result<Parameter, Error> {
    let parameter = Parameter::parse(text)?;
    if parameter.group() != MONITOR_GROUP {
        return Err(ConfigError::MonitorOutsideItsGroup.into());
    }
    Ok(parameter)
}

fn read_registers(fields: &Fields<'_>) -> Registers {
    let default = Registers::default();
    let selector = |key, default| fields.integer(key, SELECTORS).unwrap_or(default);
    let selectors = [
        selector("counts_selector", default.selectors[0]),
        selector("turns_selector", default.selectors[1]),
        selector("speed_selector", default.selectors[2]),
        selector("load_selector", default.selectors[3]),
    ];

    // The same register takes the speed, so a start word must lie above every speed.
    let start_words = speed_word(MAX_JOG_SPEED) + 1..=u16::MAX;
    let start_word = |key, default| fields.integer(key, start_words.clone()).unwrap_or(default);
    let jog_starts = [
        start_word("jog_start_one", default.jog_starts[0]),
        start_word("jog_start_other", default.jog_starts[1]),
    ];
    let jog_stop = fields
        .integer("jog_stop", 0..=u16::MAX)
        .unwrap_or(default.jog_stop);
    if jog_starts.contains(&jog_stop) {
        fields.report("jog_stop", ConfigError::Duplicate(jog_stop.to_string()));
    }

    let parameter = |key, default| fields.parsed(key, Parameter::parse).unwrap_or(default);
    let codings = [("decimal", Coding::Decimal), ("hex", Coding::Hex)];
    Registers {
        selectors,
        jog_starts,
        jog_stop,
        alarm: parameter("alarm", default.alarm),
        jog: parameter("jog", default.jog),
        first_input_function: parameter("first_input_function", default.first_input_function),
        input_mask: parameter("input_mask", default.input_mask),
        inputs: parameter("inputs", default.inputs),
        first_past_alarm: parameter("first_past_alarm", default.first_past_alarm),
        alarm_coding: fields
            .choice("alarm_coding", &codings)
            .unwrap_or(default.alarm_coding),
        first_monitor: fields
            .parsed("first_monitor", parse_monitor)
            .unwrap_or(default.first_monitor),
        spare_eeprom: fields.flag("spare_eeprom").unwrap_or(default.spare_eeprom),
    }
}

fn read_parameter(fields: &Fields<'_>, earlier: &[ParameterSpec]) -> Option<ParameterSpec> {
    fields.require(&["number", "name"]);
    let min = fields.integer("min", PARAMETER_VALUES);
    let max = fields.integer("max", PARAMETER_VALUES);
    let documented = fields.integer("set_up", PARAMETER_VALUES);
    let name = fields.text("name");
    let coded = fields.flag("coded").unwrap_or(false);
    let parameter = fields.parsed("number", Parameter::parse)?;
    if earlier.iter().any(|other| other.parameter == parameter) {
        fields.report("number", ConfigError::Duplicate(parameter.to_string()));
    }
    let range = match (min, max) {
        (Some(min), Some(max)) => Some(min..=max),
        _ => None,
    };
    Some(ParameterSpec {
        parameter,
        name: name?,
        range,
        coded,
        documented,
    })
}

fn read_protocol(fields: &Fields<'_>) -> Option<Arc<dyn Protocol>> {
    fields.require(&["axis"]);
    let mut axes = Vec::new();
    fields.tables("axis", |table| axes.extend(read_axis(table, &axes)));
    let mut parameters = Vec::new();
    fields.tables("parameter", |table| {
        parameters.extend(read_parameter(table, &parameters));
    });
    parameters.sort_by_key(|spec| spec.parameter);

    let framings = [("rtu", Framing::Rtu), ("ascii", Framing::Ascii)];
    let framing = fields.choice("framing", &framings).unwrap_or(Framing::Rtu);
    let reply_timeout = milliseconds(fields, "reply_timeout_ms").unwrap_or(DEFAULT_REPLY_TIMEOUT);
    let counts_per_turn = fields
        .integer("counts_per_turn", COUNTS_PER_TURN)
        .unwrap_or(DEFAULT_COUNTS_PER_TURN);
    // The slowest step must still count as motion.
    let standstill_rpm = fields
        .integer("standstill_rpm", 0..=speed_word(MIN_STEP_SPEED) - 1)
        .unwrap_or(DEFAULT_STANDSTILL_RPM);
    let registers = fields.table("registers", read_registers);
    check_format(fields, framing);
    Some(Arc::new(Settings {
        framing,
        reply_timeout,
        counts_per_turn,
        standstill_speed: Rpm(standstill_rpm.into()),
        registers: registers.unwrap_or_default(),
        parameters,
        axes,
    }))
}

/// The drives have no 8N1, and RTU needs all eight bits.
fn check_format(fields: &Fields<'_>, framing: Framing) {
    if fields.is_string("format")
        && let Some(text) = fields.string("format")
        && let Ok(format) = CharFormat::parse(&text)
        && (format == CharFormat::PLAIN || (framing == Framing::Rtu && !format.has_eight_bits()))
    {
        fields.report("format", ConfigError::UnsupportedFormat);
    }
}

/// What this kind of machine adds to the configuration.
#[derive(Debug)]
pub struct RigKind;

impl MachineKind for RigKind {
    fn id(&self) -> &'static str {
        "cnc"
    }

    fn tools(&self) -> Vec<ToolName> {
        Tool::names()
    }

    fn protocol(&self) -> Option<ProtocolReader> {
        let keys = &[
            "framing",
            "reply_timeout_ms",
            "counts_per_turn",
            "registers",
            "axis",
            "parameter",
        ];
        Some(ProtocolReader {
            name: "asda",
            read: read_protocol,
            keys,
        })
    }

    fn read(&self, _: &Fields<'_>, link: Option<&LinkConfig>) -> Option<Arc<dyn MachinePart>> {
        let settings = link?.protocol.settings::<Settings>()?;
        Some(Arc::new(settings.clone()))
    }
}

impl MachinePart for Settings {
    fn observer(&self, _: &LinkConfig) -> Option<Box<dyn Observer>> {
        Some(Box::new(RigObserver::new(self.clone())))
    }
}

impl Settings {
    pub fn of(machine: &Machine) -> Result<&Self, ConfigError> {
        machine
            .part()
            .ok_or_else(|| ConfigError::NotARig(machine.id.clone()))
    }
}
