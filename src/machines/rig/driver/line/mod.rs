//! The line's one master: stops come first, then orders, then polling.

mod keep_alive;
mod motion;
mod service;
mod step;

use std::convert::Infallible;
use std::time::Duration;
use std::{io, mem};

use tokio::time::Instant;

use super::bus::{Bus, Failure};
use super::identity::{Exemption, LineCodes};
use super::permit::Permit;
use super::servo::{RETEST_AFTER, RETRY_SILENT_AFTER, Servo};
use super::{Command, RigState, Settings};
use crate::base::payload::Payload;
use crate::link::orders::{Controls, Order, Reply, Verdict};
use crate::link::port::CharFormat;
use crate::link::wire::Wire;
use crate::link::{Report, Sink};

const EEPROM_BACK_AFTER: Duration = Duration::from_secs(5);
/// A rig that has stood still this long is polled about twice a second, which spares an old computer.
const STILL_AFTER: Duration = Duration::from_secs(3);
const STILL_PAUSE: Duration = Duration::from_millis(340);
const REQUESTS_IN_A_ROUND: u32 = 8;
const STILL_MM: f64 = 0.002;
const TRACE_POINTS: usize = 1000;
const TRACE_STEP_MM: f64 = 0.2;

struct Line<'a> {
    settings: &'a Settings,
    bus: Bus<'a>,
    controls: &'a mut Controls,
    sink: &'a dyn Sink,
    servos: Vec<Servo<'a>>,
    state: RigState,
    published: RigState,
    /// Where the axes stood, and since when.
    standing: (Vec<f64>, Instant),
    last_step_key: Instant,
}

/// A drive's failure is news for the operator. The port's ends the conversation.
fn unless_port<T>(outcome: Result<T, Failure>) -> io::Result<Result<T, Failure>> {
    match outcome {
        Err(Failure::Port(error)) => Err(error),
        other => Ok(other),
    }
}

