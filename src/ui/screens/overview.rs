//! Every machine at a glance.

use ratatui::text::Line;

use super::machine_notes::machine_notes;
use super::{Screen, demo};
use crate::config::Machine;
use crate::ui::canvas::{Hit, Note, padded, paragraphs, take_bottom, take_top, truncated};
use crate::ui::prelude::*;
use crate::ui::theme;
use crate::ui::widgets::panel;

const NAME_WIDTH: usize = 17;
const STATUS_WIDTH: usize = 16;
/// With more room than this for its readings, a machine shows those of its trend too.
const NARROW_READINGS_WIDTH: u16 = 90;
const MAX_MACHINE_ROWS: usize = 7;
const NOTE_INDENT: &str = "  ";

/// The first page that the console shows.
pub struct OverviewPage;

fn draw_machine(machine: &Machine, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let name_style = if machine.id == view.machine.id {
        canvas.on_click(area, Hit::Key(KeyCode::Enter));
        theme::SELECTED.bold()
    } else {
        canvas.on_click(area, Hit::Machine(machine.id.clone()));
        theme::STRONG
    };
    let mut row = take_top(&mut area, 1);
    let name = padded(machine.name.as_str(), NAME_WIDTH);
    canvas.label(&mut row, &name, name_style);
    let (tone, status) = panel::status(machine, view);
    let status = padded(&format!(" {status}"), STATUS_WIDTH);
    canvas.label(&mut row, &status, theme::text(tone));
    draw_readings(machine, view, canvas, row);
    draw_notes(&machine_notes(machine, view), canvas, area);
}

fn draw_readings(machine: &Machine, view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
    let Some(readings) = view.links.readings(&machine.id) else {
        return;
    };
    let mut channels: Vec<_> = machine.large.iter().collect();
    if row.width > NARROW_READINGS_WIDTH {
        let trend = machine.trend.iter();
        channels.extend(trend.filter(|channel| !machine.large.contains(channel)));
    }
    for channel in channels {
        let (tone, words) = panel::reading(channel, &readings);
        canvas.label(&mut row, &format!("{words}  "), theme::text(tone));
    }
}

/// The last row is left empty if there are several. The last note shown counts those that are left out.
fn draw_notes(notes: &[Note], canvas: &mut Canvas<'_>, area: Rect) {
    let rows = usize::from(area.height).saturating_sub(1).max(1);
    let left_out = notes.len().saturating_sub(rows);
    let mut lines = Vec::new();
    for (index, (tone, words)) in notes.iter().take(rows).enumerate() {
        let count = if index + 1 == rows && left_out > 0 {
            format!(" (+{left_out})")
        } else {
            String::new()
        };
        let room = usize::from(area.width).saturating_sub(NOTE_INDENT.len() + count.len());
        let text = format!("{NOTE_INDENT}{}{count}", truncated(words, room));
        lines.push(Line::styled(text, theme::text(*tone)));
    }
    canvas.lines(area, lines);
}

/// Takes its rows off the bottom of the area. In a small window the machines come first.
fn draw_footnotes(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let mut footnotes = Vec::new();
    if view.home.is_simulated() {
        footnotes.push((Tone::Quiet, t!("demo.how_to_leave")));
    }
    footnotes.push((Tone::Quiet, t!("help.not_estop")));
    let lines = paragraphs(footnotes, area.width);
    if usize::from(area.height) >= lines.len() + view.shop.machines.len() {
        canvas.lines(take_bottom(area, lines.len()), lines);
    }
}

impl Page for OverviewPage {
    fn title(&self, view: &View<'_>) -> String {
        match &view.shop.settings.name {
            Some(name) => name.clone(),
            None => Screen::Overview.label(),
        }
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let open = Action::Show(Screen::Machine);
        let mut commands = vec![Command::enter(t!("key.open"), open)];
        let select =
            |key, machine: &Machine| Command::on(key, "", Action::Select(machine.id.clone()));
        let machines = &view.shop.machines;
        for (above, below) in machines.iter().zip(machines.iter().skip(1)) {
            if above.id == view.machine.id {
                commands.push(select(KeyCode::Down, below));
            }
            if below.id == view.machine.id {
                commands.push(select(KeyCode::Up, above));
            }
        }
        commands.extend(demo::commands(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        draw_footnotes(view, canvas, &mut area);
        let machines = &view.shop.machines;
        let height = usize::from(area.height);
        // A machine with several rows ends in an empty one, which the last machine can do without.
        let rows_each = ((height + 1) / machines.len().max(1)).clamp(1, MAX_MACHINE_ROWS);
        let fitting = if rows_each > 1 {
            (height + 1) / rows_each
        } else {
            height.max(1)
        };
        let first = (view.machine_index() + 1).saturating_sub(fitting);
        for machine in machines.iter().skip(first).take(fitting) {
            draw_machine(machine, view, canvas, take_top(&mut area, rows_each));
        }
    }
}
