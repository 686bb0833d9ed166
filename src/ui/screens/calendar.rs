//! A month of maintenance.

use std::iter;

use chrono::{Datelike, Days, Months, NaiveDate};

use super::task::TaskPage;
use super::tasks;
use crate::domain::maintenance::{Due, dates};
use crate::ui::canvas::{padded, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;

const DAY_WIDTH: usize = 4;

#[derive(Default)]
pub struct Calendar {
    months_ahead: u32,
}

impl Calendar {
    fn first_day(&self, view: &View<'_>) -> NaiveDate {
        let today = view.open_items.today;
        today
            .with_day(1)
            .and_then(|first| first.checked_add_months(Months::new(self.months_ahead)))
            .unwrap_or(today)
    }

    /// What is overdue stands on today.
    fn entries<'a>(&self, view: &View<'a>) -> Vec<(NaiveDate, &'a Due)> {
        let (first, today) = (self.first_day(view), view.open_items.today);
        let last = first + Days::new(u64::from(first.num_days_in_month()) - 1);
        let dues = view.open_items.dues.iter().filter(|due| !due.task.retired);
        let mut entries: Vec<_> = dues
            .flat_map(|due| {
                due.dates_until(today, last)
                    .into_iter()
                    .map(move |date| (date, due))
            })
            .collect();
        entries.retain(|(date, _)| today.max(*date) >= first);
        entries.sort_by_key(|(date, _)| *date);
        entries
    }
}

impl Page for Calendar {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.calendar")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands: Vec<Command> = view
            .chosen(self.entries(view))
            .map(|(_, due)| {
                Command::enter(t!("key.open"), Action::open(TaskPage::of(&due.task.plan)))
            })
            .into_iter()
            .collect();
        commands.push(Command::new(
            'n',
            t!("key.next_month"),
            Action::replace(Self {
                months_ahead: self.months_ahead + 1,
            }),
        ));
        commands.extend(self.months_ahead.checked_sub(1).map(|months_ahead| {
            Command::new(
                'b',
                t!("key.month_before"),
                Action::replace(Self { months_ahead }),
            )
        }));
        commands.push(tasks::export_all());
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let (first, entries, today) = (
            self.first_day(view),
            self.entries(view),
            view.open_items.today,
        );
        let [mut grid, list] = Layout::horizontal([Length(7 * DAY_WIDTH as u16), Fill(1)])
            .spacing(1)
            .areas(area);
        canvas.word(
            &mut take_top(&mut grid, 2),
            &dates::month_name(first),
            theme::STRONG,
            None,
        );
        let names: String = t!("date.weekdays")
            .split(' ')
            .map(|name| padded(name, DAY_WIDTH))
            .collect();
        canvas.word(&mut take_top(&mut grid, 1), &names, theme::QUIET, None);
        let chosen = view.chosen(&entries).map(|(date, _)| today.max(*date));
        let lead = first.weekday().num_days_from_monday() as usize;
        let days: Vec<Option<NaiveDate>> = iter::repeat_n(None, lead)
            .chain(
                first
                    .iter_days()
                    .take(first.num_days_in_month().into())
                    .map(Some),
            )
            .collect();
        let pitch = if grid.height > 11 { 2 } else { 1 };
        for week in days.chunks(7) {
            let mut row = take_top(&mut grid, pitch);
            for day in week {
                let has_work = entries
                    .iter()
                    .any(|(date, _)| Some(today.max(*date)) == *day);
                let style = if *day == chosen && has_work {
                    theme::SELECTED
                } else if has_work {
                    theme::STRONG
                } else {
                    theme::QUIET
                };
                let words = or_empty(
                    day.map(|day| format!("{:2}{}", day.day(), if has_work { "*" } else { "" })),
                );
                canvas.word(
                    &mut row,
                    &padded(&words, DAY_WIDTH - 1),
                    if *day == Some(today) {
                        style.underlined()
                    } else {
                        style
                    },
                    None,
                );
                canvas.word(&mut row, " ", theme::QUIET, None);
            }
        }
        let row = |(date, due): &(NaiveDate, &Due)| {
            let (tone, day) = if *date < today {
                (Tone::Warning, t!("task.overdue"))
            } else {
                (Tone::Plain, date.format("%m-%d").to_string())
            };
            (
                tone,
                vec![
                    day,
                    due.task.plan.machine.to_string(),
                    due.task.plan.title.to_string(),
                ],
            )
        };
        canvas.list(
            list,
            &Listing {
                headings: Vec::new(),
                rows: entries.iter().map(row).collect(),
            },
            &t!("task.none_this_month"),
        );
    }
}
