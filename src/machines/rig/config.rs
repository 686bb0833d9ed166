//! The servo drives' part of a `[link]` section.

use std::sync::Arc;
use std::time::Duration;

use super::live::RigObserver;
use super::tool::Tool;
use crate::base::error::Error;
use crate::config::fields::Fields;
use crate::config::link::{milliseconds, twice};
use crate::config::{Machine, MachineKind, MachinePart, ProtocolReader};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::connection::Link;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::link::{Observer, Protocol};
use crate::machines::rig::driver::{Axis, RPM, Registers, SLOWEST_STEP_RPM, Settings, Spec};
use crate::records::machines::drive::{Coding, Parameter};

const STANDSTILL_RPM: u16 = 5;

fn axis(fields: &Fields<'_>, earlier: &[Axis]) -> Option<Axis> {
    fields.require(&["name", "station", "mm_per_turn"]);
    let letters = ["X", "Y", "Z", "A", "B", "C", "U", "V", "W"].map(|letter| (letter, letter));
    let (name, station) = (
        fields.choice("name", &letters),
        fields.whole("station", 1..=254),
    );
    let sign = if fields.flag("reversed") == Some(true) {
        -1.0
    } else {
        1.0
    };
    let travel_mm = fields.positive("travel_mm");
    let mm_per_turn = fields.positive("mm_per_turn")? * sign;
    let axis = Axis {
        name: name?.to_owned(),
        station: station?,
        mm_per_turn,
        travel_mm,
    };
    if earlier.iter().any(|other| other.name == axis.name) {
        fields.complain("name", twice(&axis.name));
    }
    if earlier.iter().any(|other| other.station == axis.station) {
        fields.complain("station", twice(&axis.station));
    }
    Some(axis)
}

fn registers(fields: &Fields<'_>) -> Registers {
    // Selectors are written unasked, so a slip here must not reach a parameter that moves the motor.
    let monitor = |text: &str| match Parameter::parse(text)? {
        parameter if parameter.group() == 0 => Ok(parameter),
        _ => Err(Error::from(msg!("config.monitor_group"))),
    };
    let mut registers = Registers::default();
    let Registers {
        selectors: [counts, turns, speed, load],
        jog_starts: [one, other],
        jog_stop,
        ..
    } = &mut registers;
    for (key, word) in [
        ("counts_selector", counts),
        ("turns_selector", turns),
        ("speed_selector", speed),
        ("load_selector", load),
    ] {
        *word = fields.whole(key, 0..=255).unwrap_or(*word);
    }
    for (key, word) in [("jog_start_one", one), ("jog_start_other", other)] {
        *word = fields.whole(key, RPM.end() + 1..=u16::MAX).unwrap_or(*word);
    }
    *jog_stop = fields.whole("jog_stop", 0..=u16::MAX).unwrap_or(*jog_stop);
    if registers.jog_starts.contains(&registers.jog_stop) {
        fields.complain("jog_stop", twice(&registers.jog_stop));
    }
    for (key, parameter) in [
        ("alarm", &mut registers.alarm),
        ("jog", &mut registers.jog),
        ("first_input_function", &mut registers.first_input_function),
        ("input_mask", &mut registers.input_mask),
        ("inputs", &mut registers.inputs),
        ("first_past_alarm", &mut registers.first_past_alarm),
    ] {
        *parameter = fields.parsed(key, Parameter::parse).unwrap_or(*parameter);
    }
    let codings = [("decimal", Coding::Decimal), ("hex", Coding::Hex)];
    Registers {
        alarm_coding: fields
            .choice("alarm_coding", &codings)
            .unwrap_or(registers.alarm_coding),
        first_monitor: fields
            .parsed("first_monitor", monitor)
            .unwrap_or(registers.first_monitor),
        spare_eeprom: fields
            .flag("spare_eeprom")
            .unwrap_or(registers.spare_eeprom),
        ..registers
    }
}

fn spec(fields: &Fields<'_>, earlier: &[Spec]) -> Option<Spec> {
    fields.require(&["number", "name"]);
    let [min, max, set_up] = ["min", "max", "set_up"]
        .map(|key| fields.whole(key, i32::from(i16::MIN)..=u16::MAX.into()));
    let (name, coded) = (fields.text("name"), fields.flag("coded").unwrap_or(false));
    let parameter = fields.parsed("number", Parameter::parse)?;
    if earlier.iter().any(|other| other.parameter == parameter) {
        fields.complain("number", twice(&parameter));
    }
    Some(Spec {
        parameter,
        name: name?,
        range: min.zip(max).map(|(min, max)| min..=max),
        coded,
        set_up,
    })
}

fn read_protocol(fields: &Fields<'_>) -> Option<Arc<dyn Protocol>> {
    fields.require(&["axis"]);
    let (mut axes, mut parameters) = (Vec::new(), Vec::new());
    fields.tables("axis", |each| axes.extend(axis(each, &axes)));
    fields.tables("parameter", |each| {
        parameters.extend(spec(each, &parameters))
    });
    parameters.sort_by_key(|spec| spec.parameter);
    let settings = Settings {
        framing: fields
            .choice(
                "framing",
                &[("rtu", Framing::Rtu), ("ascii", Framing::Ascii)],
            )
            .unwrap_or(Framing::Rtu),
        reply_timeout: milliseconds(fields, "reply_timeout_ms")
            .unwrap_or(Duration::from_millis(150)),
        counts_per_turn: fields
            .whole("counts_per_turn", 1..=32_767)
            .unwrap_or(10_000),
        standstill_rpm: fields
            .whole("standstill_rpm", 0..=SLOWEST_STEP_RPM - 1)
            .unwrap_or(STANDSTILL_RPM),
        registers: fields.table("registers", registers).unwrap_or_default(),
        parameters,
        axes,
    };
    check_format(fields, settings.framing);
    Some(Arc::new(settings))
}

/// The drives have no 8N1, and RTU needs all eight bits.
fn check_format(fields: &Fields<'_>, framing: Framing) {
    let written = fields
        .is_string("format")
        .then(|| fields.string("format"))
        .flatten();
    if let Some(format) = written.and_then(|text| CharFormat::parse(&text).ok())
        && (format == CharFormat::PLAIN || (framing == Framing::Rtu && !format.has_eight_bits()))
    {
        fields.complain("format", msg!("config.drive_format"));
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

    fn read(&self, _: &Fields<'_>, link: Option<&Link>) -> Option<Arc<dyn MachinePart>> {
        Some(Arc::new(link?.protocol.settings::<Settings>()?.clone()))
    }
}

impl MachinePart for Settings {
    fn observer(&self, _: &Link) -> Option<Box<dyn Observer>> {
        Some(Box::new(RigObserver::new(self.clone())))
    }
}

impl Settings {
    pub fn of(machine: &Machine) -> Result<&Self, Error> {
        Ok(machine
            .part()
            .ok_or_else(|| msg!("rig.not_one", machine = machine.id))?)
    }
}
