//! What importing a file of schedules would do.

use std::path::PathBuf;

use crate::base::files::Problem;
use crate::base::tabular;
use crate::domain::maintenance::dates::DateOrder;
use crate::domain::maintenance::import::{self, Imported};
use crate::station::{Done, UpkeepRequest};
use crate::ui::prelude::*;

/// The kinds of file that schedules are read from.
pub const EXTENSIONS: &[&str] = &["csv", "tsv", "txt", "xlsx"];

/// The rows of a file, or what keeps it from being imported.
struct ImportPage {
    path: PathBuf,
    rows: Result<Vec<Imported>, Vec<Problem>>,
    /// What had to be guessed to read the file.
    warning: Option<Text>,
}

/// Reads the file, and shows it in place of the present page.
fn read_file(path: PathBuf, date_order: Option<DateOrder>, view: &View<'_>) -> Action {
    let machines = view.shop.machine_names();
    let work = move || {
        let sheets = tabular::read(&path, None)?;
        Ok(ImportPage {
            rows: import::read(&path, &sheets, &machines, date_order),
            warning: tabular::warning(&sheets),
            path,
        })
    };
    Action::work(work, |page, _| Action::close_and_open(page))
}

pub fn preview(path: PathBuf, view: &View<'_>) -> Action {
    read_file(path, None, view)
}

impl Page for ImportPage {
    fn title(&self, _: &View<'_>) -> String {
        let file_name = self.path.file_name().unwrap_or_default();
        format!("{}: {}", t!("key.import"), file_name.display())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        if let Ok(rows) = &self.rows {
            let request = UpkeepRequest::Import(rows.clone());
            let import = Action::ask_then(request, |_: &Done, _| Action::Back);
            return vec![Command::new('y', t!("import.all"), import)];
        }
        let read_again = |key: char, label: String, date_order: Option<DateOrder>| {
            Command::new(key, label, read_file(self.path.clone(), date_order, view))
        };
        vec![
            read_again('g', t!("key.read_again"), None),
            read_again('d', t!("import.day_first"), Some(DateOrder::DayFirst)),
            read_again('o', t!("import.month_first"), Some(DateOrder::MonthFirst)),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        if let Some(warning) = &self.warning {
            canvas.paragraph(&mut area, Tone::Warning, warning);
        }
        match &self.rows {
            Ok(rows) => {
                let dues = &view.open_items.dues;
                let changes: Vec<_> = rows.iter().map(|row| row.preview(dues)).collect();
                let listing = listing(&changes, view.render_context());
                canvas.list(area, &listing, &t!("word.none"));
            }
            Err(problems) => {
                let mut document = Document::default();
                document.items(t!("import.nothing"), problems);
                canvas.document(area, &document);
            }
        }
    }
}
