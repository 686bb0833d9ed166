//! Turns `config/locales` into a table that is compiled into the program.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

/// A file's sections, each text in a section, and each language of a text.
type LocaleFile = BTreeMap<String, BTreeMap<String, BTreeMap<String, String>>>;

fn main() -> Result<(), Box<dyn Error>> {
    // The built-in shop is embedded too.
    println!("cargo::rerun-if-changed=config");
    let mut texts = BTreeMap::new();
    for entry in fs::read_dir("config/locales")? {
        let path = entry?.path();
        let file: LocaleFile = toml::from_str(&fs::read_to_string(&path)?)
            .map_err(|error| format!("{}: {error}", path.display()))?;
        for (section, entries) in file {
            for (name, languages) in entries {
                texts.insert(format!("{section}.{name}"), languages);
            }
        }
    }
    let mut table = String::from("&[\n");
    for (key, languages) in texts {
        let (Some(en), Some(id)) = (languages.get("en"), languages.get("id")) else {
            return Err(format!("{key} needs both .en and .id").into());
        };
        writeln!(table, "({key:?}, {en:?}, {id:?}),")?;
    }
    table.push(']');
    fs::write(Path::new(&env::var("OUT_DIR")?).join("texts.rs"), table)?;
    Ok(())
}
