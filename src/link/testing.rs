//! Running a driver against a device on a paused clock, over a cable that can misbehave.

use std::mem;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, timeout_at};

use super::connection::Link;
use super::orders::Orders;
use super::wire::Wire;
use super::{Report, Sink};
use crate::app::KINDS;
use crate::config::Shop;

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
        let reports = self.0.lock().unwrap();
        let sets = reports.iter().filter_map(|report| {
            if let Report::Values(values) = report {
                Some(values)
            } else {
                None
            }
        });
        sets.flatten()
            .filter(|(channel, _)| channel.0 == name)
            .map(|(_, value)| *value)
            .collect()
    }

    pub fn has(&self, report: &Report) -> bool {
        self.0.lock().unwrap().contains(report)
    }
}

pub fn built_in_link(machine: &str) -> Link {
    Shop::load_machines(None, KINDS.config)
        .machine(&machine.into())
        .unwrap()
        .link
        .clone()
        .unwrap()
}

pub struct Bench {
    pub recorder: Arc<Recorder>,
    pub orders: Orders,
    far_end: DuplexStream,
    start: Instant,
}

impl Bench {
    pub fn new(link: Link) -> Self {
        let (near_end, far_end) = tokio::io::duplex(1 << 16);
        let (recorder, orders) = (Arc::new(Recorder::default()), Orders::default());
        let (sink, mut controls) = (recorder.clone(), orders.controls());
        tokio::spawn(async move {
            link.protocol
                .drive(
                    &link,
                    &mut Wire::new("bench".into(), near_end),
                    &mut controls,
                    &*sink,
                )
                .await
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
            let (mut sent, mut buffer, until) = (
                Vec::new(),
                [0; 1024],
                Instant::now() + Duration::from_millis(1),
            );
            while let Ok(count) = timeout_at(until, self.far_end.read(&mut buffer)).await {
                assert_ne!(count.as_ref().unwrap(), &0, "the driver gave up");
                sent.extend(&buffer[..count.unwrap()]);
            }
            self.far_end
                .write_all(&far(&sent, self.start.elapsed()))
                .await
                .unwrap();
        }
    }

    pub async fn send(&mut self, bytes: &[u8]) {
        let mut bytes = bytes.to_vec();
        self.run(2, |_, _| mem::take(&mut bytes)).await;
    }
}
