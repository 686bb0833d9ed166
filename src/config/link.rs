//! The `[link]` section of a machine: its port and its protocol's settings.

use std::time::Duration;

use regex_lite::Regex;

use super::fields::Fields;
use crate::drivers::Protocol;
use crate::drivers::asda::{self, Axis, Coding, Framing, Parameter};
use crate::drivers::gauge::{self, Field, Input, Layout};
use crate::drivers::link::Link;
use crate::drivers::port::{CharFormat, PortName};
use crate::i18n::Text;
use crate::names::is_slug;
use crate::readings::Channel;

type Reader = fn(&Fields<'_>) -> Option<Protocol>;

pub fn read(fields: &Fields<'_>) -> Option<Link> {
    fields.require(&["protocol"]);
    let port = fields.parsed("port", PortName::parse).filter(|port| *port != PortName::Path(String::new()));
    let baud = fields.whole("baud", 300..=4_000_000);
    let format = fields.parsed("format", CharFormat::parse);
    let stale_after = milliseconds(fields, "stale_after_ms").unwrap_or(Duration::from_millis(1500));
    let readers: [(&str, Reader); 3] =
        [("grbl", |_| Some(Protocol::Grbl)), ("asda", read_asda), ("gauge", read_gauge)];
    let Some(read_protocol) = fields.choice("protocol", &readers) else {
        fields.excuse(&[
            "framing",
            "reply_timeout_ms",
            "counts_per_turn",
            "registers",
            "axis",
            "layout",
            "decimals",
            "reading",
        ]);
        return None;
    };
    let protocol = read_protocol(fields)?;
    let (usual_baud, usual_format) = match protocol {
        Protocol::Grbl => (115_200, CharFormat::PLAIN),
        Protocol::Asda(_) => (9600, CharFormat::parse("8E1").ok()?),
        Protocol::Gauge(_) => (9600, CharFormat::PLAIN),
    };
    let format = format.unwrap_or(usual_format);
    if let Protocol::Asda(settings) = &protocol
        && (format == CharFormat::PLAIN || (settings.framing == Framing::Rtu && !format.has_eight_bits()))
    {
        fields.complain("format", msg!("config.drive_format"));
    }
    Some(Link { port, baud: baud.unwrap_or(usual_baud), format, stale_after, protocol })
}

fn milliseconds(fields: &Fields<'_>, key: &'static str) -> Option<Duration> {
    fields.whole(key, 10..=60_000).map(Duration::from_millis)
}

pub fn twice(what: &dyn std::fmt::Display) -> Text {
    msg!("config.twice", what = what)
}

fn read_axis(fields: &Fields<'_>, earlier: &[Axis]) -> Option<Axis> {
    fields.require(&["name", "station", "mm_per_turn"]);
    let letters = ["X", "Y", "Z", "A", "B", "C", "U", "V", "W"].map(|letter| (letter, letter));
    let (name, station) = (fields.choice("name", &letters), fields.whole("station", 1..=254));
    let sign = if fields.flag("reversed") == Some(true) { -1.0 } else { 1.0 };
    let mm_per_turn = fields.positive("mm_per_turn")? * sign;
    let axis = Axis { name: name?.to_owned(), station: station?, mm_per_turn };
    if earlier.iter().any(|other| other.name == axis.name) {
        fields.complain("name", twice(&axis.name));
    }
    if earlier.iter().any(|other| other.station == axis.station) {
        fields.complain("station", twice(&axis.station));
    }
    Some(axis)
}

fn read_registers(fields: &Fields<'_>, settings: &mut asda::Settings) {
    // Selectors are written unasked, so a slip here must not reach a parameter that moves the motor.
    let monitor = |text: &str| match Parameter::parse(text)? {
        parameter if parameter.group() == 0 => Ok(parameter),
        _ => Err(msg!("config.monitor_group")),
    };
    settings.alarm_register = fields.parsed("alarm", Parameter::parse).unwrap_or(settings.alarm_register);
    let codings = [("decimal", Coding::Decimal), ("hex", Coding::Hex)];
    settings.alarm_coding = fields.choice("alarm_coding", &codings).unwrap_or(settings.alarm_coding);
    settings.monitor_register = fields.parsed("first_monitor", monitor).unwrap_or(settings.monitor_register);
    for (key, selector) in ["counts_selector", "turns_selector", "speed_selector", "load_selector"]
        .into_iter()
        .zip(&mut settings.selectors)
    {
        *selector = fields.whole(key, 0..=255).unwrap_or(*selector);
    }
}

fn read_asda(fields: &Fields<'_>) -> Option<Protocol> {
    fields.require(&["axis"]);
    let mut axes = Vec::new();
    fields.tables("axis", |axis| axes.extend(read_axis(axis, &axes)));
    let mut settings = asda::Settings {
        framing: fields
            .choice("framing", &[("rtu", Framing::Rtu), ("ascii", Framing::Ascii)])
            .unwrap_or(Framing::Rtu),
        reply_timeout: milliseconds(fields, "reply_timeout_ms").unwrap_or(Duration::from_millis(150)),
        counts_per_turn: fields.whole("counts_per_turn", 1..=32_767).unwrap_or(10_000),
        alarm_register: Parameter::new(0, 1),
        alarm_coding: Coding::Decimal,
        monitor_register: Parameter::new(0, 4),
        selectors: [0, 1, 6, 11],
        axes,
    };
    fields.table("registers", |registers| read_registers(registers, &mut settings));
    Some(Protocol::Asda(settings))
}

fn read_layout(fields: &Fields<'_>) -> Option<Layout> {
    let whole_line = |pattern: &str| {
        Regex::new(&format!("^(?:{pattern})$")).map_err(|error| msg!("config.bad_pattern", error = error))
    };
    fields.require(&["layout"]);
    Some(
        match fields.choice("layout", &["frame", "columns", "pattern", "json"].map(|name| (name, name)))? {
            "frame" => Layout::Frame { decimals: fields.whole("decimals", 0..=9) },
            "columns" => Layout::Columns {
                separator: fields.raw_string("separator").and_then(|text| text.chars().next()).unwrap_or(','),
                prefix: fields.string("prefix").unwrap_or_default(),
                count: fields.whole("columns", 1..=64),
            },
            "pattern" => {
                fields.require(&["pattern"]);
                Layout::Pattern(fields.parsed("pattern", whole_line)?)
            }
            _ => Layout::Json,
        },
    )
}

fn read_input(fields: &Fields<'_>, layout: Option<&Layout>, earlier: &[Input]) -> Input {
    fields.require(&["name"]);
    let name = |text: &str| match Channel::new(text.trim().to_lowercase()) {
        channel if earlier.iter().any(|input| input.channel == channel) => Err(twice(&channel)),
        channel if is_slug(&channel.0) && channel.0 != "state" => Ok(channel),
        _ => Err(msg!("config.reading_name")),
    };
    let field = match fields.is_string("field") {
        true => fields.string("field").map(Field::Key),
        false => fields.whole("field", 1..=64usize).map(|number| Field::Position(number - 1)),
    };
    let field = field.unwrap_or(Field::Position(earlier.len()));
    let exists = match (layout, &field) {
        (Some(Layout::Pattern(pattern)), Field::Position(index)) => index + 1 < pattern.captures_len(),
        (Some(Layout::Pattern(pattern)), Field::Key(key)) => {
            pattern.capture_names().any(|name| name == Some(key))
        }
        (Some(Layout::Frame { .. } | Layout::Columns { .. }), Field::Key(_)) => false,
        _ => true,
    };
    if !exists {
        fields.complain("field", msg!("config.no_field"));
    }
    Input {
        channel: fields.parsed("name", name).unwrap_or_else(|| Channel::new("")),
        field,
        zero: fields.number("zero").unwrap_or(0.0),
        scale: fields.number("scale").unwrap_or(1.0),
        saturates_at: fields.positive("saturates_at"),
        running_above: fields.positive("running_above"),
    }
}

fn read_gauge(fields: &Fields<'_>) -> Option<Protocol> {
    fields.require(&["reading"]);
    let layout = read_layout(fields);
    let mut inputs = Vec::new();
    fields.tables("reading", |input| inputs.push(read_input(input, layout.as_ref(), &inputs)));
    let period = milliseconds(fields, "poll_ms").unwrap_or(Duration::from_millis(200));
    let poll = fields.raw_string("poll").map(|request| (request, period));
    let stop_command = fields.raw_string("stop_command").filter(|command| !command.is_empty());
    let counts_cycles = fields.flag("counts_cycles").unwrap_or(false);
    Some(Protocol::Gauge(gauge::Settings { layout: layout?, inputs, poll, stop_command, counts_cycles }))
}
