//! The routine round of all drives. Orders are served between its requests.

use std::io;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::Line;
use crate::base::quantities::Millimetres;
use crate::machines::rig::driver::DriveError;
use crate::machines::rig::driver::error::split_port_error;
use crate::machines::rig::driver::servo::{RETEST_AFTER, Servo};

/// A rig that has stood still this long is polled about twice a second, to spare an old computer.
const IDLE_AFTER: Duration = Duration::from_secs(3);
const IDLE_PAUSE: Duration = Duration::from_millis(340);
/// With more drives, a round and a pause together would trip the watchdogs.
const MAX_DRIVES_FOR_PAUSE: usize = 3;
const REQUESTS_PER_ROUND: u32 = 8;
const STANDSTILL_TOLERANCE: Millimetres = Millimetres(0.002);
/// While every drive waits for its retry, orders are still looked for this often.
const MAX_RETRY_WAIT: Duration = Duration::from_millis(100);

/// Where the axes stand, and since when.
pub struct Standstill {
    positions: Vec<Millimetres>,
    since: Instant,
}

impl Standstill {
    pub fn new() -> Self {
        Self {
            positions: Vec::new(),
            since: Instant::now(),
        }
    }

    pub fn restart(&mut self) {
        self.since = Instant::now();
    }

    /// A drive with no position counts as one that has moved.
    fn update(&mut self, servos: &[Servo<'_>]) {
        let positions: Vec<Millimetres> = servos
            .iter()
            .filter(|servo| !servo.may_be_moving())
            .filter_map(Servo::position)
            .collect();
        let unmoved_count = positions
            .iter()
            .zip(&self.positions)
            .filter(|(now, before)| (**now - **before).abs() < STANDSTILL_TOLERANCE)
            .count();
        if unmoved_count < servos.len() {
            self.positions = positions;
            self.restart();
        }
    }
}

impl Line<'_> {
    pub async fn run_round(&mut self, round: usize) -> io::Result<()> {
        self.poll_drives(round).await?;
        // A bare watch asks for nothing more than it shows.
        if self.has_station() {
            self.poll_details(round).await?;
        }
        self.report_round();
        self.standstill.update(&self.servos);
        if self.may_pause() {
            self.pause_while_idle().await;
        }
        let retries = self.servos.iter().map(|servo| servo.retry_at);
        let next_round_at = retries.fold(Instant::now() + MAX_RETRY_WAIT, Instant::min);
        self.bus.drain(next_round_at).await
    }

    /// Routine model tests and details take turns, to keep the round short.
    fn has_turn(&self, axis: usize, round: usize) -> bool {
        axis == round % self.servos.len()
    }

    /// All alarms and then all positions, which spreads each drive's requests out for its watchdog.
    async fn poll_drives(&mut self, round: usize) -> io::Result<()> {
        // Each silent drive costs a timeout, so only one is asked in a round.
        let axis_to_retry = (0..self.servos.len())
            .filter(|axis| self.servos[*axis].is_silent())
            .min_by_key(|axis| self.servos[*axis].retry_at);
        let mut alarm_words = Vec::new();
        for axis in 0..self.servos.len() {
            self.serve_orders().await?;
            if !self.is_due_for_poll(axis, axis_to_retry) {
                continue;
            }
            match split_port_error(self.begin_poll(axis, round).await)? {
                Ok(alarm_word) => alarm_words.push((axis, alarm_word)),
                Err(error) => self.servos[axis].count_missed_poll(error),
            }
        }
        for (axis, alarm_word) in alarm_words {
            self.serve_orders().await?;
            let servo = &mut self.servos[axis];
            let outcome = servo.finish_poll(&mut self.bus, alarm_word).await;
            if let Err(error) = split_port_error(outcome)? {
                servo.count_missed_poll(error);
            }
        }
        Ok(())
    }

    fn is_due_for_poll(&self, axis: usize, axis_to_retry: Option<usize>) -> bool {
        let servo = &self.servos[axis];
        let is_retry_due = Instant::now() >= servo.retry_at;
        if servo.is_silent() {
            is_retry_due && axis_to_retry == Some(axis)
        } else {
            is_retry_due || servo.state.rejection().is_none()
        }
    }

    /// The model test if it is due, and the alarm word. A key waits for one frame at most.
    async fn begin_poll(&mut self, axis: usize, round: usize) -> Result<u16, DriveError> {
        let max_test_age = if self.has_turn(axis, round) {
            RETEST_AFTER
        } else {
            Duration::MAX
        };
        let servo = &mut self.servos[axis];
        if !servo.is_accepted() || servo.needs_test(max_test_age) {
            servo.identify(&mut self.bus).await?;
            self.serve_orders().await?;
        }
        self.servos[axis].begin_poll(&mut self.bus).await
    }

    async fn poll_details(&mut self, round: usize) -> io::Result<()> {
        let axes: Vec<usize> = (0..self.servos.len())
            .filter(|axis| {
                self.has_turn(*axis, round) || self.servos[*axis].state.firmware.is_none()
            })
            .collect();
        for axis in axes {
            self.serve_orders().await?;
            if self.servos[axis].has_readings() {
                self.servos[axis].read_due_detail(&mut self.bus).await?;
            }
        }
        Ok(())
    }

    fn may_pause(&self) -> bool {
        self.standstill.since.elapsed() > IDLE_AFTER
            && self.servos.len() <= MAX_DRIVES_FOR_PAUSE
            && !self.bus.stop_requested
            && self.has_station()
    }

    async fn pause_while_idle(&mut self) {
        // A slow adapter makes the round longer, and the watchdogs will not wait for both.
        let pause = IDLE_PAUSE.saturating_sub(REQUESTS_PER_ROUND * self.bus.latency());
        tokio::select! {
            biased;
            () = self.inbox.stop.notified() => self.bus.stop_requested = true,
            () = self.inbox.ordered.notified() => {}
            () = sleep(pause) => {}
        }
    }
}
