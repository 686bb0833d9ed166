//! A station on a clock that the test sets, with monitors that take their reports from the test.

use std::sync::{Arc, Mutex};

use chrono::TimeDelta;
use tokio::sync::watch;

use super::*;
use crate::app::KINDS;
use crate::base::clock::{Clock, at};
use crate::domain::faults::Code;
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::domain::readings::Channel;
use crate::domain::sop::{Answer, Condition, Move, StepKind};
use crate::link::port::PortName;
use crate::link::{Report, Sink};

const PIN: &str = "1234";

/// A shop in a temporary folder, with its station on the test's own thread.
pub struct Workshop {
    dispatcher: Option<Dispatcher>,
    pub time: Arc<Mutex<Time>>,
    pub links: Arc<Links>,
    pub snapshots: watch::Receiver<Snapshot>,
    pub home: Home,
    wired: Vec<&'static str>,
    _folder: tempfile::TempDir,
}

impl Workshop {
    /// The machines named have a port.
    pub fn new(wired: &[&'static str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let time = Arc::new(Mutex::new(at("2026-06-01 08:00")));
        let mut workshop = Self {
            dispatcher: None,
            links: Arc::new(Links::new(&[], Clock::System)),
            snapshots: watch::channel(Snapshot::default()).1,
            home: Home::at(folder.path().into()),
            wired: wired.to_vec(),
            time,
            _folder: folder,
        };
        workshop.restart();
        workshop
    }

    fn close(&mut self) {
        if let Some(dispatcher) = self.dispatcher.take() {
            dispatcher.close();
        }
    }

    pub fn restart(&mut self) {
        self.close();
        let mut shop = Shop::load(Some(&self.home.config()), KINDS.config);
        for machine in &mut shop.machines {
            if self.wired.contains(&machine.id.0.as_str()) {
                machine.link.as_mut().unwrap().port = Some(PortName::Path("/dev/ttyUSB0".into()));
            }
        }
        self.links = Arc::new(Links::new(&shop.machines, Clock::Manual(self.time.clone())));
        let (sender, snapshots) = watch::channel(Snapshot {
            shop: Arc::new(shop),
            ..Snapshot::default()
        });
        let folder = client::Access::alone(&self.home).unwrap();
        let station = Station::open(self.home.clone(), folder, self.links.clone(), sender).unwrap();
        self.dispatcher = Some(Dispatcher::new(station, (KINDS.services)()));
        self.snapshots = snapshots;
        self.dispatcher().tick();
    }

    /// The clock moves while no station is open.
    pub fn restart_after(&mut self, seconds: i64) {
        self.close();
        *self.time.lock().unwrap() += TimeDelta::seconds(seconds);
        self.restart();
    }

    pub fn station(&mut self) -> &mut Station {
        &mut self.dispatcher().station
    }

    pub fn dispatcher(&mut self) -> &mut Dispatcher {
        self.dispatcher.as_mut().unwrap()
    }

    pub fn open_items(&self) -> Arc<OpenItems> {
        self.snapshots.borrow().open_items.clone()
    }

    pub fn wait(&mut self, seconds: i64) {
        *self.time.lock().unwrap() += TimeDelta::seconds(seconds);
        self.dispatcher().tick();
    }

    pub fn ask_as(&mut self, credential: Credential, request: impl Into<Request>) -> Outcome {
        let envelope = Envelope {
            credential,
            request: request.into(),
        };
        self.dispatcher().handle(&envelope, Trigger::now())
    }

    /// As a console asks, for the person who is signed in.
    pub fn ask(&mut self, by: &str, request: impl Into<Request>) -> Outcome {
        self.ask_as(Credential::SignedIn(by.into()), request)
    }

    /// As a command asks, with the PIN that [`Self::register`] gives everybody.
    pub fn ask_with_pin(&mut self, by: &str, request: impl Into<Request>) -> Outcome {
        let credential = Credential::Name {
            name: by.into(),
            pin: Some(Pin(PIN.into())),
        };
        self.ask_as(credential, request)
    }

    #[track_caller]
    pub fn done(&mut self, by: &str, request: impl Into<Request>) -> u64 {
        let done: Done = self.ask(by, request).unwrap().take().unwrap();
        done.id.unwrap_or_default()
    }

    #[track_caller]
    pub fn refusal(&mut self, by: &str, request: impl Into<Request>) -> String {
        self.ask(by, request).unwrap_err().describe().en
    }

    pub fn query<T: ReplyBody>(&mut self, query: Query) -> T {
        self.ask("", query).unwrap().take().unwrap()
    }

    pub fn register(&mut self, name: &str, role: Role, trained_on: &[&str]) {
        let operator = Operator {
            name: name.into(),
            role,
            trained_on: trained_on.iter().map(|id| (*id).into()).collect(),
            retired: false,
        };
        let pin = Pin(PIN.into());
        let request = PeopleRequest::Register { operator, pin };
        self.ask_with_pin("supervisor-1", request).unwrap();
    }

    pub fn report(&mut self, machine: &str, reports: impl IntoIterator<Item = Report>) {
        let monitor = self.links.monitor(&machine.into()).unwrap();
        if !monitor.is_open() {
            monitor.report(Report::Opened);
        }
        for report in reports {
            monitor.report(report);
        }
        self.dispatcher().tick();
    }

    pub fn show(&mut self, machine: &str, values: &[(&str, f64)], running: bool) {
        let values = values
            .iter()
            .map(|(name, value)| (Channel::new(*name), *value))
            .collect();
        let state = match machine {
            "tensile" => None,
            _ if running => Some("Run".to_owned()),
            _ => Some("Idle".to_owned()),
        };
        let round = Report::PollComplete { state, running };
        self.report(machine, [Report::Values(values), round]);
    }

    pub fn alarm(&mut self, machine: &str, source: Option<&str>, code: Option<&str>) {
        let source = source.map(String::from);
        let code = code.map(|code| Code::parse(code).unwrap());
        self.report(machine, [Report::Alarm { source, code }]);
    }

    pub fn start(&mut self, by: &str, procedure: &str) -> RunId {
        RunId(self.done(by, start(procedure)))
    }

    /// Gives a good answer to the step that the run is on.
    #[track_caller]
    pub fn answer(&mut self, by: &str, run: RunId) {
        let open = self.open_items().run(run).unwrap().clone();
        let answer = match &open.step().unwrap().kind {
            StepKind::Choice { .. } | StepKind::Text => Answer::Typed("1".into()),
            StepKind::Number(number) => {
                let limit = number.limits.max.or(number.limits.min);
                Answer::Typed(limit.unwrap_or(1.0).to_string())
            }
            StepKind::Repeat { .. } => Answer::Again(false),
            StepKind::Wait { seconds } => {
                self.wait((*seconds).into());
                Answer::Done
            }
            StepKind::Live { condition } if self.links.monitor(&open.run.machine).is_some() => {
                let values = match condition {
                    Condition::Reading { reading, limits } => {
                        vec![(reading.0.as_str(), limits.min.or(limits.max).unwrap())]
                    }
                    _ => Vec::new(),
                };
                self.show(&open.run.machine.0, &values, false);
                Answer::Done
            }
            _ => Answer::Done,
        };
        self.done(by, step(run, Move::Answer(answer)));
    }

    #[track_caller]
    pub fn walk(&mut self, by: &str, procedure: &str) -> RunId {
        let run = self.start(by, procedure);
        while self.open_items().run(run).is_some() {
            self.answer(by, run);
        }
        run
    }

    /// Passes the pre-start check, starts the job, and answers up to the step with this index.
    pub fn begin_job(&mut self, by: &str, machine: &str, until: usize) -> RunId {
        self.walk(by, &format!("{machine}-inspection"));
        let run = self.start(by, &format!("{machine}-operation"));
        for _ in 0..until {
            self.answer(by, run);
        }
        run
    }
}

pub fn start(procedure: &str) -> RunRequest {
    RunRequest::Start {
        procedure: procedure.into(),
    }
}

pub fn step(run: RunId, action: Move) -> RunRequest {
    RunRequest::Move {
        run,
        seen: None,
        action,
    }
}

pub fn lock(machine: &str) -> PeopleRequest {
    PeopleRequest::Lock {
        machine: machine.into(),
        reason: "belt change".into(),
    }
}

pub fn unlock(machine: &str, holder: Option<&str>, reason: &str) -> PeopleRequest {
    PeopleRequest::Unlock {
        machine: machine.into(),
        holder: holder.map(String::from),
        reason: reason.into(),
    }
}

pub fn log(machine: &str, code: &str) -> FaultRequest {
    FaultRequest::Log {
        machine: machine.into(),
        code: code.into(),
        source: String::new(),
        note: String::new(),
    }
}

pub fn complete(machine: &str, task: &str, on: Option<&str>) -> UpkeepRequest {
    let on = on.map(|date| date.parse().unwrap());
    UpkeepRequest::Complete {
        machine: machine.into(),
        task: task.into(),
        on,
        checked: Vec::new(),
        note: String::new(),
    }
}
