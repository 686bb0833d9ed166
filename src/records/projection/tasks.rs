//! Maintenance tasks, their completions, and the meters that they count from.

use chrono::NaiveDate;

use super::{Projection, remark_suffix};
use crate::base::ids::{EntryId, MachineId};
use crate::domain::maintenance::{Completion, CompletionRow, Meters, Task, TaskPlan};
use crate::records::history::{Kind, Target};
use crate::records::store::IndexResult;
use crate::records::tables::{COMPLETIONS, METER_DAYS, METERS, TASKS};

impl Projection<'_> {
    pub(super) fn define_task(
        &mut self,
        plan: &TaskPlan,
        anchor: NaiveDate,
        from_config: bool,
    ) -> IndexResult<()> {
        let mut task = Task {
            plan: plan.clone(),
            anchor,
            anchored_on: self.stamp.at.date_naive(),
            first_entry: self.entry,
            first_meters: METERS.get(self.store, &plan.machine)?.unwrap_or_default(),
            follows_config: from_config,
            retired: false,
            recurrence: None,
            last_done: None,
        };
        // A task that is defined again goes on counting from where it first began.
        if let Some(before) = TASKS.get(self.store, (&plan.machine, &plan.name))? {
            task.first_entry = before.first_entry;
            task.first_meters = before.first_meters;
            if before.anchor == anchor {
                task.anchored_on = before.anchored_on;
            }
        }
        self.recompute_task(task)?;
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

    /// Saves the task with all its completions applied afresh.
    fn recompute_task(&mut self, mut task: Task) -> IndexResult<()> {
        let completions = COMPLETIONS.all(self.store, (&task.plan.machine, &task.plan.name))?;
        task.rebuild(completions);
        TASKS.put(self.store, (&task.plan.machine, &task.plan.name), &task)
    }

    pub(super) fn retire_task(&mut self, machine: &MachineId, name: &str) -> IndexResult<()> {
        let Some(mut task) = TASKS.get(self.store, (machine, name))? else {
            return Ok(());
        };
        task.retired = true;
        task.follows_config = false;
        TASKS.put(self.store, (machine, name), &task)?;
        let text = msg!("history.retired", task = task.plan.title);
        self.note(Some(machine), Kind::Upkeep, text, None)
    }

    fn save_completion(&mut self, row: &CompletionRow) -> IndexResult<()> {
        let Completion { machine, task, .. } = &row.completion;
        let key = (machine, task, row.recorded_on, row.entry.0);
        COMPLETIONS.put(self.store, key, row)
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
            self.recompute_task(task)?;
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
        if let Some(mut task) = TASKS.get(self.store, (machine, name))? {
            let is_backdated = task.last_done.as_ref().is_some_and(|(last, _)| on < last);
            if is_backdated {
                self.recompute_task(task)?;
            } else {
                task.complete(completion);
                TASKS.put(self.store, (machine, name), &task)?;
            }
        }
        let note = remark_suffix(completion.note.as_ref());
        let text = msg!(
            "history.done",
            on = on,
            task = completion.title,
            note = note
        );
        let target = Target::Completion {
            task: name.clone(),
            on: *on,
        };
        self.note(Some(machine), Kind::Upkeep, text, Some(target))
    }

    pub(super) fn withdraw_completion(
        &mut self,
        machine: &MachineId,
        name: &str,
        on: NaiveDate,
        entry: EntryId,
    ) -> IndexResult<()> {
        COMPLETIONS.remove(self.store, (machine, name, on, entry.0));
        if let Some(task) = TASKS.get(self.store, (machine, name))? {
            self.recompute_task(task)?;
        }
        Ok(())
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
            self.recompute_task(task)?;
        }
        self.add_usage(machine, day, -1.0, added)
    }

    /// `sign` is -1 to take the use back.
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
        let row = (day, that_day.plus(sign, added));
        METER_DAYS.put(self.store, (machine, day), &row)
    }

    pub(super) fn record_usage(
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
        let target = Target::Usage(added.clone());
        self.note(Some(machine), Kind::Upkeep, text, Some(target))
    }
}
