//! What an open console does in the background: the daily backup, and publishing.

mod backups;
mod messages;
mod outbox;
mod publisher;
mod session;

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tokio::sync::watch;

use super::StationHandle;
use crate::base::clock;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::config::Publishing;

const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(2);

/// What a task did, or a warning for every screen.
type TaskOutcome = Result<Text, Error>;

/// How one task last went.
#[derive(Debug, Default)]
pub struct TaskStatus(Mutex<Option<TaskOutcome>>);

impl TaskStatus {
    fn lock(&self) -> MutexGuard<'_, Option<TaskOutcome>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` before its first try.
    pub fn get(&self) -> Option<TaskOutcome> {
        self.lock().clone()
    }

    /// Logs the outcome if it is new.
    fn set(&self, outcome: TaskOutcome) {
        let previous = self.lock().replace(outcome.clone());
        if previous.as_ref() == Some(&outcome) {
            return;
        }
        match outcome {
            Ok(message) => tracing::info!("{}", message.en),
            Err(error) => tracing::warn!("{}", error.describe().en),
        }
    }
}

/// The status of each task, for the screens.
#[derive(Debug, Default)]
pub struct TaskStatuses {
    pub backup: TaskStatus,
    pub broker: TaskStatus,
}

/// The tasks' threads. Each ends when its `alive` sender is dropped.
pub struct BackgroundTasks {
    publisher: Option<PublisherThread>,
    _backups_alive: Option<mpsc::Sender<()>>,
}

struct PublisherThread {
    alive: watch::Sender<()>,
    thread: JoinHandle<()>,
}

impl BackgroundTasks {
    pub fn start(handle: &StationHandle) -> io::Result<Self> {
        let mut tasks = Self {
            publisher: None,
            _backups_alive: None,
        };
        // Simulated records go to no stick and to no broker.
        if handle.home.is_simulated() {
            return Ok(tasks);
        }
        let settings = handle.snapshot().shop.settings.clone();
        if settings.backups.daily {
            tasks._backups_alive = Some(start_backups(handle.clone())?);
        }
        if let Some(publishing) = settings.publishing {
            tasks.publisher = Some(start_publisher(handle.clone(), publishing)?);
        }
        Ok(tasks)
    }
}

impl Drop for BackgroundTasks {
    /// Gives the publisher a moment to send its last records, and to say that the station is offline.
    fn drop(&mut self) {
        if let Some(PublisherThread { alive, thread }) = self.publisher.take() {
            drop(alive);
            clock::wait_until(SHUTDOWN_TIMEOUT, || thread.is_finished());
        }
    }
}

fn start_backups(handle: StationHandle) -> io::Result<mpsc::Sender<()>> {
    let (alive, shutdown) = mpsc::channel();
    thread::Builder::new()
        .name("backups".into())
        .spawn(move || backups::run(&handle, &shutdown))?;
    Ok(alive)
}

fn start_publisher(handle: StationHandle, publishing: Publishing) -> io::Result<PublisherThread> {
    let (alive, shutdown) = watch::channel(());
    let thread = thread::Builder::new()
        .name("mqtt".into())
        .spawn(move || publisher::run(&handle, &publishing, shutdown))?;
    Ok(PublisherThread { alive, thread })
}
