//! Recording faults, from the wire and by hand, and what people do about them.

use std::sync::Arc;

use chrono::{Days, TimeDelta};
use serde::{Deserialize, Serialize};

use super::monitor::Monitor;
use super::monitor::alarms::AlarmEvent;
use super::{Actor, Outcome, Refusal, Station, done, done_with};
use crate::base::clock::{self, Stamp, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, OrderId};
use crate::base::input::{self, MAX_NAME_CHARS, MAX_NOTE_CHARS};
use crate::domain::faults::fault::LONGEST_SHELF;
use crate::domain::faults::{
    Code, Context, Explanation, Fault, FaultChange, FaultOccurrence, Fix, Origin,
};
use crate::domain::maintenance::OrderOrigin;
use crate::domain::people::Role;
use crate::records::query::{self, FaultFilter};
use crate::records::tables::{CODES, FAULTS, LATEST_FAULT};
use crate::records::{Event, Scope};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum FaultRequest {
    Log {
        machine: MachineId,
        code: String,
        source: String,
        note: String,
    },
    Acknowledge(Vec<FaultId>),
    Shelve {
        fault: FaultId,
        minutes: u32,
        reason: String,
    },
    Unshelve(FaultId),
    Fix {
        fault: FaultId,
        fix: Fix,
    },
    Define(Explanation),
}

pub fn no_fault(id: FaultId) -> Text {
    msg!("fault.no_such", id = id)
}

impl Station {
    pub(super) fn handle_fault(&mut self, actor: &Actor, request: FaultRequest) -> Outcome {
        match request {
            FaultRequest::Log {
                machine,
                code,
                source,
                note,
            } => self.log_fault(actor, machine, &code, &source, &note),
            FaultRequest::Acknowledge(ids) => {
                let faults = ids
                    .iter()
                    .map(|id| self.fault(*id))
                    .collect::<Result<Vec<_>, _>>()?;
                let unseen = faults.iter().filter(|fault| fault.acknowledged.is_none());
                self.record(
                    &actor.name,
                    unseen
                        .map(|fault| change(fault, FaultChange::Acknowledged))
                        .collect(),
                )?;
                done(match faults.iter().any(Fault::is_active) {
                    true => msg!("fault.seen_active"),
                    false => msg!("fault.seen"),
                })
            }
            FaultRequest::Shelve {
                fault,
                minutes,
                reason,
            } => {
                actor.require(Role::Supervisor)?;
                let length = TimeDelta::minutes(minutes.into());
                if length.is_zero() || length > LONGEST_SHELF {
                    return Err(msg!("fault.shelf_range", n = LONGEST_SHELF.num_minutes()).into());
                }
                if let Some(doubt) = clock::doubt(self.now(), self.open_items.totals.newest) {
                    return Err(msg!("clock.put_right", doubt = doubt).into());
                }
                let until = self.now() + length;
                let event = change(
                    &self.fault(fault)?,
                    FaultChange::Shelved {
                        until,
                        reason: input::reason(&reason)?,
                    },
                );
                self.record(&actor.name, vec![event])?;
                done(msg!("fault.shelved_until", until = clock::minute(until)))
            }
            FaultRequest::Unshelve(fault) => {
                self.record(
                    &actor.name,
                    vec![change(&self.fault(fault)?, FaultChange::Unshelved)],
                )?;
                done(msg!("fault.unshelved"))
            }
            FaultRequest::Fix { fault, fix } => self.fix_fault(actor, &self.fault(fault)?, fix),
            FaultRequest::Define(explanation) => {
                actor.require(Role::Maintainer)?;
                let message = msg!("history.code", code = explanation.code);
                self.record(&actor.name, vec![Event::CodeDefined { explanation }])?;
                self.add_own_codes()?;
                self.publish();
                done(message)
            }
        }
    }

    pub(super) fn fault(&self, id: FaultId) -> Result<Fault, Refusal> {
        Ok(FAULTS
            .get(&self.records.store, id.0)?
            .ok_or_else(|| no_fault(id))?)
    }

