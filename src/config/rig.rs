//! The servo drives' part of a `[link]` section.

use std::time::Duration;

use super::fields::Fields;
use super::link::{milliseconds, twice};
use crate::drivers::Protocol;
use crate::drivers::asda::{
    Axis, Coding, Framing, Parameter, RPM, Registers, SLOWEST_STEP_RPM, Settings, Spec,
};

const STANDSTILL_RPM: u16 = 5;

fn axis(fields: &Fields<'_>, earlier: &[Axis]) -> Option<Axis> {
    fields.require(&["name", "station", "mm_per_turn"]);
    let letters = ["X", "Y", "Z", "A", "B", "C", "U", "V", "W"].map(|letter| (letter, letter));
    let (name, station) = (fields.choice("name", &letters), fields.whole("station", 1..=254));
    let sign = if fields.flag("reversed") == Some(true) { -1.0 } else { 1.0 };
    let travel_mm = fields.positive("travel_mm");
    let mm_per_turn = fields.positive("mm_per_turn")? * sign;
    let axis = Axis { name: name?.to_owned(), station: station?, mm_per_turn, travel_mm };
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
        _ => Err(msg!("config.monitor_group")),
    };
    let mut registers = Registers::default();
    let Registers { selectors: [counts, turns, speed, load], jog_starts: [one, other], jog_stop, .. } =
        &mut registers;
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
        alarm_coding: fields.choice("alarm_coding", &codings).unwrap_or(registers.alarm_coding),
        first_monitor: fields.parsed("first_monitor", monitor).unwrap_or(registers.first_monitor),
        spare_eeprom: fields.flag("spare_eeprom").unwrap_or(registers.spare_eeprom),
        ..registers
    }
}

fn spec(fields: &Fields<'_>, earlier: &[Spec]) -> Option<Spec> {
    fields.require(&["number", "name"]);
    let [min, max, set_up] =
        ["min", "max", "set_up"].map(|key| fields.whole(key, i32::from(i16::MIN)..=u16::MAX.into()));
    let (name, coded) = (fields.text("name"), fields.flag("coded").unwrap_or(false));
    let parameter = fields.parsed("number", Parameter::parse)?;
    if earlier.iter().any(|other| other.parameter == parameter) {
        fields.complain("number", twice(&parameter));
    }
    Some(Spec { parameter, name: name?, range: min.zip(max).map(|(min, max)| min..=max), coded, set_up })
}

pub(super) fn read(fields: &Fields<'_>) -> Option<Protocol> {
    fields.require(&["axis"]);
    let (mut axes, mut parameters) = (Vec::new(), Vec::new());
    fields.tables("axis", |each| axes.extend(axis(each, &axes)));
    fields.tables("parameter", |each| parameters.extend(spec(each, &parameters)));
    parameters.sort_by_key(|spec| spec.parameter);
    Some(Protocol::Asda(Settings {
        framing: fields
            .choice("framing", &[("rtu", Framing::Rtu), ("ascii", Framing::Ascii)])
            .unwrap_or(Framing::Rtu),
        reply_timeout: milliseconds(fields, "reply_timeout_ms").unwrap_or(Duration::from_millis(150)),
        counts_per_turn: fields.whole("counts_per_turn", 1..=32_767).unwrap_or(10_000),
        standstill_rpm: fields.whole("standstill_rpm", 0..=SLOWEST_STEP_RPM - 1).unwrap_or(STANDSTILL_RPM),
        registers: fields.table("registers", registers).unwrap_or_default(),
        parameters,
        axes,
    }))
}
