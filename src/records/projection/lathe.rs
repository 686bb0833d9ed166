//! A lathe's jobs, and the backups of its controller.

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{JobId, MachineId};
use crate::records::history::{Kind, Target};
use crate::records::machines::job::{Backup, Closing, Job, Setup};
use crate::records::store::IndexResult;
use crate::records::tables::{BACKUPS, JOB_LIST, JOBS, LAST_JOB};

impl Projection<'_> {
    pub(super) fn start_job(&mut self, setup: &Setup) -> IndexResult<()> {
        let id = setup.id.0;
        self.totals.last_job = self.totals.last_job.max(id);
        let job = Job {
            setup: setup.clone(),
            started: self.stamp.clone(),
            closing: None,
            seconds: None,
        };
        JOBS.put(self.store, id, &job)?;
        LAST_JOB.put(self.store, &setup.machine, &id)?;
        let day = self.stamp.at.date_naive();
        JOB_LIST.put(self.store, Some(&setup.machine), day, id, Vec::new())?;
        self.note_job(setup, msg!("job.started", id = id, file = setup.file))
    }

    pub(super) fn end_job(&mut self, JobId(id): JobId, closing: Closing) -> IndexResult<()> {
        self.totals.last_job = self.totals.last_job.max(id);
        let recorded_at = self.stamp.at;
        let ended = JOBS.update(self.store, id, |job| {
            job.closing = Some(closing);
            // Without a line, the end was noticed only later, and the time would be too long.
            let seconds = (recorded_at - job.started.at).num_seconds().max(0);
            job.seconds = closing.line.is_some().then_some(seconds);
        })?;
        let Some(Job { setup, .. }) = ended else {
            return Ok(());
        };
        let text = Text::in_both(|| {
            let title = t!("job.title");
            format!("{title} {id} ({}): {}", setup.file, closing.describe())
        });
        self.note_job(&setup, text)
    }

    fn note_job(&mut self, setup: &Setup, text: Text) -> IndexResult<()> {
        let target = Target::Run(setup.run);
        self.note(Some(&setup.machine), Kind::Machine, text, Some(target))
    }

    pub(super) fn save_controller(
        &mut self,
        machine: &MachineId,
        settings: &[(u16, f64)],
    ) -> IndexResult<()> {
        let backup = Backup {
            stamp: self.stamp.clone(),
            settings: settings.iter().copied().collect(),
        };
        BACKUPS.put(self.store, (machine, self.entry.0), &backup)?;
        let text = msg!("lathe.backed_up", n = settings.len());
        self.note(Some(machine), Kind::Machine, text, None)
    }
}
