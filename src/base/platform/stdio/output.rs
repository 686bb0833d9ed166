//! Writes that a frozen terminal or a full pipe cannot use to keep the program from ending.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use crate::base::platform::signals;

const CHECK_PERIOD: Duration = Duration::from_millis(100);
/// How long the last words may take, once a signal has asked the program to end.
const GRACE: Duration = Duration::from_secs(1);

struct Job {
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

    fn spawn_writer(self) -> Option<Sender<Job>> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let thread = thread::Builder::new().name("output".into()).spawn(move || {
            for job in jobs {
                let _ = job.done.send(self.write_directly(&job.bytes));
            }
        });
        thread.is_ok().then_some(sender)
    }

    /// Nothing while a signal would simply kill the process.
    fn writer(self) -> Option<&'static Sender<Job>> {
        static WRITERS: [OnceLock<Option<Sender<Job>>>; 2] = [OnceLock::new(), OnceLock::new()];
        if !signals::are_handled() {
            return None;
        }
        WRITERS[self as usize]
            .get_or_init(|| self.spawn_writer())
            .as_ref()
    }
}

fn write_through(writer: &Sender<Job>, bytes: &[u8]) -> io::Result<()> {
    let (done, result) = mpsc::channel();
    let _ = writer.send(Job {
        bytes: bytes.to_vec(),
        done,
    });
    loop {
        match result.recv_timeout(CHECK_PERIOD) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::BrokenPipe.into()),
            Err(RecvTimeoutError::Timeout) => {
                if signals::end_asked_at().is_some_and(|asked_at| asked_at.elapsed() > GRACE) {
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
