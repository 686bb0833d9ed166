//! What an open console does in the background: the daily backup, and publishing.

mod backups;
mod outbox;
mod publisher;

use std::io;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::StationHandle;
use crate::base::clock;
use crate::base::error::Error;
use crate::base::i18n::Text;

const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(2);

/// How one errand last went. Nothing before its first try.
#[derive(Debug, Default)]
pub struct TaskStatus(Mutex<Option<Result<Text, Error>>>);

impl TaskStatus {
    pub fn get(&self) -> Option<Result<Text, Error>> {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn set(&self, outcome: Result<Text, Error>) {
        if self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .replace(outcome.clone())
            .as_ref()
            != Some(&outcome)
        {
            outcome.map_or_else(
                |why| tracing::warn!("{}", why.describe().en),
                |what| tracing::info!("{}", what.en),
            );
        }
    }
}

#[derive(Debug, Default)]
pub struct TaskStatuses {
    pub backup: TaskStatus,
    pub broker: TaskStatus,
}

/// They end when this is dropped.
pub struct BackgroundTasks {
    publisher: Option<(tokio::sync::watch::Sender<()>, JoinHandle<()>)>,
    /// Each thread ends when its sender is dropped.
    _threads: Vec<mpsc::Sender<()>>,
}

fn spawn(
    name: &str,
    handle: &StationHandle,
    work: fn(&StationHandle, &mpsc::Receiver<()>),
) -> io::Result<mpsc::Sender<()>> {
    let (alive, ended) = mpsc::channel();
    let handle = handle.clone();
    thread::Builder::new()
        .name(name.into())
        .spawn(move || work(&handle, &ended))?;
    Ok(alive)
}

impl BackgroundTasks {
    pub fn start(handle: &StationHandle) -> io::Result<Self> {
        let settings = handle.snapshot().shop.settings.clone();
        // Simulated records go to no stick and to no broker.
        let is_real = !handle.home.is_simulated();
        let mut threads = Vec::new();
        if is_real && settings.backups.daily {
            threads.push(spawn("backups", handle, backups::run)?);
        }
        let publishing = settings.publishing.filter(|_| is_real);
        let publisher = publishing.map(|publishing| {
            let (handle, (alive, ended)) = (handle.clone(), tokio::sync::watch::channel(()));
            let thread = thread::Builder::new()
                .name("mqtt".into())
                .spawn(move || publisher::run(&handle, &publishing, ended));
            thread.map(|thread| (alive, thread))
        });
        Ok(Self {
            publisher: publisher.transpose()?,
            _threads: threads,
        })
    }
}

impl Drop for BackgroundTasks {
    fn drop(&mut self) {
        let thread = self.publisher.take().map(|(_, thread)| thread);
        clock::wait_until(SHUTDOWN_TIMEOUT, || {
            thread.as_ref().is_none_or(JoinHandle::is_finished)
        });
    }
}
