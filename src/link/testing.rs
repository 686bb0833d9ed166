//! Running a driver against a device on a paused clock, over a cable that can misbehave.

use std::mem;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, timeout_at};

use super::connection::LinkConfig;
use super::orders::Orders;
use super::wire::Wire;
use super::{Report, Sink};
use crate::app::KINDS;
use crate::config::Shop;

const CABLE_BUFFER_BYTES: usize = 1 << 16;

/// A sink that keeps every report.
#[derive(Default)]
pub struct Recorder(pub Mutex<Vec<Report>>);

impl Sink for Recorder {
    fn report(&self, report: Report) {
        self.0.lock().unwrap().push(report);
    }
}

impl Recorder {
    pub fn take(&self) -> Vec<Report> {
        mem::take(&mut self.0.lock().unwrap())
    }

    pub fn values(&self, name: &str) -> Vec<f64> {
        let mut found = Vec::new();
        for report in self.0.lock().unwrap().iter() {
            let Report::Values(values) = report else {
                continue;
            };
            for (channel, value) in values {
                if channel.0 == name {
                    found.push(*value);
                }
            }
        }
        found
    }

    pub fn has(&self, report: &Report) -> bool {
        self.0.lock().unwrap().contains(report)
    }
}

pub fn built_in_link(machine: &str) -> LinkConfig {
    Shop::load_machines(None, KINDS.config)
        .machine(&machine.into())
        .unwrap()
        .link
        .clone()
        .unwrap()
}

/// A running driver, with the test at the far end of its cable.
pub struct Bench {
    pub recorder: Arc<Recorder>,
    pub orders: Orders,
    far_end: DuplexStream,
    start: Instant,
}

impl Bench {
    pub fn new(link: LinkConfig) -> Self {
        let (near_end, far_end) = tokio::io::duplex(CABLE_BUFFER_BYTES);
        let recorder = Arc::new(Recorder::default());
        let orders = Orders::default();
        let sink = recorder.clone();
        let mut inbox = orders.inbox();
        let mut wire = Wire::new("bench".into(), near_end);
        tokio::spawn(async move {
            let driver = link.protocol.drive(&link, &mut wire, &mut inbox, &*sink);
            driver.await
        });
        Self {
            recorder,
            orders,
            far_end,
            start: Instant::now(),
        }
    }

    /// Calls `far` each millisecond with what the driver sent, and sends back what it gives.
    pub async fn run(
        &mut self,
        milliseconds: u64,
        mut far: impl FnMut(&[u8], Duration) -> Vec<u8>,
    ) {
        for _ in 0..milliseconds {
            let sent = self.read_for(Duration::from_millis(1)).await;
            let answer = far(&sent, self.start.elapsed());
            self.far_end.write_all(&answer).await.unwrap();
        }
    }

    async fn read_for(&mut self, duration: Duration) -> Vec<u8> {
        let until = Instant::now() + duration;
        let mut sent = Vec::new();
        let mut buffer = [0; 1024];
        while let Ok(read) = timeout_at(until, self.far_end.read(&mut buffer)).await {
            let count = read.unwrap();
            assert_ne!(count, 0, "the driver gave up");
            sent.extend(&buffer[..count]);
        }
        sent
    }

    pub async fn send(&mut self, bytes: &[u8]) {
        let mut bytes = bytes.to_vec();
        self.run(2, |_, _| mem::take(&mut bytes)).await;
    }
}
