//! The commands that every screen has.

use std::cmp::Reverse;
use std::rc::Rc;

use crate::domain::faults::Fault;
use crate::station::FaultRequest;
use crate::ui::app::App;
use crate::ui::prelude::*;
use crate::ui::screens::fault::FaultPage;
use crate::ui::screens::{Screen, sign_in};

/// The open fault that most wants attention. A shelved one wants none.
pub fn most_urgent_fault<'a>(view: &View<'a>) -> Option<&'a Fault> {
    let unshelved = view
        .open_items
        .faults
        .iter()
        .filter(|fault| !fault.is_shelved(view.now));
    unshelved.min_by_key(|fault| {
        (
            fault.state(view.now),
            Reverse((fault.occurrence.priority, fault.occurrence.id)),
        )
    })
}

/// It asks first while a real machine moves or a procedure is under way.
pub fn quit(view: &View<'_>) -> Action {
    let monitors = view.links.all();
    let is_moving =
        !view.home.is_simulated() && monitors.iter().any(|(_, monitor)| monitor.is_busy());
    let is_in_procedure = view
        .open_items
        .runs
        .iter()
        .any(|open| open.step().is_some());
    if !is_moving && !is_in_procedure {
        return Action::Quit;
    }
    Form::confirm(t!("key.quit"), t!("ui.quit_question"), || Action::Quit).into()
}

/// Chooses the machine that many places after the present one, going round at the end.
fn select_machine(places: usize, view: &View<'_>) -> Action {
    let machines = &view.shop.machines;
    let index = (view.machine_index() + places) % machines.len().max(1);
    match machines.get(index) {
        Some(machine) => Action::Select(machine.id.clone()),
        None => Action::NOTHING,
    }
}

fn general_commands(view: &View<'_>) -> Vec<Command> {
    let previous_machine = select_machine(view.shop.machines.len().saturating_sub(1), view);
    let sign_in = sign_in::form("", view, Rc::new(|| Action::NOTHING));
    let mut commands = vec![
        Command::new('?', Screen::Help.label(), Action::Show(Screen::Help)),
        Command::new('q', t!("key.quit"), quit(view)),
        Command::on(KeyCode::Tab, "", select_machine(1, view)),
        Command::on(KeyCode::BackTab, "", previous_machine),
        Command::on(KeyCode::F(1), "", Action::Show(Screen::Help)),
        Command::new('L', "", Action::SwitchLanguage),
        Command::new('u', "", sign_in),
        Command::new('U', "", Action::SignOut),
    ];
    for (digit, screen) in Screen::numbered() {
        commands.push(Command::new(digit, "", Action::Show(screen)));
    }
    commands
}

impl App {
    /// The keys of the alarm bar.
    pub fn alarm_commands(&self) -> Vec<Command> {
        let Some(fault) = most_urgent_fault(&self.view()) else {
            return Vec::new();
        };
        let id = fault.occurrence.id;
        let remedy = Action::open(FaultPage(id));
        let mut commands = vec![Command::new('r', t!("key.remedy"), remedy)];
        if fault.acknowledged.is_none() {
            let acknowledge = Action::ask(FaultRequest::Acknowledge(vec![id]));
            commands.push(Command::new('a', t!("key.acknowledge"), acknowledge));
        }
        if self.is_bell_ringing() {
            commands.push(Command::new('m', t!("key.mute"), Action::MuteBell));
        }
        commands
    }

    /// An earlier command hides a later one with the same key.
    pub fn commands(&self) -> Vec<Command> {
        let view = self.view();
        let mut all = vec![Command::new(' ', t!("key.stop"), Action::Stop)];
        if view.snapshot.loading.is_none() {
            all.extend(self.current.page.commands(&view));
        }
        if self.back_stack.is_empty() {
            all.push(Command::on(
                KeyCode::Tab,
                t!("field.machine"),
                select_machine(1, &view),
            ));
        } else {
            all.push(Command::on(KeyCode::Esc, t!("key.back"), Action::Back));
        }
        all.extend(general_commands(&view));

        let mut commands: Vec<Command> = Vec::new();
        for command in all {
            if commands.iter().all(|earlier| earlier.key != command.key) {
                commands.push(command);
            }
        }
        commands
    }
}
