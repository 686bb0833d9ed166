//! One drive's parameters beside another set, and writing the differences.

use crate::base::clock;
use crate::documents::exports;
use crate::machines::rig::driver::Settings;
use crate::machines::rig::rules::parameters::{self, Change, Parameters, Row};
use crate::machines::rig::service::{RigQuery, RigRequest};
use crate::records::machines::drive::Values;
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;

#[derive(Clone)]
pub struct ParametersPage {
    axis: String,
    /// What it is compared with, and its name.
    other: Option<(String, Values)>,
}

impl ParametersPage {
    pub fn of(axis: &str) -> Self {
        Self {
            axis: axis.to_owned(),
            other: None,
        }
    }

    fn beside(&self, name: String, values: Values) -> Action {
        Action::replace(Self {
            axis: self.axis.clone(),
            other: Some((name, values)),
        })
    }

    fn wanted(&self) -> Values {
        self.other.clone().unwrap_or_default().1
    }

    fn rows(&self, view: &View<'_>) -> Vec<Row> {
        let known = Settings::of(view.machine)
            .ok()
            .zip(view.answer::<Parameters>());
        known
            .map(|(settings, drive)| parameters::compare(settings, &drive.now, &self.wanted()))
            .unwrap_or_default()
    }

    fn write(&self, rows: &[Row], view: &View<'_>) -> Option<Command> {
        let changes = Some(parameters::changes(rows)).filter(|changes| !changes.is_empty())?;
        let list = changes
            .iter()
            .map(Change::describe)
            .collect::<Vec<_>>()
            .join(", ");
        let request = RigRequest::Write {
            axis: self.axis.clone(),
            changes,
        };
        let form = view.confirm(t!("rig.write_question", axis = self.axis), list, request);
        let warning = parameters::warning(Settings::of(view.machine).ok()?, rows);
        let form = warning
            .into_iter()
            .fold(form, |form, words| form.with_paragraph(Tone::Alarm, words));
        Some(Command::new('w', t!("rig.write"), form))
    }

    fn edit(&self, row: &Row) -> Command {
        let (page, parameter) = (self.clone(), row.spec.parameter);
        let field = Field::filled(parameter, or_empty(row.wanted.or(row.now)));
        let form = Form::new(&row.spec.name, [field], move |[value], _| {
            let mut wanted = page.wanted();
            wanted.insert(parameter, value.read(parameters::value)?);
            Ok(page.beside(t!("rig.edited"), wanted))
        });
        Command::enter(t!("key.change"), form)
    }

    fn choose_backup(&self, drive: &Parameters) -> Option<Command> {
        let (page, backups) = (self.clone(), drive.backups.clone());
        let names = backups
            .iter()
            .map(|backup| format!("{} {}", clock::minute(backup.stamp.at), backup.stamp.by));
        let title = t!("rig.backups");
        let form = Form::new(
            &title,
            [Field::choice(&title, names, 0)],
            move |[chosen], _| {
                Ok(page.beside(chosen.text(), backups[chosen.index()].values.clone()))
            },
        );
        drive
            .backups
            .first()
            .map(|_| Command::new('o', title, form))
    }

    fn choose_file(&self, view: &View<'_>) -> Action {
        let page = self.clone();
        Picker::browse(view, &["csv", "xlsx", "txt"], move |path, view| {
            let (page, machine, name) = (
                page.clone(),
                view.machine.clone(),
                path.display().to_string(),
            );
            let read = move || Ok(parameters::read(&path, Settings::of(&machine)?)?);
            Action::work(read, move |values, _| {
                Action::All(vec![Action::Back, page.beside(name, values)])
            })
        })
    }
}

impl Page for ParametersPage {
    fn title(&self, _: &View<'_>) -> String {
        format!("{} {}", t!("rig.parameters"), self.axis)
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        Some(RigQuery::Parameters(view.machine.id.clone(), self.axis.clone()).into())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let (Ok(settings), Some(drive)) = (Settings::of(view.machine), view.answer::<Parameters>())
        else {
            return Vec::new();
        };
        let (rows, documented) = (self.rows(view), t!("rig.documented"));
        let mut commands: Vec<Command> = self.write(&rows, view).into_iter().collect();
        commands.extend(
            view.chosen(&rows)
                .filter(|row| row.spec.range.is_some())
                .map(|row| self.edit(row)),
        );
        commands.push(Command::new(
            'b',
            t!("setting.back_up"),
            view.ask(RigRequest::BackUp {
                axis: self.axis.clone(),
            }),
        ));
        commands.push(Command::new(
            'd',
            &documented,
            self.beside(documented.clone(), parameters::documented(settings)),
        ));
        commands.extend(self.choose_backup(drive));
        commands.push(Command::new('f', t!("field.file"), self.choose_file(view)));
        let name = format!("drive-{}", self.axis.to_lowercase());
        commands.push(export::command(&["csv", "xlsx"], move |ending, view| {
            export::tables(
                &name,
                ending,
                vec![exports::table(&rows, view.render_context())],
                view,
            )
        }));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let rows = self.rows(view);
        if let Some((name, _)) = &self.other {
            let differing = rows.iter().filter(|row| row.differs()).count();
            canvas.paragraph(
                &mut area,
                Tone::Plain,
                t!("setting.compared", name = name, n = differing),
            );
        }
        canvas.list(
            area,
            &listing(&rows, view.render_context()),
            &t!("rig.unread"),
        );
    }
}
