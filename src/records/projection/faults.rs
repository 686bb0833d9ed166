//! Faults, what fixed them, and the shop's own codes.

use super::{Projection, remark_suffix};
use crate::base::clock;
use crate::base::ids::FaultId;
use crate::domain::faults::{Context, Explanation, Fault, FaultChange, FaultOccurrence, Origin};
use crate::records::history::{Kind, Target};
use crate::records::store::IndexResult;
use crate::records::tables::{
    CODES, CONTEXTS, FAULT_LIST, FAULTS, FIXES, LATEST_FAULT, LONG_FAULTS, OPEN_FAULTS,
};
use crate::records::tags;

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
            let source = source.as_deref().unwrap_or_default();
            LATEST_FAULT.put(self.store, (machine, code.as_str(), source), &id.0)?;
        }
        if *context != Context::default() {
            CONTEXTS.put(self.store, id.0, context)?;
        }
        self.save_fault(&fault)?;
        let note = remark_suffix(occurrence.note.as_ref());
        let text = msg!("history.raised", fault = fault.tag(), note = note);
        let target = Target::Fault { id: *id, by_hand };
        self.note(Some(machine), Kind::Fault, text, Some(target))
    }

    fn save_fault(&mut self, fault: &Fault) -> IndexResult<()> {
        let FaultOccurrence {
            id, machine, code, ..
        } = &fault.occurrence;
        let day = fault.raised.at.date_naive();
        let state_tag = match fault.withdrawn {
            Some(_) => tags::FAULT_WITHDRAWN,
            None => tags::FAULT_NOT_WITHDRAWN,
        };
        let tags = vec![tags::fault_code(code), state_tag.to_owned()];
        FAULT_LIST.put(self.store, Some(machine), day, id.0, tags)?;
        OPEN_FAULTS.put_if(fault.is_open(), self.store, id.0, &id.0)?;
        if let Some(returned) = fault.returned_at
            && returned.date_naive() > day
        {
            LONG_FAULTS.put(self.store, (returned.date_naive(), id.0), &id.0)?;
        }
        if let Some((fix, _)) = &fault.fix {
            let code = fault.occurrence.full_code().simplified().to_string();
            let key = (machine, code.as_str(), id.0);
            FIXES.put_if(fault.withdrawn.is_none(), self.store, key, &fix.what)?;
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
        let machine = &fault.occurrence.machine;
        // Only the line that raised the fault can be withdrawn.
        let target = Target::Fault { id, by_hand: false };
        self.note(Some(machine), Kind::Fault, text, Some(target))
    }

    pub(super) fn unshelve_faults(&mut self) -> IndexResult<()> {
        for id in OPEN_FAULTS.all(self.store, ())? {
            FAULTS.update(self.store, id, |fault| fault.shelved_until = None)?;
        }
        Ok(())
    }

    pub(super) fn withdraw_fault(&mut self, id: FaultId, reason: &str) -> IndexResult<()> {
        let Some(mut fault) = FAULTS.get(self.store, id.0)? else {
            return Ok(());
        };
        fault.withdrawn = Some(reason.to_owned());
        self.save_fault(&fault)
    }

    pub(super) fn define_code(&mut self, explanation: &Explanation) -> IndexResult<()> {
        let code = explanation.full_code().to_string();
        CODES.put(self.store, code.as_str(), explanation)?;
        let text = msg!("history.code", code = code);
        self.note(None, Kind::Shop, text, None)
    }
}
