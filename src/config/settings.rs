//! `shop.toml`: what holds for the whole shop.

use std::path::{Path, PathBuf};

use super::fields::Fields;
use super::{Home, source};
use crate::base::files::{self, Problem};
use crate::base::i18n::Lang;
use crate::mqtt::broker::{Broker, Secret};
use crate::mqtt::topics;

#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub name: Option<String>,
    pub language: Option<Lang>,
    /// Zero for never.
    pub idle_sign_out_minutes: u32,
    pub bell: bool,
    pub trace_serial: bool,
    /// This many faults of one code within `repeat_days` open a work order.
    pub repeat_count: u32,
    pub repeat_days: u32,
    pub shift_hours: u32,
    pub backups: Backups,
    pub publishing: Option<Publishing>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Backups {
    /// Within the shop folder, unless it is absolute.
    pub folder: PathBuf,
    pub keep: usize,
    /// Whether an open console writes one each day.
    pub daily: bool,
    /// Whether the folder is on a disk that can be unplugged. Without it, that is worked out.
    pub removable: Option<bool>,
}

impl Backups {
    pub fn folder_in(&self, home: &Home) -> PathBuf {
        home.root().join(&self.folder)
    }
}

impl Default for Backups {
    fn default() -> Self {
        Self {
            folder: "backups".into(),
            keep: 14,
            daily: true,
            removable: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Publishing {
    pub broker: Broker,
    /// Without it, the records' own id.
    pub station: Option<String>,
    pub prefix: String,
    pub readings_per_second: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            name: None,
            language: None,
            idle_sign_out_minutes: 10,
            bell: true,
            trace_serial: false,
            repeat_count: 3,
            repeat_days: 7,
            shift_hours: 8,
            backups: Backups::default(),
            publishing: None,
        }
    }
}

fn backups(fields: &Fields<'_>) -> Backups {
    let usual = Backups::default();
    let folder = fields
        .string("folder")
        .filter(|folder| !folder.is_empty())
        .map_or(usual.folder, PathBuf::from);
    let keep = fields.whole("keep", 1..=3650).unwrap_or(usual.keep);
    let daily = fields.flag("daily").unwrap_or(usual.daily);
    Backups {
        folder,
        keep,
        daily,
        removable: fields.flag("removable"),
    }
}

fn publishing(fields: &Fields<'_>, folder: &Path) -> Option<Publishing> {
    let [user, password] =
        ["user", "password"].map(|key| fields.raw_string(key).filter(|text| !text.is_empty()));
    let ca_file = fields
        .string("ca_file")
        .filter(|name| !name.is_empty())
        .map(|name| folder.join(name));
    let (station, prefix) = (
        fields.parsed("station", topics::level),
        fields.parsed("prefix", topics::prefix),
    );
    let readings_per_second = fields.whole("readings_per_second", 0..=10).unwrap_or(1);
    let broker = fields.parsed("broker", |url| {
        (!url.trim().is_empty())
            .then(|| Broker::parse(url))
            .transpose()
    })??;
    let broker = Broker {
        user: user.or(broker.user),
        password: password.map(Secret).or(broker.password),
        ca_file,
        ..broker
    };
    Some(Publishing {
        broker,
        station,
        prefix: prefix.unwrap_or_else(|| topics::USUAL_PREFIX.into()),
        readings_per_second,
    })
}

fn read(fields: &Fields<'_>, folder: &Path) -> Settings {
    let usual = Settings::default();
    Settings {
        name: fields.string("name").filter(|name| !name.is_empty()),
        language: fields.choice("language", &[("en", Lang::En), ("id", Lang::Id)]),
        idle_sign_out_minutes: fields
            .whole("idle_sign_out_minutes", 0..=1440)
            .unwrap_or(usual.idle_sign_out_minutes),
        bell: fields.flag("bell").unwrap_or(usual.bell),
        trace_serial: fields.flag("trace_serial").unwrap_or(usual.trace_serial),
        repeat_count: fields
            .whole("repeat_count", 2..=1000)
            .unwrap_or(usual.repeat_count),
        repeat_days: fields
            .whole("repeat_days", 1..=365)
            .unwrap_or(usual.repeat_days),
        shift_hours: fields
            .whole("shift_hours", 1..=168)
            .unwrap_or(usual.shift_hours),
        backups: fields.table("backup", backups).unwrap_or(usual.backups),
        publishing: fields
            .table("mqtt", |table| publishing(table, folder))
            .flatten(),
    }
}

pub fn load(folder: Option<&Path>, problems: &mut Vec<Problem>) -> Settings {
    let sources = source::in_section(folder, "", problems);
    sources
        .iter()
        .find(|source| source.name == "shop")
        .and_then(|source| {
            source.read(problems, |fields| {
                read(fields, files::folder_of(&source.path))
            })
        })
        .unwrap_or_default()
}
