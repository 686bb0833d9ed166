//! Finding configuration files: the built-in ones, and the shop's in their place.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use super::fields::Fields;
use super::parser;
use crate::base::files::{self, MIB, Problem};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/config");

const MAX_FILE_BYTES: u64 = MIB;

/// One folder of the configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    /// The configuration folder itself.
    Root,
    Machines,
    Procedures,
    Schedules,
    Faults,
}

impl Section {
    pub(super) fn folder_name(self) -> &'static str {
        match self {
            Self::Root => "",
            Self::Machines => "machines",
            Self::Procedures => "procedures",
            Self::Schedules => "schedules",
            Self::Faults => "faults",
        }
    }

    fn built_in_sources(self) -> Vec<Source> {
        let folder = match self {
            Self::Root => Some(&BUILT_IN),
            _ => BUILT_IN.get_dir(self.folder_name()),
        };
        match folder {
            Some(folder) => folder.files().map(Source::built_in).collect(),
            None => Vec::new(),
        }
    }
}

/// The text of one configuration file, built in or the shop's own.
pub(super) struct Source {
    /// The file's name without its extension, in lower case.
    pub name: String,
    /// Relative for a built-in file.
    pub path: PathBuf,
    pub text: String,
}

fn name_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().to_lowercase()
}

impl Source {
    pub(super) fn from_file(path: &Path) -> Result<Self, Problem> {
        Ok(Self {
            name: name_of(path),
            path: path.to_owned(),
            text: files::read_text(path, MAX_FILE_BYTES)?,
        })
    }

    fn built_in(file: &File<'_>) -> Self {
        Self {
            name: name_of(file.path()),
            path: file.path().to_owned(),
            text: file.contents_utf8().unwrap_or_default().to_owned(),
        }
    }

    /// Gives `None` if the file has any problem: half a procedure is worse than none.
    pub(super) fn read<T>(
        &self,
        problems: &mut Vec<Problem>,
        read: impl FnOnce(&Fields<'_>) -> T,
    ) -> Option<T> {
        match parser::parse(self, read) {
            Ok(value) => Some(value),
            Err(found) => {
                problems.extend(found);
                None
            }
        }
    }
}

/// Editors leave hidden files beside the real ones.
fn is_visible_toml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("toml") && !name_of(path).starts_with('.')
}

/// Sorted by name. A folder that does not exist has none.
fn toml_files(folder: &Path, problems: &mut Vec<Problem>) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    if folder.is_dir() {
        match fs::read_dir(folder) {
            Ok(entries) => paths.extend(entries.flatten().map(|entry| entry.path())),
            Err(error) => problems.push(files::failed(folder)(error)),
        }
    }
    paths.retain(|path| is_visible_toml(path));
    paths.sort();
    paths
}

/// The built-in files that the shop has not replaced, then the shop's own.
pub(super) fn in_section(
    folder: Option<&Path>,
    section: Section,
    problems: &mut Vec<Problem>,
) -> Vec<Source> {
    let own_paths = match folder {
        Some(folder) => toml_files(&folder.join(section.folder_name()), problems),
        None => Vec::new(),
    };
    let mut sources = section.built_in_sources();
    sources.retain(|source| !own_paths.iter().any(|path| name_of(path) == source.name));
    sources.sort_by(|a, b| a.name.cmp(&b.name));
    for path in &own_paths {
        match Source::from_file(path) {
            Ok(source) => sources.push(source),
            Err(problem) => problems.push(problem),
        }
    }
    sources
}

/// `shop.toml`: the shop's own, or else the built-in one.
pub(super) fn settings_file(folder: Option<&Path>, problems: &mut Vec<Problem>) -> Option<Source> {
    let sources = in_section(folder, Section::Root, problems);
    sources.into_iter().find(|source| source.name == "shop")
}

/// Whether the folder holds nothing but what `init` wrote.
pub fn is_as_built(folder: &Path) -> bool {
    !folder.exists() || matches_built_in(folder, folder)
}

fn matches_built_in(path: &Path, root: &Path) -> bool {
    if let Ok(entries) = fs::read_dir(path) {
        return entries
            .flatten()
            .all(|entry| matches_built_in(&entry.path(), root));
    }
    if let Ok(name) = path.strip_prefix(root)
        && let Some(built_in) = BUILT_IN.get_file(name)
        && let Ok(bytes) = fs::read(path)
    {
        return bytes == built_in.contents();
    }
    false
}

/// A built-in file's place in a shop.
pub struct InstalledFile {
    pub path: PathBuf,
    /// False if the shop already had it.
    pub written: bool,
}

/// Writes each built-in file that the shop lacks. The translations are not a shop's to change.
pub fn write_missing(folder: &Path) -> Result<Vec<InstalledFile>, Problem> {
    let mut built_in: Vec<&File<'_>> = BUILT_IN.files().collect();
    for section in BUILT_IN.dirs() {
        if !section.path().ends_with("locales") {
            built_in.extend(section.files());
        }
    }
    let mut installed = Vec::new();
    for file in built_in {
        let path = folder.join(file.path());
        let is_missing = fs::symlink_metadata(&path).is_err();
        if is_missing {
            files::write(&path, file.contents())?;
        }
        installed.push(InstalledFile {
            path,
            written: is_missing,
        });
    }
    Ok(installed)
}
