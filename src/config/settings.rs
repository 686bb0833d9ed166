//! `shop.toml`: what holds for the whole shop.

use std::path::{Path, PathBuf};

use super::fields::Fields;
use super::{Home, source};
use crate::base::error::Error;
use crate::base::files::{self, Problem};
use crate::base::i18n::Lang;
use crate::mqtt::broker::{Broker, Secret};
use crate::mqtt::topics;

const LANGUAGES: [(&str, Lang); 2] = [("en", Lang::En), ("id", Lang::Id)];
const DEFAULT_READINGS_PER_SECOND: u32 = 1;

/// The contents of `shop.toml`.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub name: Option<String>,
    pub language: Option<Lang>,
    /// Zero for never.
    pub idle_sign_out_minutes: u32,
    /// Whether an alarm rings the terminal's bell.
    pub bell: bool,
    pub trace_serial: bool,
    /// This many faults of one code within `repeat_days` open a work order.
    pub repeat_count: u32,
    pub repeat_days: u32,
    pub shift_hours: u32,
    pub backups: Backups,
    pub publishing: Option<Publishing>,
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

/// `[backup]`: where backups go, and how many are kept.
#[derive(Debug, Clone, PartialEq)]
pub struct Backups {
    /// Within the shop folder, unless it is absolute.
    pub folder: PathBuf,
    pub keep: usize,
    /// Whether an open console writes one each day.
    pub daily: bool,
    /// Whether the folder is on a disk that can be unplugged. Detected if it is absent.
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

/// `[mqtt]`: the broker that this station publishes to.
#[derive(Debug, Clone, PartialEq)]
pub struct Publishing {
    pub broker: Broker,
    /// Without it, the records' own id.
    pub station: Option<String>,
    pub prefix: String,
    pub readings_per_second: u32,
}

fn non_empty(text: Option<String>) -> Option<String> {
    text.filter(|text| !text.is_empty())
}

fn read_backups(fields: &Fields<'_>) -> Backups {
    let defaults = Backups::default();
    let folder = non_empty(fields.string("folder")).map(PathBuf::from);
    Backups {
        folder: folder.unwrap_or(defaults.folder),
        keep: fields.integer("keep", 1..=3650).unwrap_or(defaults.keep),
        daily: fields.flag("daily").unwrap_or(defaults.daily),
        removable: fields.flag("removable"),
    }
}

/// An empty URL switches publishing off.
fn parse_optional_broker(url: &str) -> Result<Option<Broker>, Error> {
    if url.trim().is_empty() {
        return Ok(None);
    }
    Ok(Some(Broker::parse(url)?))
}

fn read_publishing(fields: &Fields<'_>, folder: &Path) -> Option<Publishing> {
    let user = non_empty(fields.raw_string("user"));
    let password = non_empty(fields.raw_string("password"));
    let ca_file = non_empty(fields.string("ca_file"));
    let station = fields.parsed("station", topics::parse_level);
    let prefix = fields.parsed("prefix", topics::parse_prefix);
    let readings_per_second = fields.integer("readings_per_second", 0..=10);
    // Last, so that the other keys are checked even where no broker is named.
    let mut broker = fields.parsed("broker", parse_optional_broker).flatten()?;
    broker.user = user.or(broker.user);
    broker.password = password.map(Secret).or(broker.password);
    broker.ca_file = ca_file.map(|name| folder.join(name));
    Some(Publishing {
        broker,
        station,
        prefix: prefix.unwrap_or_else(|| topics::DEFAULT_PREFIX.into()),
        readings_per_second: readings_per_second.unwrap_or(DEFAULT_READINGS_PER_SECOND),
    })
}

fn read(fields: &Fields<'_>, folder: &Path) -> Settings {
    let defaults = Settings::default();
    Settings {
        name: non_empty(fields.string("name")),
        language: fields.choice("language", &LANGUAGES),
        idle_sign_out_minutes: fields
            .integer("idle_sign_out_minutes", 0..=1440)
            .unwrap_or(defaults.idle_sign_out_minutes),
        bell: fields.flag("bell").unwrap_or(defaults.bell),
        trace_serial: fields.flag("trace_serial").unwrap_or(defaults.trace_serial),
        repeat_count: fields
            .integer("repeat_count", 2..=1000)
            .unwrap_or(defaults.repeat_count),
        repeat_days: fields
            .integer("repeat_days", 1..=365)
            .unwrap_or(defaults.repeat_days),
        shift_hours: fields
            .integer("shift_hours", 1..=168)
            .unwrap_or(defaults.shift_hours),
        backups: fields
            .table("backup", read_backups)
            .unwrap_or(defaults.backups),
        publishing: fields
            .table("mqtt", |table| read_publishing(table, folder))
            .flatten(),
    }
}

/// A file with a problem gives the default settings.
pub fn load(folder: Option<&Path>, problems: &mut Vec<Problem>) -> Settings {
    let Some(source) = source::settings_file(folder, problems) else {
        return Settings::default();
    };
    let config_folder = files::folder_of(&source.path);
    let settings = source.read(problems, |fields| read(fields, config_folder));
    settings.unwrap_or_default()
}
