//! A month of maintenance.

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};

use super::task::TaskPage;
use super::tasks;
use crate::domain::maintenance::{TaskPlan, dates};
use crate::ui::canvas::{padded, take_left, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;
use crate::ui::widgets::table;

const DAY_WIDTH: usize = 4;
const DAYS_IN_WEEK: usize = 7;
/// With this many rows, the weeks have an empty one between them.
const HEIGHT_FOR_SPACED_WEEKS: u16 = 12;

/// The month's grid, beside the list of what falls due in it.
#[derive(Default)]
pub struct CalendarPage {
    months_ahead: u32,
}

/// One time that a task falls due.
struct Entry<'a> {
    due_on: NaiveDate,
    /// What is overdue is shown on today.
    shown_on: NaiveDate,
    plan: &'a TaskPlan,
}

impl Entry<'_> {
    fn row(&self) -> (Tone, Vec<String>) {
        let machine = self.plan.machine.to_string();
        let title = self.plan.title.to_string();
        if self.due_on < self.shown_on {
            (Tone::Warning, vec![t!("task.overdue"), machine, title])
        } else {
            let day = self.due_on.format("%m-%d").to_string();
            (Tone::Plain, vec![day, machine, title])
        }
    }
}

impl CalendarPage {
    fn first_day(&self, view: &View<'_>) -> NaiveDate {
        let today = view.open_items.today;
        today
            .with_day(1)
            .and_then(|first| first.checked_add_months(Months::new(self.months_ahead)))
            .unwrap_or(today)
    }

    fn entries<'a>(&self, view: &View<'a>) -> Vec<Entry<'a>> {
        let today = view.open_items.today;
        let first = self.first_day(view);
        let last = first + Days::new(u64::from(first.num_days_in_month()) - 1);
        let mut entries = Vec::new();
        for due in tasks::active_dues(view) {
            for due_on in due.dates_until(today, last) {
                let shown_on = due_on.max(today);
                if shown_on >= first {
                    let plan = &due.task.plan;
                    entries.push(Entry {
                        due_on,
                        shown_on,
                        plan,
                    });
                }
            }
        }
        entries.sort_by_key(|entry| entry.due_on);
        entries
    }

    fn draw_grid(
        &self,
        entries: &[Entry<'_>],
        view: &View<'_>,
        canvas: &mut Canvas<'_>,
        mut area: Rect,
    ) {
        let first = self.first_day(view);
        let month = dates::month_name(first);
        canvas.label(&mut take_top(&mut area, 2), &month, theme::STRONG);
        let weekdays: String = t!("date.weekdays")
            .split(' ')
            .map(|name| padded(name, DAY_WIDTH))
            .collect();
        canvas.label(&mut take_top(&mut area, 1), &weekdays, theme::QUIET);

        let week_height = if area.height >= HEIGHT_FOR_SPACED_WEEKS {
            2
        } else {
            1
        };
        let mut week = take_top(&mut area, week_height);
        let days_before = first.weekday().num_days_from_monday() as usize;
        take_left(&mut week, days_before * DAY_WIDTH);
        for day in first.iter_days().take(first.num_days_in_month().into()) {
            draw_day(day, entries, view, canvas, take_left(&mut week, DAY_WIDTH));
            if day.weekday() == Weekday::Sun {
                week = take_top(&mut area, week_height);
            }
        }
    }
}

fn draw_day(
    day: NaiveDate,
    entries: &[Entry<'_>],
    view: &View<'_>,
    canvas: &mut Canvas<'_>,
    mut cell: Rect,
) {
    let has_work = entries.iter().any(|entry| entry.shown_on == day);
    let is_selected = view
        .chosen(entries)
        .is_some_and(|entry| entry.shown_on == day);
    let mut style = if is_selected {
        theme::SELECTED
    } else if has_work {
        theme::STRONG
    } else {
        theme::QUIET
    };
    if day == view.open_items.today {
        style = style.underlined();
    }
    let mark = if has_work { '*' } else { ' ' };
    canvas.label(&mut cell, &format!("{:2}{mark}", day.day()), style);
}

impl Page for CalendarPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.calendar")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let show_month = |months_ahead| Action::replace(Self { months_ahead });
        let mut commands = Vec::new();
        if let Some(entry) = view.chosen(self.entries(view)) {
            let open = Action::open(TaskPage::of(entry.plan));
            commands.push(Command::enter(t!("key.open"), open));
        }
        let next = show_month(self.months_ahead + 1);
        commands.push(Command::new('n', t!("key.next_month"), next));
        if self.months_ahead > 0 {
            let previous = show_month(self.months_ahead - 1);
            commands.push(Command::new('b', t!("key.month_before"), previous));
        }
        commands.push(tasks::export_command());
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let grid_width = (DAYS_IN_WEEK * DAY_WIDTH) as u16;
        let [grid, list] = Layout::horizontal([Length(grid_width), Fill(1)])
            .spacing(1)
            .areas(area);
        let entries = self.entries(view);
        self.draw_grid(&entries, view, canvas, grid);
        let listing = table::headless(entries.iter().map(Entry::row).collect());
        canvas.list(list, &listing, &t!("task.none_this_month"));
    }
}
