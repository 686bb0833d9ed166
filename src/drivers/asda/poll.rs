//! Reading each drive in turn. The only writes are the monitor selectors.

use std::convert::Infallible;
use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::bus::{Bus, Failure};
use super::{Axis, Settings};
use crate::drivers::wire::Wire;
use crate::drivers::{Report, Sink};
use crate::faults::Code;
use crate::input::rounded;

/// Asking a silent drive costs a timeout, so it is asked seldom and the others keep their pace.
const RETRY_SILENT_AFTER: Duration = Duration::from_secs(1);

struct Drive<'a> {
    axis: &'a Axis,
    selectors_set: bool,
    misses: u32,
    retry_at: Instant,
    alarmed: bool,
    turning: bool,
}

impl Drive<'_> {
    async fn poll(&mut self, settings: &Settings, bus: &mut Bus<'_>, sink: &dyn Sink) -> Result<(), Failure> {
        let station = self.axis.station;
        let [position, speed, load, alarm_word] = self.axis.channels();
        // The alarm comes first: a read shows whether the adapter echoes, which a write must know.
        let word = bus.read_one(station, settings.alarm_register).await?;
        let code = (word != 0).then(|| match settings.alarm_coding.shown(word) {
            Some(number) => Code::drive_alarm(number),
            None => Code::named(&format!("ALE-0X{word:X}")),
        });
        self.alarmed = code.is_some();
        sink.report(Report::Alarm { source: Some(self.axis.name.clone()), code });
        if !self.selectors_set {
            for (place, selector) in (0..).zip(settings.selectors) {
                bus.write(station, settings.monitor_register.plus(place), selector).await?;
            }
            self.selectors_set = true;
        }
        // One request, or turns and counts could come from different moments.
        let words = bus.read(station, settings.monitor_register, 4).await?;
        let signed: Vec<f64> = words.iter().map(|word| f64::from(word.cast_signed())).collect();
        let [counts, turns, rpm, load_pct] = signed[..] else { return Err(Failure::Silent) };
        let mm = rounded((turns + counts / f64::from(settings.counts_per_turn)) * self.axis.mm_per_turn, 7);
        self.turning = rpm != 0.0;
        sink.report(Report::Values(vec![
            (position, mm),
            (speed, rpm),
            (load, load_pct),
            (alarm_word, word.into()),
        ]));
        Ok(())
    }

    fn miss(&mut self, failure: &Failure, sink: &dyn Sink) {
        self.misses = self.misses.saturating_add(1);
        self.turning = false;
        // One miss is noise. More may be a restart, after which the monitors could show something else.
        if self.misses > 1 {
            self.selectors_set = false;
            self.retry_at = Instant::now() + RETRY_SILENT_AFTER;
        }
        let why = msg!(
            "drive.trouble",
            axis = self.axis.name,
            station = self.axis.station,
            why = failure.explain()
        );
        sink.report(Report::Lost {
            source: Some(self.axis.name.clone()),
            channels: self.axis.channels().into(),
            why,
        });
    }
}

pub async fn drive(
    settings: &Settings,
    baud: u32,
    wire: &mut Wire,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let mut bus = Bus::new(wire, settings, baud);
    let fresh = |axis| Drive {
        axis,
        selectors_set: false,
        misses: 0,
        retry_at: Instant::now(),
        alarmed: false,
        turning: false,
    };
    let mut drives: Vec<Drive<'_>> = settings.axes.iter().map(fresh).collect();
    loop {
        let longest_waiting = (0..drives.len())
            .filter(|index| drives[*index].misses > 1)
            .min_by_key(|index| drives[*index].retry_at);
        for (index, drive) in drives.iter_mut().enumerate() {
            if drive.misses > 1 && (longest_waiting != Some(index) || Instant::now() < drive.retry_at) {
                continue;
            }
            match drive.poll(settings, &mut bus, sink).await {
                Ok(()) => drive.misses = 0,
                Err(Failure::Port(error)) => return Err(error),
                Err(failure) => drive.miss(&failure, sink),
            }
        }
        if drives.iter().any(|drive| drive.misses == 0) {
            let running = drives.iter().any(|drive| drive.turning);
            let state = if drives.iter().any(|drive| drive.alarmed) {
                "Alarm"
            } else if running {
                "Run"
            } else {
                "Idle"
            };
            sink.report(Report::Round { state: Some(state.to_owned()), running });
        }
        let next = drives.iter().map(|drive| drive.retry_at).min();
        bus.rest(next.unwrap_or_else(|| Instant::now() + RETRY_SILENT_AFTER)).await?;
    }
}
