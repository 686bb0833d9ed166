//! Both languages have every text, with the same placeholders.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use regex_lite::Regex;

use super::*;

fn files_under(folder: &Path) -> Vec<String> {
    let paths = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![fs::read_to_string(path).unwrap()]
            }
        })
        .collect()
}

fn project_files(folder: &str) -> Vec<String> {
    files_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))
}

fn catalogue() -> BTreeMap<String, Text> {
    let mut texts = BTreeMap::new();
    for file in project_files("config/locales") {
        for (section, entries) in file.parse::<toml::Table>().unwrap() {
            for (name, entry) in entries.as_table().into_iter().flatten() {
                let key = format!("{section}.{name}");
                let text = entry
                    .clone()
                    .try_into()
                    .unwrap_or_else(|error| panic!("{key}: {error}"));
                texts.insert(key, text);
            }
        }
    }
    texts
}

fn captures(pattern: &Regex, text: &str) -> BTreeSet<String> {
    pattern
        .captures_iter(text)
        .map(|found| found[1].to_owned())
        .collect()
}

#[test]
fn neither_language_lacks_a_text_or_a_placeholder() {
    let placeholder = Regex::new(r"%\{(\w+)\}").unwrap();
    for (key, text) in catalogue() {
        assert!(!text.en.is_empty() && !text.id.is_empty(), "{key}");
        assert_eq!(
            captures(&placeholder, &text.en),
            captures(&placeholder, &text.id),
            "{key}"
        );
    }
}

#[test]
fn the_source_uses_exactly_the_keys_that_exist() {
    let call = Regex::new(r#"\b(?:t|msg)!\(\s*"([^"]+)""#).unwrap();
    let used: BTreeSet<_> = project_files("src")
        .iter()
        .flat_map(|file| captures(&call, file))
        .collect();
    let defined: BTreeSet<_> = catalogue().into_keys().collect();
    assert_eq!(
        used.symmetric_difference(&defined).collect::<Vec<_>>(),
        Vec::<&String>::new()
    );
}

#[test]
fn a_text_inside_a_message_follows_its_language() {
    let inner = Text {
        en: "one".into(),
        id: "satu".into(),
    };
    let message = msg!("input.not_number", text = inner);
    assert!(message.en.contains("one") && message.id.contains("satu"));
    assert_eq!(Lang::current(), Lang::En);
}

#[test]
fn a_value_that_looks_like_a_placeholder_stays_as_it_is() {
    assert_eq!(
        t!("job.started", id = "%{file}", file = "a.nc"),
        "Job %{file} started: a.nc"
    );
}
