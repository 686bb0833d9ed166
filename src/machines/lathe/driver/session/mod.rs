//! One connection to a controller. It does no I/O: bytes and the time go in, bytes and reports come out.

mod commands;
mod replies;
mod stop;
#[cfg(test)]
mod tests;

use std::mem;
use std::time::Duration;

use self::stop::Stop;
use super::controller::{Controller, EndedJob};
use super::jog::Jogger;
use super::message::State;
use super::stream::Stream;
use super::tracker::Tracker;
use super::unacked::{Origin, UnackedLines};
use crate::base::i18n::Text;
use crate::base::payload::Payload;
use crate::domain::faults::Code;
use crate::link::lines::Lines;
use crate::link::orders::Reply;
use crate::link::{Report, Sink};
use crate::machines::lathe::rules::Point;
use crate::records::machines::job::Ending;

const POLL: Duration = Duration::from_millis(200);
/// While waiting for the work offset, which comes in one report of thirty, or for the machine to rest.
const QUICK_POLL: Duration = Duration::from_millis(40);
/// A machine that runs and says nothing for this long has lost its link.
const LINK_SILENCE: Duration = Duration::from_secs(2);

const STATUS: u8 = b'?';
const HOLD: u8 = b'!';
const RESUME: u8 = b'~';
const RESET: u8 = 0x18;
const CANCEL_JOG: u8 = 0x85;

pub struct Session<'a> {
    sink: &'a dyn Sink,
    lines: Lines,
    tracker: Tracker,
    unacked: UnackedLines,
    jogger: Jogger,
    stream: Option<Stream>,
    controller: Controller,
    published: Option<Controller>,
    next_poll: Duration,
    last_status: Option<(State, Duration)>,
    last_heard: Duration,
    /// Since when the controller has been idle, with lines unanswered.
    unanswered_since: Option<Duration>,
    first_asked: Option<Duration>,
    last_asked: Option<Duration>,
    alarm: Option<Code>,

    unlock_after_reset: Option<Reply>,
    stop: Option<Stop>,
    /// A reset drops G92 and goes back to G54. If that moves the zero, the operator must set it again.
    offset_before_reset: Option<Point>,
    running: bool,
    left_running: bool,
    link_alarm: Option<bool>,
}

impl<'a> Session<'a> {
    pub fn new(sink: &'a dyn Sink, left_running: bool) -> Self {
        let mut session = Self {
            sink,
            lines: Lines::default(),
            tracker: Tracker::default(),
            unacked: UnackedLines::default(),
            jogger: Jogger::default(),
            stream: None,
            controller: Controller::default(),
            published: None,
            next_poll: Duration::ZERO,
            last_status: None,
            last_heard: Duration::ZERO,
            unanswered_since: None,
            first_asked: None,
            last_asked: None,
            alarm: None,

            unlock_after_reset: None,
            stop: None,
            offset_before_reset: None,
            running: false,
            left_running,
            link_alarm: None,
        };
        session.publish();
        session
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        mem::take(&mut self.unacked.output)
    }

    /// A cancel that overtook an unanswered jog would let that jog run to its end.
    fn cancel_at(&self) -> Option<Duration> {
        self.jogger.cancel_at().filter(|_| self.unacked.is_empty())
    }

    pub fn next_tick(&self) -> Duration {
        self.cancel_at()
            .map_or(self.next_poll, |at| at.min(self.next_poll))
    }

    pub fn tick(&mut self, now: Duration) {
        if self.cancel_at().is_some_and(|at| at <= now) {
            self.unacked.output.push(CANCEL_JOG);
            self.jogger.cancel();
        }
        if now < self.next_poll {
            return;
        }
        self.press_stop(now);
        if now - self.last_heard > LINK_SILENCE && !self.controller.homing && self.is_at_work() {
            // The controller may hear us though we do not hear it.
            self.lose_link();
            self.stop(now);
        }
        let hurry = self.stop.is_some()
            || self.jogger.is_active(now)
            || self
                .stream
                .as_ref()
                .is_some_and(|stream| stream.is_draining(&self.unacked))
            || (self.last_status.is_some() && !self.tracker.knows_offset());
        self.unacked.output.push(STATUS);
        self.next_poll = now + if hurry { QUICK_POLL } else { POLL };
    }

    fn is_at_work(&self) -> bool {
        self.running || self.stream.is_some() || self.controller.homing
    }

    /// Tells whether the machine may still be running.
    pub fn lose_link(&mut self) -> bool {
        if self.is_at_work() {
            self.left_running = true;
            self.set_link_alarm(true);
        }
        self.end_job(Ending::LinkLost);
        self.forget_unacked(&msg!("link.silent"));
        self.running = false;
        self.controller.lose_position();
        self.publish();
        self.left_running
    }

    fn set_link_alarm(&mut self, lost: bool) {
        if self.link_alarm.replace(lost) != Some(lost) {
            let code = lost.then(|| Code::named("LINK-LOST"));
            self.sink.report(Report::Alarm {
                source: Some("link".into()),
                code,
            });
        }
    }

    fn forget_unacked(&mut self, why: &Text) {
        while let Some(origin) = self.unacked.answered() {
            if let Origin::Manual(_, reply) = origin {
                reply.give(Err(why.clone().into()));
            }
        }
        (self.jogger, self.unanswered_since, self.controller.homing) = Default::default();
    }

    fn end_job(&mut self, ending: Ending) {
        if let Some(stream) = self.stream.take() {
            let closing = stream.close(ending);
            if closing.ending == Ending::Completed {
                self.sink.report(Report::Cycle);
            }
            self.sink.report(Report::Finished(Payload::new(EndedJob {
                job: stream.job,
                closing,
            })));
        }
    }

    fn publish(&mut self) {
        let feed_percent = self.controller.overrides.map_or(100.0, |[feed, ..]| feed);
        self.controller.job = self
            .stream
            .as_ref()
            .map(|stream| stream.progress(feed_percent));
        self.controller.work_offset = self.tracker.work_offset_mm;
        self.controller.at_work = self.is_at_work();
        if self.published.as_ref() != Some(&self.controller) {
            self.published = Some(self.controller.clone());
            self.sink
                .report(Report::Status(Payload::new(self.controller.clone())));
        }
    }
}
