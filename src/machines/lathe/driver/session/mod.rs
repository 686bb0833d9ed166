//! One connection to a controller. It does no I/O: bytes and the time go in, bytes and reports come out.
//!
//! Every time here is counted from the opening of the port.

mod alarms;
mod answers;
mod commands;
mod job;
mod manual;
mod queries;
mod replies;
mod status;
mod stop;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::time::Duration;

use self::queries::Queries;
use self::stop::Stop;
use super::controller::ControllerState;
use super::error::CommandError;
use super::firmware::Identity;
use super::jog::Jogger;
use super::message::{Alarm, State};
use super::realtime::{CANCEL_JOG, Override, STATUS_QUERY};
use super::stream::Stream;
use super::tracker::Tracker;
use super::unacked::{Origin, UnackedLines};
use crate::base::error::Error;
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
const LINK_TIMEOUT: Duration = Duration::from_secs(2);

/// No axis needs this long to find its switch.
const HOMING_TIMEOUT: Duration = Duration::from_secs(300);

/// What is known of a port as it opens.
#[derive(Clone, Copy)]
pub struct Connection {
    pub baud: u32,
    pub is_network: bool,
    /// The link went while the machine ran.
    pub left_running: bool,
}

/// The state in a status report, and when it came.
#[derive(Clone, Copy)]
struct ReportedState {
    state: State,
    work: Option<Point>,
    at: Duration,
}

/// All that the driver knows while the port is open.
pub struct Session<'a> {
    sink: &'a dyn Sink,
    received: Lines,
    tracker: Tracker,
    identity: Identity,
    queries: Queries,
    unacked: UnackedLines,
    jogger: Jogger,
    /// The job, while there is one.
    stream: Option<Stream>,
    /// The stop, while one is under way.
    stop: Option<Stop>,
    controller: ControllerState,
    last_published: Option<ControllerState>,

    next_poll: Duration,
    last_status: Option<ReportedState>,
    last_message_at: Duration,
    /// Since when the controller has been idle, with lines unanswered.
    unanswered_since: Option<Duration>,
    homing_since: Duration,
    /// grblHAL greets a network client with its banner, and has not been reset.
    expects_greeting: bool,
    /// A reset puts the overrides back to 100 %. Bytes that come together count once, so each waits for a poll.
    overrides_to_restore: VecDeque<Override>,

    /// The `ALARM:` line has the number. The reports after it may say just "Alarm".
    alarm: Option<Alarm>,
    asked_for_alarm: bool,
    /// Whether the link was last reported as lost.
    link_alarm: Option<bool>,
    /// An unlock that waits for its reset.
    unlock_after_reset: Option<Reply>,
    /// A reset drops G92 and goes back to G54. If that moves the zero, the operator must set it again.
    offset_before_reset: Option<Point>,
    /// An axis moves or the spindle turns, or a typed line may have made it so.
    running: bool,
    /// The link went while the machine ran, so it is stopped when it next answers.
    left_running: bool,
    /// A banner has come since then, so the spindle is off.
    was_reset: bool,
}

impl<'a> Session<'a> {
    pub fn new(sink: &'a dyn Sink, connection: Connection) -> Self {
        let mut session = Self {
            sink,
            received: Lines::default(),
            tracker: Tracker::default(),
            identity: Identity::default(),
            queries: Queries::default(),
            unacked: UnackedLines::new(connection.baud),
            jogger: Jogger::default(),
            stream: None,
            stop: None,
            controller: ControllerState::default(),
            last_published: None,
            next_poll: Duration::ZERO,
            last_status: None,
            last_message_at: Duration::ZERO,
            unanswered_since: None,
            homing_since: Duration::ZERO,
            expects_greeting: connection.is_network,
            overrides_to_restore: VecDeque::new(),
            alarm: None,
            asked_for_alarm: false,
            link_alarm: None,
            unlock_after_reset: None,
            offset_before_reset: None,
            running: false,
            left_running: connection.left_running,
            was_reset: false,
        };
        session.publish();
        session
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        self.unacked.take_output()
    }

    pub fn is_left_running(&self) -> bool {
        self.left_running
    }

