//! Reading standard input together with the time at which it may have been typed.

use std::time::{Duration, Instant};
use std::{io, thread};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::getpgrp;
use rustix::termios::{QueueSelector, tcflush, tcgetpgrp};

/// The reader wakes this often, so that a much longer absence shows that the process was frozen.
const HEARTBEAT: Duration = Duration::from_millis(250);
const FROZEN_AFTER: Duration = Duration::from_millis(500);
/// After a freeze, this much silence shows that the bytes which waited have all been read.
const BACKLOG_GAP: Duration = Duration::from_millis(20);
const BUFFER_BYTES: usize = 4096;

/// The bytes of one read.
pub struct Chunk {
    pub bytes: Vec<u8>,
    /// Bytes that waited through a freeze have the time at which it began.
    pub typed_at: Instant,
}

/// Standard input, unbuffered.
pub struct TimedInput {
    last_awake: Instant,
    /// Set from a freeze until everything that came during it has been read.
    frozen_since: Option<Instant>,
}

fn is_readable(timeout: Duration) -> io::Result<bool> {
    let stdin = io::stdin();
    let timeout = Timespec::try_from(timeout).map_err(io::Error::other)?;
    match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&timeout)) {
        Ok(count) => Ok(count > 0),
        Err(Errno::INTR) => Ok(false),
        Err(error) => Err(error.into()),
    }
}

/// What is typed while the program runs in the background is meant for the shell.
fn is_in_background() -> bool {
    tcgetpgrp(io::stdin()).is_ok_and(|foreground| foreground != getpgrp())
}

impl TimedInput {
    pub fn new() -> Self {
        Self {
            last_awake: Instant::now(),
            frozen_since: None,
        }
    }

    /// Throws away what was typed ahead on a terminal. What a script has piped in stays.
    pub fn discard_typed_ahead() {
        if !is_in_background() {
            let _ = tcflush(io::stdin(), QueueSelector::IFlush);
        }
    }

    /// `None` if no byte has come; it may give up before the deadline. The end of the input is an error.
    pub fn read(&mut self, deadline: Option<Instant>) -> io::Result<Option<Chunk>> {
        let mut timeout = if self.frozen_since.is_some() {
            BACKLOG_GAP
        } else {
            HEARTBEAT
        };
        if let Some(deadline) = deadline {
            timeout = timeout.min(deadline.saturating_duration_since(Instant::now()));
        }
        let bytes = read_within(timeout)?;
        let now = Instant::now();
        if now - self.last_awake > FROZEN_AFTER {
            self.frozen_since.get_or_insert(self.last_awake);
        } else if bytes.is_none() {
            self.frozen_since = None;
        }
        self.last_awake = now;
        let typed_at = self.frozen_since.unwrap_or(now);
        Ok(bytes.map(|bytes| Chunk { bytes, typed_at }))
    }
}

fn read_within(timeout: Duration) -> io::Result<Option<Vec<u8>>> {
    if !is_readable(timeout)? {
        return Ok(None);
    }
    if is_in_background() {
        thread::sleep(timeout);
        return Ok(None);
    }
    let mut buffer = [0; BUFFER_BYTES];
    match rustix::io::read(io::stdin(), &mut buffer) {
        Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
        Ok(count) => Ok(Some(buffer[..count].to_vec())),
        Err(Errno::INTR | Errno::AGAIN) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
