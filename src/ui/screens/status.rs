//! The health of the shop's files, records and clock.

use crate::base::clock;
use crate::config::Machine;
use crate::records::backup::{self, Written};
use crate::records::destination::Disk;
use crate::records::verify::{self, Checkpoint, Verified};
use crate::station::ShopRequest;
use crate::ui::prelude::*;

/// Everything that a banner says to look at.
pub struct StatusPage;

/// The station names the point to check up to. The files are then read off its thread.
fn verify_records() -> Action {
    Action::ask_then(ShopRequest::Audit, |checkpoint: &Checkpoint, view| {
        let data = view.home.data();
        let checkpoint = checkpoint.clone();
        let work = move || Ok(verify::verify(&data, &checkpoint, &mut |_| ())?);
        Action::work(work, |verified, _| report_verified(&verified))
    })
}

fn report_verified(verified: &Verified) -> Action {
    if !verified.survey.flaws.is_empty() {
        Action::ask(ShopRequest::ReportDamage(verified.describe()))
    } else if verified.index_differs {
        Action::ask(ShopRequest::Rebuild)
    } else {
        Action::Notice(Tone::Plain, verified.describe())
    }
}

fn backup_form(view: &View<'_>) -> Form {
    let usual_folder = view.shop.settings.backups.folder_in(view.home);
    let folder = Field::filled(t!("backup.into"), usual_folder.display());
    Form::new(t!("setting.back_up"), [folder], |[folder], view| {
        let name = format!("bengkel-{}.zip", view.now.format("%Y%m%d-%H%M%S"));
        let path = view.home.root().join(folder.text()).join(name);
        let home = view.home.clone();
        let backups = view.shop.settings.backups.clone();
        let now = view.now;
        let write = move || Ok(backup::write(&home, &backups, &path, now)?);
        Ok(Action::work(write, |written, _| report_backup(written)))
    })
}

fn report_backup(written: Written) -> Action {
    if let Some(damage) = written.manifest.damage {
        return Action::ask(ShopRequest::ReportDamage(damage));
    }
    let mut sentences = Vec::from_iter(written.disk.remark());
    sentences.push(msg!("file.wrote", path = written.path.display()));
    let tone = if written.disk == Disk::Doubtful {
        Tone::Warning
    } else {
        Tone::Plain
    };
    Action::Notice(tone, Text::join(&sentences, " "))
}

pub fn confirm_clock_form(view: &View<'_>) -> Form {
    let question = t!("clock.question", now = clock::minute(view.now));
    Form::confirm(t!("clock.is_right"), question, || {
        Action::ask(ShopRequest::ConfirmClock)
    })
}

/// Why the computer's clock may be wrong.
fn clock_warning(view: &View<'_>) -> Option<Text> {
    clock::warning(view.now, view.open_items.totals.newest)
}

/// What is wrong, the worst first, and how the background tasks last went.
fn add_health(document: &mut Document, view: &View<'_>) {
    let snapshot = view.snapshot;
    let alarms = [
        &snapshot.storage_trouble,
        &snapshot.damage,
        &clock_warning(view),
    ];
    for alarm in alarms.into_iter().flatten() {
        document.paragraph(Tone::Alarm, alarm);
    }
    for problem in &view.shop.problems {
        document.paragraph(Tone::Warning, problem);
    }
    for repair in &snapshot.repairs {
        document.paragraph(Tone::Plain, repair);
    }
    for task in [&snapshot.background.backup, &snapshot.background.broker] {
        match task.get() {
            Some(Ok(message)) => document.paragraph(Tone::Plain, message),
            Some(Err(error)) => document.paragraph(Tone::Warning, error.describe()),
            None => {}
        }
    }
}

fn describe_port(machine: &Machine, view: &View<'_>) -> Option<String> {
    let readings = view.links.readings(&machine.id)?;
    let port = machine.port()?;
    let state = readings.link.label();
    let problem = or_empty(readings.trouble);
    Some(format!("{}: {port} ({state}) {problem}", machine.name))
}

impl Page for StatusPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.status")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![
            Command::new('g', t!("key.read_again"), Action::ask(ShopRequest::Reload)),
            Command::new('v', t!("records.verify"), verify_records()),
            Command::form('b', backup_form(view)),
        ];
        if clock_warning(view).is_some() {
            commands.push(Command::form('c', confirm_clock_form(view)));
        }
        if view.snapshot.damage.is_some() {
            let accept = Action::ask(ShopRequest::AcknowledgeDamage);
            commands.push(Command::new('d', t!("records.accept"), accept));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let mut document = Document::default();
        add_health(&mut document, view);
        document.facts([
            (t!("field.version"), env!("CARGO_PKG_VERSION").into()),
            (t!("field.folder"), view.home.root().display().to_string()),
            (t!("field.records"), view.open_items.seq.to_string()),
        ]);
        let machines = view.shop.machines.iter();
        let ports = machines.filter_map(|machine| describe_port(machine, view));
        document.items(t!("field.port"), ports);
        canvas.document(area, &document);
    }
}
