//! Due dates as iCalendar.

use chrono::{Months, Utc};
use icalendar::{Calendar, Component, Event, EventLike};

use super::{RenderContext, or_empty};
use crate::domain::maintenance::Due;

/// One all-day event for each occurrence in the coming year. A repeat rule would skip short months.
pub fn icalendar(dues: &[Due], render: RenderContext<'_>) -> String {
    let today = render.now.date_naive();
    let last = today.checked_add_months(Months::new(12)).unwrap_or(today);
    let mark = or_empty(render.simulated.then(|| format!("{} ", t!("demo.mark"))));
    let mut calendar = Calendar::new();
    for due in dues.iter().filter(|due| !due.task.retired) {
        let plan = &due.task.plan;
        let dates = due.dates_until(today, last.max(due.expected_on().unwrap_or(last)));
        // The same occurrence keeps its id, so importing again updates it.
        let id = xxhash_rust::xxh3::xxh3_64(
            format!("{}{} {}", render.simulated, plan.machine, plan.name).as_bytes(),
        );
        calendar.extend(dates.into_iter().map(|date| {
            Event::new()
                .uid(&format!("{id:016x}-{date}@bengkel"))
                .timestamp(render.now.with_timezone(&Utc))
                .summary(&format!(
                    "{mark}{}: {}",
                    render.shop.machine_name(&plan.machine),
                    plan.title
                ))
                .description(&plan.schedule.to_string())
                .all_day(date)
                .ends(date.succ_opt().unwrap_or(date))
                .done()
        }));
    }
    calendar.to_string()
}
