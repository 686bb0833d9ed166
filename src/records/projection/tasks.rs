//! Tasks, meters and work orders.

use chrono::NaiveDate;

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId, OrderId};
use crate::domain::maintenance::order::{FailedProcedure, OrderLine};
use crate::domain::maintenance::{
    Completion, CompletionRow, Meters, Order, OrderChange, OrderOrigin, Task, TaskPlan,
};
use crate::records::history::{Kind, Target};
use crate::records::store::IndexResult;
use crate::records::tables::{
    COMPLETIONS, METER_DAYS, METERS, OPEN_ORDERS, ORDER_LIST, ORDERS, RUNS, TASKS,
};

impl Projection<'_> {
    pub(super) fn define_task(
        &mut self,
        plan: &TaskPlan,
        anchor: NaiveDate,
        from_config: bool,
    ) -> IndexResult<()> {
        let before = TASKS.get(self.store, (&plan.machine, &plan.name))?;
        let anchored_on = match &before {
            Some(before) if before.anchor == anchor => before.anchored_on,
            _ => self.stamp.at.date_naive(),
        };
        let (first_entry, first_meters) = match before {
            Some(before) => (before.first_entry, before.first_meters),
            None => (
                self.entry,
                METERS.get(self.store, &plan.machine)?.unwrap_or_default(),
            ),
        };
        self.refold(Task {
            plan: plan.clone(),
            anchor,
            anchored_on,
            first_entry,
            first_meters,
            follows_config: from_config,
            retired: false,
            recurrence: None,
            last_done: None,
        })?;
        if from_config {
            return Ok(());
        }
        let text = msg!(
            "history.scheduled",
            task = plan.title,
            every = plan.schedule
        );
        self.note(Some(&plan.machine), Kind::Upkeep, text, None)
    }

    /// Saves the task with all its completions folded in afresh.
    fn refold(&mut self, mut task: Task) -> IndexResult<()> {
        task.refold(COMPLETIONS.all(self.store, (&task.plan.machine, &task.plan.name))?);
        TASKS.put(self.store, (&task.plan.machine, &task.plan.name), &task)
    }

    pub(super) fn retire_task(&mut self, machine: &MachineId, name: &str) -> IndexResult<()> {
        let retire = |task: &mut Task| (task.retired, task.follows_config) = (true, false);
        let Some(task) = TASKS.update(self.store, (machine, name), retire)? else {
            return Ok(());
        };
        self.note(
            Some(machine),
            Kind::Upkeep,
            msg!("history.retired", task = task.plan.title),
            None,
        )
    }

    fn save_completion(&mut self, row: &CompletionRow) -> IndexResult<()> {
        let Completion { machine, task, .. } = &row.completion;
        COMPLETIONS.put(
            self.store,
            (machine, task, row.recorded_on, row.entry.0),
            row,
        )
    }

    /// Brings the dates that came from a clock that was ahead back to `today`.
    pub(super) fn redate_tasks(&mut self, today: NaiveDate) -> IndexResult<()> {
        for mut row in COMPLETIONS.all(self.store, ())? {
            if row.completion.on > today {
                row.completion.on = today;
                self.save_completion(&row)?;
            }
        }
        for mut task in TASKS.all(self.store, ())? {
            // An anchor that lay in the future when it was set was meant to.
            if task.anchor <= task.anchored_on {
                task.anchor = task.anchor.min(today);
            }
            self.refold(task)?;
        }
        Ok(())
    }

    pub(super) fn complete_task(&mut self, completion: &Completion) -> IndexResult<()> {
        let Completion {
            machine,
            task: name,
            on,
            ..
        } = completion;
        self.save_completion(&CompletionRow {
            entry: self.entry,
            recorded_on: *on,
            completion: completion.clone(),
        })?;
        match TASKS.get(self.store, (machine, name))? {
            Some(task) if task.last_done.as_ref().is_some_and(|(last, _)| on < last) => {
                self.refold(task)?
            }
            Some(mut task) => {
                task.complete(completion);
                TASKS.put(self.store, (machine, name), &task)?;
            }
            None => {}
        }
        let note = completion
            .note
            .as_ref()
            .map(|note| format!(": {note}"))
            .unwrap_or_default();
        let text = msg!(
            "history.done",
            on = on,
            task = completion.title,
            note = note
        );
        self.note(
            Some(machine),
            Kind::Upkeep,
            text,
            Some(Target::Completion {
                task: name.clone(),
                on: *on,
            }),
        )
    }

    pub(super) fn withdraw_completion(
        &mut self,
        machine: &MachineId,
        name: &str,
        on: NaiveDate,
        entry: EntryId,
    ) -> IndexResult<()> {
        COMPLETIONS.remove(self.store, (machine, name, on, entry.0));
        TASKS
            .get(self.store, (machine, name))?
            .map_or(Ok(()), |task| self.refold(task))
    }

    /// Also takes the use out of the readings that tasks count from. Left in, it would put those
    /// readings above the meter, and the tasks would not fall due until the meter caught up.
    pub(super) fn withdraw_usage(
        &mut self,
        machine: &MachineId,
        entry: EntryId,
        day: NaiveDate,
        added: &Meters,
    ) -> IndexResult<()> {
        for mut row in COMPLETIONS.all(self.store, machine)? {
            if row.entry.0 > entry.0 && row.recorded_on >= day {
                row.completion.meters = row.completion.meters.plus(-1.0, added);
                self.save_completion(&row)?;
            }
        }
        for mut task in TASKS.all(self.store, machine)? {
            if task.first_entry.0 > entry.0 {
                task.first_meters = task.first_meters.plus(-1.0, added);
            }
            self.refold(task)?;
        }
        self.add_usage(machine, day, -1.0, added)
    }

    fn add_usage(
        &mut self,
        machine: &MachineId,
        day: NaiveDate,
        sign: f64,
        added: &Meters,
    ) -> IndexResult<()> {
        let total = METERS.get(self.store, machine)?.unwrap_or_default();
        let (_, that_day) = METER_DAYS
            .get(self.store, (machine, day))?
            .unwrap_or_default();
        METERS.put(self.store, machine, &total.plus(sign, added))?;
        METER_DAYS.put(
            self.store,
            (machine, day),
            &(day, that_day.plus(sign, added)),
        )
    }

    pub(super) fn meter(
        &mut self,
        machine: &MachineId,
        added: &Meters,
        by_hand: bool,
    ) -> IndexResult<()> {
        self.add_usage(machine, self.stamp.at.date_naive(), 1.0, added)?;
        if !by_hand {
            return Ok(());
        }
        let text = msg!("history.metered", amount = added.describe());
        self.note(
            Some(machine),
            Kind::Upkeep,
            text,
            Some(Target::Usage(added.clone())),
        )
    }

    fn save_order(&mut self, order: &Order) -> IndexResult<()> {
        OPEN_ORDERS.put_if(
            order.closed().is_none(),
            self.store,
            order.id.0,
            &order.id.0,
        )?;
        ORDERS.put(self.store, order.id.0, order)
    }

    pub(super) fn open_order(
        &mut self,
        id: OrderId,
        machine: &MachineId,
        title: &Text,
        origin: &OrderOrigin,
    ) -> IndexResult<()> {
        self.totals.last_order = self.totals.last_order.max(id.0);
        let opened = self.stamp.clone();
        let failed_run = match origin {
            OrderOrigin::FailedStep { run } => RUNS.get(self.store, run.0)?,
            _ => None,
        };
        ORDER_LIST.put(
            self.store,
            Some(machine),
            opened.at.date_naive(),
            id.0,
            Vec::new(),
        )?;
        self.save_order(&Order {
            id,
            machine: machine.clone(),
            title: title.clone(),
            origin: origin.clone(),
            failed: failed_run.map(|run| FailedProcedure {
                id: run.procedure,
                purpose: run.purpose,
            }),
            opened,
            lines: Vec::new(),
        })?;
        let text = msg!("history.order_opened", id = id, title = title);
        self.note(Some(machine), Kind::Order, text, Some(Target::Order(id)))
    }

    pub(super) fn change_order(&mut self, id: OrderId, change: &OrderChange) -> IndexResult<()> {
        self.totals.last_order = self.totals.last_order.max(id.0);
        let Some(mut order) = ORDERS.get(self.store, id.0)? else {
            return Ok(());
        };
        order.lines.push(OrderLine {
            entry: self.entry,
            stamp: self.stamp.clone(),
            change: change.clone(),
            withdrawn: None,
        });
        self.save_order(&order)?;
        let text = msg!("history.order_changed", id = id, change = change.describe());
        self.note(
            Some(&order.machine),
            Kind::Order,
            text,
            Some(Target::OrderLine(id)),
        )
    }

    pub(super) fn withdraw_order_line(
        &mut self,
        id: OrderId,
        entry: EntryId,
        reason: &str,
    ) -> IndexResult<()> {
        let Some(mut order) = ORDERS.get(self.store, id.0)? else {
            return Ok(());
        };
        order
            .lines
            .iter_mut()
            .filter(|line| line.entry == entry)
            .for_each(|line| line.withdrawn = Some(reason.to_owned()));
        self.save_order(&order)
    }
}
