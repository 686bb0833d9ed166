//! Schedules, completions, meters by hand, and work orders.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Actor, Outcome, Refusal, Station, done, done_with};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, OrderId};
use crate::base::input::{self, MAX_NOTE_CHARS, MAX_TITLE_CHARS};
use crate::domain::maintenance::import::{Effect, Imported, Preview};
use crate::domain::maintenance::{
    Completion, Due, Meter, Meters, OrderChange, OrderOrigin, Task, TaskPlan,
};
use crate::domain::people::Role;
use crate::records::tables::{COMPLETIONS, ORDERS};
use crate::records::{Event, query};

const MAX_USAGE: f64 = 1e7;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum UpkeepRequest {
    Add {
        plan: TaskPlan,
        from: Option<NaiveDate>,
    },
    Edit {
        plan: TaskPlan,
        from: Option<NaiveDate>,
    },
    Import(Vec<Imported>),
    Retire {
        machine: MachineId,
        task: String,
    },
    Complete {
        machine: MachineId,
        task: String,
        on: Option<NaiveDate>,
        checked: Vec<Text>,
        note: String,
    },
    AddUsage {
        machine: MachineId,
        meter: Meter,
        amount: f64,
    },
    OpenOrder {
        machine: MachineId,
        title: String,
    },
    ChangeOrder {
        order: OrderId,
        change: OrderChange,
    },
}

pub fn no_order(id: OrderId) -> Text {
    msg!("order.no_such", id = id)
}

impl Station {
    pub(super) fn handle_upkeep(&mut self, actor: &Actor, request: UpkeepRequest) -> Outcome {
        match request {
            UpkeepRequest::Add { plan, from } => {
                if self
                    .task(&plan.machine, &plan.name)
                    .is_ok_and(|task| !task.retired)
                {
                    return Err(
                        msg!("task.exists", machine = plan.machine, task = plan.name).into(),
                    );
                }
                self.define_task(actor, plan, from)
            }
            UpkeepRequest::Edit { plan, from } => {
                let task = self.task(&plan.machine, &plan.name)?;
                self.define_task(
                    actor,
                    TaskPlan {
                        name: task.plan.name,
                        ..plan
                    },
                    from.or(Some(task.anchor)),
                )
            }
            UpkeepRequest::Import(rows) => self.import(actor, &rows),
            UpkeepRequest::Retire { machine, task } => {
                if Due::find(&self.open_items.dues, &machine, &task).is_ok_and(Due::blocks_jobs) {
                    actor.require(Role::Supervisor)?;
                }
                actor.require(Role::Maintainer)?;
                let plan = self.task(&machine, &task)?.plan;
                self.record(
                    &actor.name,
                    vec![Event::TaskRetired {
                        machine,
                        task: plan.name,
                    }],
                )?;
                done(msg!("history.retired", task = plan.title))
            }
            UpkeepRequest::Complete {
                machine,
                task,
                on,
                checked,
                note,
            } => {
                let plan = self.task(&machine, &task)?.plan;
                self.complete_task(actor, plan, on, checked, &note)
            }
            UpkeepRequest::AddUsage {
                machine,
                meter,
                amount,
            } => {
                self.shop.machine(&machine)?;
                if !(amount > 0.0 && amount <= MAX_USAGE) {
                    return Err(msg!("meter.range", max = MAX_USAGE).into());
                }
                self.record(
                    &actor.name,
                    vec![Event::Metered {
                        machine,
                        added: Meters::of(meter, amount),
                        by_hand: true,
                    }],
                )?;
                done(msg!("history.metered", amount = meter.amount(amount)))
            }
            UpkeepRequest::OpenOrder { machine, title } => {
                self.shop.machine(&machine)?;
                let title = Text::same(input::required(
                    &title,
                    MAX_TITLE_CHARS,
                    &msg!("field.title"),
                )?);
                let order = OrderId(self.open_items.totals.last_order + 1);
                self.record(
                    &actor.name,
                    vec![Event::OrderOpened {
                        order,
                        machine,
                        title: title.clone(),
                        origin: OrderOrigin::Hand,
                    }],
                )?;
                done_with(
                    order.0,
                    msg!("history.order_opened", id = order, title = title),
                )
            }
            UpkeepRequest::ChangeOrder { order, change } => self.change_order(actor, order, change),
        }
    }

    fn task(&self, machine: &MachineId, words: &str) -> Result<Task, Refusal> {
        self.shop.machine(machine)?;
        Ok(Due::find(&self.open_items.dues, machine, words)?
            .task
            .clone())
    }

    /// Whether a task that blocks jobs now would stop doing so as `changed`, with the meters as given.
    fn lifts_block(&self, due: &Due, changed: Task, meters: &Meters) -> bool {
        due.blocks_jobs()
            && !changed
                .due(self.open_items.today, meters, &Meters::default())
                .blocks_jobs()
    }

    fn meters(&self, machine: &MachineId) -> Meters {
        self.open_items
            .meters
            .get(machine)
            .cloned()
            .unwrap_or_default()
    }

    pub(super) fn is_blocked_by_usage(&self, machine: &MachineId, added: &Meters) -> bool {
        let without = self.meters(machine).plus(-1.0, added);
        self.open_items
            .dues_on(machine)
            .any(|due| self.lifts_block(due, due.task.clone(), &without))
    }