    /// When [`Session::tick`] is next due.
    pub fn next_tick(&self) -> Duration {
        match self.cancel_jog_at() {
            Some(at) => at.min(self.next_poll),
            None => self.next_poll,
        }
    }

    pub fn tick(&mut self, now: Duration) {
        if self.cancel_jog_at().is_some_and(|at| at <= now) {
            self.unacked.send_realtime(CANCEL_JOG);
            self.jogger.begin_cancel();
        }
        if now >= self.next_poll {
            self.check_stop_timeouts(now);
            self.check_link_timeout(now);
            self.report_expected_silence(now);
            self.poll(now);
        }
    }

    /// A cancel that overtook an unanswered jog would let that jog run to its end.
    fn cancel_jog_at(&self) -> Option<Duration> {
        if self.unacked.is_empty() {
            self.jogger.cancel_at()
        } else {
            None
        }
    }

    fn check_link_timeout(&mut self, now: Duration) {
        let is_silent = now - self.last_message_at > LINK_TIMEOUT;
        // Stock GRBL says nothing while it homes.
        let may_be_homing = self.controller.homing && now - self.homing_since < HOMING_TIMEOUT;
        if is_silent && self.is_active() && !may_be_homing {
            self.lose_link();
            // What we send may still arrive.
            self.stop(now);
        }
    }

    fn poll(&mut self, now: Duration) {
        let is_draining = self
            .stream
            .as_ref()
            .is_some_and(|stream| stream.is_draining(&self.unacked));
        let awaits_offset = self.last_status.is_some() && self.tracker.work_offset.is_none();
        let next_override = self.overrides_to_restore.pop_front();
        if let Some(change) = next_override {
            self.unacked.send_realtime(change as u8);
        }
        let is_urgent = self.stop.is_some()
            || self.jogger.is_active()
            || is_draining
            || awaits_offset
            || next_override.is_some();
        self.unacked.send_realtime(STATUS_QUERY);
        self.next_poll = now + if is_urgent { QUICK_POLL } else { POLL };
    }

    /// It never puts the poll off, so that a key that repeats cannot starve it.
    fn poll_soon(&mut self, now: Duration) {
        self.next_poll = self.next_poll.min(now + QUICK_POLL);
    }

    fn is_active(&self) -> bool {
        self.running || self.stream.is_some() || self.jogger.is_active() || self.controller.homing
    }

    pub fn lose_link(&mut self) {
        if self.is_active() {
            self.left_running = true;
            self.was_reset = false;
            self.set_link_alarm(true);
        }
        self.end_job(Ending::LinkLost);
        self.abandon_unacked(CommandError::LinkSilent.into());
        self.running = false;
        self.controller.doubt_position();
        self.publish();
    }

    fn set_link_alarm(&mut self, lost: bool) {
        if self.link_alarm == Some(lost) {
            return;
        }
        self.link_alarm = Some(lost);
        self.sink.report(Report::Alarm {
            source: Some("link".into()),
            code: lost.then(|| Code::named("LINK-LOST")),
        });
    }

    /// No answer will come to the lines that are out. Whoever waits for one is told why.
    fn abandon_unacked(&mut self, cause: Error) {
        while let Some(origin) = self.unacked.pop_oldest() {
            if let Origin::Manual(_, reply) = origin {
                reply.send(Err(cause.clone()));
            }
        }
        self.jogger = Jogger::default();
        self.unanswered_since = None;
        self.controller.homing = false;
        self.overrides_to_restore.clear();
    }

    /// Reports the controller's state, if it has changed.
    fn publish(&mut self) {
        let overrides = self.controller.overrides.unwrap_or_default();
        self.controller.job = self
            .stream
            .as_ref()
            .map(|stream| stream.progress(overrides, self.controller.held));
        self.controller.work_offset = self.tracker.work_offset;
        self.controller.offsets = self.tracker.offsets();
        self.controller.jogging = self.jogger.is_active();
        self.controller.refused_steps = self.jogger.refused_steps;
        self.controller.left_running = self.left_running;
        self.controller.active = self.is_active();
        if self.last_published.as_ref() != Some(&self.controller) {
            self.last_published = Some(self.controller.clone());
            let status = Payload::new(self.controller.clone());
            self.sink.report(Report::Status(status));
        }
    }
}
