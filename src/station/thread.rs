//! The station on a thread of its own, so that a slow disk holds up no screen and no driver.

use std::mem;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tokio::sync::watch;

use super::background::BackgroundTasks;
use super::socket::{self, Listener};
use super::{Dispatcher, Envelope, Links, MachineServices, Outcome, Refusal, Snapshot, Station};
use crate::base::clock::{self, Clock};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::config::{Home, Shop};
use crate::link::trigger::Trigger;
use crate::records::Folder;

const TICK_PERIOD: Duration = Duration::from_millis(250);
/// A stalled disk must not keep the terminal for ever. Every confirmed record is already on it.
const CLOSING_TIMEOUT: Duration = Duration::from_secs(5);

enum Job {
    Request(Envelope, Trigger, Box<dyn FnOnce(Outcome) + Send>),
    Round,
    Close,
}

/// How any thread reaches the station.
#[derive(Clone)]
pub struct StationHandle {
    jobs: Sender<Job>,
    pub links: Arc<Links>,
    pub snapshots: watch::Receiver<Snapshot>,
    pub home: Home,
}

pub fn gone() -> Text {
    msg!("station.gone")
}

impl StationHandle {
    /// A stop after the trigger voids any motion in the request.
    pub fn send(
        &self,
        envelope: Envelope,
        trigger: Trigger,
        reply: impl FnOnce(Outcome) + Send + 'static,
    ) {
        if let Err(mpsc::SendError(Job::Request(.., reply))) =
            self.jobs
                .send(Job::Request(envelope, trigger, Box::new(reply)))
        {
            reply(Err(gone().into()));
        }
    }

    pub fn ask_showing(
        &self,
        envelope: Envelope,
        trigger: Trigger,
        progress: fn(Option<f64>),
    ) -> Outcome {
        let (sender, reply) = mpsc::channel();
        self.send(envelope, trigger, move |outcome| drop(sender.send(outcome)));
        let mut shown = None;
        loop {
            let outcome = reply.recv_timeout(TICK_PERIOD);
            let share = self.snapshots.borrow().loading.filter(|_| outcome.is_err());
            if mem::replace(&mut shown, share) != share {
                progress(share);
            }
            if outcome != Err(RecvTimeoutError::Timeout) {
                return outcome.unwrap_or_else(|_| Err(gone().into()));
            }
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        self.snapshots.borrow().clone()
    }
}

pub struct StationThread {
    pub handle: StationHandle,
    listener: Option<Listener>,
    background: Option<BackgroundTasks>,
    thread: JoinHandle<()>,
}

impl StationThread {
    /// Returns at once. Requests wait while the records open.
    pub fn start(
        home: Home,
        shop: Shop,
        folder: Folder,
        services: MachineServices,
    ) -> Result<Self, Problem> {
        Self::start_with(home, shop, folder, services, |_| ())
    }

    /// `prepare` has the station to itself before any request.
    pub fn start_with(
        home: Home,
        shop: Shop,
        folder: Folder,
        services: MachineServices,
        prepare: fn(&mut Dispatcher),
    ) -> Result<Self, Problem> {
        let links = Arc::new(Links::new(&shop.machines, Clock::System));
        let (published, snapshots) = watch::channel(Snapshot {
            shop: Arc::new(shop),
            loading: Some(0.0),
            ..Snapshot::default()
        });
        let (jobs, queue) = mpsc::channel();
        let wake = jobs.clone();
        links
            .notifiers
            .station
            .attach(move || drop(wake.send(Job::Round)));
        let handle = StationHandle {
            jobs,
            links: links.clone(),
            snapshots,
            home: home.clone(),
        };
        let work = move || match Station::open(home, folder, links.clone(), published.clone()) {
            Ok(station) => {
                let mut dispatcher = Dispatcher::new(station, services);
                prepare(&mut dispatcher);
                dispatcher.tick();
                dispatcher.station.publish();
                serve(dispatcher, &queue);
            }
            Err(problem) => {
                published.send_modify(|snapshot| {
                    (snapshot.loading, snapshot.storage_trouble) =
                        (None, Some(msg!("records.unsaved", why = problem)))
                });
                links.notifiers.screen.notify();
                refuse_all(&queue, &problem.into());
            }
        };
        let thread = thread::Builder::new()
            .name("station".into())
            .spawn(work)
            .map_err(files::failed(handle.home.root()))?;
        Ok(Self {
            handle,
            listener: None,
            background: None,
            thread,
        })
    }

    pub fn start_background_tasks(&mut self) {
        self.background = BackgroundTasks::start(&self.handle)
            .inspect_err(|error| tracing::warn!(%error, "no errands"))
            .ok();
    }

    /// Lets commands from other shells in. Without a socket they wait for the console to close.
    pub fn listen(&mut self) {
        if let Err(error) = socket::listen_without_disk(self.handle.clone()) {
            tracing::warn!(%error, "no diskless socket");
        }
        self.listener = Listener::start(self.handle.clone())
            .inspect_err(|error| tracing::warn!(%error, "no socket"))
            .ok();
    }
}

impl Drop for StationThread {
    fn drop(&mut self) {
        self.handle.links.settle();
        self.listener = None;
        let _ = self.handle.jobs.send(Job::Close);
        clock::wait_until(CLOSING_TIMEOUT, || self.thread.is_finished());
    }
}

fn serve(mut dispatcher: Dispatcher, queue: &Receiver<Job>) {
    loop {
        match queue.recv_timeout(TICK_PERIOD) {
            Ok(Job::Request(envelope, trigger, reply)) => {
                reply(dispatcher.handle(&envelope, trigger))
            }
            Ok(Job::Round) => {
                dispatcher.station.links.notifiers.station.reset();
                dispatcher.tick();
            }
            Err(RecvTimeoutError::Timeout) => {
                dispatcher.tick();
                dispatcher.station.idle();
            }
            Ok(Job::Close) | Err(RecvTimeoutError::Disconnected) => return dispatcher.close(),
        }
    }
}

fn refuse_all(queue: &Receiver<Job>, why: &Refusal) {
    for job in queue {
        match job {
            Job::Request(.., reply) => reply(Err(why.clone())),
            Job::Round => {}
            Job::Close => return,
        }
    }
}