    pub(super) fn add_own_codes(&mut self) -> Result<(), Refusal> {
        for explanation in CODES.all(&self.records.store, ())? {
            Arc::make_mut(&mut self.shop).catalogue.insert(explanation);
        }
        Ok(())
    }

    fn log_fault(
        &mut self,
        actor: &Actor,
        machine: MachineId,
        code: &str,
        source: &str,
        note: &str,
    ) -> Outcome {
        self.shop.machine(&machine)?;
        let context = self
            .links
            .monitor(&machine)
            .map(|monitor| monitor.context())
            .unwrap_or_default();
        let occurrence = FaultOccurrence {
            source: input::optional(source, MAX_NAME_CHARS)?,
            note: input::optional(note, MAX_NOTE_CHARS)?,
            ..self.occurrence(&machine, Code::parse(code)?, Origin::Hand)
        };
        let message = msg!(
            "fault.logged",
            id = occurrence.id,
            code = occurrence.code,
            name = self.shop.catalogue.name(&occurrence.code)
        );
        let id = occurrence.id;
        let events = self.raise(
            occurrence,
            Context {
                operator: Some(actor.name.clone()),
                ..context
            },
            self.now(),
        )?;
        self.record(&actor.name, events)?;
        done_with(id.0, message)
    }

    fn occurrence(&self, machine: &MachineId, code: Code, origin: Origin) -> FaultOccurrence {
        let (id, priority) = (
            FaultId(self.open_items.totals.last_fault + 1),
            self.shop.catalogue.explain(&code).priority,
        );
        FaultOccurrence {
            id,
            machine: machine.clone(),
            code,
            source: None,
            origin,
            priority,
            note: None,
        }
    }

    /// The fault with what the operator was doing, and a work order if its code keeps coming back.
    fn raise(
        &self,
        fault: FaultOccurrence,
        mut context: Context,
        now: Time,
    ) -> Result<Vec<Event>, Refusal> {
        if let Some(open) = self.open_items.running_on(&fault.machine) {
            context
                .operator
                .get_or_insert_with(|| open.run.operator.clone());
            (context.run, context.step) =
                (Some(open.run.id), open.step().map(|step| step.text.clone()));
        }
        let order = self.order_for_repeats(&fault, now)?;
        Ok([Event::FaultRaised { fault, context }]
            .into_iter()
            .chain(order)
            .collect())
    }

    fn order_for_repeats(
        &self,
        FaultOccurrence { machine, code, .. }: &FaultOccurrence,
        now: Time,
    ) -> Result<Option<Event>, Refusal> {
        let origin = OrderOrigin::RepeatingFault { code: code.clone() };
        // A controller with homing wakes in alarm every morning.
        if *code == Code::grbl_locked()
            || self
                .open_items
                .orders
                .iter()
                .any(|order| order.machine == *machine && order.origin == origin)
        {
            return Ok(None);
        }
        let (count, days) = (
            self.shop.settings.repeat_count as usize,
            self.shop.settings.repeat_days,
        );
        let since = now.checked_sub_days(Days::new(days.into())).unwrap_or(now);
        let scope = Scope {
            machine: Some(machine.clone()),
            from: Some(since.date_naive()),
            to: None,
            limit: Some(10 * count),
        };
        let earlier = query::faults(
            &self.records.store,
            &FaultFilter {
                scope,
                code: Some(code.clone()),
                state: None,
            },
            now,
        )?;
        let times = 1 + earlier
            .iter()
            .filter(|fault| fault.withdrawn.is_none() && fault.raised.at >= since)
            .count();
        let title = msg!(
            "order.repeating",
            code = code,
            name = self.shop.catalogue.name(code),
            n = times,
            days = days
        );
        let order = OrderId(self.open_items.totals.last_order + 1);
        Ok((times >= count).then(|| Event::OrderOpened {
            order,
            machine: machine.clone(),
            title,
            origin,
        }))
    }

