//! A port on the network: a controller's own, or a gateway that passes a serial line's bytes unchanged.

mod address;
mod error;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind, Read};
use std::net::{SocketAddr, TcpStream};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{self, UnixDatagram};
use std::time::{Duration, Instant};

use rustix::net::sockopt;

pub use self::address::Address;
pub use self::error::TcpError;

/// Long enough for a second try, which the system makes after one second.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// Bytes that have not arrived in this time are dropped with the connection. An order may be no older.
const DELIVERY_TIMEOUT_MS: u32 = 2000;
/// The peer's network chip answers these probes even while its firmware has nothing to say.
const PROBE_PERIOD: Duration = Duration::from_secs(1);
/// A gateway sends what it has stored within this time of a connection.
const BACKLOG_WINDOW: Duration = Duration::from_millis(200);
const MAX_BACKLOG_WINDOWS: usize = 10;
/// The shortest character, with its start and stop bits.
const BITS_PER_BYTE: f64 = 9.0;
const READ_BUFFER_BYTES: usize = 4096;

/// Keeps every other Bengkel on this computer off one address, as a serial port's lock does.
/// Two masters on one line would take each other's replies.
#[derive(Debug)]
pub struct Claim {
    _name: UnixDatagram,
}

impl Claim {
    /// The name of an abstract socket can be held once, and goes when its process does.
    fn take(peer: SocketAddr) -> io::Result<Self> {
        let name = net::SocketAddr::from_abstract_name(format!("bengkel-tcp-{peer}"))?;
        Ok(Self {
            _name: UnixDatagram::bind_addr(&name)?,
        })
    }
}

/// Tries each address of the host. This blocks, and must be called on a thread of the tokio runtime.
pub fn connect(address: &Address, baud: u32) -> Result<(tokio::net::TcpStream, Claim), TcpError> {
    let mut failure = TcpError::UnknownHost(address.clone());
    for peer in address.look_up()? {
        let claim = Claim::take(peer).map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => TcpError::Busy(address.clone()),
            _ => TcpError::of(address, &error),
        })?;
        match connect_to(peer, baud) {
            Ok(stream) => return Ok((stream, claim)),
            // Most devices listen on IPv4 alone, so its failure is the one that tells most.
            Err(error) if peer.is_ipv4() || matches!(failure, TcpError::UnknownHost(_)) => {
                failure = TcpError::of(address, &error);
            }
            Err(_) => {}
        }
    }
    Err(failure)
}

fn connect_to(peer: SocketAddr, baud: u32) -> io::Result<tokio::net::TcpStream> {
    let started_at = Instant::now();
    let mut stream = TcpStream::connect_timeout(&peer, CONNECT_TIMEOUT)?;
    let round_trip = started_at.elapsed().min(BACKLOG_WINDOW);
    configure(&stream)?;
    discard_backlog(&mut stream, BACKLOG_WINDOW + round_trip, baud)?;
    stream.set_nonblocking(true)?;
    tokio::net::TcpStream::from_std(stream)
}

/// Sends at once, and ends the connection when the other end has vanished.
pub fn configure(stream: &TcpStream) -> io::Result<()> {
    // A stop is one byte, and must not wait for more.
    stream.set_nodelay(true)?;
    sockopt::set_socket_keepalive(stream, true)?;
    sockopt::set_tcp_keepidle(stream, PROBE_PERIOD)?;
    sockopt::set_tcp_keepintvl(stream, PROBE_PERIOD)?;
    // This also limits the wait for the answer to a probe.
    sockopt::set_tcp_user_timeout(stream, DELIVERY_TIMEOUT_MS)?;
    Ok(())
}

/// What a gateway stored before we came is of unknown age. It is still coming for as long as bytes
/// arrive faster than the serial line could bring them.
fn discard_backlog(stream: &mut TcpStream, window: Duration, baud: u32) -> io::Result<()> {
    let max_live_bytes = window.as_secs_f64() * f64::from(baud) / BITS_PER_BYTE;
    for _ in 0..MAX_BACKLOG_WINDOWS {
        if discard_for(stream, window)? as f64 <= max_live_bytes {
            break;
        }
    }
    Ok(())
}

/// Gives the number of bytes that came.
fn discard_for(stream: &mut TcpStream, window: Duration) -> io::Result<usize> {
    let deadline = Instant::now() + window;
    let mut buffer = [0; READ_BUFFER_BYTES];
    let mut total = 0;
    loop {
        let time_left = deadline.saturating_duration_since(Instant::now());
        if time_left.is_zero() {
            return Ok(total);
        }
        stream.set_read_timeout(Some(time_left))?;
        match stream.read(&mut buffer) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => total += count,
            Err(error) if is_only_a_wait(&error) => {}
            Err(error) => return Err(error),
        }
    }
}

/// Whether a read that failed has left the connection whole.
pub fn is_only_a_wait(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
