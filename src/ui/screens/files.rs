//! Choosing a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use crate::base::error::Error;
use crate::base::files;
use crate::documents::has_extension;
use crate::ui::prelude::*;
use crate::ui::widgets::table;

const MAX_ENTRIES: usize = 2000;

/// What to do with the chosen file.
type OnChosen = Arc<dyn Fn(PathBuf, &View<'_>) -> Action + Send + Sync>;

/// A page that lists one folder: its folders, and then its files of the wanted kinds.
#[derive(Clone)]
pub struct Picker {
    folder: PathBuf,
    entries: Vec<Entry>,
    extensions: &'static [&'static str],
    on_chosen: OnChosen,
}

#[derive(Clone)]
struct Entry {
    path: PathBuf,
    is_folder: bool,
}

impl Entry {
    fn row(&self) -> (Tone, Vec<String>) {
        let name = self.path.file_name().unwrap_or_default().display();
        let mark = if self.is_folder { "/" } else { "" };
        (Tone::Plain, vec![format!("{name}{mark}")])
    }
}

/// What a chosen path turned out to be.
enum Visited {
    Folder(Picker),
    File(PathBuf),
}

impl Picker {
    /// Opens a picker in the working directory.
    pub fn browse(
        view: &View<'_>,
        extensions: &'static [&'static str],
        on_chosen: impl Fn(PathBuf, &View<'_>) -> Action + Send + Sync + 'static,
    ) -> Action {
        let folder = env::current_dir().unwrap_or_else(|_| view.home.root().into());
        Self::browse_from(folder, extensions, on_chosen)
    }

    /// Opens a picker in this folder, or in the nearest above it that exists.
    pub fn browse_from(
        folder: PathBuf,
        extensions: &'static [&'static str],
        on_chosen: impl Fn(PathBuf, &View<'_>) -> Action + Send + Sync + 'static,
    ) -> Action {
        let picker = Self {
            folder: PathBuf::new(),
            entries: Vec::new(),
            extensions,
            on_chosen: Arc::new(on_chosen),
        };
        let read = move || {
            let existing = folder.ancestors().find(|folder| folder.is_dir());
            picker.read_folder(existing.unwrap_or(&folder))
        };
        Action::work(read, |picker, _| Action::open(picker))
    }

    fn is_wanted(&self, file: &Path) -> bool {
        self.extensions
            .iter()
            .any(|extension| has_extension(file, extension))
    }

    /// The same picker, in another folder.
    fn read_folder(self, folder: &Path) -> Result<Self, Error> {
        let mut entries = Vec::new();
        for found in fs::read_dir(folder)
            .map_err(files::failed(folder))?
            .flatten()
        {
            let is_hidden = found.file_name().as_encoded_bytes().starts_with(b".");
            if is_hidden {
                continue;
            }
            let path = found.path();
            let is_folder = path.is_dir();
            if is_folder || self.is_wanted(&path) {
                entries.push(Entry { path, is_folder });
            }
            if entries.len() == MAX_ENTRIES {
                break;
            }
        }
        entries.sort_by_key(|entry| {
            let name = entry.path.to_string_lossy().to_lowercase();
            (!entry.is_folder, name)
        });
        Ok(Self {
            folder: folder.to_owned(),
            entries,
            ..self
        })
    }

    /// Goes into a folder, or chooses a file.
    fn visit(&self, path: PathBuf) -> Action {
        let picker = self.clone();
        let on_chosen = self.on_chosen.clone();
        let read = move || {
            if path.is_dir() {
                picker.read_folder(&path).map(Visited::Folder)
            } else {
                Ok(Visited::File(path))
            }
        };
        Action::work(read, move |visited, view| match visited {
            Visited::Folder(picker) => Action::close_and_open(picker),
            Visited::File(path) => on_chosen(path, view),
        })
    }

    fn path_form(&self) -> Form {
        let picker = self.clone();
        let path = Field::blank(t!("field.file"));
        Form::new(t!("key.type_path"), [path], move |[path], _| {
            Ok(picker.visit(picker.folder.join(path.text())))
        })
    }
}

impl Page for Picker {
    fn title(&self, _: &View<'_>) -> String {
        self.folder.display().to_string()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(entry) = view.chosen(&self.entries) {
            let open = self.visit(entry.path.clone());
            commands.push(Command::enter(t!("key.open"), open));
        }
        if let Some(parent) = self.folder.parent() {
            let go_up = self.visit(parent.to_owned());
            commands.push(Command::on(KeyCode::Left, t!("key.folder_up"), go_up));
        }
        commands.push(Command::form('/', self.path_form()));
        commands
    }

    fn draw(&self, _: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let listing = table::headless(self.entries.iter().map(Entry::row).collect());
        let when_empty = t!("file.none_here", endings = self.extensions.join(", "));
        canvas.list(area, &listing, &when_empty);
    }
}
