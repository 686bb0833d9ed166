//! One drive's parameters beside another set, and writing the differences.

use crate::base::clock;
use crate::documents::exports;
use crate::machines::rig::driver::Settings;
use crate::machines::rig::rules::parameter_file;
use crate::machines::rig::rules::parameters::{self, Comparison, Parameters};
use crate::machines::rig::service::{RigQuery, RigRequest};
use crate::records::machines::drive::{Backup, Values};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;

/// A backup, a file, the builders' set-up, or what has been edited.
#[derive(Clone)]
struct ParameterSet {
    name: String,
    values: Values,
}

/// The parameters of one drive, as they are read from it.
#[derive(Clone)]
pub struct ParametersPage {
    axis: String,
    compared_with: Option<ParameterSet>,
}

impl ParametersPage {
    pub fn of(axis: &str) -> Self {
        Self {
            axis: axis.to_owned(),
            compared_with: None,
        }
    }

    fn compare_with(&self, name: String, values: Values) -> Action {
        Action::replace(Self {
            axis: self.axis.clone(),
            compared_with: Some(ParameterSet { name, values }),
        })
    }

    fn wanted(&self) -> Values {
        match &self.compared_with {
            Some(set) => set.values.clone(),
            None => Values::new(),
        }
    }

    /// Empty until the drive has been read.
    fn rows(&self, view: &View<'_>) -> Vec<Comparison> {
        let Ok(settings) = Settings::of(view.machine) else {
            return Vec::new();
        };
        let Some(drive) = view.answer::<Parameters>() else {
            return Vec::new();
        };
        parameters::compare(settings, &drive.now, &self.wanted())
    }

    fn write_command(
        &self,
        settings: &Settings,
        rows: &[Comparison],
        view: &View<'_>,
    ) -> Option<Command> {
        let changes = parameters::changes(rows);
        if changes.is_empty() {
            return None;
        }
        let title = t!("rig.write_question", axis = self.axis);
        let list = parameters::list_changes(&changes);
        let axis = self.axis.clone();
        let mut form = view.confirm(title, list, RigRequest::Write { axis, changes });
        if let Some(warning) = parameters::safeguard_warning(settings, rows) {
            form = form.with_paragraph(Tone::Alarm, warning);
        }
        Some(Command::new('w', t!("rig.write"), form))
    }

    fn edit_command(&self, row: &Comparison) -> Command {
        let page = self.clone();
        let parameter = row.spec.parameter;
        let field = Field::filled(parameter, or_empty(row.wanted.or(row.now)));
        let form = Form::new(&row.spec.name, [field], move |[value], _| {
            let mut wanted = page.wanted();
            wanted.insert(parameter, value.read(parameters::parse_value)?);
            Ok(page.compare_with(t!("rig.edited"), wanted))
        });
        Command::enter(t!("key.change"), form)
    }

    fn back_up_command(&self, view: &View<'_>) -> Command {
        let axis = self.axis.clone();
        let action = view.ask(RigRequest::BackUp { axis });
        Command::new('b', t!("setting.back_up"), action)
    }

    fn documented_command(&self, settings: &Settings) -> Command {
        let name = t!("rig.documented");
        let action = self.compare_with(name.clone(), parameters::documented(settings));
        Command::new('d', name, action)
    }

    fn backups_command(&self, backups: Vec<Backup>) -> Command {
        let page = self.clone();
        let title = t!("rig.backups");
        let names = backups
            .iter()
            .map(|backup| format!("{} {}", clock::minute(backup.stamp.at), backup.stamp.by));
        let field = Field::choice(&title, names, 0);
        let form = Form::new(&title, [field], move |[chosen], _| {
            let values = backups[chosen.index()].values.clone();
            Ok(page.compare_with(chosen.text(), values))
        });
        Command::new('o', title, form)
    }

    fn file_command(&self, view: &View<'_>) -> Command {
        let page = self.clone();
        let browse = Picker::browse(view, &["csv", "xlsx", "txt"], move |path, view| {
            let page = page.clone();
            let machine = view.machine.clone();
            let name = path.display().to_string();
            let read = move || Ok(parameter_file::read(&path, Settings::of(&machine)?)?);
            Action::work(read, move |values, _| {
                Action::All(vec![Action::Back, page.compare_with(name, values)])
            })
        });
        Command::new('f', t!("field.file"), browse)
    }

    fn export_command(&self, rows: Vec<Comparison>) -> Command {
        let name = format!("drive-{}", self.axis.to_lowercase());
        export::command(&["csv", "xlsx"], move |extension, view| {
            let table = exports::table(&rows, view.render_context());
            export::tables(&name, extension, vec![table], view)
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
        let Ok(settings) = Settings::of(view.machine) else {
            return Vec::new();
        };
        let Some(drive) = view.answer::<Parameters>() else {
            return Vec::new();
        };
        let rows = self.rows(view);
        let mut commands = Vec::new();
        commands.extend(self.write_command(settings, &rows, view));
        if let Some(row) = view.chosen(&rows)
            && row.is_writable()
        {
            commands.push(self.edit_command(row));
        }
        commands.push(self.back_up_command(view));
        commands.push(self.documented_command(settings));
        if !drive.backups.is_empty() {
            commands.push(self.backups_command(drive.backups.clone()));
        }
        commands.push(self.file_command(view));
        commands.push(self.export_command(rows));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let rows = self.rows(view);
        if let Some(set) = &self.compared_with {
            let differing = rows.iter().filter(|row| row.differs()).count();
            let heading = t!("setting.compared", name = set.name, n = differing);
            canvas.paragraph(&mut area, Tone::Plain, heading);
        }
        let list = listing(&rows, view.render_context());
        canvas.list(area, &list, &t!("rig.unread"));
    }
}
