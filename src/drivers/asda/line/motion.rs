//! Moving one axis. A drive jogs until it is told to stop, so every run here ends in a stop.

use std::io;
use std::time::Duration;

use tokio::time::Instant;

use super::{Line, unless_port};
use crate::drivers::Report;
use crate::drivers::asda::bus::Failure;
use crate::drivers::asda::permit::Scope;
use crate::drivers::asda::servo::uncommissioned;
use crate::drivers::asda::{Command, Jog, JogSize, Leg, RPM, watchdog};
use crate::drivers::orders::{self, Order, Reply, Verdict, overtaken};
use crate::faults::Code;
use crate::i18n::Text;
use crate::input::figure;

/// The stop goes out this long after the last key. The rest of 300 ms is for the line and for braking.
const HOLD: Duration = Duration::from_millis(190);
const STEP_ENDS_WITHIN: Duration = Duration::from_millis(272);
const LONGEST_STEP: Duration = Duration::from_millis(115);
const NUDGE: Duration = Duration::from_millis(350);
const QUICK_STOPS: usize = 4;
const BRAKING: Duration = Duration::from_secs(1);
const STALL: Duration = Duration::from_secs(1);
/// The other drives have watchdogs too.
const KEEP_ALIVE: Duration = Duration::from_millis(350);
/// What a late stop can add at full speed.
const MARGIN_MM: f64 = 0.75;
const NEAR_MM: f64 = 0.08;
const WRONG_WAY_MM: f64 = 1.0;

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

