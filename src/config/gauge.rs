//! The keys of `protocol = "gauge"`: how a plain instrument's lines become readings.

use std::sync::Arc;
use std::time::Duration;

use regex_lite::Regex;

use super::fields::Fields;
use super::link::milliseconds;
use super::{ConfigError, ProtocolReader};
use crate::base::ids::is_slug;
use crate::domain::readings::Channel;
use crate::link::Protocol;
use crate::link::gauge::{Field, Input, Layout, Settings};

const MAX_COLUMNS: usize = 64;
const DEFAULT_SEPARATOR: char = ',';
const DEFAULT_POLL_PERIOD: Duration = Duration::from_millis(200);
/// In a machine's values, this name stands for its state.
const RESERVED_READING: &str = "state";

pub(super) const READER: ProtocolReader = ProtocolReader {
    name: "gauge",
    read,
    keys: &["layout", "decimals", "reading"],
};

#[derive(Clone, Copy)]
enum LayoutKind {
    Frame,
    Columns,
    Pattern,
    Json,
}

const LAYOUTS: [(&str, LayoutKind); 4] = [
    ("frame", LayoutKind::Frame),
    ("columns", LayoutKind::Columns),
    ("pattern", LayoutKind::Pattern),
    ("json", LayoutKind::Json),
];

fn read(fields: &Fields<'_>) -> Option<Arc<dyn Protocol>> {
    fields.require(&["reading"]);
    let layout = read_layout(fields);
    let mut inputs = Vec::new();
    fields.tables("reading", |reading| {
        let input = read_input(reading, layout.as_ref(), &inputs);
        inputs.push(input);
    });
    let period = milliseconds(fields, "poll_ms").unwrap_or(DEFAULT_POLL_PERIOD);
    let poll = fields.raw_string("poll").map(|request| (request, period));
    let stop_command = fields.raw_string("stop_command");
    let counts_cycles = fields.flag("counts_cycles").unwrap_or(false);
    Some(Arc::new(Settings {
        layout: layout?,
        inputs,
        poll,
        stop_command: stop_command.filter(|command| !command.is_empty()),
        counts_cycles,
    }))
}

/// The pattern must match a whole line.
fn parse_pattern(pattern: &str) -> Result<Regex, ConfigError> {
    Regex::new(&format!("^(?:{pattern})$")).map_err(ConfigError::BadPattern)
}

fn read_layout(fields: &Fields<'_>) -> Option<Layout> {
    fields.require(&["layout"]);
    let layout = match fields.choice("layout", &LAYOUTS)? {
        LayoutKind::Frame => Layout::Frame {
            decimals: fields.integer("decimals", 0..=9),
        },
        LayoutKind::Columns => {
            let separator = fields.raw_string("separator").unwrap_or_default();
            Layout::Columns {
                separator: separator.chars().next().unwrap_or(DEFAULT_SEPARATOR),
                prefix: fields.string("prefix").unwrap_or_default(),
                count: fields.integer("columns", 1..=MAX_COLUMNS),
            }
        }
        LayoutKind::Pattern => {
            fields.require(&["pattern"]);
            Layout::Pattern(fields.parsed("pattern", parse_pattern)?)
        }
        LayoutKind::Json => Layout::Json,
    };
    Some(layout)
}

/// A name, or a position counted from 1.
fn read_field(fields: &Fields<'_>) -> Option<Field> {
    if fields.is_string("field") {
        return fields.string("field").map(Field::Key);
    }
    let number = fields.integer("field", 1..=MAX_COLUMNS)?;
    Some(Field::Position(number - 1))
}

fn has_field(layout: &Layout, field: &Field) -> bool {
    match (layout, field) {
        // Group 0 is the whole match.
        (Layout::Pattern(pattern), Field::Position(index)) => index + 1 < pattern.captures_len(),
        (Layout::Pattern(pattern), Field::Key(key)) => {
            pattern.capture_names().any(|name| name == Some(key))
        }
        (Layout::Frame { .. } | Layout::Columns { .. }, Field::Key(_)) => false,
        _ => true,
    }
}

fn parse_channel(name: &str, earlier: &[Input]) -> Result<Channel, ConfigError> {
    let channel = Channel::new(name.trim().to_lowercase());
    if earlier.iter().any(|input| input.channel == channel) {
        return Err(ConfigError::Duplicate(channel.to_string()));
    }
    if !is_slug(&channel.0) || channel.0 == RESERVED_READING {
        return Err(ConfigError::BadReadingName);
    }
    Ok(channel)
}

fn read_input(fields: &Fields<'_>, layout: Option<&Layout>, earlier: &[Input]) -> Input {
    fields.require(&["name"]);
    let field = read_field(fields).unwrap_or(Field::Position(earlier.len()));
    if layout.is_some_and(|layout| !has_field(layout, &field)) {
        fields.report("field", ConfigError::NoSuchField);
    }
    let channel = fields.parsed("name", |name| parse_channel(name, earlier));
    Input {
        channel: channel.unwrap_or_else(|| Channel::new("")),
        field,
        zero: fields.number("zero").unwrap_or(0.0),
        scale: fields.number("scale").unwrap_or(1.0),
        saturates_at: fields.positive("saturates_at"),
        running_above: fields.positive("running_above"),
    }
}