    /// To release a machine without doing its overdue work is a supervisor's decision, like skipping a step.
    fn permit_definition(
        &self,
        actor: &Actor,
        plan: &TaskPlan,
        anchor: NaiveDate,
    ) -> Result<(), Refusal> {
        let Some(due) = self
            .open_items
            .dues_on(&plan.machine)
            .find(|due| due.task.plan.name == plan.name)
        else {
            return Ok(());
        };
        let mut changed = Task {
            plan: plan.clone(),
            anchor,
            ..due.task.clone()
        };
        changed.refold(COMPLETIONS.all(&self.records.store, (&plan.machine, &plan.name))?);
        if self.lifts_block(due, changed, &self.meters(&plan.machine)) {
            actor.require(Role::Supervisor)?;
        }
        Ok(())
    }

    fn define_task(&mut self, actor: &Actor, plan: TaskPlan, from: Option<NaiveDate>) -> Outcome {
        actor.require(Role::Maintainer)?;
        self.shop.machine(&plan.machine)?;
        let plan = plan.tidied()?;
        let anchor = from.map_or_else(|| self.trusted_today(), Ok)?;
        self.permit_definition(actor, &plan, anchor)?;
        self.record(
            &actor.name,
            vec![Event::TaskDefined {
                plan: plan.clone(),
                anchor,
                from_config: false,
            }],
        )?;
        self.next_due(&plan)
    }

    fn next_due(&self, plan: &TaskPlan) -> Outcome {
        let due = Due::find(&self.open_items.dues, &plan.machine, &plan.name)?;
        done(msg!("task.next", task = plan.title, when = due.when()))
    }

    fn import(&mut self, actor: &Actor, rows: &[Imported]) -> Outcome {
        actor.require(Role::Maintainer)?;
        let (mut events, mut added) = (Vec::new(), 0);
        for row in rows {
            self.shop.machine(&row.machine)?;
            let Preview {
                effect,
                plan,
                anchor,
                ..
            } = row.against(&self.open_items.dues);
            if effect != Effect::Same {
                added += usize::from(effect == Effect::New);
                let anchor = anchor.map_or_else(|| self.trusted_today(), Ok)?;
                let plan = plan.tidied()?;
                self.permit_definition(actor, &plan, anchor)?;
                events.push(Event::TaskDefined {
                    plan,
                    anchor,
                    from_config: false,
                });
            }
        }
        let message = msg!(
            "import.done",
            added = added,
            changed = events.len() - added,
            same = rows.len() - events.len()
        );
        self.record(&actor.name, events)?;
        done(message)
    }

    fn complete_task(
        &mut self,
        actor: &Actor,
        plan: TaskPlan,
        on: Option<NaiveDate>,
        checked: Vec<Text>,
        note: &str,
    ) -> Outcome {
        if plan.critical || plan.power_off {
            actor.require(Role::Maintainer)?;
        }
        if plan.power_off {
            self.require_own_lock(actor, &plan.machine)?;
        }
        let on = on.map_or_else(|| self.trusted_today(), Ok)?;
        self.require_past(actor, &plan, on)?;
        self.record_meters(true)?;
        // Today's work comes after all use so far, even use that a wrong clock dated ahead.
        let meters = if on >= self.open_items.today {
            self.meters(&plan.machine)
        } else {
            query::meters_on(&self.records.store, &plan.machine, on)?
        };
        let completion = Completion {
            meters,
            machine: plan.machine.clone(),
            task: plan.name.clone(),
            title: plan.title.clone(),
            on,
            checked,
            note: input::optional(note, MAX_NOTE_CHARS)?,
        };
        self.record(&actor.name, vec![Event::TaskDone { completion }])?;
        self.next_due(&plan)
    }

    fn change_order(&mut self, actor: &Actor, id: OrderId, change: OrderChange) -> Outcome {
        let order = ORDERS
            .get(&self.records.store, id.0)?
            .ok_or_else(|| no_order(id))?;
        if order.closed().is_some() && !matches!(change, OrderChange::Noted { .. }) {
            return Err(msg!("order.is_closed", id = id).into());
        }
        if !matches!(change, OrderChange::Noted { .. }) {
            actor.require(Role::Maintainer)?;
        }
        let text = |note: &str| input::required(note, MAX_NOTE_CHARS, &msg!("field.note"));
        let positive = || Refusal::from(msg!("input.positive"));
        let change = match change {
            OrderChange::Assigned { to } => OrderChange::Assigned {
                to: self.person(&to)?.name,
            },
            OrderChange::Noted { note } => OrderChange::Noted { note: text(&note)? },
            OrderChange::Closed { note } => OrderChange::Closed { note: text(&note)? },
            OrderChange::PartUsed { quantity, .. } if quantity <= 0.0 => return Err(positive()),
            OrderChange::PartUsed { part, quantity } => OrderChange::PartUsed {
                part: input::required(&part, MAX_TITLE_CHARS, &msg!("field.part"))?,
                quantity,
            },
            OrderChange::TimeSpent { minutes: 0 } => return Err(positive()),
            OrderChange::TimeSpent { .. } => change,
        };
        let message = msg!("history.order_changed", id = id, change = change.describe());
        self.record(&actor.name, vec![Event::OrderChanged { order: id, change }])?;
        done_with(id.0, message)
    }
}
