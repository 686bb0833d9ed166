//! An open port, with a timeout on writes, loss of the port as an error, and every byte traced.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::time::timeout;

use crate::base::ids::MachineId;

const WRITE_TIMEOUT: Duration = Duration::from_secs(2);
const READ_BUFFER_BYTES: usize = 4096;

/// A serial port, a TCP connection, or what stands in for one in a test.
pub trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

/// What a driver reads and writes.
pub struct Wire {
    machine: MachineId,
    stream: Box<dyn Stream>,
    is_network: bool,
    buffer: [u8; READ_BUFFER_BYTES],
}

impl Wire {
    pub fn new(machine: MachineId, stream: impl Stream + 'static) -> Self {
        Self {
            machine,
            stream: Box::new(stream),
            is_network: false,
            buffer: [0; READ_BUFFER_BYTES],
        }
    }

    pub fn over_network(machine: MachineId, stream: impl Stream + 'static) -> Self {
        Self {
            is_network: true,
            ..Self::new(machine, stream)
        }
    }

    /// Opening a serial port may reset the board behind it. Connecting over a network does not.
    pub fn is_network(&self) -> bool {
        self.is_network
    }

    /// Safe to cancel: no byte is lost.
    pub async fn read(&mut self) -> io::Result<&[u8]> {
        match self.stream.read(&mut self.buffer).await? {
            // A port that has vanished reads nothing, for ever.
            0 => Err(io::ErrorKind::UnexpectedEof.into()),
            count => {
                let bytes = &self.buffer[..count];
                tracing::trace!(target: "serial", "{} < {}", self.machine, bytes.escape_ascii());
                Ok(bytes)
            }
        }
    }

    pub async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if !bytes.is_empty() {
            timeout(WRITE_TIMEOUT, self.stream.write_all(bytes)).await??;
            tracing::trace!(target: "serial", "{} > {}", self.machine, bytes.escape_ascii());
        }
        Ok(())
    }
}
