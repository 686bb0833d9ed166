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
        JOB_LIST.put(
            self.store,
            Some(&setup.machine),
            self.stamp.at.date_naive(),
            id,
            Vec::new(),
        )?;
        let text = msg!("job.started", id = id, file = setup.file);
        self.note(
            Some(&setup.machine),
            Kind::Machine,
            text,
            Some(Target::Run(setup.run)),
        )
    }

    pub(super) fn end_job(&mut self, JobId(id): JobId, closing: Closing) -> IndexResult<()> {
        self.totals.last_job = self.totals.last_job.max(id);
        let seen = closing.line.map(|_| self.stamp.at);
        let ended = JOBS.update(self.store, id, |job| {
            (job.closing, job.seconds) = (
                Some(closing),
                seen.map(|at| (at - job.started.at).num_seconds().max(0)),
            );
        })?;
        let Some(Job { setup, .. }) = ended else {
            return Ok(());
        };
        let text = Text::in_both(|| {
            format!(
                "{} {id} ({}): {}",
                t!("job.title"),
                setup.file,
                closing.describe()
            )
        });
        self.note(
            Some(&setup.machine),
            Kind::Machine,
            text,
            Some(Target::Run(setup.run)),
        )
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
        self.note(
            Some(machine),
            Kind::Machine,
            msg!("lathe.backed_up", n = settings.len()),
            None,
        )
    }
}
