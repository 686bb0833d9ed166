//! What stands round every page: the screens, the machines, the alarm bar and the key hints.

use std::time::Duration;

use ratatui::buffer::Buffer;
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::canvas::{Drawn, Hit, take_bottom, take_top, wrapped};
use super::keys::{self, most_urgent};
use super::prelude::*;
use super::screens::Screen;
use super::theme::{self, Capabilities};
use super::widgets::panel;
use crate::base::clock;
use crate::domain::faults::fault;
use crate::station::background::TaskStatus;

const SMALLEST: (u16, u16) = (40, 12);
/// A wait shorter than this is not worth a word.
const NOTICEABLE: Duration = Duration::from_millis(500);

/// The machines' alarms, whether or not the disk has taken them yet.
fn alarm(view: &View<'_>) -> (Tone, String) {
    for (machine, monitor) in view.links.all() {
        if let Some((source, code)) = monitor
            .alarms()
            .into_iter()
            .find(|(source, _)| !view.open_items.has_recorded(&machine, source))
        {
            return (
                Tone::Alarm,
                format!(
                    "▲ {} {} · {}",
                    fault::tag(&code, source.as_deref()),
                    view.shop.catalogue.name(&code),
                    view.shop.machine_name(&machine)
                ),
            );
        }
    }
    let Some(fault) = most_urgent(view) else {
        return (
            Tone::Quiet,
            match view.open_items.faults.len() {
                _ if view.snapshot.loading.is_some() => String::new(),
                0 => t!("ui.no_alarms"),
                shelved => t!("ui.shelved", n = shelved),
            },
        );
    };
    let more = or_empty(
        (view.open_items.faults.len() > 1)
            .then(|| format!("(+{}) ", view.open_items.faults.len() - 1)),
    );
    let (name, machine) = (
        view.shop.catalogue.name(&fault.occurrence.code),
        view.shop.machine_name(&fault.occurrence.machine),
    );
    let words = format!(
        "▲ {more}{} {name} · {machine} · {} · {}",
        fault.tag(),
        fault.state(view.now).label(),
        clock::recent(fault.last_raised_at, view.now)
    );
    (
        if fault.is_active() {
            Tone::Alarm
        } else {
            Tone::Warning
        },
        words,
    )
}

