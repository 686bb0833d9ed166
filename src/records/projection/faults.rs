//! Faults, what fixed them, and the shop's own codes.

use super::Projection;
use crate::base::clock;
use crate::base::i18n::Text;
use crate::base::ids::FaultId;
use crate::domain::faults::{Context, Explanation, Fault, FaultChange, FaultOccurrence, Origin};
use crate::records::history::{Kind, Target};
use crate::records::listing::tag;
use crate::records::store::IndexResult;
use crate::records::tables::{
    CODES, CONTEXTS, FAULT_LIST, FAULTS, FIXES, LATEST_FAULT, LONG_FAULTS, OPEN_FAULTS,
};

impl Projection<'_> {
    pub(super) fn raise_fault(
        &mut self,
        occurrence: &FaultOccurrence,
        context: &Context,
    ) -> IndexResult<()> {
        let FaultOccurrence {
            id,
            machine,
            code,
            source,
            ..
        } = occurrence;
        self.totals.last_fault = self.totals.last_fault.max(id.0);
        let fault = Fault::new(occurrence.clone(), self.stamp.clone());
        let by_hand = occurrence.origin == Origin::Hand;
        if !by_hand {
            LATEST_FAULT.put(
                self.store,
                (
                    machine,
                    code.as_str(),
                    source.as_deref().unwrap_or_default(),
                ),
                &id.0,
            )?;
        }
        if *context != Context::default() {
            CONTEXTS.put(self.store, id.0, context)?;
        }
        self.save_fault(&fault)?;
        let note = occurrence
            .note
            .as_ref()
            .map(|note| format!(": {note}"))
            .unwrap_or_default();
        let text = msg!("history.raised", fault = fault.tag(), note = note);
        self.note(
            Some(machine),
            Kind::Fault,
            text,
            Some(Target::Fault { id: *id, by_hand }),
        )
    }

    fn save_fault(&mut self, fault: &Fault) -> IndexResult<()> {
        let FaultOccurrence {
            id, machine, code, ..
        } = &fault.occurrence;
        let day = fault.raised.at.date_naive();
        let standing = if fault.withdrawn.is_some() {
            "withdrawn"
        } else {
            "standing"
        };
        FAULT_LIST.put(
            self.store,
            Some(machine),
            day,
            id.0,
            vec![tag('c', code.as_str()), tag('s', &standing[..1])],
        )?;
        OPEN_FAULTS.put_if(fault.is_open(), self.store, id.0, &id.0)?;
        if let Some(returned) = fault
            .returned_at
            .map(|time| time.date_naive())
            .filter(|returned| *returned > day)
        {
            LONG_FAULTS.put(self.store, (returned, id.0), &id.0)?;
        }
        if let Some((fix, _)) = &fault.fix {
            FIXES.put_if(
                fault.withdrawn.is_none(),
                self.store,
                (machine, code.as_str(), id.0),
                &fix.what,
            )?;
        }
        FAULTS.put(self.store, id.0, fault)
    }

    pub(super) fn change_fault(&mut self, id: FaultId, change: &FaultChange) -> IndexResult<()> {
        self.totals.last_fault = self.totals.last_fault.max(id.0);
        let Some(mut fault) = FAULTS.get(self.store, id.0)? else {
            return Ok(());
        };
        fault.apply(change, &self.stamp);
        self.save_fault(&fault)?;
        let tag = fault.tag();
        let text = match change {
            // Chatter is one entry with a count, in the history too.
            FaultChange::Returned if fault.count == 1 => msg!("history.returned", fault = tag),
            FaultChange::Shelved { until, reason } => {
                msg!(
                    "history.shelved",
                    fault = tag,
                    until = clock::minute(*until),
                    reason = reason
                )
            }
            FaultChange::Fixed(fix) => msg!("history.fixed", fault = tag, what = fix.what),
            _ => return Ok(()),
        };
        self.note(
            Some(&fault.occurrence.machine),
            Kind::Fault,
            text,
            Some(Target::Fault { id, by_hand: false }),
        )
    }

    pub(super) fn end_shelves(&mut self) -> IndexResult<()> {
        for id in OPEN_FAULTS.all(self.store, ())? {
            FAULTS.update(self.store, id, |fault| fault.shelved_until = None)?;
        }
        Ok(())
    }

    pub(super) fn withdraw_fault(&mut self, id: FaultId, reason: &str) -> IndexResult<()> {
        let fault = FAULTS.get(self.store, id.0)?;
        fault.map_or(Ok(()), |fault| {
            self.save_fault(&Fault {
                withdrawn: Some(reason.to_owned()),
                ..fault
            })
        })
    }

    pub(super) fn define_code(&mut self, explanation: &Explanation) -> IndexResult<()> {
        CODES.put(self.store, explanation.code.as_str(), explanation)?;
        let text: Text = msg!("history.code", code = explanation.code);
        self.note(None, Kind::Shop, text, None)
    }
}
