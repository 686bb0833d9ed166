//! Changing one setting in a file, and keeping its comments and layout.

use std::path::Path;

use toml_edit::{DocumentMut, Item, TomlError, Value, value};

use super::source::{self, Section, Source};
use super::{ConfigError, Machine, MachineKinds, machine, parser};
use crate::base::error::Error;
use crate::base::files::{self, Problem};
use crate::base::ids::MachineId;

/// Writes the file only if it still loads. Returns the machine as it then is.
pub fn set_port(
    folder: &Path,
    id: &MachineId,
    port: &str,
    baud: Option<u32>,
    kinds: MachineKinds,
) -> Result<Machine, Error> {
    let no_link = || Error::from(ConfigError::NoLink(id.clone()));
    let old = source::in_section(Some(folder), Section::Machines, &mut Vec::new())
        .into_iter()
        .find(|source| source.name == id.0)
        .ok_or_else(no_link)?;
    let mut document: DocumentMut = old
        .text
        .parse()
        .map_err(|error: TomlError| ConfigError::Syntax(error.message().to_owned()))?;
    let link = document
        .get_mut("link")
        .filter(|link| link.is_table_like())
        .ok_or_else(no_link)?;
    link["port"] = value(port.trim());
    if let Some(baud) = baud {
        link["baud"] = value(i64::from(baud));
    }
    let new = Source {
        // A built-in file's path is relative, so the shop gets a copy of its own.
        path: folder.join(old.path),
        text: document.to_string(),
        name: old.name,
    };
    let machine = match parser::parse(&new, |fields| machine::read(fields, kinds)) {
        Ok(machine) => machine.ok_or_else(no_link)?,
        Err(mut problems) => return Err(problems.pop().ok_or_else(no_link)?.into()),
    };
    files::write(&new.path, new.text.as_bytes())?;
    Ok(machine)
}

/// The shop's own `shop.toml`, if it has one.
fn own_settings_file(folder: &Path) -> Option<Source> {
    let source = source::settings_file(Some(folder), &mut Vec::new())?;
    source.path.starts_with(folder).then_some(source)
}

/// Finds a key whatever its case.
fn entry<'a>(table: &'a mut Item, key: &str) -> Option<&'a mut Item> {
    let mut entries = table.as_table_like_mut()?.iter_mut();
    let (_, item) = entries.find(|(name, _)| name.eq_ignore_ascii_case(key))?;
    Some(item)
}

fn station_in_table(table: &mut Item) -> Option<String> {
    entry(table, "station")?.as_str().map(String::from)
}

/// Reads one line on its own, for a file that is not valid TOML as a whole.
fn station_in_line(line: &str) -> Option<String> {
    let mut document: DocumentMut = line.parse().ok()?;
    station_in_table(document.as_item_mut())
}

/// `station` under `[mqtt]`, also where no broker is named or the file has mistakes.
pub fn station_name(folder: &Path) -> Option<String> {
    let text = own_settings_file(folder)?.text;
    let Ok(mut document) = text.parse::<DocumentMut>() else {
        return text.lines().find_map(station_in_line);
    };
    station_in_table(entry(document.as_item_mut(), "mqtt")?)
}

/// For a file that is not valid TOML as a whole.
fn replace_station_lines(text: &str, name: &str) -> String {
    let replacement = format!("station = {}", Value::from(name));
    let mut lines: Vec<&str> = text.split('\n').collect();
    for line in &mut lines {
        if station_in_line(line.trim()).is_some() {
            *line = &replacement;
        }
    }
    lines.join("\n")
}

/// Does nothing to a shop that has no `[mqtt]`.
pub fn set_station_name(folder: &Path, name: &str) -> Result<(), Problem> {
    let Some(source) = own_settings_file(folder) else {
        return Ok(());
    };
    let Ok(mut document) = source.text.parse::<DocumentMut>() else {
        let text = replace_station_lines(&source.text, name);
        return files::write(&source.path, text.as_bytes());
    };
    let mqtt = entry(document.as_item_mut(), "mqtt");
    let Some(mqtt) = mqtt.filter(|mqtt| mqtt.is_table_like()) else {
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
