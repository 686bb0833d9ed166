//! Applying records to the index. It reads no configuration and no clock, so a rebuild gives the same rows.

mod clock;
mod faults;
mod lathe;
mod orders;
mod people;
mod rig;
mod runs;
mod tasks;
mod tensile;

use std::collections::BTreeSet;
use std::fmt::Display;

pub use self::runs::procedure_of;
use super::history::{Entry, Kind, Target};
use super::store::{IndexResult, Store};
use super::tables::{CUT_LISTS, HISTORY, HISTORY_LIST, TOTALS, Totals};
use super::{Event, Record};
use crate::base::clock::Stamp;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId};

/// Applies the events of one record.
struct Projection<'a> {
    store: &'a mut Store,
    totals: Totals,
    /// The number of the record.
    entry: EntryId,
    stamp: Stamp,
    /// The lines that the record adds to the history.
    history: Vec<Entry>,
}

/// The changes stay pending in the store until it is committed.
pub fn apply(store: &mut Store, record: &Record) -> IndexResult<()> {
    let mut totals = TOTALS.get(store, ())?.unwrap_or_default();
    totals.newest = totals.newest.max(Some(record.at));
    let mut projection = Projection {
        store,
        totals,
        entry: EntryId(record.seq),
        stamp: record.stamp(),
        history: Vec::new(),
    };
    for event in &record.events {
        projection.apply_event(event)?;
    }
    projection.save_history()?;
    TOTALS.put(projection.store, (), &projection.totals)
}

/// For the end of a history line: a colon and the remark, if there is one.
fn remark_suffix(remark: Option<impl Display>) -> String {
    match remark {
        Some(remark) => format!(": {remark}"),
        None => String::new(),
    }
}

impl Projection<'_> {
    fn apply_event(&mut self, event: &Event) -> IndexResult<()> {
        match event {
            Event::ProcedureRevised {
                revision,
                procedure,
            } => self.save_procedure(revision, procedure),
            Event::RunStarted {
                run,
                machine,
                procedure,
                revision,
            } => self.start_run(*run, machine, procedure, revision),
            Event::RunMoved {
                run,
                step,
                run_event,
                state,
            } => self.move_run(*run, *step, run_event, *state),
            Event::FaultRaised { fault, context } => self.raise_fault(fault, context),
            Event::FaultChanged { fault, change } => self.change_fault(*fault, change),
            Event::CodeDefined { explanation } => self.define_code(explanation),
            Event::TaskDefined {
                plan,
                anchor,
                from_config,
            } => self.define_task(plan, *anchor, *from_config),
            Event::TaskRetired { machine, task } => self.retire_task(machine, task),
            Event::TaskDone { completion } => self.complete_task(completion),
            Event::Metered {
                machine,
                added,
                by_hand,
            } => self.record_usage(machine, added, *by_hand),
            Event::OrderOpened {
                order,
                machine,
                title,
                origin,
            } => self.open_order(*order, machine, title, origin),
            Event::OrderChanged { order, change } => self.change_order(*order, change),
            Event::TestStarted { setup } => self.start_test(setup),
            Event::TestEnded { test, closing } => self.end_test(*test, closing),
            Event::TestChanged { test, change } => self.change_test(*test, change),
            Event::PointTaken { point } => self.take_point(point),
            Event::PointDropped { run } => self.drop_point(*run),
            Event::Calibrated { calibration } => self.calibrate(calibration),
            Event::JobStarted { setup } => self.start_job(setup),
            Event::JobEnded { job, closing } => self.end_job(*job, *closing),
            Event::ControllerSaved { machine, settings } => self.save_controller(machine, settings),
            Event::DriveExamined { commission } => self.examine_drive(commission),
            Event::DriveTestOverruled { overrule } => self.overrule_drive_test(overrule),
            Event::DriveOverruleWithdrawn { machine, axis } => {
                self.withdraw_overrule(machine, axis)
            }
            Event::DriveSaved {
                machine,
                axis,
                values,
            } => self.save_drive(machine, axis, values),
            Event::CutListSet { machine, list } => CUT_LISTS.put(self.store, machine, list),
            Event::PieceCut {
                machine,
                length_mm,
                change,
            } => {
                CUT_LISTS.update(self.store, machine, |list| list.tally(*length_mm, *change))?;
                Ok(())
            }
            Event::Commanded { machine, what } => {
                self.note(Some(machine), Kind::Machine, what.clone(), None)
            }
            Event::OperatorSaved { operator } => self.save_operator(operator),
            Event::PinSet { name, hash } => self.set_pin(name, hash),
            Event::PinRefused { name } => self.count_wrong_pin(name),
            Event::PinAccepted { name } => self.clear_wrong_pins(name),
            Event::Locked { machine, reason } => self.lock(machine, reason),
            Event::Unlocked {
                machine,
                holder,
                reason,
            } => self.unlock(machine, holder, reason.as_deref()),
            Event::Withdrawn { entry, reason } => self.withdraw(*entry, reason),
            Event::ShiftNoted { note } => {
                self.note(None, Kind::Shop, Text::same(note), Some(Target::Note))
            }
            Event::ClockConfirmed => self.confirm_clock(),
            Event::DamageFound { what } => {
                self.totals.damage = Some(what.clone());
                self.note(None, Kind::Shop, what.clone(), None)
            }
            Event::DamageAcknowledged => {
                self.totals.damage = None;
                self.note(None, Kind::Shop, msg!("history.damage_seen"), None)
            }
        }
    }

    /// Adds a line to the history.
    fn note(
        &mut self,
        machine: Option<&MachineId>,
        kind: Kind,
        text: Text,
        target: Option<Target>,
    ) -> IndexResult<()> {
        self.history.push(Entry {
            id: self.entry,
            stamp: self.stamp.clone(),
            machine: machine.cloned(),
            kind,
            text,
            target,
            withdrawn: None,
        });
        Ok(())
    }

    fn save_history(&mut self) -> IndexResult<()> {
        if self.history.is_empty() {
            return Ok(());
        }
        let id = self.entry.0;
        let day = self.stamp.at.date_naive();
        let kinds: BTreeSet<String> = self.history.iter().map(|entry| entry.kind.tag()).collect();
        for entry in &self.history {
            let tags = kinds.iter().cloned().collect();
            HISTORY_LIST.put(self.store, entry.machine.as_ref(), day, id, tags)?;
        }
        HISTORY.put(self.store, id, &self.history)
    }

    /// Marks a line of the history as a mistake, and undoes what it did.
    fn withdraw(&mut self, id: EntryId, reason: &str) -> IndexResult<()> {
        let mut entries = HISTORY.get(self.store, id.0)?.unwrap_or_default();
        let Some(entry) = entries.iter_mut().find(|entry| entry.can_be_withdrawn()) else {
            return Ok(());
        };
        entry.withdrawn = Some(reason.to_owned());
        let entry = entry.clone();
        HISTORY.put(self.store, id.0, &entries)?;
        match (&entry.target, &entry.machine) {
            (Some(Target::Fault { id, .. }), _) => self.withdraw_fault(*id, reason)?,
            (Some(Target::OrderLine(order)), _) => self.withdraw_order_line(*order, id, reason)?,
            (Some(Target::Completion { task, on }), Some(machine)) => {
                self.withdraw_completion(machine, task, *on, id)?
            }
            (Some(Target::Usage(added)), Some(machine)) => {
                self.withdraw_usage(machine, id, entry.stamp.at.date_naive(), added)?
            }
            _ => {}
        }
        let text = msg!("history.withdrew", id = id, reason = reason);
        self.note(entry.machine.as_ref(), entry.kind, text, None)
    }
}
