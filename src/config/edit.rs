//! Changing one setting in a file, and keeping its comments and layout.

use std::path::Path;

use toml_edit::{DocumentMut, Item, Value, value};

use super::source::{self, Source};
use super::{Machine, MachineKinds, machine};
use crate::base::error::Error;
use crate::base::files::{self, Problem};
use crate::base::ids::MachineId;

/// The file is written only if it still loads. Gives the machine as it then is.
pub fn set_port(
    folder: &Path,
    id: &MachineId,
    port: &str,
    baud: Option<u32>,
    kinds: MachineKinds,
) -> Result<Machine, Error> {
    let mut problems = Vec::new();
    let no_link = || msg!("port.no_link", machine = id);
    let old = source::in_section(Some(folder), "machines", &mut problems)
        .into_iter()
        .find(|source| source.name == id.0)
        .ok_or_else(no_link)?;
    let mut document: DocumentMut = old
        .text
        .parse()
        .map_err(|error: toml_edit::TomlError| msg!("config.syntax", error = error.message()))?;
    let link = document
        .get_mut("link")
        .filter(|link| link.is_table_like())
        .ok_or_else(no_link)?;
    link["port"] = value(port.trim());
    if let Some(baud) = baud {
        link["baud"] = value(i64::from(baud));
    }
    let new = Source {
        path: folder.join(old.path),
        text: document.to_string(),
        name: old.name,
    };
    problems.clear();
    let machine = new
        .read(&mut problems, |fields| machine::read(fields, kinds))
        .flatten()
        .ok_or_else(|| problems.pop().map_or_else(|| no_link().into(), Error::from))?;
    files::write(&new.path, new.text.as_bytes())?;
    Ok(machine)
}

/// The shop's own `shop.toml`, if it has one.
fn settings_file(folder: &Path) -> Option<Source> {
    let sources = source::in_section(Some(folder), "", &mut Vec::new());
    sources
        .into_iter()
        .find(|source| source.name == "shop" && source.path.starts_with(folder))
}

/// Keys are read whatever their case.
fn entry<'a>(table: &'a mut Item, key: &str) -> Option<&'a mut Item> {
    let mut entries = table.as_table_like_mut()?.iter_mut();
    entries
        .find(|(name, _)| name.eq_ignore_ascii_case(key))
        .map(|(_, item)| item)
}

/// For a file that has a mistake somewhere, and so is no TOML.
fn station_on(line: &str) -> Option<String> {
    let mut document: DocumentMut = line.parse().ok()?;
    entry(document.as_item_mut(), "station")?
        .as_str()
        .map(String::from)
}

/// `station` under `[mqtt]`, also where no broker is named or the file has mistakes.
pub fn station_name(folder: &Path) -> Option<String> {
    let text = settings_file(folder)?.text;
    match text.parse::<DocumentMut>() {
        Ok(mut document) => entry(entry(document.as_item_mut(), "mqtt")?, "station")?
            .as_str()
            .map(String::from),
        Err(_) => text.lines().find_map(station_on),
    }
}

/// Does nothing to a shop that has no `[mqtt]`.
pub fn set_station_name(folder: &Path, name: &str) -> Result<(), Problem> {
    let Some(source) = settings_file(folder) else {
        return Ok(());
    };
    let Ok(mut document) = source.text.parse::<DocumentMut>() else {
        let renamed = format!("station = {}", Value::from(name));
        let lines: Vec<&str> = source
            .text
            .split('\n')
            .map(|line| {
                if station_on(line.trim()).is_some() {
                    &renamed
                } else {
                    line
                }
            })
            .collect();
        return files::write(&source.path, lines.join("\n").as_bytes());
    };
    let Some(mqtt) = entry(document.as_item_mut(), "mqtt").filter(|mqtt| mqtt.is_table_like())
    else {
        return Ok(());
    };
    match entry(mqtt, "station").and_then(Item::as_value_mut) {
        Some(station) => {
            let comments = station.decor().clone();
            *station = name.into();
            *station.decor_mut() = comments;
        }
        None => mqtt["station"] = value(name),
    }
    files::write(&source.path, document.to_string().as_bytes())
}
