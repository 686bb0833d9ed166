//! The lathe's past jobs, and its controller's settings beside a backup.

use std::path::PathBuf;

use super::controller;
use crate::base::clock;
use crate::machines::lathe::rules::settings::{self, Settings};
use crate::machines::lathe::service::{LatheQuery, ManualRequest};
use crate::records::Scope;
use crate::records::machines::job::{Backup, Job};
use crate::ui::export;
use crate::ui::page::ROWS_SHOWN;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::run::RunPage;

const SETTINGS_EXTENSIONS: [&str; 3] = ["txt", "nc", "log"];

/// The list of a lathe's jobs.
pub struct JobsPage;

fn jobs_query(view: &View<'_>, limit: Option<usize>) -> Query {
    let scope = Scope {
        machine: Some(view.machine.id.clone()),
        limit,
        ..Scope::default()
    };
    LatheQuery::Jobs(scope).into()
}

impl Page for JobsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("job.jobs")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(jobs_query(view, Some(ROWS_SHOWN)))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(job) = view.chosen(view.rows::<Job>()) {
            let open_run = Action::open(RunPage(job.setup.run));
            commands.push(Command::enter(t!("key.open"), open_run));
        }
        commands.push(export::rows::<Job>(jobs_query(view, None)));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let jobs = listing(view.rows::<Job>(), view.render_context());
        canvas.list(area, &jobs, &t!("word.none"));
    }
}

/// What the controller's settings are compared with.
#[derive(Clone)]
struct Baseline {
    /// The path of a file, or the time of a backup.
    name: String,
    settings: Settings,
}

/// The controller's settings, with those that differ from a backup or a file first.
#[derive(Default)]
pub struct SettingsPage {
    /// 0 is the newest.
    backup_index: usize,
    /// It takes the place of the backup.
    file: Option<Baseline>,
}

impl SettingsPage {
    fn baseline(&self, view: &View<'_>) -> Option<Baseline> {
        if let Some(file) = &self.file {
            return Some(file.clone());
        }
        let backup = view.rows::<Backup>().get(self.backup_index)?;
        Some(Baseline {
            name: clock::minute(backup.stamp.at),
            settings: backup.settings.clone(),
        })
    }
}

fn compare_with_file(path: PathBuf, _: &View<'_>) -> Action {
    let read = move || {
        Ok(Baseline {
            name: path.display().to_string(),
            settings: settings::read(&path)?,
        })
    };
    Action::work(read, |file, _| {
        let page = SettingsPage {
            backup_index: 0,
            file: Some(file),
        };
        Action::All(vec![Action::Back, Action::replace(page)])
    })
}

fn export_settings(view: &View<'_>) -> Action {
    let text = settings::to_text(&controller(view).settings);
    export::text("grbl-settings", "txt", text, view)
}

impl Page for SettingsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("setting.title")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(LatheQuery::Backups(view.machine.id.clone()).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let back_up = view.ask(ManualRequest::SaveSettings);
        let pick_file = Picker::browse(view, &SETTINGS_EXTENSIONS, compare_with_file);
        let export = Action::Later(Box::new(export_settings));
        let mut commands = vec![
            Command::new('b', t!("setting.back_up"), back_up),
            Command::new('f', t!("setting.with_file"), pick_file),
            Command::new('x', t!("key.export"), export),
        ];
        let backups = view.rows::<Backup>().len();
        if backups > 1 {
            let older = Self {
                backup_index: (self.backup_index + 1) % backups,
                file: None,
            };
            commands.push(Command::new(
                'o',
                t!("setting.older"),
                Action::replace(older),
            ));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let current = &controller(view).settings;
        let baseline = self.baseline(view);
        let saved = baseline.as_ref().map(|baseline| &baseline.settings);
        let mut rows = settings::compare(current, saved);
        rows.sort_by_key(|row| !row.differs);
        if current.is_empty() {
            canvas.paragraph(&mut area, Tone::Warning, t!("lathe.no_settings"));
        } else if let Some(baseline) = &baseline {
            let differing = rows.iter().filter(|row| row.differs).count();
            let tone = if differing > 0 {
                Tone::Warning
            } else {
                Tone::Plain
            };
            let heading = t!("setting.compared", name = baseline.name, n = differing);
            canvas.paragraph(&mut area, tone, heading);
        } else {
            canvas.paragraph(&mut area, Tone::Quiet, t!("setting.no_backup"));
        }
        canvas.list(area, &listing(&rows, view.render_context()), "");
    }
}
