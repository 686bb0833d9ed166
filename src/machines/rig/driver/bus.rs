//! One request at a time on the shared line, with the silences that the drives need.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tokio::time::{Instant, sleep_until};

use super::Settings;
use super::frame::{Operation, Reply, Request};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::link::modbus::Framing;
use crate::link::wire::Wire;
use crate::records::machines::drive::Parameter;

/// The manual asks for more than 10 ms round each RTU frame.
const RTU_SILENCE: Duration = Duration::from_micros(10_100);
const ASCII_TURNAROUND: Duration = Duration::from_millis(2);
/// A line that never falls silent is talked over after this long, so that the trouble is reported.
const LONGEST_WAIT_FOR_SILENCE: Duration = Duration::from_secs(1);
const BITS_PER_CHARACTER: f64 = 11.0;
const MAX_HEARD_BYTES: usize = 1024;
/// With a stop waiting, a reply gets only this long beyond its usual time.
const HURRIED_WAIT: Duration = Duration::from_millis(25);
/// A later reply than this is a mishap, and says nothing about the adapter.
const LONGEST_LATENCY: Duration = Duration::from_millis(50);

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the port failed: {0}")]
    Port(#[from] io::Error),
    #[error("no answer")]
    Silent,
    #[error("exception {code:#04x} for {parameter}")]
    Refused { parameter: Parameter, code: u8 },
    /// By us, and not by the drive.
    #[error("{0}")]
    Declined(Error),
    /// The drive answers, but fails the model test.
    #[error("{}", .0.en)]
    Rejected(Text),
}

impl From<Error> for Failure {
    fn from(why: Error) -> Self {
        Self::Declined(why)
    }
}

impl From<Text> for Failure {
    fn from(why: Text) -> Self {
        Self::Declined(why.into())
    }
}

impl Failure {
    pub fn explain(&self) -> Text {
        let (parameter, code) = match self {
            Self::Refused { parameter, code } => (parameter, code),
            Self::Declined(why) => return why.describe(),
            Self::Rejected(why) => return why.clone(),
            Self::Port(_) | Self::Silent => return msg!("drive.silent"),
        };
        let meaning = match code {
            1 | 2 => msg!("drive.no_parameter"),
            3 => msg!("drive.out_of_range"),
            4 => msg!("drive.too_many"),
            6 => msg!("drive.read_only"),
            0x29 => msg!("drive.servo_on"),
            _ => msg!("fault.unknown"),
        };
        msg!(
            "drive.refused",
            parameter = parameter,
            code = format!("{code:#04x}"),
            meaning = meaning
        )
    }
}

pub struct Bus<'a> {
    wire: &'a mut Wire,
    framing: Framing,
    baud: u32,
    reply_timeout: Duration,
    quiet_until: Instant,
    latency: Duration,
    /// Learnt from reads, whose echo cannot be taken for a reply. The echo of a write can.
    echoes: bool,
    stop: Arc<Notify>,
    pub stop_asked: bool,
    /// While a motor runs: when the line must be free for its stop.
    pub yield_at: Option<Instant>,
    /// When the last request went out.
    pub sent_at: Instant,
}

impl<'a> Bus<'a> {
    pub fn new(wire: &'a mut Wire, settings: &Settings, baud: u32, stop: Arc<Notify>) -> Self {
        let (framing, reply_timeout) = (settings.framing, settings.reply_timeout);
        Self {
            wire,
            framing,
            baud,
            reply_timeout,
            quiet_until: Instant::now() + RTU_SILENCE,
            latency: Duration::ZERO,
            echoes: true,
            stop,
            stop_asked: false,
            yield_at: None,
            sent_at: Instant::now(),
        }
    }

    fn time_of(&self, request: &Request) -> Duration {
        Duration::from_secs_f64(
            request.characters() as f64 * BITS_PER_CHARACTER / f64::from(self.baud),
        )
    }

    /// How long a read of this many words keeps the line.
    pub fn cost(&self, words: u16) -> Duration {
        self.time_of(&Request::new(
            self.framing,
            1,
            Operation::Read {
                first: Parameter(0),
                words,
            },
        )) + self.latency
            + 2 * self.silence()
    }

    /// How much later than the baud rate explains the replies have been coming. USB adapters add 16 ms or more.
    pub fn latency(&self) -> Duration {
        self.latency
    }

    /// The least time from one write to the next.
    pub fn write_interval(&self) -> Duration {
        let write = Request::new(
            self.framing,
            1,
            Operation::Write {
                parameter: Parameter(0),
                word: 0,
            },
        );
        self.time_of(&write) + self.latency + self.silence()
    }

