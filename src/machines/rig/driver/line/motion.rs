//! Moving one axis. A drive jogs until it is told to stop, so every run here ends in a stop.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::step::Step;
use super::{Line, unless_port};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, figure};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::orders::{Order, Reply, Verdict, overtaken};
use crate::machines::rig::driver::bus::Failure;
use crate::machines::rig::driver::permit::Scope;
use crate::machines::rig::driver::servo::uncommissioned;
use crate::machines::rig::driver::{Command, Jog, JogSize, Leg, RPM, watchdog};

/// The stop goes out this long after the last key. The rest of 300 ms is for the line and for braking.
const HOLD: Duration = Duration::from_millis(190);
/// A held key whose time the preparations used up is given this long to repeat.
const REPEAT_WAIT: Duration = Duration::from_millis(120);
const KEY_CHECK: Duration = Duration::from_millis(5);
const NUDGE: Duration = Duration::from_millis(350);
const QUICK_STOPS: usize = 4;
const BRAKING: Duration = Duration::from_secs(1);
const STALL: Duration = Duration::from_secs(1);
/// What a late stop can add at full speed.
const MARGIN_MM: f64 = 0.75;
const NEAR_MM: f64 = 0.08;
const WRONG_WAY_MM: f64 = 1.0;
const LEAST_SHARE_OF_A_STEP: f64 = 0.1;

struct Run {
    axis: usize,
    word: u16,
    rpm: u16,
    /// Towards plus is 1. A nudge has none, because its direction is what is being found out.
    sign: Option<f64>,
    goal_mm: Option<f64>,
    /// A timed run is not polled, so that its stop is on time.
    length: Option<Duration>,
    ends_by: Option<Instant>,
    /// The jog whose key puts the end off.
    held: Option<Jog>,
}

pub fn already_moving() -> Text {
    msg!("rig.moving")
}

fn too_late() -> Text {
    msg!("rig.too_late")
}

