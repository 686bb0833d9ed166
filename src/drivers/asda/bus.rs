//! One request at a time on the shared line, with the silences that the drives need.

use std::io;
use std::time::Duration;

use tokio::time::{Instant, timeout_at};

use super::frame::{Operation, Reply, Request};
use super::{Framing, Parameter, Settings};
use crate::drivers::wire::Wire;
use crate::i18n::Text;

/// The manual asks for more than 10 ms round each RTU frame.
const RTU_SILENCE: Duration = Duration::from_micros(10_100);
const ASCII_TURNAROUND: Duration = Duration::from_millis(2);
/// A line that never falls silent is talked over after this long, so that the trouble is reported.
const LONGEST_WAIT_FOR_SILENCE: Duration = Duration::from_secs(1);
const BITS_PER_CHARACTER: f64 = 11.0;
const MAX_HEARD_BYTES: usize = 1024;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the port failed: {0}")]
    Port(#[from] io::Error),
    #[error("no answer")]
    Silent,
    #[error("exception {code:#04x} for {parameter}")]
    Refused { parameter: Parameter, code: u8 },
}

impl Failure {
    pub fn explain(&self) -> Text {
        let Self::Refused { parameter, code } = self else {
            return msg!("drive.silent");
        };
        let meaning = match code {
            1 | 2 => msg!("drive.no_parameter"),
            3 => msg!("drive.out_of_range"),
            4 => msg!("drive.too_many"),
            6 => msg!("drive.read_only"),
            0x29 => msg!("drive.servo_on"),
            _ => msg!("fault.unknown"),
        };
        msg!("drive.refused", parameter = parameter, code = format!("{code:#04x}"), meaning = meaning)
    }
}

pub struct Bus<'a> {
    wire: &'a mut Wire,
    framing: Framing,
    baud: u32,
    reply_timeout: Duration,
    quiet_until: Instant,
    /// Learnt from reads, whose echo cannot be taken for a reply. The echo of a write can.
    echoes: bool,
}

impl<'a> Bus<'a> {
    pub fn new(wire: &'a mut Wire, settings: &Settings, baud: u32) -> Self {
        let (framing, reply_timeout) = (settings.framing, settings.reply_timeout);
        Self { wire, framing, baud, reply_timeout, quiet_until: Instant::now() + RTU_SILENCE, echoes: true }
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
        while let Ok(bytes) = timeout_at(self.quiet_until, self.wire.read()).await {
            bytes?;
            self.quiet_until = self.quiet_until.max(Instant::now() + self.silence());
            if Instant::now() >= give_up {
                break;
            }
        }
        Ok(())
    }

    pub async fn read(&mut self, station: u8, first: Parameter, words: u16) -> Result<Vec<u16>, Failure> {
        self.exchange(station, Operation::Read { first, words }).await
    }

    pub async fn read_one(&mut self, station: u8, parameter: Parameter) -> Result<u16, Failure> {
        self.read(station, parameter, 1).await?.first().copied().ok_or(Failure::Silent)
    }

    pub async fn write(&mut self, station: u8, parameter: Parameter, word: u16) -> Result<(), Failure> {
        self.exchange(station, Operation::Write { parameter, word }).await.map(drop)
    }

    async fn exchange(&mut self, station: u8, operation: Operation) -> Result<Vec<u16>, Failure> {
        let request = Request::new(self.framing, station, operation);
        self.rest(Instant::now()).await?;
        self.wire.write(&request.bytes()).await?;
        let on_wire =
            Duration::from_secs_f64(request.characters() as f64 * BITS_PER_CHARACTER / f64::from(self.baud));
        let deadline = Instant::now() + on_wire + self.reply_timeout;
        let mut heard = Vec::new();
        while heard.len() < MAX_HEARD_BYTES
            && let Ok(bytes) = timeout_at(deadline, self.wire.read()).await
        {
            heard.extend(bytes?);
            if let Some(reply) = self.reply_in(&request, operation, &heard) {
                self.quiet_until = Instant::now() + self.silence();
                let (Operation::Read { first: parameter, .. } | Operation::Write { parameter, .. }) =
                    operation;
                return match reply {
                    Reply::Words(words) => Ok(words),
                    Reply::Refused(code) => Err(Failure::Refused { parameter, code }),
                };
            }
        }
        // A reply does not say what it answers, so a late one must drain before the next request.
        self.quiet_until = Instant::now() + self.reply_timeout;
        Err(Failure::Silent)
    }

    fn reply_in(&mut self, request: &Request, operation: Operation, heard: &[u8]) -> Option<Reply> {
        match operation {
            Operation::Write { .. } if self.echoes => request.find_reply(request.after_echo(heard)?),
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
