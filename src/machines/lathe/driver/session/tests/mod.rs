//! A session and the simulated controller, joined by a cable with a delay, a millisecond at a time.

mod firmwares;
mod interruptions;
mod jobs;
mod jogging;
mod manual;
mod operator;
mod stops;

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::{Connection, Session};
use crate::base::error::UserError;
use crate::base::ids::JobId;
use crate::base::input::rounded;
use crate::base::quantities::Millimetres;
use crate::link::Report;
use crate::link::orders::{OrderResult, Reply};
use crate::link::sim::Device;
use crate::link::testing::Recorder;
use crate::machines::lathe::driver::message::State;
use crate::machines::lathe::driver::{Command, EndedJob, ManualLine};
use crate::machines::lathe::rules::check::CheckedProgram;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::rules::{Point, X, Z};
use crate::machines::lathe::sim::{Controller, Dialect, TUNED_SETTINGS};
use crate::records::machines::job::Closing;

const MS: Duration = Duration::from_millis(1);
const SERIAL: Connection = Connection {
    baud: 115_200,
    is_network: false,
    left_running: false,
};

/// Line n ends at Z = -(n - 2), and takes a tenth of a second.
fn long_cut() -> String {
    format!(
        "M3S800\nG1X0Z0F600\n{}M5\n",
        (1..=60).map(|z| format!("Z-{z}\n")).collect::<String>()
    )
}

struct Bench<'a> {
    session: Session<'a>,
    recorder: &'a Recorder,
    board: Controller,
    now: Duration,
    /// How long the board's answers take, in turn, in milliseconds.
    delays: Vec<u64>,
    in_transit: VecDeque<(Duration, Vec<u8>)>,
    plugged: bool,
    /// Some boards print none, or one of their owner's.
    has_banner: bool,
    sent: Vec<u8>,
    /// Counted at the board's end, without the driver's help.
    unanswered: VecDeque<usize>,
    max_buffered: usize,
    /// Where the tool really was, each time that it had moved.
    track: Vec<TrackPoint>,
}

#[derive(Clone, Copy, Debug)]
struct TrackPoint {
    at: Point,
    is_feeding: bool,
    is_rapid: bool,
    spindle_turns: bool,
}

/// A tuned board, on which another program has run the lines `left_behind`.
fn board(dialect: Dialect, settings: &[(u16, f64)], left_behind: &[&str]) -> Controller {
    let mut board = Controller::with_dialect(dialect, &[&TUNED_SETTINGS[..], settings].concat());
    for line in left_behind {
        board.run_left_behind(line).unwrap();
    }
    board
}

impl<'a> Bench<'a> {
    fn new(recorder: &'a Recorder) -> Self {
        Self::with(&TUNED_SETTINGS, recorder)
    }

    fn with(settings: &[(u16, f64)], recorder: &'a Recorder) -> Self {
        let mut board = Controller::new(settings);
        board.connect();
        Self::on(board, SERIAL, recorder)
    }

    fn on(board: Controller, connection: Connection, recorder: &'a Recorder) -> Self {
        let mut lathe = Self {
            session: Session::new(recorder, connection),
            recorder,
            board,
            now: Duration::ZERO,
            delays: vec![2],
            in_transit: VecDeque::new(),
            plugged: true,
            has_banner: true,
            sent: Vec::new(),
            unanswered: VecDeque::new(),
            max_buffered: 0,
            track: Vec::new(),
        };
        lathe.run(1500);
        lathe.sent.clear();
        lathe
    }

    fn run(&mut self, milliseconds: u64) {
        for _ in 0..milliseconds {
            self.now += MS;
            if self.session.next_tick() <= self.now {
                self.session.tick(self.now);
            }
            let mut output = self.session.take_output();
            if !self.plugged {
                output.clear();
            }
            self.count_sent(&output);
            let mut answer = self.board.exchange(&output, self.now);
            self.count_answered(&answer);
            self.follow_tool();
            if !self.has_banner {
                answer = String::from_utf8_lossy(&answer)
                    .replace("Grbl", "Lathe")
                    .into();
            }
            if self.plugged && !answer.is_empty() {
                self.delays.rotate_left(1);
                self.in_transit
                    .push_back((self.now + MS * self.delays[0] as u32, answer));
            }
            while let Some((_, bytes)) = self.in_transit.pop_front_if(|(due, _)| *due <= self.now) {
                self.session.receive(&bytes, self.now);
            }
        }
    }

