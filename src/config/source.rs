//! Finding configuration files: the built-in ones, and the shop's in their place.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::fields::{Document, Fields};
use crate::base::files::{self, MIB, Problem};

static BUILT_IN: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/config");

const MAX_BYTES: u64 = MIB;

pub struct Source {
    /// The file's name without its ending, in lower case.
    pub name: String,
    pub path: PathBuf,
    pub text: String,
}

fn name_of(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

impl Source {
    pub fn of_file(path: &Path) -> Result<Self, Problem> {
        Ok(Self {
            name: name_of(path),
            path: path.to_owned(),
            text: files::read_text(path, MAX_BYTES)?,
        })
    }

    fn built_in(file: &include_dir::File<'_>) -> Self {
        let text = file.contents_utf8().unwrap_or_default().to_owned();
        Self {
            name: name_of(file.path()),
            path: file.path().to_owned(),
            text,
        }
    }

    /// Gives nothing if the file has any problem: half a procedure is worse than none.
    pub(super) fn read<T>(
        &self,
        problems: &mut Vec<Problem>,
        read: impl FnOnce(&Fields<'_>) -> T,
    ) -> Option<T> {
        Document::read(self, read)
            .map_err(|found| problems.extend(found))
            .ok()
    }
}

/// The built-in files that the shop has not replaced, then the shop's own.
pub fn in_section(
    folder: Option<&Path>,
    section: &str,
    problems: &mut Vec<Problem>,
) -> Vec<Source> {
    let mut paths = Vec::new();
    if let Some(section) = folder
        .map(|folder| folder.join(section))
        .filter(|section| section.is_dir())
    {
        match fs::read_dir(&section) {
            Ok(entries) => paths.extend(entries.flatten().map(|entry| entry.path())),
            Err(error) => problems.push(files::failed(&section)(error)),
        }
    }
    paths.retain(|path| {
        path.extension()
            .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
            && !name_of(path).starts_with('.')
    });
    paths.sort();
    let built_in = if section.is_empty() {
        Some(&BUILT_IN)
    } else {
        BUILT_IN.get_dir(section)
    };
    let mut sources: Vec<Source> = built_in
        .into_iter()
        .flat_map(Dir::files)
        .map(Source::built_in)
        .collect();
    sources.retain(|source| !paths.iter().any(|path| name_of(path) == source.name));
    sources.sort_by(|a, b| a.name.cmp(&b.name));
    sources.extend(paths.iter().filter_map(|path| {
        Source::of_file(path)
            .map_err(|problem| problems.push(problem))
            .ok()
    }));
    sources
}

/// Whether the folder holds nothing but what `init` wrote.
pub fn is_as_built(folder: &Path) -> bool {
    fn same(path: &Path, root: &Path) -> bool {
        let built_in = || {
            path.strip_prefix(root)
                .ok()
                .and_then(|name| BUILT_IN.get_file(name))
        };
        match fs::read_dir(path) {
            Ok(entries) => entries.flatten().all(|entry| same(&entry.path(), root)),
            Err(_) => built_in()
                .is_some_and(|file| fs::read(path).is_ok_and(|bytes| bytes == file.contents())),
        }
    }
    !folder.exists() || same(folder, folder)
}

/// Writes each built-in file that the shop lacks. Gives every path, and whether it was written.
pub fn write_missing(folder: &Path) -> Result<Vec<(PathBuf, bool)>, Problem> {
    let sections = BUILT_IN
        .dirs()
        .filter(|section| !section.path().ends_with("locales"));
    let write = |file: &include_dir::File<'_>| {
        let path = folder.join(file.path());
        let missing = fs::symlink_metadata(&path).is_err();
        if missing {
            files::write(&path, file.contents())?;
        }
        Ok((path, missing))
    };
    BUILT_IN
        .files()
        .chain(sections.flat_map(Dir::files))
        .map(write)
        .collect()
}
