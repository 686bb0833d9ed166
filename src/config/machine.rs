//! `machines/*.toml`: one machine in each file.

use super::fields::Fields;
use super::link;
use crate::drivers::Protocol;
use crate::drivers::link::Link;
use crate::drivers::port::PortName;
use crate::gcode::mechanics::{Lathe, XScale};
use crate::gcode::{X, Z};
use crate::i18n::Text;
use crate::names::{MachineId, is_slug};
use crate::readings::Channel;
use crate::saw::Saw;
use crate::tensile::guard::{Tester, USUAL_COMPRESSION_SHARE};

#[derive(Debug, Clone, PartialEq)]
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
    pub tester: Option<Tester>,
    pub saw: Option<Saw>,
    /// Every machine with a GRBL controller has it.
    pub lathe: Option<Lathe>,
}

impl Machine {
    pub fn port(&self) -> Option<&PortName> {
        self.link.as_ref()?.port.as_ref()
    }

    pub fn protocol(&self) -> Option<&Protocol> {
        self.link.as_ref().map(|link| &link.protocol)
    }

    pub fn lathe(&self) -> Result<Lathe, Text> {
        self.lathe.ok_or_else(|| msg!("lathe.not_one", machine = self.id))
    }

    pub fn rig(&self) -> Result<&crate::drivers::asda::Settings, Text> {
        match self.protocol() {
            Some(Protocol::Asda(settings)) => Ok(settings),
            _ => Err(msg!("rig.not_one", machine = self.id)),
        }
    }

    pub fn saw(&self) -> Result<Saw, Text> {
        self.saw.ok_or_else(|| msg!("saw.not_one", machine = self.id))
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

pub(super) fn known_reading(name: &str, known: &[Channel]) -> Result<Channel, Text> {
    let names: Vec<&str> = known.iter().map(|channel| channel.0.as_str()).collect();
    known.iter().find(|channel| channel.0.eq_ignore_ascii_case(name.trim())).cloned().ok_or_else(|| {
        match names[..] {
            [] => msg!("config.no_readings", name = name),
            _ => msg!("config.unknown_reading", name = name, known = names.join(", ")),
        }
    })
}

fn readings(fields: &Fields<'_>, key: &'static str, known: &[Channel]) -> Option<Vec<Channel>> {
    let find =
        |name: Text| known_reading(&name.en, known).map_err(|message| fields.complain(key, message)).ok();
    fields.has(key).then(|| fields.texts(key).into_iter().filter_map(find).collect())
}

fn tester(fields: &Fields<'_>) -> Option<Tester> {
    fields.require(&["capacity_n"]);
    let (extension_range_mm, resolution_n) =
        (fields.positive("extension_range_mm"), fields.positive("resolution_n"));
    let (reaction_s, compliance_mm_per_kn) = (
        fields.positive("reaction_s").unwrap_or(2.0),
        fields.positive("compliance_mm_per_kn").unwrap_or(0.0),
    );
    let compression_limit_n = fields.positive("compression_limit_n");
    let capacity_n = fields.positive("capacity_n")?;
    Some(Tester {
        capacity_n,
        compression_limit_n: compression_limit_n.unwrap_or(USUAL_COMPRESSION_SHARE * capacity_n),
        extension_range_mm,
        reaction_s,
        compliance_mm_per_kn,
        resolution_n,
    })
}

fn lathe(fields: &Fields<'_>) -> Lathe {
    let usual = Lathe::default();
    let mut assumed = usual.assumed;
    for (axis, key) in [(X, "travel_x_mm"), (Z, "travel_z_mm")] {
        assumed.travel_mm[axis] = fields.positive(key).unwrap_or(assumed.travel_mm[axis]);
    }
    assumed.rate_mm_min = fields.positive("rate_mm_min").map_or(assumed.rate_mm_min, |rate| [rate; 3]);
    assumed.acceleration_mm_s2 =
        fields.positive("acceleration_mm_s2").map_or(assumed.acceleration_mm_s2, |each| [each; 3]);
    let scales = [("radius", XScale::Radius), ("diameter", XScale::Diameter)];
    Lathe {
        assumed,
        x_scale: fields.choice("show_x", &scales).unwrap_or(usual.x_scale),
        block_delete: fields.flag("block_delete").unwrap_or(usual.block_delete),
        spindle_by_hand: fields.flag("spindle_by_hand").unwrap_or(usual.spindle_by_hand),
        spin_up_s: fields.positive("spin_up_s").unwrap_or(usual.spin_up_s),
    }
}

fn saw(fields: &Fields<'_>) -> Option<Saw> {
    fields.require(&["kerf_mm", "longest_cut_mm", "stock_mm"]);
    let [kerf, longest_cut, stock] =
        ["kerf_mm", "longest_cut_mm", "stock_mm"].map(|key| fields.positive(key));
    Some(Saw { kerf_mm: kerf?, longest_cut_mm: longest_cut?, stock_mm: stock? })
}

/// Nothing if the machine is switched off.
pub(super) fn read(fields: &Fields<'_>) -> Option<Machine> {
    let enabled = fields.flag("enabled").unwrap_or(true);
    if enabled {
        check_file_name(fields);
        fields.require(&["name"]);
    }
    let link = fields.table("link", link::read).flatten();
    let channels = link.as_ref().map(|link| link.protocol.channels()).unwrap_or_default();
    let positions: Vec<Channel> =
        channels.iter().filter(|channel| channel.axis().is_some()).cloned().collect();
    let usual =
        || if positions.is_empty() { &channels } else { &positions }.iter().take(3).cloned().collect();
    // With a broken link, its readings cannot be told from mistakes.
    let chosen = |key| {
        if link.is_none() && fields.has("link") {
            fields.has(key).then(Vec::new)
        } else {
            readings(fields, key, &channels)
        }
    };
    let large: Vec<Channel> = chosen("large").unwrap_or_else(usual);
    let machine = Machine {
        id: fields.file_name().into(),
        name: fields.text("name").unwrap_or_default(),
        about: fields.text("about"),
        caution: fields.text("caution"),
        order: fields.whole("order", 0..=1000).unwrap_or(100),
        prestart: fields.string("prestart").filter(|id| !id.is_empty()).map(|id| id.to_lowercase()),
        prestart_hours: fields.whole("prestart_hours", 1..=720).unwrap_or(12),
        make_safe: fields.texts("make_safe"),
        trend: chosen("trend").unwrap_or_else(|| large.iter().take(1).cloned().collect()),
        large,
        tester: fields.table("tensile", tester).flatten(),
        saw: fields.table("saw", saw).flatten(),
        lathe: Some(fields.table("lathe", lathe).unwrap_or_default())
            .filter(|_| link.as_ref().is_some_and(|link| link.protocol == Protocol::Grbl)),
        link,
    };
    enabled.then_some(machine)
}
