//! What an open console does in the background: the daily backup, and publishing.

mod outbox;
mod publisher;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::Handle;
use crate::config::Backups;
use crate::i18n::Text;
use crate::records::daily;

/// The first screen and the first readings come first.
const FIRST_BACKUP_AFTER: Duration = Duration::from_secs(5);
const BACKUP_CHECK: Duration = Duration::from_secs(60);
const FAREWELL_PATIENCE: Duration = Duration::from_secs(2);

/// How one errand last went. Nothing before its first try.
#[derive(Debug, Default)]
pub struct Standing(Mutex<Option<Result<Text, Text>>>);

impl Standing {
    pub fn get(&self) -> Option<Result<Text, Text>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn set(&self, outcome: Result<Text, Text>) {
        if self.0.lock().unwrap_or_else(PoisonError::into_inner).replace(outcome.clone()).as_ref()
            != Some(&outcome)
        {
            outcome.map_or_else(|why| tracing::warn!("{}", why.en), |what| tracing::info!("{}", what.en));
        }
    }
}

#[derive(Debug, Default)]
pub struct Standings {
    pub backup: Standing,
    pub broker: Standing,
}

fn back_up(handle: &Handle, backups: &Backups) {
    let (snapshot, now) = (handle.snapshot(), handle.links.clock.now());
    let made = |path: &std::path::Path| msg!("backup.daily", path = path.display());
    match daily::path(&handle.home, backups, now.date_naive()) {
        Ok(path) if path.exists() && snapshot.errands.backup.get().is_some() => {}
        Ok(path) if path.exists() => snapshot.errands.backup.set(Ok(made(&path))),
        Ok(_) => snapshot.errands.backup.set(match daily::write(&handle.home, backups, now) {
            Ok((path, manifest)) => manifest.damage.map_or_else(|| Ok(made(&path)), Err),
            Err(problem) => Err(problem.into()),
        }),
        Err(_) => {}
    }
}

/// They end when this is dropped.
pub struct Errands {
    publisher: Option<(tokio::sync::watch::Sender<()>, JoinHandle<()>)>,
    _backing_up: mpsc::Sender<()>,
}

impl Errands {
    pub fn start(handle: &Handle) -> std::io::Result<Self> {
        // Simulated records go to no stick and to no broker.
        let settings = Some(handle.snapshot().shop.settings.clone()).filter(|_| !handle.home.is_simulated());
        let (backups, publishing) =
            settings.map(|settings| (settings.backups, settings.publishing)).unwrap_or_default();
        let (_backing_up, ended) = mpsc::channel();
        if let Some(backups) = backups {
            let (handle, mut wait) = (handle.clone(), FIRST_BACKUP_AFTER);
            thread::Builder::new().name("backups".into()).spawn(move || {
                while ended.recv_timeout(std::mem::replace(&mut wait, BACKUP_CHECK))
                    == Err(RecvTimeoutError::Timeout)
                {
                    back_up(&handle, &backups);
                }
            })?;
        }
        let publisher = publishing.map(|publishing| {
            let (handle, (alive, ended)) = (handle.clone(), tokio::sync::watch::channel(()));
            let thread = thread::Builder::new()
                .name("mqtt".into())
                .spawn(move || publisher::run(&handle, &publishing, ended));
            thread.map(|thread| (alive, thread))
        });
        Ok(Self { publisher: publisher.transpose()?, _backing_up })
    }
}

impl Drop for Errands {
    fn drop(&mut self) {
        let thread = self.publisher.take().map(|(_, thread)| thread);
        crate::clock::wait_until(FAREWELL_PATIENCE, || thread.as_ref().is_none_or(JoinHandle::is_finished));
    }
}