fn banners(view: &View<'_>) -> Vec<(Tone, String)> {
    let see_status = |what: String| t!("ui.see_status", what = what);
    let locks: Vec<Text> = view
        .open_items
        .locks_on(&view.machine.id)
        .map(|lock| lock.describe())
        .collect();
    let problems = view.shop.problems.len();
    let failed = |task: &TaskStatus| task.get()?.err();
    [
        view.snapshot
            .storage_trouble
            .as_ref()
            .map(|why| (Tone::Alarm, why.to_string())),
        (!locks.is_empty()).then(|| {
            (
                Tone::Alarm,
                format!(
                    "{} {}: {}",
                    view.machine.name,
                    t!("status.locked"),
                    Text::join(&locks, "; ")
                ),
            )
        }),
        view.snapshot
            .damage
            .as_ref()
            .map(|_| (Tone::Alarm, see_status(t!("ui.damage")))),
        clock::doubt(view.now, view.open_items.totals.newest)
            .map(|why| (Tone::Warning, see_status(why.to_string()))),
        failed(&view.snapshot.background.backup)
            .map(|_| (Tone::Warning, see_status(t!("backup.failed")))),
        failed(&view.snapshot.background.broker).map(|why| (Tone::Warning, why.to_string())),
        (problems > 0).then(|| (Tone::Warning, see_status(t!("ui.problems", n = problems)))),
        view.snapshot
            .loading
            .filter(|share| *share > 0.0)
            .map(|share| (Tone::Warning, t!("ui.loading", n = (share * 100.0).round()))),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn hint_width((key, label): &(KeyCode, String)) -> usize {
    keys::name(*key).width() + label.width() + 3
}

impl Canvas<'_> {
    pub fn banner(&mut self, area: &mut Rect, tone: Tone, words: &str) {
        let lines = wrapped(" ", words, theme::bar(tone), area.width);
        let rows = take_top(area, lines.len().min(2));
        self.buffer.set_style(rows, theme::bar(tone));
        self.lines(rows, lines);
    }

    /// Takes its rows off the bottom of the area.
    pub fn footer(&mut self, area: &mut Rect, hints: Vec<(KeyCode, String)>) {
        let mut rows: Vec<Vec<(KeyCode, String)>> = Vec::new();
        for hint in hints {
            match rows.last_mut() {
                Some(row)
                    if row.iter().chain([&hint]).map(hint_width).sum::<usize>()
                        <= usize::from(area.width) + 1 =>
                {
                    row.push(hint)
                }
                _ => rows.push(vec![hint]),
            }
        }
        for (mut row, hints) in take_bottom(area, rows.len()).rows().zip(rows) {
            for (key, label) in hints {
                self.word(
                    &mut row,
                    &format!(" {}", keys::name(key)),
                    theme::STRONG,
                    Some(Hit::Key(key)),
                );
                self.word(
                    &mut row,
                    &format!(" {label}"),
                    theme::text(Tone::Plain),
                    Some(Hit::Key(key)),
                );
                (row.x, row.width) = (row.x + 1, row.width.saturating_sub(1));
            }
        }
    }
}

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer, capabilities: Capabilities) {
        let area = buffer.area;
        let mut canvas = Canvas {
            buffer,
            capabilities,
            cursor: self.slot.place.cursor,
            drawn: Drawn::default(),
        };
        self.paint(&self.view(), &mut canvas, area);
        self.drawn = canvas.drawn;
        capabilities.adapt(buffer);
    }

    fn paint(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
            canvas.paragraph(&mut area, Tone::Plain, t!("ui.too_small"));
            let (tone, words) = alarm(view);
            return canvas.paragraph(&mut area, tone, words);
        }
        self.draw_screens(view, canvas, take_top(&mut area, 1));
        Self::draw_machines(view, canvas, take_top(&mut area, 1));
        self.draw_alarm(view, canvas, take_top(&mut area, 1));
        for views in view.views {
            views.draw_alerts(view, canvas, &mut area);
        }
        banners(view)
            .iter()
            .take(3)
            .for_each(|(tone, words)| canvas.banner(&mut area, *tone, words));

        let hints = self
            .commands()
            .into_iter()
            .filter(|command| !command.label.is_empty());
        let hints = match self.forms.last() {
            Some(form) => [(KeyCode::F(12), t!("key.stop"))]
                .into_iter()
                .chain(form.keys())
                .collect(),
            None => hints.map(|command| (command.key, command.label)).collect(),
        };
        let before_footer = canvas.drawn.hits.len();
        canvas.footer(&mut area, hints);
        let footer_hits = canvas.drawn.hits.split_off(before_footer);

        self.draw_notice(canvas, &mut area);
        self.draw_page(view, canvas, area);
        if let Some(form) = self.forms.last() {
            canvas.drawn.hits.clear();
            canvas.buffer.set_style(area, theme::QUIET);
            form.draw(canvas, area);
        }
        canvas.drawn.hits.extend(footer_hits);
    }

    fn draw_screens(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
        let label = |(digit, screen): (char, Screen)| format!(" {digit} {} ", screen.label());
        let needed: usize = ('1'..)
            .zip(Screen::NUMBERED)
            .map(|tab| label(tab).width())
            .sum();
        let roomy = usize::from(row.width) >= needed + 6;
        canvas.last_word(
            &mut row,
            &view.now.format("%H:%M ").to_string(),
            theme::text(Tone::Plain),
            None,
        );
        if usize::from(row.width) >= needed + 9 {
            canvas.word(&mut row, " Bengkel ", theme::STRONG, None);
        }
        for (digit, screen) in ('1'..).zip(Screen::NUMBERED) {
            let (chosen, hit) = (screen == self.screen, Some(Hit::Key(KeyCode::Char(digit))));
            let words = if roomy || chosen {
                label((digit, screen))
            } else {
                format!(" {digit} ")
            };
            canvas.word(
                &mut row,
                &words,
                if chosen {
                    theme::SELECTED
                } else {
                    theme::text(Tone::Plain)
                },
                hit,
            );
        }
    }

    fn draw_machines(view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
        if view.home.is_simulated() {
            canvas.last_word(
                &mut row,
                &format!(" {} ", t!("demo.mark")),
                theme::SIMULATED,
                None,
            );
        }
        let machines = &view.shop.machines;
        let room = usize::from(row.width);
        let by_name = machines
            .iter()
            .map(|machine| machine.name.as_str().width() + 2)
            .sum::<usize>()
            <= room;
        let place = machines
            .iter()
            .position(|machine| machine.id == view.machine.id)
            .unwrap_or(0);
        let first = if by_name {
            0
        } else {
            (place + 1).saturating_sub((room / 12).max(1))
        };
        for machine in machines.iter().skip(first) {
            let (tone, chosen) = (
                panel::status(machine, view).0,
                machine.id == view.machine.id,
            );
            let mark = if tone > Tone::Plain { '▲' } else { ' ' };
            let name = if by_name || chosen {
                machine.name.as_str()
            } else {
                &machine.id.0
            };
            let style = if chosen {
                theme::text(tone).patch(theme::SELECTED)
            } else {
                theme::text(tone)
            };
            canvas.word(
                &mut row,
                &format!("{mark}{name} "),
                style,
                Some(Hit::Machine(machine.id.clone())),
            );
        }
    }

    fn draw_alarm(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
        let (tone, words) = alarm(view);
        canvas.buffer.set_style(row, theme::bar(tone));
        let commands = self.alarm_commands();
        // The bell's key gives way to the alarm's own words.
        for command in commands
            .iter()
            .take(if row.width < 100 { 2 } else { 3 })
            .rev()
        {
            canvas.last_word(
                &mut row,
                &format!(" {} {} ", keys::name(command.key), command.label),
                theme::bar(tone),
                Some(Hit::Key(command.key)),
            );
        }
        canvas.word(
            &mut row,
            &format!(" {words}"),
            theme::bar(tone),
            Some(Hit::Key(KeyCode::Char('r'))),
        );
    }

    fn draw_notice(&self, canvas: &mut Canvas<'_>, area: &mut Rect) {
        let slow = self.pending.as_ref().is_some_and(|pending| {
            self.links.clock.ticks().saturating_sub(pending.since) > NOTICEABLE
        });
        let (tone, words) = match &self.notice {
            Some((tone, words, _)) => (*tone, words.to_string()),
            None if slow => (Tone::Warning, t!("ui.waiting")),
            None if self.ringing().next().is_some() && self.forms.is_empty() => {
                (Tone::Quiet, t!("ui.bell"))
            }
            None => (Tone::Plain, String::new()),
        };
        let lines = wrapped(" ", &words, theme::text(tone), area.width);
        canvas.lines(take_bottom(area, lines.len().min(4)), lines);
    }

    fn draw_page(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let inside = canvas.frame(area, "", Tone::Plain);
        let mut edge = Rect {
            x: area.x + 1,
            width: area.width - 2,
            height: area.height.min(1),
            ..area
        };
        let user = view.user.map_or_else(|| t!("ui.sign_in"), String::from);
        canvas.word(
            &mut Rect {
                y: area.bottom().saturating_sub(1),
                ..edge
            },
            &format!(" {user} "),
            theme::text(Tone::Plain).not_dim(),
            Some(Hit::Key(KeyCode::Char('u'))),
        );
        let tabs = self.screen.tabs(&self.machine, self.views);
        if self.beneath.is_empty() && tabs.len() > 1 {
            canvas.last_word(&mut edge, " ←→ ", theme::QUIET, None);
            let titles: Vec<String> = tabs
                .iter()
                .map(|page| format!(" {} ", page.title(view)))
                .collect();
            let first = (0..self.tab)
                .find(|first| titles[*first..=self.tab].concat().width() <= edge.width.into())
                .unwrap_or(self.tab);
            for (index, title) in titles.iter().enumerate().skip(first) {
                canvas.word(
                    &mut edge,
                    title,
                    if index == self.tab {
                        theme::SELECTED
                    } else {
                        theme::text(Tone::Plain)
                    }
                    .not_dim(),
                    Some(Hit::Tab(index)),
                );
            }
        } else {
            canvas.word(
                &mut edge,
                &format!(" {} ", self.slot.page.title(view)),
                theme::STRONG.not_dim(),
                None,
            );
        }
        if self.slot.page.query(view).is_none() || view.place.answer.is_some() {
            self.slot.page.draw(view, canvas, inside);
        }
    }
}
