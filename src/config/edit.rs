//! Changing one setting in a machine's file, and keeping its comments and layout.

use std::path::Path;

use toml_edit::{DocumentMut, value};

use super::source::{self, Source};
use super::{Machine, machine};
use crate::files;
use crate::i18n::Text;
use crate::names::MachineId;

/// The file is written only if it still loads. Gives the machine as it then is.
pub fn set_port(folder: &Path, id: &MachineId, port: &str, baud: Option<u32>) -> Result<Machine, Text> {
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
    let link = document.get_mut("link").filter(|link| link.is_table_like()).ok_or_else(no_link)?;
    link["port"] = value(port.trim());
    if let Some(baud) = baud {
        link["baud"] = value(i64::from(baud));
    }
    let new = Source { path: folder.join(old.path), text: document.to_string(), name: old.name };
    problems.clear();
    let machine = new
        .read(&mut problems, machine::read)
        .flatten()
        .ok_or_else(|| problems.pop().map_or_else(no_link, Text::from))?;
    files::write(&new.path, new.text.as_bytes())?;
    Ok(machine)
}
