//! The health of the shop's files, records and clock.

use crate::clock;
use crate::station::ShopRequest;
use crate::ui::prelude::*;

pub struct Status;

impl Page for Status {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.status")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![Command::new('g', t!("key.read_again"), Action::ask(ShopRequest::Reload))];
        if clock::doubt(view.now, view.board.tally.newest).is_some() {
            commands.push(Command::new('c', t!("clock.is_right"), Action::ask(ShopRequest::ConfirmClock)));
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
        let doubt = clock::doubt(view.now, view.board.tally.newest);
        view.snapshot
            .storage_trouble
            .iter()
            .chain(&view.snapshot.damage)
            .chain(&doubt)
            .for_each(|why| document.say(Tone::Alarm, why));
        view.shop.problems.iter().for_each(|problem| document.say(Tone::Warning, problem));
        view.snapshot.mended.iter().for_each(|what| document.say(Tone::Plain, what));
        document.facts([
            (t!("field.version"), env!("CARGO_PKG_VERSION").into()),
            (t!("field.folder"), view.home.root().display().to_string()),
            (t!("field.records"), view.board.seq.to_string()),
        ]);
        let port = |machine: &crate::config::Machine| {
            let readings = view.links.readings(&machine.id)?;
            Some(format!(
                "{}: {} ({}) {}",
                machine.name,
                machine.port()?,
                readings.link.label(),
                shown(readings.trouble)
            ))
        };
        document.items(t!("field.port"), view.shop.machines.iter().filter_map(port));
        canvas.document(area, &document);
    }
}
