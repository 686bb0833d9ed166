//! Every machine at a glance.

use ratatui::text::Line;

use super::Screen;
use super::machine::{attention, demo_commands};
use crate::config::Machine;
use crate::ui::canvas::{Hit, fitted, padded, paragraphs, take_bottom, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;
use crate::ui::widgets::panel;

const NAME_WIDTH: usize = 18;
const STATUS_WIDTH: usize = 15;

pub struct Overview;

fn draw_machine(machine: &Machine, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let chosen = machine.id == view.machine.id;
    canvas.drawn.hits.push((
        area,
        if chosen {
            Hit::Key(KeyCode::Enter)
        } else {
            Hit::Machine(machine.id.clone())
        },
    ));
    let (mut row, (tone, status)) = (take_top(&mut area, 1), panel::status(machine, view));
    canvas.word(
        &mut row,
        &padded(machine.name.as_str(), NAME_WIDTH - 1),
        if chosen {
            theme::SELECTED.bold()
        } else {
            theme::STRONG
        },
        None,
    );
    canvas.word(
        &mut row,
        &padded(&format!(" {status}"), STATUS_WIDTH + 1),
        theme::text(tone),
        None,
    );
    if let Some(readings) = view.links.readings(&machine.id) {
        let shown = if row.width > 90 {
            machine.trend.as_slice()
        } else {
            &[]
        };
        for channel in machine.large.iter().chain(
            shown
                .iter()
                .filter(|channel| !machine.large.contains(channel)),
        ) {
            let (tone, words) = panel::reading(channel, &readings);
            canvas.word(&mut row, &format!("{words}  "), theme::text(tone), None);
        }
    }
    let notes = attention(machine, view);
    let rows = usize::from(area.height).saturating_sub(1).max(1);
    let line = |(index, (tone, words)): (usize, &(Tone, String))| {
        let more = or_empty(
            (index + 1 == rows && notes.len() > rows)
                .then(|| format!(" (+{})", notes.len() - rows)),
        );
        Line::styled(
            format!(
                "  {}{more}",
                fitted(
                    words,
                    usize::from(area.width).saturating_sub(more.len() + 2)
                )
            ),
            theme::text(*tone),
        )
    };
    canvas.lines(area, notes.iter().take(rows).enumerate().map(line));
}

impl Page for Overview {
    fn title(&self, view: &View<'_>) -> String {
        view.shop
            .settings
            .name
            .clone()
            .unwrap_or_else(|| Screen::Overview.label())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let machines = &view.shop.machines;
        let mut commands = vec![Command::enter(
            t!("key.open"),
            Action::Show(Screen::Machine),
        )];
        for pair in machines.windows(2) {
            commands.extend(
                (pair[0].id == view.machine.id)
                    .then(|| Command::on(KeyCode::Down, "", Action::Select(pair[1].id.clone()))),
            );
            commands.extend(
                (pair[1].id == view.machine.id)
                    .then(|| Command::on(KeyCode::Up, "", Action::Select(pair[0].id.clone()))),
            );
        }
        commands.extend(demo_commands(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let demo = view.home.is_simulated().then(|| t!("demo.how_to_leave"));
        let foot = paragraphs(
            demo.into_iter()
                .chain([t!("help.not_estop")])
                .map(|words| (Tone::Quiet, words)),
            area.width,
        );
        let machines = &view.shop.machines;
        // In a small window the machines come first.
        if usize::from(area.height) >= foot.len() + machines.len() {
            canvas.lines(take_bottom(&mut area, foot.len()), foot);
        }
        let pitch = ((usize::from(area.height) + 1) / machines.len().max(1)).clamp(1, 7);
        let shown = ((usize::from(area.height) + usize::from(pitch > 1)) / pitch).max(1);
        let place = machines
            .iter()
            .position(|machine| machine.id == view.machine.id)
            .unwrap_or(0);
        for machine in machines
            .iter()
            .skip((place + 1).saturating_sub(shown))
            .take(shown)
        {
            draw_machine(machine, view, canvas, take_top(&mut area, pitch));
        }
    }
}
