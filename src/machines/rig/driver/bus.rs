//! One request at a time on the shared line, with the silences that the drives need.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};

use super::frame::{Operation, Reply, Request};
use super::{DriveError, Settings};
use crate::link::modbus::Framing;
use crate::link::wire::Wire;
use crate::records::machines::drive::Parameter;

/// The manual asks for more than 10 ms round each RTU frame.
const RTU_SILENCE: Duration = Duration::from_micros(10_100);
const ASCII_TURNAROUND: Duration = Duration::from_millis(2);
/// A line that never falls silent is sent on after this long, so that the failure is reported.
const MAX_WAIT_FOR_SILENCE: Duration = Duration::from_secs(1);
const BITS_PER_CHARACTER: f64 = 11.0;
const MAX_RECEIVED_BYTES: usize = 1024;
/// With a stop due, a reply gets only this long beyond its usual time.
const WAIT_WHEN_STOPPING: Duration = Duration::from_millis(25);
/// A later reply than this is an outlier, and says nothing about the adapter.
const MAX_LATENCY: Duration = Duration::from_millis(50);

/// The Modbus master's end of the wire. Every wait in here also watches for a stop.
pub struct Bus<'a> {
    wire: &'a mut Wire,
    framing: Framing,
    baud: u32,
    reply_timeout: Duration,
    /// Nothing is sent before this.
    quiet_until: Instant,
    latency: Duration,
    /// Learnt from reads, whose echo cannot be taken for a reply. The echo of a write can.
    adapter_echoes: bool,
    stop: Arc<Notify>,
    pub stop_requested: bool,
    /// While a motor runs: when the line must be free for its stop.
    pub stop_due_at: Option<Instant>,
    /// When the last request went out.
    pub sent_at: Instant,
}

impl<'a> Bus<'a> {
    pub fn new(wire: &'a mut Wire, settings: &Settings, baud: u32, stop: Arc<Notify>) -> Self {
        Self {
            wire,
            framing: settings.framing,
            baud,
            reply_timeout: settings.reply_timeout,
            quiet_until: Instant::now() + RTU_SILENCE,
            latency: Duration::ZERO,
            adapter_echoes: true,
            stop,
            stop_requested: false,
            stop_due_at: None,
            sent_at: Instant::now(),
        }
    }

    fn silence(&self) -> Duration {
        match self.framing {
            Framing::Rtu => RTU_SILENCE,
            Framing::Ascii => ASCII_TURNAROUND,
        }
    }

    /// How long the characters of a request and of its reply take.
    fn wire_time(&self, request: &Request) -> Duration {
        let bits = request.characters() as f64 * BITS_PER_CHARACTER;
        Duration::from_secs_f64(bits / f64::from(self.baud))
    }

    fn round_trip(&self, operation: Operation) -> Duration {
        let any_station = 1;
        self.wire_time(&Request::new(self.framing, any_station, operation)) + self.latency
    }

    /// How long a read of this many words keeps the line.
    pub fn read_time(&self, words: u16) -> Duration {
        let first = Parameter(0);
        self.round_trip(Operation::Read { first, words }) + 2 * self.silence()
    }

    /// The least time from one write to the next.
    pub fn write_interval(&self) -> Duration {
        let parameter = Parameter(0);
        self.round_trip(Operation::Write { parameter, word: 0 }) + self.silence()
    }

    /// How much later than the baud rate explains the replies come. USB adapters add 16 ms or more.
    pub fn latency(&self) -> Duration {
        self.latency
    }

    /// The estimate rises at once and falls slowly, because the delay varies from reply to reply.
    fn update_latency(&mut self, lateness: Duration) {
        let decayed = self.latency * 15 / 16;
        self.latency = lateness.min(MAX_LATENCY).max(decayed);
    }

    /// Nothing at the deadline. A stop that is due brings the deadline forward, as far as
    /// `earliest`.
    async fn receive(
        &mut self,
        deadline: Instant,
        earliest: Instant,
    ) -> io::Result<Option<Vec<u8>>> {
        loop {
            let until = match self.stop_due_at {
                Some(due_at) => due_at.max(earliest).min(deadline),
                None => deadline,
            };
            tokio::select! {
                biased;
                () = self.stop.notified() => {
                    self.stop_requested = true;
                    if self.stop_due_at.is_some() {
                        self.stop_due_at = Some(Instant::now());
                    }
                }
                bytes = self.wire.read() => return Ok(Some(bytes?.to_vec())),
                () = sleep_until(until) => return Ok(None),
            }
        }
    }