    pub(super) fn record_alarm(
        &mut self,
        machine: &MachineId,
        event: AlarmEvent,
    ) -> Result<(), Refusal> {
        let AlarmEvent {
            source,
            code,
            passing,
            at,
            context,
        } = event;
        let active: Vec<&Fault> = self
            .open_items
            .faults_on(machine)
            .filter(|fault| !passing && fault.is_active() && fault.is_from_wire(&source))
            .collect();
        // GRBL gives an alarm's number once. After a restart it only says that it is still in alarm.
        let goes_on = |fault: &&Fault| {
            code.as_ref()
                .is_some_and(|code| *code == fault.occurrence.code || *code == Code::grbl_locked())
        };
        let mut events: Vec<Event> = active
            .iter()
            .filter(|fault| !goes_on(fault))
            .map(|fault| change(fault, FaultChange::Returned))
            .collect();
        if let Some(code) = code.clone().filter(|_| !active.iter().any(goes_on)) {
            let latest = LATEST_FAULT.get(
                &self.records.store,
                (
                    machine,
                    code.as_str(),
                    source.as_deref().unwrap_or_default(),
                ),
            )?;
            let occurrence = FaultOccurrence {
                source,
                ..self.occurrence(machine, code, Origin::Wire)
            };
            let fault = match latest
                .map(|id| self.fault(FaultId(id)))
                .transpose()?
                .filter(|fault| fault.absorbs_repeat(at))
            {
                Some(chattering) => {
                    events.push(change(&chattering, FaultChange::RaisedAgain));
                    chattering.occurrence.id
                }
                None => {
                    events.extend(self.raise(occurrence.clone(), context, at)?);
                    occurrence.id
                }
            };
            events.extend(passing.then_some(Event::FaultChanged {
                fault,
                change: FaultChange::Returned,
            }));
        }
        self.record_at(
            Stamp {
                by: String::new(),
                at,
            },
            events,
        )
    }

    fn fix_fault(&mut self, actor: &Actor, fault: &Fault, fix: Fix) -> Outcome {
        let tidy = |words: &str| input::required(words, MAX_NOTE_CHARS, &msg!("field.fixed_by"));
        let fix = Fix {
            what: Text {
                en: tidy(&fix.what.en)?,
                id: tidy(&fix.what.id)?,
            },
            ..fix
        };
        if fault.is_active() && fault.occurrence.origin == Origin::Wire {
            let reported = |monitor: Arc<Monitor>| {
                monitor.readings().all_heard
                    && monitor
                        .alarms()
                        .iter()
                        .any(|(source, _)| *source == fault.occurrence.source)
            };
            if self
                .links
                .monitor(&fault.occurrence.machine)
                .is_some_and(reported)
            {
                let clearing = self.shop.catalogue.explain(&fault.occurrence.code).clearing;
                return Err(msg!(
                    "fault.still_reported",
                    fault = fault.tag(),
                    clearing = clearing
                )
                .into());
            }
        }
        if fault.is_active() {
            // It blocks jobs, and no machine says that the cause is gone, so somebody has to answer for it.
            actor.require(Role::Maintainer)?;
        }
        let changes = [
            FaultChange::Returned,
            FaultChange::Acknowledged,
            FaultChange::Fixed(fix),
        ];
        self.record(
            &actor.name,
            changes
                .into_iter()
                .skip(usize::from(!fault.is_active()))
                .map(|one| change(fault, one))
                .collect(),
        )?;
        if fault.is_active() && fault.occurrence.origin == Origin::Wire {
            self.links
                .monitor(&fault.occurrence.machine)
                .inspect(|monitor| monitor.forget_alarm(&fault.occurrence.source));
        }
        done_with(
            fault.occurrence.id.0,
            msg!("fault.fixed", fault = fault.tag()),
        )
    }
}

fn change(fault: &Fault, change: FaultChange) -> Event {
    Event::FaultChanged {
        fault: fault.occurrence.id,
        change,
    }
}
