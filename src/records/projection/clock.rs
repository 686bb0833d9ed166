//! A supervisor's confirmation that the clock is right, whatever the records say.

use chrono::Datelike;

use super::Projection;
use crate::base::clock;
use crate::records::history::Kind;
use crate::records::store::IndexResult;

impl Projection<'_> {
    pub(super) fn confirm_clock(&mut self) -> IndexResult<()> {
        let now = self.stamp.at;
        // Older journals may confirm a clock that booted in 1970, to which nothing must be dated back.
        if clock::is_behind(now, self.totals.newest) && now.year() >= clock::FIRST_YEAR {
            self.redate_tasks(now.date_naive())?;
            self.unshelve_faults()?;
        }
        self.totals.newest = Some(now);
        self.note(None, Kind::Shop, msg!("history.clock"), None)
    }
}
