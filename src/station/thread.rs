//! The station on a thread of its own, so that a slow disk holds up no screen and no driver.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SendError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tokio::sync::watch;

use super::background::BackgroundTasks;
use super::error::{ConsoleError, StorageError};
use super::socket::{self, Listener};
use super::{
    Dispatcher, Envelope, Links, MachineServices, Outcome, Refusal, Snapshot, Station, snapshot,
};
use crate::base::clock::{self, Clock};
use crate::base::error::UserError;
use crate::base::files::{self, Problem};
use crate::config::{Home, Shop};
use crate::link::trigger::Trigger;
use crate::records::Folder;

const TICK_PERIOD: Duration = Duration::from_millis(250);
const PROGRESS_PERIOD: Duration = Duration::from_millis(250);
/// A stalled disk must not keep the terminal for ever. Every confirmed record is already on it.
const CLOSING_TIMEOUT: Duration = Duration::from_secs(5);

/// What the station's thread is woken for.
enum Message {
    Request {
        envelope: Envelope,
        trigger: Trigger,
        reply: Box<dyn FnOnce(Outcome) + Send>,
    },
    /// A machine has reported something that should not wait for the next tick.
    Tick,
    Close,
}

/// How any thread reaches the station.
#[derive(Clone)]
pub struct StationHandle {
    messages: Sender<Message>,
    pub links: Arc<Links>,
    pub snapshots: watch::Receiver<Snapshot>,
    pub home: Home,
}

impl StationHandle {
    /// Returns at once. A stop after the trigger cancels any motion in the request.
    pub fn send(
        &self,
        envelope: Envelope,
        trigger: Trigger,
        reply: impl FnOnce(Outcome) + Send + 'static,
    ) {
        let request = Message::Request {
            envelope,
            trigger,
            reply: Box::new(reply),
        };
        if let Err(SendError(Message::Request { reply, .. })) = self.messages.send(request) {
            reply(Err(ConsoleError::ClosedBeforeReply.into()));
        }
    }

    /// Waits for the reply. `progress` is given each new share of the journal that has been read
    /// meanwhile, and then `None`.
    pub fn ask(&self, envelope: Envelope, trigger: Trigger, progress: fn(Option<f64>)) -> Outcome {
        let (sender, replies) = mpsc::channel();
        self.send(envelope, trigger, move |outcome| {
            let _ = sender.send(outcome);
        });
        let mut shown = None;
        let outcome = loop {
            match replies.recv_timeout(PROGRESS_PERIOD) {
                Ok(outcome) => break outcome,
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(ConsoleError::ClosedBeforeReply.into());
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let loading = self.snapshots.borrow().loading;
            if loading != shown {
                shown = loading;
                progress(loading);
            }
        };
        if shown.is_some() {
            progress(None);
        }
        outcome
    }

    pub fn snapshot(&self) -> Snapshot {
        self.snapshots.borrow().clone()
    }
}

/// A running station. Dropping it stops the machines that it drives, and closes the records.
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
        let snapshots = watch::Sender::new(Snapshot {
            shop: Arc::new(shop),
            loading: Some(0.0),
            ..Snapshot::default()
        });
        let (messages, queue) = mpsc::channel();
        let handle = StationHandle {
            messages: messages.clone(),
            links: links.clone(),
            snapshots: snapshots.subscribe(),
            home: home.clone(),
        };
        links.notifiers.station.attach(move || {
            let _ = messages.send(Message::Tick);
        });
        let work = move || match Station::open(home, folder, links.clone(), snapshots.clone()) {
            Ok(station) => {
                let mut dispatcher = Dispatcher::new(station, services);
                prepare(&mut dispatcher);
                serve(dispatcher, &queue);
            }
            Err(problem) => {
                show_open_failure(&snapshots, &links, problem.clone());
                refuse_all(&queue, &StorageError::Unreadable(problem).into());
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
        match BackgroundTasks::start(&self.handle) {
            Ok(tasks) => self.background = Some(tasks),
            Err(error) => tracing::warn!(%error, "no background tasks"),
        }
    }

    /// Lets commands from other shells in. Without a socket they wait for the console to close.
    pub fn listen(&mut self) {
        if let Err(error) = socket::listen_without_disk(self.handle.clone()) {
            tracing::warn!(%error, "no diskless socket");
        }
        match Listener::start(self.handle.clone()) {
            Ok(listener) => self.listener = Some(listener),
            Err(error) => tracing::warn!(%error, "no socket"),
        }
    }
}

impl Drop for StationThread {
    fn drop(&mut self) {
        self.handle.links.stop_and_wait();
        self.listener = None;
        let _ = self.handle.messages.send(Message::Close);
        clock::wait_until(CLOSING_TIMEOUT, || self.thread.is_finished());
    }
}

fn serve(mut dispatcher: Dispatcher, queue: &Receiver<Message>) {
    dispatcher.tick();
    snapshot::publish(&dispatcher.station);
    loop {
        match queue.recv_timeout(TICK_PERIOD) {
            Ok(Message::Request {
                envelope,
                trigger,
                reply,
            }) => {
                reply(dispatcher.handle(&envelope, trigger));
            }
            Ok(Message::Tick) => {
                dispatcher.station.links.notifiers.station.reset();
                dispatcher.tick();
            }
            Err(RecvTimeoutError::Timeout) => {
                dispatcher.tick();
                dispatcher.idle();
            }
            Ok(Message::Close) | Err(RecvTimeoutError::Disconnected) => return dispatcher.close(),
        }
    }
}

fn show_open_failure(snapshots: &watch::Sender<Snapshot>, links: &Links, problem: Problem) {
    let message = StorageError::Unsaved(problem).describe();
    snapshots.send_modify(|snapshot| {
        snapshot.loading = None;
        snapshot.storage_trouble = Some(message);
    });
    links.notifiers.screen.notify();
}

/// With no records, the screens still show the readings and can stop the machines.
fn refuse_all(queue: &Receiver<Message>, refusal: &Refusal) {
    for message in queue {
        match message {
            Message::Request { reply, .. } => reply(Err(refusal.clone())),
            Message::Tick => {}
            Message::Close => return,
        }
    }
}
