//! The events that raise a new fault, whether a person logs it or a machine reports it.

use chrono::Days;

use crate::base::clock::Time;
use crate::base::ids::{FaultId, MachineId};
use crate::domain::faults::{Code, Context, FaultOccurrence, FullCode, Origin};
use crate::domain::maintenance::OrderOrigin;
use crate::records::query::{self, FaultFilter};
use crate::records::{Event, Scope};
use crate::station::{Refusal, Station, upkeep};

/// Some of the earlier faults may be withdrawn, so this many are read for each one that must count.
const FAULTS_READ_PER_REPEAT: usize = 10;

/// A fault with the next free id, and no note.
pub fn new_fault(
    station: &Station,
    machine: &MachineId,
    code: Code,
    source: Option<String>,
    origin: Origin,
) -> FaultOccurrence {
    let full_code = FullCode::from_source(&code, source.as_deref());
    FaultOccurrence {
        id: FaultId(station.open_items.totals.last_fault + 1),
        machine: machine.clone(),
        priority: station.shop.catalogue.explain(&full_code).priority,
        code,
        source,
        origin,
        note: None,
    }
}

/// The fault with what the operator was doing, and a work order if its code keeps coming back.
pub fn events(
    station: &Station,
    fault: FaultOccurrence,
    mut context: Context,
    now: Time,
) -> Result<Vec<Event>, Refusal> {
    if let Some(open) = station.open_items.running_on(&fault.machine) {
        if context.operator.is_none() {
            context.operator = Some(open.run.operator.clone());
        }
        context.run = Some(open.run.id);
        context.step = open.step().map(|step| step.text.clone());
    }
    let order = order_for_repeats(station, &fault, now)?;
    let mut events = vec![Event::FaultRaised { fault, context }];
    events.extend(order);
    Ok(events)
}

fn order_for_repeats(
    station: &Station,
    fault: &FaultOccurrence,
    now: Time,
) -> Result<Option<Event>, Refusal> {
    let machine = &fault.machine;
    // A controller with homing starts in alarm every morning.
    if fault.full_code().is_start_up_lock() {
        return Ok(None);
    }
    let code = fault.full_code().simplified();
    let origin = OrderOrigin::RepeatingFault(code.clone());
    let mut open_orders = station.open_items.orders.iter();
    if open_orders.any(|order| order.machine == *machine && order.origin == origin) {
        return Ok(None);
    }
    let settings = &station.shop.settings;
    let times = 1 + count_recent(station, fault, now)?;
    if times < settings.repeat_count as usize {
        return Ok(None);
    }
    let title = msg!(
        "order.repeating",
        code = code,
        name = station.shop.catalogue.name(&code),
        n = times,
        days = settings.repeat_days
    );
    Ok(Some(Event::OrderOpened {
        order: upkeep::next_order_id(&station.open_items),
        machine: machine.clone(),
        title,
        origin,
    }))
}

/// How often the machine has had this code within the shop's period for repeats.
fn count_recent(station: &Station, fault: &FaultOccurrence, now: Time) -> Result<usize, Refusal> {
    let settings = &station.shop.settings;
    let period = Days::new(settings.repeat_days.into());
    let since = now.checked_sub_days(period).unwrap_or(now);
    let filter = FaultFilter {
        scope: Scope {
            machine: Some(fault.machine.clone()),
            from: Some(since.date_naive()),
            to: None,
            limit: Some(FAULTS_READ_PER_REPEAT * settings.repeat_count as usize),
        },
        code: Some(fault.code.clone()),
        state: None,
    };
    let mut recent = query::faults(&station.records.store, &filter, now)?;
    recent.retain(|earlier| earlier.withdrawn.is_none() && earlier.raised.at >= since);
    let code = fault.full_code().simplified();
    recent.retain(|earlier| earlier.occurrence.full_code().simplified() == code);
    Ok(recent.len())
}
