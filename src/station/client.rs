//! Reaching a shop's station: through the open console if there is one, else by opening the records here.

use std::io;
use std::time::{Duration, Instant};

use super::monitor::watch::Signal;
use super::service::gone;
use super::socket::{Call, Connection};
use super::{Envelope, Outcome, Service};
use crate::clock::Time;
use crate::config::{Home, Shop};
use crate::i18n::Text;
use crate::names::MachineId;
use crate::records::Folder;

/// Another short command may have the records for a moment.
const PATIENCE: Duration = Duration::from_secs(30);
const RETRY: Duration = Duration::from_millis(10);

pub struct Remote(Connection);

impl Remote {
    pub fn find(home: &Home) -> Option<Self> {
        Connection::to(home).ok().map(Self)
    }

    pub fn stop(&mut self) -> io::Result<()> {
        self.0.send(&Call::Stop).and_then(|()| self.0.receive(u64::MAX))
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

pub enum Access {
    Console(Remote),
    Free(Folder),
}

impl Access {
    pub fn to(home: &Home) -> Result<Self, Text> {
        let deadline = Instant::now() + PATIENCE;
        while Instant::now() < deadline {
            if let Some(folder) = Folder::claim(home)? {
                return Ok(Self::Free(folder));
            }
            if let Some(remote) = Remote::find(home) {
                return Ok(Self::Console(remote));
            }
            std::thread::sleep(RETRY);
        }
        Err(msg!("station.in_use", path = home.data().display()))
    }

    /// For work that must be the only owner of the shop.
    pub fn alone(home: &Home) -> Result<Folder, Text> {
        match Self::to(home)? {
            Self::Free(folder) => Ok(folder),
            Self::Console(_) => Err(msg!("station.console_open", path = home.root().display())),
        }
    }
}

pub enum Client {
    Remote(Remote),
    Local(Service),
}

impl Client {
    pub fn open(home: &Home, shop: Shop) -> Result<Self, Text> {
        Ok(match Access::to(home)? {
            Access::Console(remote) => Self::Remote(remote),
            Access::Free(folder) => Self::Local(Service::start(home.clone(), shop, folder)?),
        })
    }

    pub fn stop(&mut self) {
        match self {
            Self::Local(service) => service.handle.links.stop_all(),
            Self::Remote(remote) => drop(remote.stop()),
        }
    }

    /// `progress` is told while the records here are being read, and once more, with nothing, afterwards.
    pub fn ask(&mut self, envelope: Envelope, progress: fn(Option<f64>)) -> Outcome {
        match self {
            Self::Local(service) => service.handle.ask_showing(envelope, progress),
            Self::Remote(Remote(connection)) => connection
                .send(&Call::Ask(envelope))
                .and_then(|()| connection.receive(u64::MAX))
                .unwrap_or_else(|_| Err(gone().into())),
        }
    }
}
