//! Running one simulated machine on a thread, behind a cable that can be pulled.

use std::collections::VecDeque;
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::pty::Pty;
use super::{Act, Device};
use crate::base::files::{self, Problem};

const UNCONNECTED_SLEEP: Duration = Duration::from_millis(10);
const MAX_LINES_UNDER_WAY: usize = 4096;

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
        let [inward, outward] = [(); 2].map(|()| Conductor {
            byte_time,
            under_way: VecDeque::new(),
        });
        let host = Host {
            device,
            link: link.to_owned(),
            pty: Some(pty),
            connected: false,
            inward,
            outward,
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
        self.acts.iter().for_each(|acts| _ = acts.send(act));
    }
}

impl Drop for Simulator {
    fn drop(&mut self) {
        self.acts = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// One direction of the cable.
struct Conductor {
    byte_time: Duration,
    under_way: VecDeque<(Duration, Vec<u8>)>,
}

impl Conductor {
    fn send(&mut self, bytes: &[u8], now: Duration) {
        for line in bytes
            .split_inclusive(|byte| *byte == b'\n')
            .take(MAX_LINES_UNDER_WAY.saturating_sub(self.under_way.len()))
        {
            let free_at = self
                .under_way
                .back()
                .map_or(now, |(arrival, _)| now.max(*arrival));
            self.under_way
                .push_back((free_at + self.byte_time * line.len() as u32, line.to_vec()));
        }
    }

    fn arrived(&mut self, now: Duration) -> Vec<u8> {
        let count = self
            .under_way
            .iter()
            .take_while(|(arrival, _)| *arrival <= now)
            .count();
        self.under_way
            .drain(..count)
            .flat_map(|(_, bytes)| bytes)
            .collect()
    }

    fn max_sleep(&self, now: Duration) -> Duration {
        self.under_way
            .front()
            .map_or(Duration::MAX, |(arrival, _)| arrival.saturating_sub(now))
    }
}

struct Host {
    device: Box<dyn Device>,
    link: PathBuf,
    pty: Option<Pty>,
    connected: bool,
    inward: Conductor,
    outward: Conductor,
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
            if let Some(pty) = self.pty.as_mut().filter(|_| self.connected) {
                pty.write(&arrived);
            }
        }
    }

    fn listen(&mut self, timeout: Duration) -> Vec<u8> {
        let input = self.pty.as_mut().and_then(|pty| pty.read(timeout));
        match (
            mem::replace(&mut self.connected, input.is_some()),
            self.connected,
        ) {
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
