//! Choosing a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use crate::base::error::Error;
use crate::base::files;
use crate::documents::has_ending;
use crate::ui::prelude::*;

const MAX_ENTRIES: usize = 2000;

/// What to do with the file. A page that it opens takes the picker's place.
type Take = Arc<dyn Fn(PathBuf, &View<'_>) -> Action + Send + Sync>;

#[derive(Clone)]
pub struct Picker {
    folder: PathBuf,
    /// Folders first.
    entries: Vec<(PathBuf, bool)>,
    endings: &'static [&'static str],
    take: Take,
}

impl Picker {
    pub fn browse(
        view: &View<'_>,
        endings: &'static [&'static str],
        take: impl Fn(PathBuf, &View<'_>) -> Action + Send + Sync + 'static,
    ) -> Action {
        Self::browse_from(
            env::current_dir().unwrap_or_else(|_| view.home.root().into()),
            endings,
            take,
        )
    }

    pub fn browse_from(
        folder: PathBuf,
        endings: &'static [&'static str],
        take: impl Fn(PathBuf, &View<'_>) -> Action + Send + Sync + 'static,
    ) -> Action {
        let picker = Self {
            folder: PathBuf::new(),
            entries: Vec::new(),
            endings,
            take: Arc::new(take),
        };
        Action::work(
            move || {
                picker.read(
                    folder
                        .ancestors()
                        .find(|folder| folder.is_dir())
                        .unwrap_or(&folder),
                )
            },
            |picker, _| Action::open(picker),
        )
    }

    fn read(self, folder: &Path) -> Result<Self, Error> {
        let found = fs::read_dir(folder)
            .map_err(files::failed(folder))?
            .flatten()
            .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let wanted = |(path, is_folder): &(PathBuf, bool)| {
            *is_folder || self.endings.iter().any(|ending| has_ending(path, ending))
        };
        let mut entries: Vec<_> = found
            .map(|entry| (entry.path(), entry.path().is_dir()))
            .filter(wanted)
            .take(MAX_ENTRIES)
            .collect();
        entries
            .sort_by_key(|(path, is_folder)| (!is_folder, path.to_string_lossy().to_lowercase()));
        Ok(Self {
            folder: folder.to_owned(),
            entries,
            ..self
        })
    }

    fn visit(&self, path: PathBuf) -> Action {
        let (picker, take) = (self.clone(), self.take.clone());
        let look = move || Ok((path.is_dir().then(|| picker.read(&path)).transpose()?, path));
        Action::work(look, move |(inside, path), view| match inside {
            Some(picker) => Action::All(vec![Action::Back, Action::open(picker)]),
            None => take(path, view),
        })
    }
}

impl Page for Picker {
    fn title(&self, _: &View<'_>) -> String {
        self.folder.display().to_string()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let (picker, title) = (self.clone(), t!("key.type_path"));
        let typed = Form::new(
            &title,
            [Field::blank(t!("field.file"))],
            move |[path], _| Ok(picker.visit(picker.folder.join(path.text()))),
        );
        let chosen = view
            .chosen(&self.entries)
            .map(|(path, _)| Command::enter(t!("key.open"), self.visit(path.clone())));
        let up = self.folder.parent().map(|parent| {
            Command::on(
                KeyCode::Left,
                t!("key.folder_up"),
                self.visit(parent.to_owned()),
            )
        });
        chosen
            .into_iter()
            .chain(up)
            .chain([Command::new('/', title, typed)])
            .collect()
    }

    fn draw(&self, _: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let row = |(path, is_folder): &(PathBuf, bool)| {
            (
                Tone::Plain,
                vec![format!(
                    "{}{}",
                    path.file_name().unwrap_or_default().display(),
                    if *is_folder { "/" } else { "" }
                )],
            )
        };
        let none = t!("file.none_here", endings = self.endings.join(", "));
        canvas.list(
            area,
            &Listing {
                headings: Vec::new(),
                rows: self.entries.iter().map(row).collect(),
            },
            &none,
        );
    }
}