impl Line<'_> {
    fn directed(&self, axis: usize, forward: bool, rpm: u16) -> Result<Run, Text> {
        let Scope::Full { forward_word } = self.servos[axis].valid_permit()?.scope else {
            return Err(uncommissioned());
        };
        let starts = self.settings.registers.jog_starts;
        let word = starts.into_iter().find(|word| (*word == forward_word) == forward);
        let word = word.filter(|_| starts.contains(&forward_word)).ok_or_else(uncommissioned)?;
        if !RPM.contains(&rpm) {
            return Err(msg!("rig.rpm", min = RPM.start(), max = RPM.end()));
        }
        let sign = Some(if forward { 1.0 } else { -1.0 });
        Ok(Run { axis, word, rpm, sign, goal_mm: None, length: None, ends_by: None, held: None })
    }

    /// Where a referenced axis may go.
    fn limits(&self, axis: usize) -> Option<[f64; 2]> {
        let servo = &self.servos[axis];
        servo.axis.travel_mm.filter(|_| servo.state.referenced).map(|travel| [MARGIN_MM, travel - MARGIN_MM])
    }

    fn plan_jog(&self, jog: Jog, asked_at: Instant) -> Result<Run, Text> {
        let mut run = match jog.size {
            JogSize::Held { rpm } => Run {
                ends_by: Some(asked_at + HOLD),
                held: Some(jog),
                ..self.directed(jog.axis, jog.forward, rpm)?
            },
            JogSize::Step { mm } => {
                let time = |rpm: u16| {
                    Duration::try_from_secs_f64(mm / self.servos[jog.axis].axis.speed_mm_s(rpm)).ok()
                };
                let rpm = RPM.step_by(50).find(|rpm| time(*rpm).is_some_and(|time| time <= LONGEST_STEP));
                let rpm = rpm.ok_or_else(|| msg!("jog.too_long", mm = figure(mm)))?;
                let ends_by = Some(asked_at + STEP_ENDS_WITHIN);
                Run { length: time(rpm), ends_by, ..self.directed(jog.axis, jog.forward, rpm)? }
            }
        };
        run.goal_mm = self.limits(jog.axis).map(|limits| limits[usize::from(jog.forward)]);
        match self.arrival(&run) {
            Some((left_mm, _)) if left_mm < MARGIN_MM / 2.0 => Err(msg!("rig.at_limit")),
            _ => Ok(run),
        }
    }

    /// The way left by the last reading, and how long it takes.
    fn arrival(&self, run: &Run) -> Option<(f64, Duration)> {
        let servo = &self.servos[run.axis];
        let left_mm = (run.goal_mm? - servo.sample?.0) * run.sign?;
        Some((
            left_mm,
            Duration::try_from_secs_f64(left_mm / servo.axis.speed_mm_s(run.rpm)).unwrap_or_default(),
        ))
    }

    async fn prepare(&mut self, run: &Run) -> Result<(), Failure> {
        self.servos[run.axis].valid_permit()?;
        if self.servos.iter().any(|servo| servo.turning || servo.owes_stop) {
            return Err(already_moving().into());
        }
        let servo = &mut self.servos[run.axis];
        servo.sample.ok_or(Failure::Silent)?;
        // An axis must be able to leave its limit switch.
        if let Some(code) =
            servo.alarm.as_ref().filter(|code| ![14, 15].map(Code::drive_alarm).contains(code))
        {
            return Err(msg!("rig.in_alarm", code = code).into());
        }
        // The same read gives the model and the watchdog.
        servo.confirm_identity(&mut self.bus).await?;
        if !servo.watchdog_s().is_some_and(|seconds| watchdog::ACCEPTED_S.contains(&seconds)) {
            return Err(msg!("rig.no_watchdog").into());
        }
        servo.spare_eeprom(&mut self.bus).await?;
        servo.write(&mut self.bus, self.settings.registers.jog, run.rpm).await
    }

    /// Other keys and orders are not kept for later: nothing may move unasked once this run is over.
    fn hear_keys(&mut self, run: &mut Run) {
        while let Ok(Order { asked_at, command, reply }) = self.controls.orders.try_recv() {
            match command {
                orders::Command::Rig(Command::Jog(jog)) => {
                    if run.held == Some(jog) {
                        run.ends_by = run.ends_by.max(Some(asked_at + HOLD));
                    }
                    reply.give(Ok(Vec::new()));
                }
                _ => reply.give(Err(msg!("rig.busy"))),
            }
        }
    }

    async fn keep_others_alive(&mut self, moving: usize) -> Result<bool, Failure> {
        let heard = (0..self.servos.len()).filter_map(|axis| Some((self.servos[axis].sample?.1, axis)));
        let waiting = heard.filter(|(at, axis)| *axis != moving && at.elapsed() > KEEP_ALIVE).min();
        let Some((_, axis)) = waiting else { return Ok(false) };
        self.servos[axis].locate(&mut self.bus).await.map(|_| true)
    }

    async fn steer(&mut self, run: &mut Run) -> Result<(), Failure> {
        // The motor may be running while its answer is lost.
        let lasts =
            [run.length, self.arrival(run).map(|(_, time)| time), Some(BRAKING)].into_iter().flatten();
        self.bus.yield_at = lasts.map(|time| Instant::now() + time).chain(run.ends_by).min();
        self.servos[run.axis].write(&mut self.bus, self.settings.registers.jog, run.word).await?;
        let started = self.bus.sent_at;
        let (mut furthest, mut gained_at) = (self.servos[run.axis].sample.ok_or(Failure::Silent)?.0, started);
        loop {
            self.hear_keys(run);
            let sampled = self.servos[run.axis].sample.map_or(started, |(_, at)| at.max(started));
            let ends = [
                run.ends_by,
                run.length.map(|length| started + length),
                self.arrival(run).map(|(_, time)| sampled + time),
            ];
            let (now, end) = (Instant::now(), ends.into_iter().flatten().min().unwrap_or(started));
            if self.bus.stop_asked || now >= end {
                return Ok(());
            }
            self.bus.yield_at = Some(end);
            if run.length.is_some() || now + self.bus.cost(4) > end {
                self.bus.pause(end.min(now + Duration::from_millis(5))).await?;
            } else if sampled.elapsed() > KEEP_ALIVE / 4 || !self.keep_others_alive(run.axis).await? {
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
        self.sink.report(Report::Glitch(Code::named("STOP-FAILED")));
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
            unless_port(self.keep_others_alive(axis).await)?.ok();
        }
        Err(msg!("rig.unstopped").into())
    }

    /// `begun` is told as soon as it is known that the run is allowed.
    async fn perform(&mut self, mut run: Run, begun: &mut Option<Reply>) -> Result<(), Failure> {
        self.prepare(&run).await?;
        begun.take().into_iter().for_each(|reply| reply.give(Ok(Vec::new())));
        self.hear_keys(&mut run);
        self.bus.rest(Instant::now()).await?;
        if self.bus.stop_asked {
            return Err(overtaken().into());
        }
        if run.ends_by.is_some_and(|end| Instant::now() + run.length.unwrap_or(self.bus.cost(0)) > end) {
            return Ok(());
        }
        (self.servos[run.axis].owes_stop, self.state.moving, self.state.trouble) = (true, true, None);
        self.publish();
        let steered = self.steer(&mut run).await;
        self.halt(run.axis).await?;
        self.await_rest(run.axis).await?;
        self.report_round();
        steered
    }

    fn conclude(
        &mut self,
        axis: usize,
        outcome: Result<(), Failure>,
        reply: Option<Reply>,
    ) -> io::Result<()> {
        match (reply, self.verdict(axis, outcome.map(|()| Vec::new()))?) {
            (Some(reply), verdict) => reply.give(verdict),
            (None, verdict) => self.state.trouble = verdict.err().filter(|_| !self.bus.stop_asked),
        }
        Ok(())
    }

    pub(super) async fn jog(&mut self, jog: Jog, asked_at: Instant, reply: Reply) -> io::Result<()> {
        let mut reply = Some(reply);
        let outcome = match self.plan_jog(jog, asked_at) {
            Ok(run) => self.perform(run, &mut reply).await,
            Err(why) => Err(why.into()),
        };
        self.conclude(jog.axis, outcome, reply)
    }

    fn check_leg(&self, leg: &Leg, rpm: u16) -> Result<(), Text> {
        self.directed(leg.axis, true, rpm)?;
        match self.limits(leg.axis) {
            None => Err(msg!("rig.unreferenced")),
            Some([low, high]) if !(low..=high).contains(&leg.to_mm) => Err(msg!(
                "rig.beyond",
                mm = figure(crate::input::rounded(leg.to_mm, 2)),
                low = low,
                high = high
            )),
            Some(_) => Ok(()),
        }
    }

    async fn travel(&mut self, leg: &Leg, rpm: u16, reply: &mut Option<Reply>) -> Result<(), Failure> {
        self.take_permits();
        let way_mm = leg.to_mm - self.servos[leg.axis].locate(&mut self.bus).await?;
        if way_mm.abs() < NEAR_MM {
            return Ok(());
        }
        while self.keep_others_alive(leg.axis).await? {}
        // A stop cannot follow its start at once, so a short way is taken slowly.
        let rpm = if way_mm.abs() < 1.0 { *RPM.start() } else { rpm };
        let run = Run { goal_mm: Some(leg.to_mm), ..self.directed(leg.axis, way_mm > 0.0, rpm)? };
        self.perform(run, reply).await
    }

    pub(super) async fn go(&mut self, legs: &[Leg], rpm: u16, reply: Reply) -> io::Result<()> {
        let mut reply = Some(reply);
        if let Some((axis, why)) =
            legs.iter().find_map(|leg| Some((leg.axis, self.check_leg(leg, rpm).err()?)))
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
        let outcome =
            outcome.and_then(|()| if self.bus.stop_asked { Err(overtaken().into()) } else { Ok(Vec::new()) });
        self.verdict(axis, outcome)
    }
}
