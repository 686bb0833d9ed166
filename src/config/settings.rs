//! `shop.toml`: what holds for the whole shop.

use std::path::Path;

use super::fields::Fields;
use super::source;
use crate::files::Problem;
use crate::i18n::Lang;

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
        }
    }
}

fn read(fields: &Fields<'_>) -> Settings {
    let usual = Settings::default();
    Settings {
        name: fields.string("name").filter(|name| !name.is_empty()),
        language: fields.choice("language", &[("en", Lang::En), ("id", Lang::Id)]),
        idle_sign_out_minutes: fields
            .whole("idle_sign_out_minutes", 0..=1440)
            .unwrap_or(usual.idle_sign_out_minutes),
        bell: fields.flag("bell").unwrap_or(usual.bell),
        trace_serial: fields.flag("trace_serial").unwrap_or(usual.trace_serial),
        repeat_count: fields.whole("repeat_count", 2..=1000).unwrap_or(usual.repeat_count),
        repeat_days: fields.whole("repeat_days", 1..=365).unwrap_or(usual.repeat_days),
        shift_hours: fields.whole("shift_hours", 1..=168).unwrap_or(usual.shift_hours),
    }
}

pub fn load(folder: Option<&Path>, problems: &mut Vec<Problem>) -> Settings {
    let sources = source::in_section(folder, "", problems);
    sources
        .iter()
        .find(|source| source.name == "shop")
        .and_then(|source| source.read(problems, read))
        .unwrap_or_default()
}