impl Line<'_> {
    fn directed(&self, axis: usize, forward: bool, rpm: u16) -> Result<Run, Error> {
        let Scope::Full { forward_word } = self.servos[axis].valid_permit()?.scope else {
            return Err(uncommissioned().into());
        };
        let starts = self.settings.registers.jog_starts;
        let word = starts
            .into_iter()
            .find(|word| (*word == forward_word) == forward);
        let word = word
            .filter(|_| starts.contains(&forward_word))
            .ok_or_else(uncommissioned)?;
        if !RPM.contains(&rpm) {
            return Err(msg!("rig.rpm", min = RPM.start(), max = RPM.end()).into());
        }
        let sign = Some(if forward { 1.0 } else { -1.0 });
        Ok(Run {
            axis,
            word,
            rpm,
            sign,
            goal_mm: None,
            length: None,
            ends_by: None,
            held: None,
        })
    }

    /// Where a referenced axis may go.
    fn limits(&self, axis: usize) -> Option<[f64; 2]> {
        let servo = &self.servos[axis];
        servo
            .axis
            .travel_mm
            .filter(|_| servo.state.referenced)
            .map(|travel| [MARGIN_MM, travel - MARGIN_MM])
    }

    fn plan_jog(&self, jog: Jog, asked_at: Instant) -> Result<Run, Error> {
        let mut run = match jog.size {
            JogSize::Held { rpm } => Run {
                ends_by: Some(asked_at + HOLD),
                held: Some(jog),
                ..self.directed(jog.axis, jog.forward, rpm)?
            },
            JogSize::Step { mm } => {
                let run = self.directed(jog.axis, jog.forward, *RPM.start())?;
                let Step {
                    rpm,
                    length,
                    ends_by,
                } = self.plan_step(jog.axis, mm, asked_at)?;
                Run {
                    rpm,
                    length: Some(length),
                    ends_by: Some(ends_by),
                    ..run
                }
            }
        };
        run.goal_mm = self
            .limits(jog.axis)
            .map(|limits| limits[usize::from(jog.forward)]);
        match self.arrival(&run) {
            Some((left_mm, _)) if left_mm < MARGIN_MM / 2.0 => Err(msg!("rig.at_limit").into()),
            _ => Ok(run),
        }
    }

    /// The way left by the last reading, and how long it takes.
    fn arrival(&self, run: &Run) -> Option<(f64, Duration)> {
        let servo = &self.servos[run.axis];
        let left_mm = (run.goal_mm? - servo.sample?.0) * run.sign?;
        Some((
            left_mm,
            Duration::try_from_secs_f64(left_mm / servo.axis.speed_mm_s(run.rpm))
                .unwrap_or_default(),
        ))
    }

    async fn prepare(&mut self, run: &Run) -> Result<(), Failure> {
        self.servos[run.axis].valid_permit()?;
        if self
            .servos
            .iter()
            .any(|servo| servo.turning || servo.owes_stop)
        {
            return Err(already_moving().into());
        }
        let servo = &mut self.servos[run.axis];
        servo.sample.ok_or(Failure::Silent)?;
        // An axis must be able to leave its limit switch.
        if let Some(code) = servo
            .alarm
            .as_ref()
            .filter(|code| ![14, 15].map(Code::drive_alarm).contains(code))
        {
            return Err(msg!("rig.in_alarm", code = code).into());
        }
        // The same read gives the model and the watchdog.
        servo.confirm_identity(&mut self.bus).await?;
        if !servo
            .watchdog_s()
            .is_some_and(|seconds| watchdog::ACCEPTED_S.contains(&seconds))
        {
            return Err(msg!("rig.no_watchdog").into());
        }
        servo.spare_eeprom(&mut self.bus).await?;
        servo
            .write(&mut self.bus, self.settings.registers.jog, run.rpm)
            .await
    }

    /// Other keys and orders are not kept for later: nothing may move unasked once this run is over.
    fn handle_keys(&mut self, run: &mut Run) {
        while let Ok(Order {
            asked_at,
            command,
            reply,
        }) = self.controls.orders.try_recv()
        {
            let Some(Command::Jog(jog)) = command.downcast() else {
                reply.give(Err(msg!("rig.busy").into()));
                continue;
            };
            if run.held == Some(jog) {
                run.ends_by = run.ends_by.max(Some(asked_at + HOLD));
                reply.give(Ok(Vec::new()));
                continue;
            }
            let why = msg!("rig.still_moving");
            if matches!(jog.size, JogSize::Step { .. }) {
                self.note_step_key();
                self.note_dropped_step(&why);
            }
            reply.give(Err(why.into()));
        }
    }

    /// Whether the run can no longer begin, and end in the time that its key allows.
    fn is_too_late(&self, run: &Run) -> bool {
        let shortest = run.length.unwrap_or(self.bus.write_interval());
        run.ends_by
            .is_some_and(|end| Instant::now() + shortest > end)
    }

    /// Waits for a quiet line, and for a held key to repeat if it must.
    async fn await_start(&mut self, run: &mut Run) -> Result<(), Failure> {
        let give_up = Instant::now() + REPEAT_WAIT;
        self.bus.rest(Instant::now()).await?;
        loop {
            self.handle_keys(run);
            if self.bus.stop_asked {
                return Err(overtaken().into());
            }
            if !self.is_too_late(run) {
                return Ok(());
            }
            if run.held.is_none() || Instant::now() > give_up {
                return Err(too_late().into());
            }
            self.bus.pause(Instant::now() + KEY_CHECK).await?;
        }
    }

    async fn steer(&mut self, run: &mut Run) -> Result<(), Failure> {
        // The motor may be running while its answer is lost.
        let lasts = [
            run.length,
            self.arrival(run).map(|(_, time)| time),
            Some(BRAKING),
        ]
        .into_iter()
        .flatten();
        self.bus.yield_at = lasts
            .map(|time| Instant::now() + time)
            .chain(run.ends_by)
            .min();
        self.servos[run.axis]
            .write(&mut self.bus, self.settings.registers.jog, run.word)
            .await?;
        let started = self.bus.sent_at;
        let (mut furthest, mut gained_at) = (
            self.servos[run.axis].sample.ok_or(Failure::Silent)?.0,
            started,
        );
        // Positions take at least every other request.
        let mut just_located = false;
        loop {
            self.handle_keys(run);
            let sampled = self.servos[run.axis]
                .sample
                .map_or(started, |(_, at)| at.max(started));
            let ends = [
                run.ends_by,
                run.length.map(|length| started + length),
                self.arrival(run).map(|(_, time)| sampled + time),
            ];
            let (now, end) = (
                Instant::now(),
                ends.into_iter().flatten().min().unwrap_or(started),
            );
            if self.bus.stop_asked || now >= end {
                return Ok(());
            }
            self.bus.yield_at = Some(end);
            if run.length.is_some() || now + self.bus.cost(4) > end {
                self.bus.pause(end.min(now + KEY_CHECK)).await?;
            } else if just_located && self.poll_overdue(Some(run.axis)).await? {
                just_located = false;
            } else {
                just_located = true;
                let mm = self.servos[run.axis].locate(&mut self.bus).await?;
                self.report_round();
                match (mm - furthest) * run.sign.unwrap_or(1.0) {
                    gain if gain > NEAR_MM => (furthest, gained_at) = (mm, now),
                    gain if gain < -WRONG_WAY_MM => return Err(msg!("rig.wrong_way").into()),
                    _ if now > gained_at + STALL => return Err(msg!("rig.stalled").into()),
                    _ => {}
                }
            }
        }
    }

    /// Goes ahead of any draining, and needs no permit: it is only owed to a drive that had one.
    ///
    /// A drive that has fallen silent stays owed its stop until it has been identified again.
    pub(super) async fn halt(&mut self, axis: usize) -> io::Result<()> {
        let servo = &mut self.servos[axis];
        if servo.state.identity.is_none() {
            return Ok(());
        }
        self.bus.yield_at = Some(Instant::now());
        let mut outcome = Err(Failure::Silent);
        for _ in 0..QUICK_STOPS {
            outcome = unless_port(servo.write_stop(&mut self.bus).await)?;
            if !matches!(outcome, Err(Failure::Silent)) {
                break;
            }
        }
        self.bus.yield_at = None;
        servo.owes_stop = matches!(outcome, Err(Failure::Silent));
        match outcome {
            Ok(()) => {}
            Err(Failure::Silent) => servo.miss(&Failure::Silent),
            Err(_) => self.starve(axis).await?,
        }
        Ok(())
    }

    /// The last resort: with the line silent, the drive's own watchdog stops it.
    async fn starve(&mut self, axis: usize) -> io::Result<()> {
        self.publish();
        self.sink
            .report(Report::TransientFault(Code::named("STOP-FAILED")));
        let silence = watchdog::silence_to_trip(self.servos[axis].watchdog_s());
        self.bus.pause(Instant::now() + silence).await?;
        self.controls.void_orders();
        Ok(())
    }

    async fn await_rest(&mut self, axis: usize) -> Result<(), Failure> {
        let deadline = Instant::now() + BRAKING;
        while !self.servos[axis].owes_stop {
            let outcome = self.servos[axis].locate(&mut self.bus).await;
            if outcome.is_ok() && !self.servos[axis].turning {
                return Ok(());
            }
            if Instant::now() > deadline {
                self.starve(axis).await?;
                break;
            }
            // Nothing but the port's own failure may end this watch.
            unless_port(outcome)?.ok();
            unless_port(self.poll_overdue(Some(axis)).await)?.ok();
        }
        Err(msg!("rig.unstopped").into())
    }

    /// `begun` is told as soon as it is known that the run is allowed.
    async fn perform(&mut self, mut run: Run, begun: &mut Option<Reply>) -> Result<(), Failure> {
        if run.held.is_none() && self.is_too_late(&run) {
            return Err(too_late().into());
        }
        self.prepare(&run).await?;
        // The console sends no repeat of a held key until the first has been answered.
        if let Some(reply) = begun.take_if(|_| run.held.is_some()) {
            reply.give(Ok(Vec::new()));
        }
        self.await_start(&mut run).await?;
        if let Some(reply) = begun.take() {
            reply.give(Ok(Vec::new()));
        }
        let start = self.servos[run.axis].sample;
        self.servos[run.axis].owes_stop = true;
        self.state.moving = true;
        self.state.trouble = None;
        self.publish();
        let steered = self.steer(&mut run).await;
        self.halt(run.axis).await?;
        self.await_rest(run.axis).await?;
        self.report_round();
        steered?;
        match start {
            Some((start_mm, _)) => self.check_step(&run, start_mm).await,
            None => Ok(()),
        }
    }

    /// A step is not watched while it runs, so one that went nowhere is found out afterwards.
    async fn check_step(&mut self, run: &Run, start_mm: f64) -> Result<(), Failure> {
        let servo = &self.servos[run.axis];
        let (Some(length), Some(sign), Some((mm, _))) = (run.length, run.sign, servo.sample) else {
            return Ok(());
        };
        let wanted_mm = servo.axis.speed_mm_s(run.rpm) * length.as_secs_f64();
        let share = (mm - start_mm) * sign / wanted_mm;
        if self.bus.stop_asked || share >= LEAST_SHARE_OF_A_STEP {
            return Ok(());
        }
        self.check_alarm(run.axis).await?;
        Err(if share < -LEAST_SHARE_OF_A_STEP {
            msg!("rig.wrong_way")
        } else {
            msg!("rig.stalled")
        }
        .into())
    }

    fn conclude(
        &mut self,
        axis: usize,
        outcome: Result<(), Failure>,
        reply: Option<Reply>,
    ) -> io::Result<()> {
        match (reply, self.verdict(axis, outcome.map(|()| Vec::new()))?) {
            (Some(reply), verdict) => reply.give(verdict),
            (None, verdict) => {
                self.state.trouble = verdict
                    .err()
                    .map(|why| why.describe())
                    .filter(|_| !self.bus.stop_asked)
            }
        }
        Ok(())
    }

    pub(super) async fn jog(
        &mut self,
        jog: Jog,
        asked_at: Instant,
        reply: Reply,
    ) -> io::Result<()> {
        let is_step = matches!(jog.size, JogSize::Step { .. });
        if is_step {
            self.note_step_key();
        }
        let mut reply = Some(reply);
        let outcome = match self.plan_jog(jog, asked_at) {
            Ok(run) => self.perform(run, &mut reply).await,
            Err(why) => Err(why.into()),
        };
        if let Err(failure) = &outcome
            && is_step
            && !self.bus.stop_asked
        {
            self.note_dropped_step(&self.servos[jog.axis].explain(failure));
        }
        self.conclude(jog.axis, outcome, reply)
    }

    fn check_leg(&self, leg: &Leg, rpm: u16) -> Result<(), Error> {
        self.directed(leg.axis, true, rpm)?;
        match self.limits(leg.axis) {
            None => Err(msg!("rig.unreferenced").into()),
            Some([low, high]) if !(low..=high).contains(&leg.to_mm) => Err(msg!(
                "rig.beyond",
                mm = figure(input::rounded(leg.to_mm, 2)),
                low = low,
                high = high
            )
            .into()),
            Some(_) => Ok(()),
        }
    }

    async fn travel(
        &mut self,
        leg: &Leg,
        rpm: u16,
        reply: &mut Option<Reply>,
    ) -> Result<(), Failure> {
        self.take_permits();
        let way_mm = leg.to_mm - self.servos[leg.axis].locate(&mut self.bus).await?;
        if way_mm.abs() < NEAR_MM {
            return Ok(());
        }
        self.poll_all_overdue().await?;
        // A stop cannot follow its start at once, so a short way is taken slowly.
        let rpm = if way_mm.abs() < 1.0 {
            *RPM.start()
        } else {
            rpm
        };
        let run = Run {
            goal_mm: Some(leg.to_mm),
            ..self.directed(leg.axis, way_mm > 0.0, rpm)?
        };
        self.perform(run, reply).await
    }

    pub(super) async fn go(&mut self, legs: &[Leg], rpm: u16, reply: Reply) -> io::Result<()> {
        let mut reply = Some(reply);
        if let Some((axis, why)) = legs
            .iter()
            .find_map(|leg| Some((leg.axis, self.check_leg(leg, rpm).err()?)))
        {
            return self.conclude(axis, Err(why.into()), reply);
        }
        for leg in legs {
            let outcome = self.travel(leg, rpm, &mut reply).await;
            if outcome.is_err() || self.bus.stop_asked {
                return self.conclude(leg.axis, outcome, reply);
            }
        }
        self.conclude(0, Ok(()), reply)
    }

    pub(super) async fn nudge(&mut self, axis: usize, word: u16) -> io::Result<Verdict> {
        let run = Run {
            axis,
            word,
            rpm: *RPM.start(),
            sign: None,
            goal_mm: None,
            length: Some(NUDGE),
            ends_by: None,
            held: None,
        };
        let outcome = self.perform(run, &mut None).await;
        let outcome = outcome.and_then(|()| {
            if self.bus.stop_asked {
                Err(overtaken().into())
            } else {
                Ok(Vec::new())
            }
        });
        self.verdict(axis, outcome)
    }
}
