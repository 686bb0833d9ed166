//! Reaching a shop's station: through the open console if there is one, else by opening the records here.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

use super::monitor::watch::Signal;
use super::socket::{Call, Connection};
use super::thread::gone;
use super::{Envelope, Links, MachineServices, Outcome, StationThread};
use crate::base::clock::Time;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::config::{Home, Shop};
use crate::link::trigger::Trigger;
use crate::records::Folder;

/// Another short command may have the records for a moment.
const TIMEOUT: Duration = Duration::from_secs(30);
const RETRY: Duration = Duration::from_millis(10);
/// Whoever asked for a stop must soon be told to use the emergency stop instead.
const STOP_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Remote(Connection);

impl Remote {
    pub fn find(home: &Home) -> Option<Self> {
        Connection::to(home).ok().map(Self)
    }

    fn stop(mut self) -> io::Result<()> {
        self.0.send(&Call::Stop)?;
        self.0.receive(u64::MAX)
    }

    /// Gives a function that waits a moment for the next signals.
    pub fn watch(
        mut self,
        machine: &MachineId,
    ) -> io::Result<impl FnMut() -> io::Result<Vec<(Time, Signal)>> + use<>> {
        self.0.send(&Call::Watch(machine.clone()))?;
        Ok(move || self.0.receive(u64::MAX))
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
    let _ =
        thread::Builder::new().spawn(move || sender.send(Remote::find(&home).map(Remote::stop)));
    match answer.recv_timeout(STOP_TIMEOUT) {
        Ok(Some(Ok(()))) => Ok(()),
        Ok(None) => Err(msg!("stop.no_console").into()),
        Ok(Some(Err(_))) | Err(_) => Err(msg!("stop.unanswered").into()),
    }
}

pub enum Access {
    Console(Remote),
    Free(Folder),
}

impl Access {
    pub fn to(home: &Home) -> Result<Self, Error> {
        let deadline = Instant::now() + TIMEOUT;
        while Instant::now() < deadline {
            if let Some(folder) = Folder::claim(home)? {
                return Ok(Self::Free(folder));
            }
            if let Some(remote) = Remote::find(home) {
                return Ok(Self::Console(remote));
            }
            thread::sleep(RETRY);
        }
        Err(msg!("station.in_use", path = home.data().display()).into())
    }

    /// For work that must be the only owner of the shop.
    pub fn alone(home: &Home) -> Result<Folder, Error> {
        match Self::to(home)? {
            Self::Free(folder) => Ok(folder),
            Self::Console(_) => {
                Err(msg!("station.console_open", path = home.root().display()).into())
            }
        }
    }
}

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
            Self::Local(service) => Stopper::Local(service.handle.links.clone()),
            Self::Remote(_) => Stopper::Console(home.clone()),
        }
    }

    /// `progress` is told while the records here are being read, and once more, with nothing, afterwards.
    pub fn ask(&mut self, envelope: Envelope, progress: fn(Option<f64>)) -> Outcome {
        match self {
            Self::Local(service) => service
                .handle
                .ask_showing(envelope, Trigger::now(), progress),
            Self::Remote(Remote(connection)) => connection
                .send(&Call::Ask(envelope, SystemTime::now()))
                .and_then(|()| connection.receive(u64::MAX))
                .unwrap_or_else(|_| Err(gone().into())),
        }
    }
}
