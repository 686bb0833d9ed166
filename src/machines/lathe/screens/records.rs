//! The lathe's past jobs, and its controller's settings beside a backup.

use std::path::PathBuf;

use super::controller;
use crate::base::clock;
use crate::machines::lathe::rules::mechanics::Settings;
use crate::machines::lathe::rules::settings;
use crate::machines::lathe::service::{LatheQuery, LatheRequest};
use crate::records::Scope;
use crate::records::machines::job::{Backup, Job};
use crate::ui::export;
use crate::ui::page::ROWS_SHOWN;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::run::RunPage;

pub struct Jobs;

fn jobs(view: &View<'_>, limit: Option<usize>) -> Query {
    LatheQuery::Jobs(Scope {
        machine: Some(view.machine.id.clone()),
        limit,
        ..Scope::default()
    })
    .into()
}

impl Page for Jobs {
    fn title(&self, _: &View<'_>) -> String {
        t!("job.jobs")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(jobs(view, Some(ROWS_SHOWN)))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let open = view
            .chosen(view.rows::<Job>())
            .map(|job| Command::enter(t!("key.open"), Action::open(RunPage(job.setup.run))));
        open.into_iter()
            .chain([export::rows::<Job>(jobs(view, None))])
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(
            area,
            &listing(view.rows::<Job>(), view.render_context()),
            &t!("word.none"),
        );
    }
}

#[derive(Default)]
pub struct SettingsPage {
    /// How many backups before the newest.
    older: usize,
    file: Option<(String, Settings)>,
}

impl SettingsPage {
    fn saved(&self, view: &View<'_>) -> Option<(String, Settings)> {
        let backup = || view.rows::<Backup>().get(self.older);
        self.file.clone().or_else(|| {
            backup().map(|backup| (clock::minute(backup.stamp.at), backup.settings.clone()))
        })
    }
}

impl Page for SettingsPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("setting.title")
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(LatheQuery::Backups(view.machine.id.clone()).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let compare = |path: PathBuf, _: &View<'_>| {
            let read = move || Ok((path.display().to_string(), settings::read(&path)?));
            Action::work(read, |file, _| {
                Action::All(vec![
                    Action::Back,
                    Action::replace(Self {
                        older: 0,
                        file: Some(file),
                    }),
                ])
            })
        };
        let save = |view: &View<'_>| {
            export::text(
                "grbl-settings",
                "txt",
                settings::text(&controller(view).settings),
                view,
            )
        };
        let backups = view.rows::<Backup>().len();
        let older = Self {
            older: (self.older + 1) % backups.max(1),
            file: None,
        };
        let mut commands = vec![
            Command::new(
                'b',
                t!("setting.back_up"),
                view.ask(LatheRequest::SaveSettings),
            ),
            Command::new(
                'f',
                t!("setting.with_file"),
                Picker::browse(view, &["txt", "nc", "log"], compare),
            ),
            Command::new('x', t!("key.export"), Action::Later(Box::new(save))),
        ];
        commands.extend(
            (backups > 1).then(|| Command::new('o', t!("setting.older"), Action::replace(older))),
        );
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let (saved, now) = (self.saved(view), &controller(view).settings);
        let mut rows = settings::compare(now, saved.as_ref().map(|(_, settings)| settings));
        rows.sort_by_key(|row| !row.differs);
        let differing = rows.iter().filter(|row| row.differs).count();
        let (tone, words) = match saved {
            _ if now.is_empty() => (Tone::Warning, t!("lathe.no_settings")),
            Some((name, _)) => (
                if differing > 0 {
                    Tone::Warning
                } else {
                    Tone::Plain
                },
                t!("setting.compared", name = name, n = differing),
            ),
            None => (Tone::Quiet, t!("setting.no_backup")),
        };
        canvas.paragraph(&mut area, tone, words);
        canvas.list(area, &listing(&rows, view.render_context()), "");
    }
}
