//! Running one simulated machine on a thread, behind a cable that can be pulled.

use std::collections::VecDeque;
use std::io;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::pty::Cable;
use super::{Act, Device};
use crate::base::files::{self, Problem};

const UNCONNECTED_SLEEP: Duration = Duration::from_millis(10);
const MAX_LINES_IN_TRANSIT: usize = 4096;
/// With its start and stop bits.
const BITS_PER_BYTE: u64 = 10;

/// The port by which a program reaches a simulated machine.
pub trait Connector: Send {
    /// The bytes that came within `timeout`, or `None` if nobody has the port open.
    fn read(&mut self, timeout: Duration) -> Option<Vec<u8>>;

    fn write(&mut self, bytes: &[u8]);

    fn set_plugged(&mut self, is_plugged: bool);

    /// A program has opened the port.
    fn opened(&mut self, device: &mut dyn Device);

    /// The program has closed the port, or has lost it.
    fn closed(&mut self, device: &mut dyn Device);
}

/// A simulated machine that runs until this is dropped.
pub struct Simulator {
    acts: Option<Sender<Act>>,
    thread: Option<JoinHandle<()>>,
}

impl Simulator {
    /// On a pseudo-terminal that appears at `link`.
    pub fn start(device: Box<dyn Device>, link: &Path, baud: Option<u32>) -> Result<Self, Problem> {
        let cable = Cable::linked_at(link).map_err(files::failed(link))?;
        Self::start_on(device, cable, baud).map_err(files::failed(link))
    }

    /// With a baud rate, bytes take as long as they would on a wire.
    pub fn start_on(
        device: Box<dyn Device>,
        connector: impl Connector + 'static,
        baud: Option<u32>,
    ) -> io::Result<Self> {
        let byte_time = match baud {
            Some(baud) => Duration::from_secs(BITS_PER_BYTE) / baud,
            None => Duration::ZERO,
        };
        let (acts, received) = mpsc::channel();
        let host = Host {
            device,
            connector: Box::new(connector),
            connected: false,
            inward: DelayLine::new(byte_time),
            outward: DelayLine::new(byte_time),
        };
        let thread = thread::Builder::new()
            .name("sim".into())
            .spawn(move || host.run(&received))?;
        Ok(Self {
            acts: Some(acts),
            thread: Some(thread),
        })
    }

    pub fn act(&self, act: Act) {
        if let Some(acts) = &self.acts {
            let _ = acts.send(act);
        }
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        self.acts = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

struct LineInTransit {
    arrives_at: Duration,
    bytes: Vec<u8>,
}

/// One direction of the cable.
struct DelayLine {
    byte_time: Duration,
    in_transit: VecDeque<LineInTransit>,
}

impl DelayLine {
    fn new(byte_time: Duration) -> Self {
        Self {
            byte_time,
            in_transit: VecDeque::new(),
        }
    }

    fn send(&mut self, bytes: &[u8], now: Duration) {
        let room = MAX_LINES_IN_TRANSIT.saturating_sub(self.in_transit.len());
        for line in bytes.split_inclusive(|byte| *byte == b'\n').take(room) {
            let starts_at = match self.in_transit.back() {
                Some(previous) => now.max(previous.arrives_at),
                None => now,
            };
            self.in_transit.push_back(LineInTransit {
                arrives_at: starts_at + self.byte_time * line.len() as u32,
                bytes: line.to_vec(),
            });
        }
    }

    fn take_arrived(&mut self, now: Duration) -> Vec<u8> {
        let mut bytes = Vec::new();
        while let Some(line) = self.in_transit.pop_front_if(|line| line.arrives_at <= now) {
            bytes.extend(line.bytes);
        }
        bytes
    }

    fn max_sleep(&self, now: Duration) -> Duration {
        match self.in_transit.front() {
            Some(next) => next.arrives_at.saturating_sub(now),
            None => Duration::MAX,
        }
    }
}

/// The simulator's thread.
struct Host {
    device: Box<dyn Device>,
    connector: Box<dyn Connector>,
    /// Whether somebody has the port open.
    connected: bool,
    inward: DelayLine,
    outward: DelayLine,
}

impl Host {
    fn run(mut self, acts: &Receiver<Act>) {
        let start = Instant::now();
        loop {
            match acts.try_recv() {
                Ok(Act::Unplug) => self.connector.set_plugged(false),
                Ok(Act::Plug) => self.connector.set_plugged(true),
                Ok(act) => self.device.act(act),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => return,
            }
            let input = self.read(self.max_sleep(start.elapsed()));
            self.exchange(&input, start.elapsed());
        }
    }

    fn max_sleep(&self, now: Duration) -> Duration {
        let next_arrival = self.inward.max_sleep(now).min(self.outward.max_sleep(now));
        self.device.max_sleep().min(next_arrival)
    }

    /// Waits for bytes, and notices when the port is opened or closed.
    fn read(&mut self, timeout: Duration) -> Vec<u8> {
        let input = self.connector.read(timeout);
        let was_connected = self.connected;
        self.connected = input.is_some();
        if self.connected {
            if !was_connected {
                self.connector.opened(&mut *self.device);
            }
        } else if was_connected {
            self.connector.closed(&mut *self.device);
        } else {
            thread::sleep(UNCONNECTED_SLEEP);
        }
        input.unwrap_or_default()
    }

    fn exchange(&mut self, input: &[u8], now: Duration) {
        self.inward.send(input, now);
        let output = self.device.exchange(&self.inward.take_arrived(now), now);
        self.outward.send(&output, now);
        let arrived = self.outward.take_arrived(now);
        if self.connected {
            self.connector.write(&arrived);
        }
    }
}
