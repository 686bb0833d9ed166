//! The health of the shop's files, records and clock.

use crate::base::clock;
use crate::config::Machine;
use crate::records::backup::{self, Written};
use crate::records::destination::Disk;
use crate::records::verify::{self, Checkpoint};
use crate::station::ShopRequest;
use crate::ui::prelude::*;

pub struct Status;

fn verify() -> Command {
    let check = |checkpoint: &Checkpoint, view: &View<'_>| {
        let (data, checkpoint) = (view.home.data(), checkpoint.clone());
        Action::work(
            move || Ok(verify::verify(&data, &checkpoint, &mut |_| ())?),
            |verified, _| match verified.survey.flaws.first() {
                Some(_) => Action::ask(ShopRequest::ReportDamage(verified.describe())),
                None if verified.index_differs => Action::ask(ShopRequest::Rebuild),
                None => Action::Notice(Tone::Plain, verified.describe()),
            },
        )
    };
    Command::new(
        'v',
        t!("records.verify"),
        Action::ask_then(ShopRequest::Audit, check),
    )
}

fn report_backup(written: Written) -> Action {
    if let Some(what) = written.manifest.damage {
        return Action::ask(ShopRequest::ReportDamage(what));
    }
    let mut parts = Vec::from_iter(written.disk.remark());
    parts.push(msg!("file.wrote", path = written.path.display()));
    let tone = if written.disk == Disk::Doubtful {
        Tone::Warning
    } else {
        Tone::Plain
    };
    Action::Notice(tone, Text::join(&parts, " "))
}

fn back_up(view: &View<'_>) -> Command {
    let field = Field::filled(
        t!("backup.into"),
        view.shop.settings.backups.folder_in(view.home).display(),
    );
    let form = Form::new(t!("setting.back_up"), [field], |[folder], view| {
        let name = format!("bengkel-{}.zip", view.now.format("%Y%m%d-%H%M%S"));
        let path = view.home.root().join(folder.text()).join(name);
        let home = view.home.clone();
        let backups = view.shop.settings.backups.clone();
        let now = view.now;
        let write = move || Ok(backup::write(&home, &backups, &path, now)?);
        Ok(Action::work(write, |written, _| report_backup(written)))
    });
    Command::new('b', t!("setting.back_up"), form)
}

pub fn confirm_clock(view: &View<'_>) -> Form {
    let question = t!("clock.question", now = clock::minute(view.now));
    Form::confirm(t!("clock.is_right"), question, || {
        Action::ask(ShopRequest::ConfirmClock)
    })
}

impl Page for Status {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.status")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![Command::new(
            'g',
            t!("key.read_again"),
            Action::ask(ShopRequest::Reload),
        )];
        commands.extend([verify(), back_up(view)]);
        if clock::doubt(view.now, view.open_items.totals.newest).is_some() {
            commands.push(Command::new('c', t!("clock.is_right"), confirm_clock(view)));
        }
        if view.snapshot.damage.is_some() {
            commands.push(Command::new(
                'd',
                t!("records.accept"),
                Action::ask(ShopRequest::AcknowledgeDamage),
            ));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let mut document = Document::default();
        let doubt = clock::doubt(view.now, view.open_items.totals.newest);
        view.snapshot
            .storage_trouble
            .iter()
            .chain(&view.snapshot.damage)
            .chain(&doubt)
            .for_each(|why| document.paragraph(Tone::Alarm, why));
        view.shop
            .problems
            .iter()
            .for_each(|problem| document.paragraph(Tone::Warning, problem));
        view.snapshot
            .repairs
            .iter()
            .for_each(|what| document.paragraph(Tone::Plain, what));
        for outcome in [
            &view.snapshot.background.backup,
            &view.snapshot.background.broker,
        ]
        .into_iter()
        .filter_map(|task| task.get())
        {
            let tone = if outcome.is_ok() {
                Tone::Plain
            } else {
                Tone::Warning
            };
            document.paragraph(tone, outcome.unwrap_or_else(|why| why.describe()));
        }
        document.facts([
            (t!("field.version"), env!("CARGO_PKG_VERSION").into()),
            (t!("field.folder"), view.home.root().display().to_string()),
            (t!("field.records"), view.open_items.seq.to_string()),
        ]);
        let port = |machine: &Machine| {
            let readings = view.links.readings(&machine.id)?;
            Some(format!(
                "{}: {} ({}) {}",
                machine.name,
                machine.port()?,
                readings.link.label(),
                or_empty(readings.trouble)
            ))
        };
        document.items(t!("field.port"), view.shop.machines.iter().filter_map(port));
        canvas.document(area, &document);
    }
}
