//! The socket through which commands from other shells reach an open console. One line of JSON each way.

use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Instant, SystemTime};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::diskless_socket::DisklessSocket;
use super::error::ConsoleError;
use super::{Envelope, Outcome, StationHandle};
use crate::base::ids::MachineId;
use crate::config::Home;
use crate::link::trigger::Trigger;
use crate::records::journal::MAX_LINE_BYTES;

const FILE_NAME: &str = "station.sock";
/// A socket's address holds only about a hundred bytes.
const LONGEST_ADDRESS: usize = 100;
const OWNER_ONLY: u32 = 0o600;

/// What a caller sends.
#[derive(Serialize, Deserialize)]
pub enum Call {
    /// With the time at which it was asked, because it may wait in the socket of a frozen console.
    Ask(Envelope, SystemTime),
    /// Answered with batches of signals until the caller hangs up.
    Watch(MachineId),
    /// Answered with nothing but `null`. It does not wait for the station's queue.
    Stop,
}

/// Gives `open` a path to the socket that is short enough, however deep the shop folder lies.
fn with_address<T>(home: &Home, open: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let path = home.data().join(FILE_NAME);
    if path.as_os_str().len() <= LONGEST_ADDRESS {
        return open(&path);
    }
    let folder = File::open(home.data())?;
    let short_path = format!("/proc/self/fd/{}/{FILE_NAME}", folder.as_raw_fd());
    open(Path::new(&short_path))
}

/// Either end of an open socket.
pub struct Connection(BufReader<UnixStream>);

impl Connection {
    pub fn to(home: &Home) -> io::Result<Self> {
        let stream = with_address(home, |path| UnixStream::connect(path))
            .or_else(|_| DisklessSocket::of(home).connect())?;
        Ok(Self(BufReader::new(stream)))
    }

    pub fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(message)?;
        line.push(b'\n');
        self.0.get_mut().write_all(&line)
    }

    /// A reply may hold any number of records.
    pub fn receive_reply<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        self.receive(u64::MAX)
    }

    fn receive<T: DeserializeOwned>(&mut self, max_bytes: u64) -> io::Result<T> {
        let mut line = Vec::new();
        (&mut self.0).take(max_bytes).read_until(b'\n', &mut line)?;
        if line.is_empty() {
            Err(io::ErrorKind::UnexpectedEof.into())
        } else {
            Ok(serde_json::from_slice(&line)?)
        }
    }
}

/// The socket in the shop folder. Dropping this removes its file.
pub struct Listener(PathBuf);

impl Listener {
    /// The caller holds the folder's lock, so any socket there is a leftover.
    pub fn start(handle: StationHandle) -> io::Result<Self> {
        let path = handle.home.data().join(FILE_NAME);
        let _ = fs::remove_file(&path);
        let listener = with_address(&handle.home, |path| UnixListener::bind(path))?;
        fs::set_permissions(&path, Permissions::from_mode(OWNER_ONLY))?;
        accept_callers(listener, handle, |_| true)?;
        Ok(Self(path))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// Lets commands in whatever state the disk is in. It is called once, and lasts as long as the process.
pub fn listen_without_disk(handle: StationHandle) -> io::Result<()> {
    let socket = DisklessSocket::of(&handle.home);
    let listener = socket.bind()?;
    accept_callers(listener, handle, move |stream| socket.is_trusted(stream))
}

fn accept_callers(
    listener: UnixListener,
    handle: StationHandle,
    is_trusted: impl Fn(&UnixStream) -> bool + Send + 'static,
) -> io::Result<()> {
    let accept = move || {
        for stream in listener.incoming().flatten().filter(is_trusted) {
            let caller = Connection(BufReader::new(stream));
            let handle = handle.clone();
            let _ = thread::Builder::new().spawn(move || serve_connection(caller, &handle));
        }
    };
    thread::Builder::new().name("socket".into()).spawn(accept)?;
    Ok(())
}

fn trigger_at(asked_at: SystemTime) -> Trigger {
    let now = Instant::now();
    let age = asked_at.elapsed().unwrap_or_default();
    Trigger::deliberate(now.checked_sub(age).unwrap_or(now))
}

fn serve_connection(mut caller: Connection, handle: &StationHandle) -> io::Result<()> {
    loop {
        match caller.receive(MAX_LINE_BYTES) {
            Ok(Call::Ask(envelope, asked_at)) => {
                let outcome = handle.ask(envelope, trigger_at(asked_at), |_| ());
                caller.send(&outcome)?;
            }
            Ok(Call::Stop) => {
                handle.links.stop_all();
                caller.send(&())?;
            }
            Ok(Call::Watch(machine)) => return send_signals(caller, handle, &machine),
            Err(error) if error.kind() == io::ErrorKind::InvalidData => {
                let refusal: Outcome = Err(ConsoleError::OtherVersion.into());
                return caller.send(&refusal);
            }
            Err(error) => return Err(error),
        }
    }
}

fn send_signals(
    mut caller: Connection,
    handle: &StationHandle,
    machine: &MachineId,
) -> io::Result<()> {
    let Some(monitor) = handle.links.monitor(machine) else {
        return Ok(());
    };
    let mut watch = monitor.watch();
    loop {
        caller.send(&watch.next_batch()?)?;
    }
}
