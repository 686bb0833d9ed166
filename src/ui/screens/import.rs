//! What importing a file of schedules would do.

use std::path::PathBuf;

use crate::base::files::Problem;
use crate::base::tabular;
use crate::domain::maintenance::dates::DateOrder;
use crate::domain::maintenance::import::{self, Imported};
use crate::station::{Done, UpkeepRequest};
use crate::ui::prelude::*;

pub const ENDINGS: &[&str] = &["csv", "tsv", "txt", "xlsx"];

struct Import {
    path: PathBuf,
    rows: Result<Vec<Imported>, Vec<Problem>>,
    doubt: Option<Text>,
}

fn read(path: PathBuf, order: Option<DateOrder>, view: &View<'_>) -> Action {
    let machines = view.shop.machine_names();
    let work = move || {
        let sheets = tabular::read(&path, None)?;
        Ok(Import {
            rows: import::read(&path, &sheets, &machines, order),
            doubt: tabular::doubt(&sheets),
            path,
        })
    };
    Action::work(work, |page, _| {
        Action::All(vec![Action::Back, Action::open(page)])
    })
}

pub fn preview(path: PathBuf, view: &View<'_>) -> Action {
    read(path, None, view)
}

impl Page for Import {
    fn title(&self, _: &View<'_>) -> String {
        format!(
            "{}: {}",
            t!("key.import"),
            self.path.file_name().unwrap_or_default().display()
        )
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let again = |key: char, label: String, order: Option<DateOrder>| {
            Command::new(key, label, read(self.path.clone(), order, view))
        };
        match &self.rows {
            Ok(rows) => vec![Command::new(
                'y',
                t!("import.all"),
                Action::ask_then(UpkeepRequest::Import(rows.clone()), |_: &Done, _| {
                    Action::Back
                }),
            )],
            Err(_) => vec![
                again('g', t!("key.read_again"), None),
                again('d', t!("import.day_first"), Some(DateOrder::DayFirst)),
                again('o', t!("import.month_first"), Some(DateOrder::MonthFirst)),
            ],
        }
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        self.doubt
            .iter()
            .for_each(|doubt| canvas.paragraph(&mut area, Tone::Warning, doubt));
        match &self.rows {
            Ok(rows) => canvas.list(
                area,
                &listing(
                    &rows
                        .iter()
                        .map(|row| row.against(&view.open_items.dues))
                        .collect::<Vec<_>>(),
                    view.render_context(),
                ),
                &t!("word.none"),
            ),
            Err(problems) => {
                let mut document = Document::default();
                document.items(t!("import.nothing"), problems);
                canvas.document(area, &document);
            }
        }
    }
}
