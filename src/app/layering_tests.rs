//! Imports point one way, and no machine imports another.

use std::fs;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

/// The top folders of `src/`. Each may use only those before it.
const LAYERS: [&str; 13] = [
    "base",
    "domain",
    "link",
    "mqtt",
    "config",
    "records",
    "station",
    "documents",
    "ui",
    "cli",
    "machines",
    "app",
    "fuzz",
];

fn source_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension().is_some_and(|ending| ending == "rs") {
            files.push(path);
        }
    }
    files
}

/// The paths in a module's source that leave it, each from the crate's root.
fn used_paths<'a>(module: &[&'a str], source: &'a str) -> Vec<Vec<&'a str>> {
    let path = Regex::new(r"\b(?:crate|super)(?:::\w+)*(?:::\{[^;]*)?").unwrap();
    let mut paths = Vec::new();
    for found in path.find_iter(source) {
        let (prefix, list) = found
            .as_str()
            .split_once("::{")
            .unwrap_or((found.as_str(), ""));
        for rest in list.split(',') {
            let mut resolved = module.to_vec();
            for word in prefix.split("::").chain(rest.split("::")) {
                match word.trim_matches(|c: char| !c.is_alphanumeric() && c != '_') {
                    "" => {}
                    "crate" => resolved.clear(),
                    "super" => _ = resolved.pop(),
                    name => resolved.push(name),
                }
            }
            paths.push(resolved);
        }
    }
    paths
}

fn is_allowed(from: &[&str], to: &[&str]) -> bool {
    let rank = |layer: &str| LAYERS.iter().position(|known| *known == layer);
    match (from, to) {
        (["machines", own, ..], ["machines", other, ..]) => own == other,
        ([own, ..], [other, ..]) => {
            rank(other) <= Some(rank(own).expect("a new top folder needs a place in LAYERS"))
        }
        _ => true,
    }
}

fn wrong_imports(module: &[&str], source: &str) -> Vec<String> {
    let wrong = used_paths(module, source)
        .into_iter()
        .filter(|path| !is_allowed(module, path));
    wrong
        .map(|path| format!("{} uses {}", module.join("::"), path.join("::")))
        .collect()
}

/// Tests are left out, because they set up a whole shop.
#[test]
fn imports_point_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let inline_tests = Regex::new(r"#\[cfg\(test\)\]\n(?:mod tests \{|#\[test\])").unwrap();
    let mut wrong = Vec::new();
    for file in source_files(&root) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<&str> = name
            .iter()
            .filter_map(|part| part.to_str())
            .filter(|part| *part != "mod")
            .collect();
        let is_test = module
            .iter()
            .any(|part| part.ends_with("tests") || *part == "testing");
        if !is_test && !matches!(module[..], ["lib" | "main"]) {
            let source = fs::read_to_string(&file).unwrap();
            wrong.extend(wrong_imports(
                &module,
                inline_tests.split(&source).next().unwrap(),
            ));
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}

#[test]
fn a_wrong_import_is_found_however_it_is_spelt() {
    let saw = ["machines", "saw", "views"];
    for source in [
        "use crate::machines::rig::Rig;",
        "super::super::rig::f()",
        "use crate::machines::{saw, rig};",
        "use crate::{base, app::KINDS};",
    ] {
        assert_eq!(wrong_imports(&saw, source).len(), 1, "{source}");
    }
    assert_eq!(
        wrong_imports(&["records", "board"], "use crate::station::Station;").len(),
        1
    );
    assert_eq!(
        wrong_imports(&saw, "use super::rules::Saw;\nuse crate::ui::prelude::*;"),
        Vec::<String>::new()
    );
}
