//! The `[link]` section of a machine: its port and its protocol's settings.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use regex_lite::Regex;

use super::fields::Fields;
use super::{MachineKinds, ProtocolReader};
use crate::base::i18n::Text;
use crate::base::ids::is_slug;
use crate::domain::readings::Channel;
use crate::link::Protocol;
use crate::link::connection::Link;
use crate::link::gauge::{self, Field, Input, Layout};
use crate::link::port::{CharFormat, PortName};

const GAUGE: ProtocolReader = ProtocolReader {
    name: "gauge",
    read: read_gauge,
    keys: &["layout", "decimals", "reading"],
};

pub fn read(fields: &Fields<'_>, kinds: MachineKinds) -> Option<Link> {
    fields.require(&["protocol"]);
    let port = fields
        .parsed("port", PortName::parse)
        .filter(|port| *port != PortName::Path(String::new()));
    let baud = fields.whole("baud", 300..=4_000_000);
    let format = fields.parsed("format", CharFormat::parse);
    let stale_after = milliseconds(fields, "stale_after_ms").unwrap_or(Duration::from_millis(1500));
    let readers = kinds
        .iter()
        .filter_map(|kind| kind.protocol())
        .chain([GAUGE]);
    let readers: Vec<_> = readers.map(|reader| (reader.name, reader)).collect();
    let Some(reader) = fields.choice("protocol", &readers) else {
        for (_, reader) in readers {
            fields.excuse(reader.keys);
        }
        return None;
    };
    let protocol = (reader.read)(fields)?;
    let baud = baud.unwrap_or(protocol.usual_baud());
    let format = format.unwrap_or(protocol.usual_format());
    Some(Link {
        port,
        baud,
        format,
        stale_after,
        protocol,
    })
}

pub fn milliseconds(fields: &Fields<'_>, key: &'static str) -> Option<Duration> {
    fields.whole(key, 10..=60_000).map(Duration::from_millis)
}

pub fn twice(what: &dyn Display) -> Text {
    msg!("config.twice", what = what)
}

fn read_layout(fields: &Fields<'_>) -> Option<Layout> {
    let whole_line = |pattern: &str| {
        Regex::new(&format!("^(?:{pattern})$"))
            .map_err(|error| msg!("config.bad_pattern", error = error))
    };
    fields.require(&["layout"]);
    Some(
        match fields.choice(
            "layout",
            &["frame", "columns", "pattern", "json"].map(|name| (name, name)),
        )? {
            "frame" => Layout::Frame {
                decimals: fields.whole("decimals", 0..=9),
            },
            "columns" => Layout::Columns {
                separator: fields
                    .raw_string("separator")
                    .and_then(|text| text.chars().next())
                    .unwrap_or(','),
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
        false => fields
            .whole("field", 1..=64usize)
            .map(|number| Field::Position(number - 1)),
    };
    let field = field.unwrap_or(Field::Position(earlier.len()));
    let exists = match (layout, &field) {
        (Some(Layout::Pattern(pattern)), Field::Position(index)) => {
            index + 1 < pattern.captures_len()
        }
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
        channel: fields
            .parsed("name", name)
            .unwrap_or_else(|| Channel::new("")),
        field,
        zero: fields.number("zero").unwrap_or(0.0),
        scale: fields.number("scale").unwrap_or(1.0),
        saturates_at: fields.positive("saturates_at"),
        running_above: fields.positive("running_above"),
    }
}

fn read_gauge(fields: &Fields<'_>) -> Option<Arc<dyn Protocol>> {
    fields.require(&["reading"]);
    let layout = read_layout(fields);
    let mut inputs = Vec::new();
    fields.tables("reading", |input| {
        inputs.push(read_input(input, layout.as_ref(), &inputs))
    });
    let period = milliseconds(fields, "poll_ms").unwrap_or(Duration::from_millis(200));
    let poll = fields.raw_string("poll").map(|request| (request, period));
    let stop_command = fields
        .raw_string("stop_command")
        .filter(|command| !command.is_empty());
    let counts_cycles = fields.flag("counts_cycles").unwrap_or(false);
    Some(Arc::new(gauge::Settings {
        layout: layout?,
        inputs,
        poll,
        stop_command,
        counts_cycles,
    }))
}
