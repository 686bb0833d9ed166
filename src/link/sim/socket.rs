//! A TCP port that serves one client at a time, as a controller or a serial gateway does.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::Device;
use super::host::Connector;
use crate::link::tcp::{configure, is_only_a_wait};

const READ_BUFFER_BYTES: usize = 1024;

/// The simulator's end of the network.
pub struct Socket {
    /// It is kept while the cable is pulled, so that no other program can take its number.
    listener: TcpListener,
    client: Option<TcpStream>,
    is_plugged: bool,
}

impl Socket {
    pub fn listen(address: SocketAddr) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self {
            listener,
            client: None,
            is_plugged: true,
        })
    }

    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// Hangs up on a caller who cannot be served.
    fn accept(&mut self) {
        if let Ok((caller, _)) = self.listener.accept()
            && self.is_plugged
            && self.client.is_none()
            && caller.set_nonblocking(true).is_ok()
            && configure(&caller).is_ok()
        {
            self.client = Some(caller);
        }
    }
}

/// `None` once the client has gone.
fn read_client(client: &mut TcpStream, timeout: Duration) -> Option<Vec<u8>> {
    let mut watched = [PollFd::new(client, PollFlags::IN)];
    let _ = poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
    let mut buffer = [0; READ_BUFFER_BYTES];
    match client.read(&mut buffer) {
        Ok(count @ 1..) => Some(buffer[..count].to_vec()),
        Err(error) if is_only_a_wait(&error) => Some(Vec::new()),
        _ => None,
    }
}

impl Connector for Socket {
    fn read(&mut self, timeout: Duration) -> Option<Vec<u8>> {
        if let Some(client) = &mut self.client {
            let input = read_client(client, timeout);
            match input {
                Some(_) => self.accept(),
                None => self.client = None,
            }
            return input;
        }
        self.accept();
        self.client.as_ref().map(|_| Vec::new())
    }

    fn write(&mut self, bytes: &[u8]) {
        if let Some(client) = &mut self.client {
            let _ = client.write_all(bytes);
        }
    }

    fn set_plugged(&mut self, is_plugged: bool) {
        self.is_plugged = is_plugged;
        if !is_plugged {
            self.client = None;
        }
    }

    fn opened(&mut self, device: &mut dyn Device) {
        device.connect_network();
    }

    fn closed(&mut self, device: &mut dyn Device) {
        device.disconnect_network();
    }
}
