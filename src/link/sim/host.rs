//! Running one simulated machine on a thread, behind a cable that can be pulled.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::pty::Pty;
use super::{Act, Device};
use crate::base::files::{self, Problem};

const UNCONNECTED_SLEEP: Duration = Duration::from_millis(10);
const MAX_LINES_IN_TRANSIT: usize = 4096;

/// A simulated machine that runs until this is dropped.
pub struct Simulator {
    acts: Option<Sender<Act>>,
    thread: Option<JoinHandle<()>>,
}

impl Simulator {
    /// With a baud rate, bytes take as long as they would on a wire.
    pub fn start(device: Box<dyn Device>, link: &Path, baud: Option<u32>) -> Result<Self, Problem> {
        let pty = Pty::linked_at(link).map_err(files::failed(link))?;
        let byte_time = baud.map_or(Duration::ZERO, |baud| Duration::from_secs(10) / baud);
        let (acts, received) = mpsc::channel();
        let host = Host {
            device,
            link: link.to_owned(),
            pty: Some(pty),
            connected: false,
            inward: DelayLine::new(byte_time),
            outward: DelayLine::new(byte_time),
        };
        let thread = thread::Builder::new()
            .name("sim".into())
            .spawn(move || host.run(&received));
        Ok(Self {
            acts: Some(acts),
            thread: Some(thread.map_err(files::failed(link))?),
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

/// One direction of the cable.
struct DelayLine {
    byte_time: Duration,
    in_transit: VecDeque<(Duration, Vec<u8>)>,
}

impl DelayLine {
    fn new(byte_time: Duration) -> Self {
        Self {
            byte_time,
            in_transit: VecDeque::new(),
        }
    }

    fn send(&mut self, bytes: &[u8], now: Duration) {
        for line in bytes
            .split_inclusive(|byte| *byte == b'\n')
            .take(MAX_LINES_IN_TRANSIT.saturating_sub(self.in_transit.len()))
        {
            let free_at = self
                .in_transit
                .back()
                .map_or(now, |(arrival, _)| now.max(*arrival));
            self.in_transit
                .push_back((free_at + self.byte_time * line.len() as u32, line.to_vec()));
        }
    }

    fn arrived(&mut self, now: Duration) -> Vec<u8> {
        let count = self
            .in_transit
            .iter()
            .take_while(|(arrival, _)| *arrival <= now)
            .count();
        self.in_transit
            .drain(..count)
            .flat_map(|(_, bytes)| bytes)
            .collect()
    }

    fn max_sleep(&self, now: Duration) -> Duration {
        self.in_transit
            .front()
            .map_or(Duration::MAX, |(arrival, _)| arrival.saturating_sub(now))
    }
}

struct Host {
    device: Box<dyn Device>,
    link: PathBuf,
    pty: Option<Pty>,
    connected: bool,
    inward: DelayLine,
    outward: DelayLine,
}

impl Host {
    fn run(mut self, acts: &Receiver<Act>) {
        let start = Instant::now();
        loop {
            match acts.try_recv() {
                Ok(Act::Unplug) => self.pty = None,
                Ok(Act::Plug) if self.pty.is_none() => self.pty = Pty::linked_at(&self.link).ok(),
                Ok(act) => self.device.act(act),
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => return,
            }
            let now = start.elapsed();
            let input = self.listen(
                self.device
                    .max_sleep()
                    .min(self.inward.max_sleep(now))
                    .min(self.outward.max_sleep(now)),
            );
            let now = start.elapsed();
            self.inward.send(&input, now);
            let output = self.device.exchange(&self.inward.arrived(now), now);
            self.outward.send(&output, now);
            let arrived = self.outward.arrived(now);
            if self.connected
                && let Some(pty) = &mut self.pty
            {
                pty.write(&arrived);
            }
        }
    }

    fn listen(&mut self, timeout: Duration) -> Vec<u8> {
        let input = self.pty.as_mut().and_then(|pty| pty.read(timeout));
        let was_connected = self.connected;
        self.connected = input.is_some();
        match (was_connected, self.connected) {
            (false, true) => self.device.connect(),
            (true, false) if self.pty.as_ref().is_some_and(|pty| pty.make_raw().is_err()) => {
                self.pty = Pty::linked_at(&self.link).ok();
            }
            (false, false) => thread::sleep(UNCONNECTED_SLEEP),
            _ => {}
        }
        input.unwrap_or_default()
    }
}
