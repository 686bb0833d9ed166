//! `machines/*.toml`: one machine in each file.

use std::any::Any;
use std::sync::Arc;

use super::fields::Fields;
use super::{MachineKinds, MachinePart, link};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, is_slug};
use crate::domain::readings::Channel;
use crate::domain::sop::ToolName;
use crate::link::Protocol;
use crate::link::connection::Link;
use crate::link::port::PortName;

/// One machine as its file gives it.
#[derive(Debug, Clone)]
pub struct Machine {
    pub id: MachineId,
    pub name: Text,
    pub about: Option<Text>,
    /// Always on its panel.
    pub caution: Option<Text>,
    pub order: u32,
    /// The procedure that must have passed, within `prestart_hours`, before a job.
    pub prestart: Option<String>,
    pub prestart_hours: u32,
    pub make_safe: Vec<Text>,
    /// The readings shown in large digits.
    pub large: Vec<Channel>,
    pub trend: Vec<Channel>,
    pub link: Option<Link>,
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

    /// Its settings as a machine of one kind. Nothing if it is not of that kind.
    pub fn part<T: MachinePart>(&self) -> Option<&T> {
        self.parts
            .iter()
            .find_map(|part| (&**part as &dyn Any).downcast_ref())
    }

    pub fn channels(&self) -> Vec<Channel> {
        self.protocol().map(Protocol::channels).unwrap_or_default()
    }
}

pub(super) fn check_file_name(fields: &Fields<'_>) {
    if !is_slug(fields.file_name()) {
        fields.complain("enabled", msg!("config.file_name"));
    }
}

pub(super) fn known_reading(name: &str, known: &[Channel]) -> Result<Channel, Error> {
    let names: Vec<&str> = known.iter().map(|channel| channel.0.as_str()).collect();
    Ok(known
        .iter()
        .find(|channel| channel.0.eq_ignore_ascii_case(name.trim()))
        .cloned()
        .ok_or_else(|| match names[..] {
            [] => msg!("config.no_readings", name = name),
            _ => msg!(
                "config.unknown_reading",
                name = name,
                known = names.join(", ")
            ),
        })?)
}

fn readings(fields: &Fields<'_>, key: &'static str, known: &[Channel]) -> Option<Vec<Channel>> {
    let find = |name: Text| {
        known_reading(&name.en, known)
            .map_err(|message| fields.complain(key, message))
            .ok()
    };
    fields
        .has(key)
        .then(|| fields.texts(key).into_iter().filter_map(find).collect())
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

/// Nothing if the machine is switched off.
pub(super) fn read(fields: &Fields<'_>, kinds: MachineKinds) -> Option<Machine> {
    let enabled = fields.flag("enabled").unwrap_or(true);
    if enabled {
        check_file_name(fields);
        fields.require(&["name"]);
    }
    let link = fields
        .table("link", |fields| link::read(fields, kinds))
        .flatten();
    let channels = link
        .as_ref()
        .map(|link| link.protocol.channels())
        .unwrap_or_default();
    let positions: Vec<Channel> = channels
        .iter()
        .filter(|channel| channel.axis().is_some())
        .cloned()
        .collect();
    let usual = || {
        if positions.is_empty() {
            &channels
        } else {
            &positions
        }
        .iter()
        .take(3)
        .cloned()
        .collect()
    };
    // With a broken link, its readings cannot be told from mistakes.
    let chosen = |key| {
        if link.is_none() && fields.has("link") {
            fields.has(key).then(Vec::new)
        } else {
            readings(fields, key, &channels)
        }
    };
    let large: Vec<Channel> = chosen("large").unwrap_or_else(usual);
    let mut machine = Machine {
        id: fields.file_name().into(),
        name: fields.text("name").unwrap_or_default(),
        about: fields.text("about"),
        caution: fields.text("caution"),
        order: fields.whole("order", 0..=1000).unwrap_or(100),
        prestart: fields
            .string("prestart")
            .filter(|id| !id.is_empty())
            .map(|id| id.to_lowercase()),
        prestart_hours: fields.whole("prestart_hours", 1..=720).unwrap_or(12),
        make_safe: fields.texts("make_safe"),
        trend: chosen("trend").unwrap_or_else(|| large.iter().take(1).cloned().collect()),
        large,
        tools: Vec::new(),
        parts: Vec::new(),
        link,
    };
    read_kinds(fields, kinds, &mut machine);
    enabled.then_some(machine)
}
