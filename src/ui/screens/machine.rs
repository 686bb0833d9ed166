//! One machine's panel, with what it needs next.

use super::machine_notes::machine_notes;
use super::run::RunPage;
use super::{blocked, demo, lockout, port, procedures};
use crate::domain::sop::{Procedure, Purpose};
use crate::station::interlock::Block;
use crate::ui::prelude::*;
use crate::ui::widgets::panel;

/// The first tab of the Machine screen.
pub struct PanelPage;

/// The pre-start check while that is wanted, and then the job.
fn next_procedure<'a>(view: &View<'a>) -> Option<&'a Procedure> {
    let mut procedures = view.shop.procedures.iter().map(AsRef::as_ref);
    for block in blocked::blocks(view) {
        if let Block::Prestart { procedure: id } = block {
            return procedures.find(|procedure: &&Procedure| procedure.id == id);
        }
    }
    procedures
        .find(|procedure| procedure.machine == view.machine.id && procedure.purpose == Purpose::Job)
}

/// Goes to the run that is under way, or begins the next.
fn run_command(view: &View<'_>) -> Option<Command> {
    if let Some(open) = view.open_items.running_on(&view.machine.id) {
        let go_on = Action::open(RunPage(open.run.id));
        return Some(Command::enter(t!("key.go_on"), go_on));
    }
    let procedure = next_procedure(view)?;
    let begin = procedures::begin(&procedure.id, view);
    Some(Command::enter(&procedure.title, begin))
}

/// Removes the user's own lock, or places one.
fn lock_command(view: &View<'_>) -> Command {
    let mut locks = view.open_items.locks_on(&view.machine.id);
    match locks.find(|lock| view.is_user(&lock.holder)) {
        Some(lock) => Command::form('l', lockout::remove_form(lock, view)),
        None => lockout::place_command(view),
    }
}

fn can_choose_port(view: &View<'_>) -> bool {
    view.machine.link.is_some() && !view.home.is_simulated()
}

/// The meters, with the use that has been measured and not yet recorded.
fn describe_meters(view: &View<'_>) -> Option<String> {
    let id = &view.machine.id;
    let unrecorded = view.links.monitor(id).map(|monitor| monitor.usage());
    let recorded = view.open_items.meters.get(id)?;
    let meters = recorded.plus(1.0, &unrecorded.unwrap_or_default());
    if meters.is_empty() {
        return None;
    }
    Some(meters.describe().to_string())
}

/// The text beside the readings.
fn summary(view: &View<'_>) -> Document {
    let machine = view.machine;
    let mut document = Document::default();
    let (tone, status) = panel::status(machine, view);
    document.paragraph(tone, format!("{}: {status}", machine.name));
    for (tone, words) in machine_notes(machine, view) {
        document.paragraph(tone, words);
    }
    document.items(t!("ui.caution"), &machine.caution);
    document.items(t!("meter.title"), describe_meters(view));
    document.items(t!("ui.about"), &machine.about);
    if !view.is_wired() && can_choose_port(view) {
        document.items(t!("field.port"), [t!("port.press_p")]);
    }
    document
}

impl Page for PanelPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.panel")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        commands.extend(run_command(view));
        for views in view.machine_views {
            commands.extend(views.panel_commands(view));
        }
        commands.push(lock_command(view));
        if can_choose_port(view) {
            commands.push(port::command());
        }
        commands.extend(demo::commands(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        if !view.is_wired() {
            canvas.document(area, &summary(view));
            return;
        }
        let [readings, text] = Layout::horizontal([Fill(3), Fill(2)])
            .spacing(2)
            .areas(area);
        canvas.panel(readings, view.machine, view);
        canvas.document(text, &summary(view));
    }
}
