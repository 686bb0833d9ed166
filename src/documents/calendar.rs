//! Due dates as iCalendar.

use chrono::{Months, NaiveDate, Utc};
use icalendar::{Calendar, Component, Event, EventLike};
use xxhash_rust::xxh3::xxh3_64;

use super::RenderContext;
use crate::domain::maintenance::{Due, TaskPlan};

const HORIZON: Months = Months::new(12);

fn event(plan: &TaskPlan, date: NaiveDate, render: RenderContext<'_>) -> Event {
    // The same occurrence keeps its id, so importing again updates it.
    let task_key = format!("{}{} {}", render.simulated, plan.machine, plan.name);
    let task_hash = xxh3_64(task_key.as_bytes());
    let machine = render.shop.machine_name(&plan.machine);
    let mut summary = format!("{machine}: {}", plan.title);
    if render.simulated {
        summary = format!("{} {summary}", t!("demo.mark"));
    }
    Event::new()
        .uid(&format!("{task_hash:016x}-{date}@bengkel"))
        .timestamp(render.now.with_timezone(&Utc))
        .summary(&summary)
        .description(&plan.schedule.to_string())
        .all_day(date)
        .ends(date.succ_opt().unwrap_or(date))
        .done()
}

/// One all-day event for each occurrence in the coming year. A repeat rule would skip short months.
pub fn icalendar(dues: &[Due], render: RenderContext<'_>) -> String {
    let today = render.now.date_naive();
    let horizon = today.checked_add_months(HORIZON).unwrap_or(today);
    let mut calendar = Calendar::new();
    for due in dues.iter().filter(|due| !due.task.retired) {
        // A task's next occurrence is included, however far off it is.
        let last_day = horizon.max(due.expected_on().unwrap_or(horizon));
        for date in due.dates_until(today, last_day) {
            calendar.push(event(&due.task.plan, date, render));
        }
    }
    calendar.to_string()
}