    /// The estimate rises at once and falls slowly, because an adapter's delay varies from reply to reply.
    fn note_latency(&mut self, lateness: Duration) {
        self.latency = lateness.min(LONGEST_LATENCY).max(self.latency * 15 / 16);
    }

    /// Nothing at the deadline. A motor that must be stopped brings the deadline forward, as far as `soonest`.
    async fn listen(&mut self, deadline: Instant, soonest: Instant) -> io::Result<Option<Vec<u8>>> {
        loop {
            let until = self
                .yield_at
                .map_or(deadline, |at| at.max(soonest).min(deadline));
            tokio::select! {
                biased;
                () = self.stop.notified() => {
                    self.stop_asked = true;
                    self.yield_at = self.yield_at.map(|_| Instant::now());
                }
                bytes = self.wire.read() => return Ok(Some(bytes?.to_vec())),
                () = sleep_until(until) => return Ok(None),
            }
        }
    }

    /// Waits without sending, for a moment that must be kept.
    pub async fn pause(&mut self, until: Instant) -> io::Result<()> {
        while Instant::now() < until && self.listen(until, Instant::now()).await?.is_some() {}
        Ok(())
    }

    fn silence(&self) -> Duration {
        match self.framing {
            Framing::Rtu => RTU_SILENCE,
            Framing::Ascii => ASCII_TURNAROUND,
        }
    }

    /// Throws away whatever comes until the line has been silent, and at least until `until`.
    pub async fn rest(&mut self, until: Instant) -> io::Result<()> {
        self.quiet_until = self.quiet_until.max(until);
        let give_up = self.quiet_until.max(Instant::now()) + LONGEST_WAIT_FOR_SILENCE;
        while self
            .listen(self.quiet_until, Instant::now() + self.silence())
            .await?
            .is_some()
        {
            self.quiet_until = self.quiet_until.max(Instant::now() + self.silence());
            if Instant::now()
                >= self
                    .yield_at
                    .map_or(give_up, |at| give_up.min(at + 2 * HURRIED_WAIT))
            {
                break;
            }
        }
        Ok(())
    }

    pub async fn read(
        &mut self,
        station: u8,
        first: Parameter,
        words: u16,
    ) -> Result<Vec<u16>, Failure> {
        self.exchange(station, Operation::Read { first, words })
            .await
    }

    pub async fn write(
        &mut self,
        station: u8,
        parameter: Parameter,
        word: u16,
    ) -> Result<(), Failure> {
        self.exchange(station, Operation::Write { parameter, word })
            .await
            .map(drop)
    }

    async fn exchange(&mut self, station: u8, operation: Operation) -> Result<Vec<u16>, Failure> {
        let request = Request::new(self.framing, station, operation);
        self.rest(Instant::now()).await?;
        if Instant::now() < self.quiet_until
            && matches!(operation, Operation::Read { .. })
            && self.yield_at.is_some()
        {
            return Err(Failure::Silent);
        }
        self.wire.write(&request.bytes()).await?;
        self.sent_at = Instant::now();
        let due = self.sent_at + self.time_of(&request);
        let mut heard = Vec::new();
        while heard.len() < MAX_HEARD_BYTES
            && let Some(bytes) = self
                .listen(due + self.reply_timeout, due + self.latency + HURRIED_WAIT)
                .await?
        {
            heard.extend(bytes);
            if let Some(reply) = self.reply_in(&request, operation, &heard) {
                self.note_latency(due.elapsed());
                self.quiet_until = self.quiet_until.max(Instant::now() + self.silence());
                let (Operation::Read {
                    first: parameter, ..
                }
                | Operation::Write { parameter, .. }) = operation;
                return match reply {
                    Reply::Words(words) => Ok(words),
                    Reply::Refused(code) => Err(Failure::Refused { parameter, code }),
                };
            }
        }
        // A reply does not say what it answers, so a late one must drain before the next request.
        self.quiet_until = Instant::now().max(due + self.reply_timeout) + self.reply_timeout;
        Err(Failure::Silent)
    }

    fn reply_in(&mut self, request: &Request, operation: Operation, heard: &[u8]) -> Option<Reply> {
        match operation {
            Operation::Write { .. } if self.echoes => {
                request.find_reply(request.after_echo(heard)?)
            }
            Operation::Write { .. } => request.find_reply(heard),
            Operation::Read { .. } if self.echoes && request.may_be_echoing(heard) => None,
            Operation::Read { .. } => {
                let echoed = request.after_echo(heard);
                let reply = request.find_reply(echoed.unwrap_or(heard))?;
                self.echoes = echoed.is_some();
                Some(reply)
            }
        }
    }
}
