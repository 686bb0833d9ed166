//! The `[link]` section of a machine: its port and its protocol's settings.

use std::time::Duration;

use regex_lite::Regex;

use super::fields::Fields;
use crate::drivers::Protocol;
use crate::drivers::asda::Framing;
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
        [("grbl", |_| Some(Protocol::Grbl)), ("asda", super::rig::read), ("gauge", read_gauge)];
    let Some(read_protocol) = fields.choice("protocol", &readers) else {
        fields.excuse(&[
            "framing",
            "reply_timeout_ms",
            "counts_per_turn",
            "registers",
            "axis",
            "parameter",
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

pub(super) fn milliseconds(fields: &Fields<'_>, key: &'static str) -> Option<Duration> {
    fields.whole(key, 10..=60_000).map(Duration::from_millis)
}

pub fn twice(what: &dyn std::fmt::Display) -> Text {
    msg!("config.twice", what = what)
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
