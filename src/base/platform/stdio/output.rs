//! Writes that a frozen terminal or a full pipe cannot use to keep the program from ending.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::base::platform::signals;

const CHECK_PERIOD: Duration = Duration::from_millis(100);
/// How long a write may still take, once a signal has asked the program to end.
const GRACE_PERIOD: Duration = Duration::from_secs(1);

/// Bytes for the writer thread, and where to report the result.
struct WriteRequest {
    bytes: Vec<u8>,
    done: Sender<io::Result<()>>,
}

/// Unbuffered. A write waits for its reader as usual, but fails soon after an ending signal.
#[derive(Debug, Clone, Copy)]
pub enum OutputStream {
    Stdout,
    Stderr,
}

impl OutputStream {
    fn write_directly(self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stdout => {
                let mut stdout = io::stdout().lock();
                stdout.write_all(bytes)?;
                stdout.flush()
            }
            Self::Stderr => io::stderr().write_all(bytes),
        }
    }

    fn spawn_writer(self) -> Option<Sender<WriteRequest>> {
        let (sender, requests) = mpsc::channel::<WriteRequest>();
        let thread = thread::Builder::new().name("output".into()).spawn(move || {
            for request in requests {
                let _ = request.done.send(self.write_directly(&request.bytes));
            }
        });
        thread.ok()?;
        Some(sender)
    }

    /// `None` while a signal would simply kill the process.
    fn writer(self) -> Option<&'static Sender<WriteRequest>> {
        static WRITERS: [OnceLock<Option<Sender<WriteRequest>>>; 2] =
            [OnceLock::new(), OnceLock::new()];
        if !signals::are_handled() {
            return None;
        }
        WRITERS[self as usize]
            .get_or_init(|| self.spawn_writer())
            .as_ref()
    }
}

fn write_through(writer: &Sender<WriteRequest>, bytes: &[u8]) -> io::Result<()> {
    let (done, result) = mpsc::channel();
    let _ = writer.send(WriteRequest {
        bytes: bytes.to_vec(),
        done,
    });
    loop {
        match result.recv_timeout(CHECK_PERIOD) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::BrokenPipe.into()),
            Err(RecvTimeoutError::Timeout) => {
                if signals::end_asked_at().is_some_and(|asked_at| asked_at.elapsed() > GRACE_PERIOD)
                {
                    return Err(io::ErrorKind::TimedOut.into());
                }
            }
        }
    }
}

impl Write for OutputStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.writer() {
            Some(writer) => write_through(writer, bytes)?,
            None => self.write_directly(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
