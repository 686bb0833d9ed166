//! `machines/*.toml`: one machine in each file.

use std::any::Any;
use std::sync::Arc;

use super::fields::Fields;
use super::{ConfigError, MachineKinds, MachinePart, link};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, is_slug};
use crate::domain::readings::Channel;
use crate::domain::sop::ToolName;
use crate::link::Protocol;
use crate::link::connection::LinkConfig;
use crate::link::port::PortName;

const DEFAULT_ORDER: u32 = 100;
const DEFAULT_PRESTART_HOURS: u32 = 12;
const DEFAULT_LARGE_READINGS: usize = 3;

/// One machine as its file gives it.
#[derive(Debug, Clone)]
pub struct Machine {
    pub id: MachineId,
    pub name: Text,
    pub about: Option<Text>,
    /// Always on its panel.
    pub caution: Option<Text>,
    /// Machines are listed from the lowest to the highest.
    pub order: u32,
    /// The procedure that must have passed, within `prestart_hours`, before a job.
    pub prestart: Option<String>,
    pub prestart_hours: u32,
    /// What to do when a procedure fails or is aborted.
    pub make_safe: Vec<Text>,
    /// The readings shown in large digits.
    pub large: Vec<Channel>,
    /// The readings that are graphed.
    pub trend: Vec<Channel>,
    pub link: Option<LinkConfig>,
    /// The tools that its procedures may name.
    pub tools: Vec<ToolName>,
    /// The settings of each kind that it is of.
    pub parts: Vec<Arc<dyn MachinePart>>,
}

impl Machine {
    pub fn port(&self) -> Option<&PortName> {
        self.link.as_ref()?.port.as_ref()
    }

    pub fn protocol(&self) -> Option<&dyn Protocol> {
        self.link.as_ref().map(|link| &*link.protocol)
    }

    /// Its settings as a machine of one kind, or `None` if it is not of that kind.
    pub fn part<T: MachinePart>(&self) -> Option<&T> {
        self.parts
            .iter()
            .find_map(|part| (&**part as &dyn Any).downcast_ref())
    }

    pub fn channels(&self) -> Vec<Channel> {
        channels_of(self.link.as_ref())
    }
}

/// A file's name is the id of what it defines.
pub(super) fn check_file_name(fields: &Fields<'_>) {
    if !is_slug(fields.file_name()) {
        fields.report("enabled", ConfigError::BadFileName);
    }
}

/// Finds a reading by its name, whatever the case.
pub(super) fn known_reading(name: &str, known: &[Channel]) -> Result<Channel, ConfigError> {
    for channel in known {
        if channel.0.eq_ignore_ascii_case(name.trim()) {
            return Ok(channel.clone());
        }
    }
    Err(ConfigError::UnknownReading {
        name: name.to_owned(),
        known: known.iter().map(|channel| channel.0.clone()).collect(),
    })
}

fn channels_of(link: Option<&LinkConfig>) -> Vec<Channel> {
    match link {
        Some(link) => link.protocol.channels(),
        None => Vec::new(),
    }
}

/// Reads a list of the machine's readings. Gives `None` if the key is absent.
fn read_channels(
    fields: &Fields<'_>,
    key: &'static str,
    link: Option<&LinkConfig>,
) -> Option<Vec<Channel>> {
    if !fields.has(key) {
        return None;
    }
    let mut channels = Vec::new();
    // With a broken link, its readings cannot be told from mistakes.
    if link.is_none() && fields.has("link") {
        return Some(channels);
    }
    let known = channels_of(link);
    for name in fields.texts(key) {
        match known_reading(&name.en, &known) {
            Ok(channel) => channels.push(channel),
            Err(error) => fields.report(key, error),
        }
    }
    Some(channels)
}

/// The positions, or the first readings of a machine that has no axes.
fn default_large_channels(link: Option<&LinkConfig>) -> Vec<Channel> {
    let mut channels = channels_of(link);
    let is_position = |channel: &Channel| channel.axis().is_some();
    if channels.iter().any(is_position) {
        channels.retain(is_position);
    }
    channels.truncate(DEFAULT_LARGE_READINGS);
    channels
}

/// A machine keeps its kind's tools when its link is taken out: its steps are then done by hand.
fn read_kinds(fields: &Fields<'_>, kinds: MachineKinds, machine: &mut Machine) {
    for kind in kinds {
        let part = kind.read(fields, machine.link.as_ref());
        if part.is_some() || machine.id.0 == kind.id() || fields.contains(kind.id()) {
            machine.tools.extend(kind.tools());
        }
        machine.parts.extend(part);
    }
    if machine.tools.is_empty() {
        let general = kinds.iter().filter(|kind| kind.suits_any_machine());
        machine.tools = general.flat_map(|kind| kind.tools()).collect();
    }
}

/// Gives `None` if the machine is disabled.
pub(super) fn read(fields: &Fields<'_>, kinds: MachineKinds) -> Option<Machine> {
    let enabled = fields.flag("enabled").unwrap_or(true);
    if enabled {
        check_file_name(fields);
        fields.require(&["name"]);
    }
    let link = fields
        .table("link", |table| link::read(table, kinds))
        .flatten();
    let large = read_channels(fields, "large", link.as_ref())
        .unwrap_or_else(|| default_large_channels(link.as_ref()));
    let default_trend = large.iter().take(1).cloned().collect();
    let mut machine = Machine {
        id: fields.file_name().into(),
        name: fields.text("name").unwrap_or_default(),
        about: fields.text("about"),
        caution: fields.text("caution"),
        order: fields.integer("order", 0..=1000).unwrap_or(DEFAULT_ORDER),
        prestart: fields
            .string("prestart")
            .filter(|id| !id.is_empty())
            .map(|id| id.to_lowercase()),
        prestart_hours: fields
            .integer("prestart_hours", 1..=720)
            .unwrap_or(DEFAULT_PRESTART_HOURS),
        make_safe: fields.texts("make_safe"),
        trend: read_channels(fields, "trend", link.as_ref()).unwrap_or(default_trend),
        large,
        tools: Vec::new(),
        parts: Vec::new(),
        link,
    };
    read_kinds(fields, kinds, &mut machine);
    enabled.then_some(machine)
}
