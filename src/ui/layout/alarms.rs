//! The alarm bar, and the banners below it.

use crate::base::clock;
use crate::domain::faults::Fault;
use crate::domain::faults::FullCode;
use crate::domain::faults::fault::tag;
use crate::ui::canvas::{Hit, Note};
use crate::ui::keys::{self, most_urgent_fault};
use crate::ui::prelude::*;
use crate::ui::theme;

const MAX_BANNERS: usize = 3;
/// In a narrower bar, the bell's key gives way to the alarm's own words.
const WIDTH_FOR_ALL_KEYS: u16 = 100;
const KEYS_IN_NARROW_BAR: usize = 2;

pub fn draw_bar(commands: &[Command], view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
    let (tone, words) = summary(view);
    let style = theme::bar(tone);
    canvas.buffer.set_style(row, style);
    let keys_shown = if row.width < WIDTH_FOR_ALL_KEYS {
        KEYS_IN_NARROW_BAR
    } else {
        commands.len()
    };
    for command in commands.iter().take(keys_shown).rev() {
        let hint = format!(" {} {} ", keys::name(command.key), command.label);
        let used = canvas.label_right(&mut row, &hint, style);
        canvas.on_click(used, Hit::Key(command.key));
    }
    let remedy = Hit::Key(KeyCode::Char('r'));
    canvas.button(&mut row, &format!(" {words}"), style, remedy);
}

/// The words of the alarm bar.
pub fn summary(view: &View<'_>) -> Note {
    if let Some(words) = unrecorded_alarm(view) {
        return (Tone::Alarm, words);
    }
    if let Some(fault) = most_urgent_fault(view) {
        return describe_fault(fault, view);
    }
    let shelved = view.open_items.faults.len();
    let words = if view.snapshot.loading.is_some() {
        String::new()
    } else if shelved == 0 {
        t!("ui.no_alarms")
    } else {
        t!("ui.shelved", n = shelved)
    };
    (Tone::Quiet, words)
}

/// An alarm is shown as soon as its machine reports it, whether or not the disk has taken it yet.
fn unrecorded_alarm(view: &View<'_>) -> Option<String> {
    for (machine, monitor) in view.links.all() {
        for (source, code) in monitor.alarms() {
            if !view.open_items.has_recorded(&machine, &source) {
                let tag = tag(&code, source.as_deref());
                let code = FullCode::from_source(&code, source.as_deref());
                let name = view.shop.catalogue.name(&code);
                let machine = view.shop.machine_name(&machine);
                return Some(format!("▲ {tag} {name} · {machine}"));
            }
        }
    }
    None
}

fn describe_fault(fault: &Fault, view: &View<'_>) -> Note {
    let others = match view.open_items.faults.len() {
        0 | 1 => String::new(),
        count => format!("(+{}) ", count - 1),
    };
    let tag = fault.tag();
    let name = view.shop.catalogue.name(&fault.occurrence.full_code());
    let machine = view.shop.machine_name(&fault.occurrence.machine);
    let state = fault.state(view.now).label();
    let when = clock::recent(fault.last_raised_at, view.now);
    let tone = if fault.is_active() {
        Tone::Alarm
    } else {
        Tone::Warning
    };
    let words = format!("▲ {others}{tag} {name} · {machine} · {state} · {when}");
    (tone, words)
}

/// Takes its rows off the top of the area.
pub fn draw_banners(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    for (tone, words) in banners(view).into_iter().take(MAX_BANNERS) {
        canvas.banner(area, tone, &words);
    }
}

/// What is wrong with the shop itself, the worst first.
fn banners(view: &View<'_>) -> Vec<Note> {
    let see_status = |what: String| t!("ui.see_status", what = what);
    let snapshot = view.snapshot;
    let mut banners = Vec::new();
    if let Some(why) = &snapshot.storage_trouble {
        banners.push((Tone::Alarm, why.to_string()));
    }
    if let Some(words) = lockout_banner(view) {
        banners.push((Tone::Alarm, words));
    }
    if snapshot.damage.is_some() {
        banners.push((Tone::Alarm, see_status(t!("ui.damage"))));
    }
    if let Some(why) = clock::warning(view.now, view.open_items.totals.newest) {
        banners.push((Tone::Warning, see_status(why.to_string())));
    }
    if let Some(Err(_)) = snapshot.background.backup.get() {
        banners.push((Tone::Warning, see_status(t!("backup.failed"))));
    }
    if let Some(Err(error)) = snapshot.background.broker.get() {
        banners.push((Tone::Warning, error.to_string()));
    }
    let problems = view.shop.problems.len();
    if problems > 0 {
        banners.push((Tone::Warning, see_status(t!("ui.problems", n = problems))));
    }
    if let Some(share) = snapshot.loading
        && share > 0.0
    {
        let percent = (share * 100.0).round();
        banners.push((Tone::Warning, t!("ui.loading", n = percent)));
    }
    banners
}

fn lockout_banner(view: &View<'_>) -> Option<String> {
    let locks: Vec<Text> = view
        .open_items
        .locks_on(&view.machine.id)
        .map(|lock| lock.describe())
        .collect();
    if locks.is_empty() {
        return None;
    }
    let machine = &view.machine.name;
    let locks = Text::join(&locks, "; ");
    Some(format!("{machine} {}: {locks}", t!("status.locked")))
}
