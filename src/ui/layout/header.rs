//! The two top rows: the screens, and the machines.

use unicode_width::UnicodeWidthStr;

use crate::ui::canvas::Hit;
use crate::ui::prelude::*;
use crate::ui::screens::Screen;
use crate::ui::theme;
use crate::ui::widgets::panel;

const PRODUCT_NAME: &str = " Bengkel ";
/// The room that is allowed for each machine when their names do not all fit.
const SHORT_MACHINE_WIDTH: usize = 12;

fn screen_label(digit: char, screen: Screen) -> String {
    format!(" {digit} {} ", screen.label())
}

/// In a narrow window the product's name goes first, and then the names of the other screens.
pub fn draw_screens(current: Screen, view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
    let time = view.now.format("%H:%M ").to_string();
    canvas.label_right(&mut row, &time, theme::PLAIN);

    let room = usize::from(row.width);
    let needed: usize = Screen::numbered()
        .map(|(digit, screen)| screen_label(digit, screen).width())
        .sum();
    if room >= needed + PRODUCT_NAME.len() {
        canvas.label(&mut row, PRODUCT_NAME, theme::STRONG);
    }
    for (digit, screen) in Screen::numbered() {
        let is_current = screen == current;
        let label = if room >= needed || is_current {
            screen_label(digit, screen)
        } else {
            format!(" {digit} ")
        };
        let style = theme::selected_if(is_current);
        canvas.button(&mut row, &label, style, Hit::Key(KeyCode::Char(digit)));
    }
}

/// In a narrow window the other machines go by their ids, and the row scrolls to the selected one.
pub fn draw_machines(view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
    if view.home.is_simulated() {
        let mark = format!(" {} ", t!("demo.mark"));
        canvas.label_right(&mut row, &mark, theme::SIMULATED);
    }
    let machines = &view.shop.machines;
    let room = usize::from(row.width);
    let needed: usize = machines
        .iter()
        .map(|machine| machine.name.as_str().width() + 2)
        .sum();
    let names_fit = needed <= room;
    let first = if names_fit {
        0
    } else {
        let visible = (room / SHORT_MACHINE_WIDTH).max(1);
        (view.machine_index() + 1).saturating_sub(visible)
    };
    for machine in machines.iter().skip(first) {
        let (tone, _) = panel::status(machine, view);
        let is_selected = machine.id == view.machine.id;
        let mark = if tone > Tone::Plain { '▲' } else { ' ' };
        let name = if names_fit || is_selected {
            machine.name.as_str()
        } else {
            &machine.id.0
        };
        let style = theme::text(tone).patch(theme::selected_if(is_selected));
        let hit = Hit::Machine(machine.id.clone());
        canvas.button(&mut row, &format!("{mark}{name} "), style, hit);
    }
}