    fn follow_tool(&mut self) {
        let at = self.board.position();
        if self.track.last().is_none_or(|last| last.at != at) {
            self.track.push(TrackPoint {
                at,
                is_feeding: self.board.is_feeding(),
                is_rapid: !self.board.is_feeding() && !self.session.controller.jogging,
                spindle_turns: self.board.spindle_turns(),
            });
        }
    }

    fn count_sent(&mut self, output: &[u8]) {
        let mut buffered = output.to_vec();
        buffered.retain(|byte| byte.is_ascii() && !b"?!~\x18".contains(byte));
        for line in buffered.split_inclusive(|byte| *byte == b'\n') {
            self.unanswered.push_back(line.len());
        }
        self.max_buffered = self.max_buffered.max(self.unanswered.iter().sum());
        self.sent
            .extend(output.iter().filter(|byte| **byte != b'?'));
    }

    fn count_answered(&mut self, answer: &[u8]) {
        for line in String::from_utf8_lossy(answer).lines() {
            if line.starts_with("Grbl") {
                self.unanswered.clear();
            } else if line == "ok" || line.starts_with("error") {
                self.unanswered.pop_front();
            }
        }
    }

    #[track_caller]
    fn until(&mut self, holds: impl Fn(&Self) -> bool) {
        let deadline = self.now + Duration::from_secs(600);
        while !holds(self) {
            assert!(self.now < deadline, "waited in vain; sent {}", self.text());
            self.run(1);
        }
    }

    fn submit(&mut self, command: Command) -> Receiver<OrderResult> {
        let (reply, verdict) = Reply::channel();
        self.session
            .handle_command(command, reply, self.now, self.now);
        verdict
    }

    fn order(&mut self, command: Command) -> Result<(), String> {
        let verdict = self.submit(command);
        self.run(300);
        verdict
            .try_recv()
            .unwrap()
            .map(drop)
            .map_err(|why| why.describe().en)
    }

    fn type_line(&mut self, line: &str) -> Result<(), String> {
        let line = ManualLine::parse(line, &self.session.controller.settings)
            .map_err(|why| why.describe().en)?;
        self.order(Command::Line(line))
    }

    fn zero(&mut self) {
        for axis in [X, Z] {
            let line = ManualLine::zero(axis, Millimetres::ZERO);
            self.order(Command::Line(line)).unwrap();
        }
    }

    fn start(&mut self, text: &str) -> CheckedProgram {
        let part = self.check(text);
        self.start_at(&part, Approach::default());
        part
    }

    fn start_at(&mut self, part: &CheckedProgram, approach: Approach) {
        self.recorder.take();
        let command = Command::Start {
            job: JobId(1),
            program: part.program.clone(),
            approach,
        };
        self.submit(command).try_recv().unwrap().unwrap();
    }

    fn closing(&self) -> Option<Closing> {
        if self.session.stream.is_some() {
            return None;
        }
        let reports = self.recorder.0.lock().unwrap();
        reports.iter().rev().find_map(|report| {
            if let Report::Finished(job) = report {
                Some(job.get::<EndedJob>()?.closing)
            } else {
                None
            }
        })
    }

    #[track_caller]
    fn finish(&mut self) -> Closing {
        self.until(|lathe| lathe.closing().is_some());
        let closing = self.closing().unwrap();
        self.run(300);
        closing
    }

    fn state(&self) -> State {
        self.session.last_status.unwrap().state
    }

    fn position(&self) -> Point {
        self.board.position().map(|mm| rounded(mm, 4))
    }

    /// What was sent, without the driver's own questions.
    fn text(&self) -> String {
        let text = self.sent.escape_ascii().to_string();
        let is_query = |line: &&str| [r"$$\n", r"$I\n", r"$G\n", r"$#\n"].contains(line);
        text.split_inclusive(r"\n")
            .filter(|line| !is_query(line))
            .collect()
    }
}