    /// Sends nothing until this moment, or until a stop is due. Noise does not lengthen the wait.
    pub async fn pause(&mut self, until: Instant) -> io::Result<()> {
        while Instant::now() < until {
            if self.receive(until, Instant::now()).await?.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// Throws away whatever comes until the line has been silent, and at least until `until`.
    pub async fn drain(&mut self, until: Instant) -> io::Result<()> {
        self.quiet_until = self.quiet_until.max(until);
        let timeout_at = self.quiet_until.max(Instant::now()) + MAX_WAIT_FOR_SILENCE;
        loop {
            let earliest = Instant::now() + self.silence();
            if self.receive(self.quiet_until, earliest).await?.is_none() {
                return Ok(());
            }
            self.restart_silence();
            let give_up_at = match self.stop_due_at {
                Some(due_at) => timeout_at.min(due_at + 2 * WAIT_WHEN_STOPPING),
                None => timeout_at,
            };
            if Instant::now() >= give_up_at {
                return Ok(());
            }
        }
    }

    fn restart_silence(&mut self) {
        self.quiet_until = self.quiet_until.max(Instant::now() + self.silence());
    }

    pub async fn read(
        &mut self,
        station: u8,
        first: Parameter,
        words: u16,
    ) -> Result<Vec<u16>, DriveError> {
        self.exchange(station, Operation::Read { first, words })
            .await
    }

    pub async fn write(
        &mut self,
        station: u8,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), DriveError> {
        let operation = Operation::Write { parameter, word };
        self.exchange(station, operation).await?;
        Ok(())
    }

    async fn exchange(
        &mut self,
        station: u8,
        operation: Operation,
    ) -> Result<Vec<u16>, DriveError> {
        let request = Request::new(self.framing, station, operation);
        self.drain(Instant::now()).await?;
        // Only a write may go out on a line whose draining a stop has cut short.
        let was_cut_short = Instant::now() < self.quiet_until && self.stop_due_at.is_some();
        if was_cut_short && matches!(operation, Operation::Read { .. }) {
            return Err(DriveError::NoReply);
        }
        self.wire.write(&request.bytes()).await?;
        self.sent_at = Instant::now();

        let due_at = self.sent_at + self.wire_time(&request);
        let deadline = due_at + self.reply_timeout;
        let earliest = due_at + self.latency + WAIT_WHEN_STOPPING;
        let mut received = Vec::new();
        while received.len() < MAX_RECEIVED_BYTES
            && let Some(bytes) = self.receive(deadline, earliest).await?
        {
            received.extend(bytes);
            let Some(reply) = self.find_reply(&request, operation, &received) else {
                continue;
            };
            self.update_latency(due_at.elapsed());
            self.restart_silence();
            let parameter = operation.parameter();
            return match reply {
                Reply::Words(words) => Ok(words),
                Reply::Exception(code) => Err(DriveError::Exception { parameter, code }),
            };
        }
        // A reply does not say what it answers, so a late one must drain before the next request.
        self.quiet_until = Instant::now().max(deadline) + self.reply_timeout;
        Err(DriveError::NoReply)
    }

    /// Skips the adapter's echo, and learns from each read whether there is one.
    fn find_reply(
        &mut self,
        request: &Request,
        operation: Operation,
        received: &[u8],
    ) -> Option<Reply> {
        match operation {
            Operation::Write { .. } if self.adapter_echoes => {
                request.find_reply(request.after_echo(received)?)
            }
            Operation::Write { .. } => request.find_reply(received),
            Operation::Read { .. } if self.adapter_echoes && request.may_be_echoing(received) => {
                None
            }
            Operation::Read { .. } => {
                let after_echo = request.after_echo(received);
                let reply = request.find_reply(after_echo.unwrap_or(received))?;
                self.adapter_echoes = after_echo.is_some();
                Some(reply)
            }
        }
    }
}