impl Line<'_> {
    fn publish(&mut self) {
        self.state.drives = self
            .servos
            .iter()
            .map(|servo| servo.state.clone())
            .collect();
        if let [Some((x, _)), Some((y, _))] = [0, 1].map(|axis| self.servos.get(axis)?.sample)
            && self
                .state
                .trace
                .back()
                .is_none_or(|last| (x - last.0).hypot(y - last.1) > TRACE_STEP_MM)
        {
            self.state
                .trace
                .drain(..self.state.trace.len().saturating_sub(TRACE_POINTS));
            self.state.trace.push_back((x, y));
        }
        if self.published != self.state {
            self.published.clone_from(&self.state);
            self.sink
                .report(Report::Status(Payload::new(self.state.clone())));
        }
    }

    fn report_round(&mut self) {
        self.publish();
        if self.servos.iter().any(Servo::is_heard) {
            let running = self.servos.iter().any(|servo| servo.turning);
            let state = match self.servos.iter().any(|servo| servo.alarm.is_some()) {
                true => "Alarm",
                false if running => "Run",
                false => "Idle",
            };
            self.sink.report(Report::Round {
                state: Some(state.to_owned()),
                running,
            });
        }
    }

    /// Only a station gives permits.
    fn has_station(&self) -> bool {
        self.controls.shared.borrow().get::<Vec<Permit>>().is_some()
    }

    fn take_permits(&mut self) {
        let shared = self.controls.shared.borrow();
        let permits: &[Permit] = shared.get::<Vec<Permit>>().map_or(&[], Vec::as_slice);
        let exemptions: &[Exemption] = shared.get::<Vec<Exemption>>().map_or(&[], Vec::as_slice);
        for servo in &mut self.servos {
            let exemption = exemptions
                .iter()
                .find(|exemption| exemption.station == servo.axis.station);
            servo.set_exemption(exemption.map(|exemption| &exemption.signature));
            servo.permit = permits
                .iter()
                .find(|permit| permit.station == servo.axis.station)
                .copied();
        }
    }

    /// Leaves every drive as it was found: stopped, on its own inputs, and saving to its EEPROM.
    async fn tidy(&mut self) -> io::Result<()> {
        let stopping = mem::take(&mut self.bus.stop_asked);
        if stopping {
            self.controls.void_orders();
        }
        for axis in 0..self.servos.len() {
            let servo = &mut self.servos[axis];
            // A jog that a dead console left running would be kept alive by our own polling.
            if servo.turning && (stopping || !servo.settled) && servo.valid_permit().is_ok() {
                (servo.owes_stop, servo.settled) = (true, true);
            }
            if servo.owes_stop {
                self.halt(axis).await?;
            }
        }
        for axis in 0..self.servos.len() {
            if self.servos[axis].owes_inputs {
                self.hand_back(axis).await?;
            }
            let servo = &mut self.servos[axis];
            if !servo.owes_stop
                && servo.is_heard()
                && servo
                    .volatile_at
                    .is_some_and(|at| stopping || at.elapsed() > EEPROM_BACK_AFTER)
            {
                let tested = unless_port(servo.require_fresh_test(&mut self.bus).await)?;
                // A key that came during the test must not wait for a second frame.
                if tested.is_ok() && (stopping || self.controls.orders.is_empty()) {
                    let _ = unless_port(servo.use_eeprom(&mut self.bus).await)?;
                }
            }
        }
        self.state.moving = self.servos.iter().any(|servo| servo.owes_stop);
        if stopping {
            self.publish();
            self.sink.report(Report::Stopped);
        }
        Ok(())
    }

    /// Takes the next order. Jogs that follow one another are not held up by routine polling.
    async fn attend(&mut self) -> io::Result<()> {
        loop {
            self.take_permits();
            self.tidy().await?;
            let Ok(Order {
                asked_at,
                command,
                reply,
            }) = self.controls.orders.try_recv()
            else {
                return Ok(());
            };
            let Some(command) = command.downcast() else {
                continue;
            };
            let is_jog = matches!(command, Command::Jog(_));
            self.carry_out(command, asked_at, reply).await?;
            if !is_jog || !self.catch_up().await? {
                return Ok(());
            }
        }
    }

    async fn carry_out(
        &mut self,
        command: Command,
        asked_at: Instant,
        reply: Reply,
    ) -> io::Result<()> {
        self.standing.1 = Instant::now();
        // The order may have been given after its permit, while the line was busy.
        self.take_permits();
        for servo in &mut self.servos {
            let _ = unless_port(servo.read_firmware(&mut self.bus).await)?;
        }
        match command {
            Command::Jog(jog) => self.jog(jog, asked_at, reply).await?,
            Command::Go { legs, rpm } => self.go(&legs, rpm, reply).await?,
            Command::Nudge { axis, word } => reply.give(self.nudge(axis, word).await?),
            Command::Reference { axis, mm } => {
                let outcome = self.reference(axis, mm).await;
                reply.give(self.verdict(axis, outcome)?);
            }
            Command::Identify { axis } => {
                let outcome = match self.servos[axis].identify(&mut self.bus).await {
                    Ok(()) | Err(Failure::Rejected(_)) => Ok(Vec::new()),
                    Err(failure) => Err(failure),
                };
                reply.give(self.verdict(axis, outcome)?);
            }
            Command::Read { axis, parameters } => {
                let outcome = self.read(axis, &parameters).await;
                reply.give(self.verdict(axis, outcome)?);
            }
            Command::Write {
                axis,
                parameter,
                word,
            } => {
                let outcome = self.store(axis, parameter, word).await;
                reply.give(self.verdict(axis, outcome)?);
            }
            Command::ResetAlarm { axis } => {
                let outcome = self.reset_alarm(axis).await;
                reply.give(self.verdict(axis, outcome)?);
            }
        }
        self.tidy().await
    }

    fn verdict(&mut self, axis: usize, outcome: Result<Vec<u16>, Failure>) -> io::Result<Verdict> {
        self.publish();
        Ok(unless_port(outcome)?.map_err(|failure| self.servos[axis].explain(&failure).into()))
    }

    /// The first half of a poll: the model test if it is due, and the alarm. A key waits for one frame at most.
    async fn greet(&mut self, axis: usize, may_retest: bool) -> Result<u16, Failure> {
        let servo = &mut self.servos[axis];
        let max_age = if may_retest {
            RETEST_AFTER
        } else {
            Duration::MAX
        };
        if !servo.is_accepted() || servo.needs_test(max_age) {
            servo.identify(&mut self.bus).await?;
            self.attend().await?;
        }
        self.servos[axis].greet(&mut self.bus).await
    }

    /// All alarms and then all positions, which spreads each drive's requests over the round for its watchdog.
    async fn poll(&mut self, turn: usize) -> io::Result<()> {
        let silent = (0..self.servos.len()).filter(|axis| self.servos[*axis].is_silent());
        let retried = silent.min_by_key(|axis| self.servos[*axis].retry_at);
        let mut greeted = Vec::new();
        for axis in 0..self.servos.len() {
            self.attend().await?;
            let servo = &self.servos[axis];
            let waits = Instant::now() < servo.retry_at;
            if (servo.is_silent() && (retried != Some(axis) || waits))
                || (servo.state.rejection().is_some() && waits)
            {
                continue;
            }
            // Routine tests take turns, to keep the round short.
            let may_retest = axis == turn % self.servos.len();
            match unless_port(self.greet(axis, may_retest).await)? {
                Ok(alarm_word) => greeted.push((axis, alarm_word)),
                Err(failure) => self.servos[axis].miss(&failure),
            }
        }
        for (axis, alarm_word) in greeted {
            self.attend().await?;
            let servo = &mut self.servos[axis];
            if let Err(failure) = unless_port(servo.finish_poll(&mut self.bus, alarm_word).await)? {
                servo.miss(&failure);
            }
        }
        Ok(())
    }

    /// Never with a drive unheard, or with many: a long round and a pause together would starve the watchdogs.
    fn is_still(&mut self) -> bool {
        let resting = self
            .servos
            .iter()
            .filter(|servo| !servo.turning && !servo.owes_stop);
        let now: Vec<f64> = resting.filter_map(|servo| Some(servo.sample?.0)).collect();
        let same = now
            .iter()
            .zip(&self.standing.0)
            .filter(|(now, before)| (*now - *before).abs() < STILL_MM);
        if same.count() < self.servos.len() {
            self.standing = (now, Instant::now());
        }
        self.standing.1.elapsed() > STILL_AFTER && self.servos.len() <= 3 && !self.bus.stop_asked
    }

    async fn round(&mut self, turn: usize) -> io::Result<()> {
        self.poll(turn).await?;
        // Only a station has a use for the details. A bare watch asks for nothing more than it shows.
        if self.has_station() {
            let count = self.servos.len();
            for axis in (0..count)
                .filter(|axis| *axis == turn % count || self.servos[*axis].state.firmware.is_none())
                .collect::<Vec<_>>()
            {
                self.attend().await?;
                if self.servos[axis].is_heard() {
                    self.servos[axis].read_detail(&mut self.bus).await?;
                }
            }
        }
        self.report_round();
        if self.is_still() && self.has_station() {
            // A slow adapter makes the round longer, and the watchdogs will not wait for both.
            let pause = STILL_PAUSE.saturating_sub(REQUESTS_IN_A_ROUND * self.bus.latency());
            tokio::select! {
                biased;
                () = self.controls.stop.notified() => self.bus.stop_asked = true,
                () = self.controls.ordered.notified() => {}
                () = tokio::time::sleep(pause) => {}
            }
        }
        let next = self
            .servos
            .iter()
            .map(|servo| servo.retry_at)
            .min()
            .unwrap_or_else(|| Instant::now() + RETRY_SILENT_AFTER);
        self.bus
            .rest(next.min(Instant::now() + RETRY_SILENT_AFTER / 10))
            .await
    }
}

pub async fn drive(
    settings: &Settings,
    baud: u32,
    format: CharFormat,
    wire: &mut Wire,
    controls: &mut Controls,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let codes = LineCodes::new(baud, format, settings.framing);
    let mut line = Line {
        settings,
        bus: Bus::new(wire, settings, baud, controls.stop.clone()),
        controls,
        sink,
        servos: settings
            .axes
            .iter()
            .map(|axis| Servo::new(axis, settings, codes, sink))
            .collect(),
        state: RigState::default(),
        published: RigState::default(),
        standing: (Vec::new(), Instant::now()),
        last_step_key: Instant::now(),
    };
    let mut turn = 0;
    let error = loop {
        turn += 1;
        if let Err(error) = line.round(turn).await {
            break error;
        }
    };
    sink.report(Report::Status(Payload::new(RigState::default())));
    Err(error)
}
