//! Moving the use that the links measure into the records, and what use does to the tasks.

use super::{BY_STATION, Refusal, Station};
use crate::base::ids::MachineId;
use crate::domain::maintenance::{Due, Meters, Task};
use crate::records::{Event, OpenItems};

/// Which of the measured use is recorded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flush {
    All,
    /// Only that of machines where it changes a task's status.
    Urgent,
}

pub fn record(station: &mut Station, flush: Flush) -> Result<(), Refusal> {
    for (machine, monitor) in station.links.all() {
        let added = monitor.usage();
        if added.is_empty() {
            continue;
        }
        if flush == Flush::All || changes_a_status(&station.open_items, &machine, &added) {
            let event = Event::Metered {
                machine,
                added: added.clone(),
                by_hand: false,
            };
            station.record(BY_STATION, vec![event])?;
            monitor.usage_recorded(&added);
        }
    }
    Ok(())
}

/// A machine's meters as they stand in the records.
pub fn recorded(open_items: &OpenItems, machine: &MachineId) -> Meters {
    open_items.meters.get(machine).cloned().unwrap_or_default()
}

/// How a task would stand today if its machine's meters were these.
pub fn due_with(open_items: &OpenItems, task: Task, meters: &Meters) -> Due {
    // The rate of use gives only the forecast.
    let daily_rate = Meters::default();
    task.due(open_items.today, meters, &daily_rate)
}

fn changes_a_status(open_items: &OpenItems, machine: &MachineId, added: &Meters) -> bool {
    let meters = recorded(open_items, machine).plus(1.0, added);
    open_items
        .dues_on(machine)
        .filter(|due| !due.meters.is_empty())
        .any(|due| due_with(open_items, due.task.clone(), &meters).status != due.status)
}

/// Whether a task that blocks jobs would stop doing so if this use were taken off the meters.
pub fn removal_lifts_block(open_items: &OpenItems, machine: &MachineId, usage: &Meters) -> bool {
    let meters = recorded(open_items, machine).plus(-1.0, usage);
    open_items
        .dues_on(machine)
        .filter(|due| due.blocks_jobs())
        .any(|due| !due_with(open_items, due.task.clone(), &meters).blocks_jobs())
}
