//! Reaching a shop's station: through the open console if there is one, else by opening the records here.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

use super::error::ConsoleError;
use super::monitor::watch::Signal;
use super::socket::{Call, Connection};
use super::{Envelope, Links, MachineServices, Outcome, StationThread};
use crate::base::clock::Time;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::config::{Home, Shop};
use crate::link::trigger::Trigger;
use crate::records::Folder;

/// Another short command may have the records for a moment.
const CLAIM_TIMEOUT: Duration = Duration::from_secs(30);
const CLAIM_RETRY_PERIOD: Duration = Duration::from_millis(10);
/// Whoever asked for a stop must soon be told to use the emergency stop instead.
const STOP_TIMEOUT: Duration = Duration::from_secs(2);

/// A connection to the station of a console in another process.
pub struct Remote(Connection);

impl Remote {
    pub fn find(home: &Home) -> Option<Self> {
        Connection::to(home).ok().map(Self)
    }

    fn ask(&mut self, envelope: Envelope) -> io::Result<Outcome> {
        self.0.send(&Call::Ask(envelope, SystemTime::now()))?;
        self.0.receive_reply()
    }

    fn stop(mut self) -> io::Result<()> {
        self.0.send(&Call::Stop)?;
        self.0.receive_reply()
    }

    /// Gives a function that waits a moment for the next signals.
    pub fn watch(
        mut self,
        machine: &MachineId,
    ) -> io::Result<impl FnMut() -> io::Result<Vec<(Time, Signal)>> + use<>> {
        self.0.send(&Call::Watch(machine.clone()))?;
        Ok(move || self.0.receive_reply())
    }
}

/// A way to stop every machine that waits behind no request, and works from any thread.
#[derive(Clone)]
pub enum Stopper {
    Console(Home),
    Local(Arc<Links>),
}

impl Stopper {
    pub fn stop(&self) -> Result<(), Error> {
        match self {
            Self::Console(home) => stop_console(home.clone()),
            Self::Local(links) => {
                links.stop_all();
                Ok(())
            }
        }
    }
}

fn stop_console(home: Home) -> Result<(), Error> {
    let (sender, answer) = mpsc::channel();
    // A frozen console can block even the connecting, so that is done on a thread that can be left.
    let _ = thread::Builder::new().spawn(move || sender.send(send_stop(&home)));
    let outcome = answer.recv_timeout(STOP_TIMEOUT);
    Ok(outcome.unwrap_or(Err(ConsoleError::StopUnanswered))?)
}

fn send_stop(home: &Home) -> Result<(), ConsoleError> {
    let console = Remote::find(home).ok_or(ConsoleError::NoneToStop)?;
    console.stop().map_err(|_| ConsoleError::StopUnanswered)
}

/// Who has a shop's records.
pub enum Access {
    Console(Remote),
    /// Nobody had them, so this process has claimed them.
    Free(Folder),
}

impl Access {
    pub fn to(home: &Home) -> Result<Self, Error> {
        let deadline = Instant::now() + CLAIM_TIMEOUT;
        while Instant::now() < deadline {
            if let Some(folder) = Folder::claim(home)? {
                return Ok(Self::Free(folder));
            }
            if let Some(remote) = Remote::find(home) {
                return Ok(Self::Console(remote));
            }
            thread::sleep(CLAIM_RETRY_PERIOD);
        }
        let data_folder = home.data();
        Err(ConsoleError::RecordsInUse { data_folder }.into())
    }

    /// For work that must be the only owner of the shop.
    pub fn alone(home: &Home) -> Result<Folder, Error> {
        match Self::to(home)? {
            Self::Free(folder) => Ok(folder),
            Self::Console(_) => {
                let shop_folder = home.root().to_owned();
                Err(ConsoleError::AlreadyOpen { shop_folder }.into())
            }
        }
    }
}

/// How a command asks a station, wherever that runs.
pub enum Client {
    Remote(Remote),
    Local(StationThread),
}

impl Client {
    pub fn open(home: &Home, shop: Shop, services: MachineServices) -> Result<Self, Error> {
        Ok(match Access::to(home)? {
            Access::Console(remote) => Self::Remote(remote),
            Access::Free(folder) => {
                Self::Local(StationThread::start(home.clone(), shop, folder, services)?)
            }
        })
    }

    pub fn stopper(&self, home: &Home) -> Stopper {
        match self {
            Self::Local(station) => Stopper::Local(station.handle.links.clone()),
            Self::Remote(_) => Stopper::Console(home.clone()),
        }
    }

    /// `progress` is told while the records here are being read, and is given `None` afterwards.
    pub fn ask(&mut self, envelope: Envelope, progress: fn(Option<f64>)) -> Outcome {
        match self {
            Self::Local(station) => station.handle.ask(envelope, Trigger::now(), progress),
            Self::Remote(console) => match console.ask(envelope) {
                Ok(outcome) => outcome,
                Err(_) => Err(ConsoleError::ClosedBeforeReply.into()),
            },
        }
    }
}
