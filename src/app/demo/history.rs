//! Three weeks of sample records, made by the same requests that people make.

use chrono::TimeDelta;

use crate::base::clock::{Clock, Stamp, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, OrderId, RunId};
use crate::base::input;
use crate::base::quantities::Millimetres;
use crate::domain::faults::Fix;
use crate::domain::maintenance::{Meter, OrderChange, Status};
use crate::domain::sop::{Answer, Move, StepKind};
use crate::machines::rig::sim::{FIRMWARE, FORWARD_WORD, REVERSE_WORD};
use crate::machines::saw::service::SawRequest;
use crate::records::Event;
use crate::records::machines::cut_list::Piece;
use crate::records::machines::drive::{Coding, Commission, Nudge};
use crate::station::{
    Credential, Dispatcher, Done, Envelope, FaultRequest, Request, RunRequest, UpkeepRequest,
};

const OPERATORS: [&str; 2] = ["operator-1", "operator-2"];
const MAINTAINER: &str = "maintainer-1";
/// How many days ago each day with records was.
const WORKING_DAYS: [i64; 7] = [20, 16, 13, 9, 6, 3, 1];
const TIME_PER_REQUEST: TimeDelta = TimeDelta::seconds(20);
const SAW_HOURS_PER_DAY: f64 = 3.9;

/// A number that has a nominal value is answered with that plus `drift`.
fn sample_answer(kind: &StepKind, drift: f64) -> Answer {
    match kind {
        StepKind::Number(number) => {
            let value = match (number.nominal, number.limits.max) {
                (Some(nominal), _) => nominal + drift,
                (None, Some(max)) => max / 2.0,
                (None, None) => 1.0,
            };
            Answer::Typed(input::figure(value))
        }
        StepKind::Choice { .. } | StepKind::Text => Answer::Typed("1".into()),
        StepKind::Repeat { .. } => Answer::Again(false),
        _ => Answer::Done,
    }
}

/// Makes requests on a clock of its own. One that is refused only leaves the samples shorter.
struct SampleWriter<'a> {
    dispatcher: &'a mut Dispatcher,
    now: Time,
}

impl SampleWriter<'_> {
    /// Gives the id of the record that the request made or changed.
    fn request(&mut self, by: &str, request: impl Into<Request>) -> Option<u64> {
        self.now += TIME_PER_REQUEST;
        let envelope = Envelope {
            credential: Credential::SignedIn(by.into()),
            request: request.into(),
        };
        let reply = self.dispatcher.handle_at(self.now, &envelope).ok()?;
        reply.take::<Done>()?.id
    }

    /// Says whether the move was accepted.
    fn make_move(&mut self, by: &str, run: RunId, action: Move) -> bool {
        let seen = None;
        let request = RunRequest::Move { run, seen, action };
        self.request(by, request).is_some()
    }

    /// Nothing once the run has ended.
    fn next_answer(&self, run: RunId, drift: f64) -> Option<Answer> {
        let step = self.dispatcher.station.open_items().run(run)?.step()?;
        Some(sample_answer(&step.kind, drift))
    }

    fn run_procedure(&mut self, by: &str, procedure: &str, drift: f64) {
        let procedure = procedure.into();
        let Some(run) = self.request(by, RunRequest::Start { procedure }).map(RunId) else {
            return;
        };
        while let Some(answer) = self.next_answer(run, drift) {
            if !self.make_move(by, run, Move::Answer(answer)) {
                self.make_move(by, run, Move::Abort { reason: "-".into() });
                self.make_move(by, run, Move::MadeSafe);
            }
        }
    }

    fn log_and_fix_fault(&mut self, machine: &str, code: &str, downtime: TimeDelta, what: Text) {
        let log = FaultRequest::Log {
            machine: machine.into(),
            code: code.into(),
            source: String::new(),
            note: String::new(),
        };
        let Some(fault) = self.request(OPERATORS[0], log).map(FaultId) else {
            return;
        };
        self.now += downtime;
        let tried = Vec::new();
        let fix = Fix { what, tried };
        self.request(MAINTAINER, FaultRequest::Fix { fault, fix });
    }

    /// Those that need the power off are left for the visitor.
    fn complete_due_tasks(&mut self) {
        for due in self.dispatcher.station.open_items().dues.clone() {
            let plan = due.task.plan;
            if due.status < Status::Due || plan.power_off {
                continue;
            }
            let request = UpkeepRequest::Complete {
                machine: plan.machine,
                task: plan.name,
                on: None,
                checked: plan.checklist,
                note: String::new(),
            };
            self.request(MAINTAINER, request);
        }
    }

    fn write_day(&mut self, days_ago: i64) {
        let operator = OPERATORS[days_ago as usize % OPERATORS.len()];
        let usage = UpkeepRequest::AddUsage {
            machine: "saw".into(),
            meter: Meter::RunHours,
            amount: SAW_HOURS_PER_DAY,
        };
        self.request(operator, usage);
        match days_ago {
            20 | 13 | 3 => {
                // The backlash grows by a hundredth of a millimetre a day.
                let drift = (26 - days_ago) as f64 / 100.0 + 0.1;
                self.run_procedure(MAINTAINER, "cnc-backlash-test", drift);
            }
            16 => {
                let downtime = TimeDelta::minutes(95);
                self.log_and_fix_fault("saw", "BELT", downtime, msg!("demo.tension"));
            }
            9 => {
                let downtime = TimeDelta::minutes(12);
                self.log_and_fix_fault("lathe", "ALARM:1", downtime, msg!("demo.homed"));
            }
            _ => {}
        }
        // The same fault three times in the last week opens a work order.
        if days_ago <= 6 {
            let downtime = TimeDelta::minutes(20 + 5 * days_ago);
            self.log_and_fix_fault("cnc", "ALE06", downtime, msg!("demo.oiled"));
        }
        if days_ago % 3 == 1 {
            self.run_procedure(operator, "saw-inspection", 0.0);
            self.run_procedure(operator, "saw-operation", 0.0);
        }
        self.complete_due_tasks();
    }

    /// Recorded directly, because the procedure would need the drives to be running.
    fn commission_drives(&mut self) {
        let nudge = |start_word, mm| Nudge {
            start_word,
            distance: Millimetres(mm),
        };
        for (station, axis) in (1..).zip(["X", "Y", "Z"]) {
            let stamp = Stamp {
                by: MAINTAINER.into(),
                at: self.now,
            };
            let commission = Commission {
                machine: "cnc".into(),
                axis: axis.into(),
                run: RunId(1),
                station,
                mm_per_turn: Millimetres(1.75),
                firmware: FIRMWARE,
                coding: Some(Coding::Decimal),
                hand_turns: Some(1.0),
                watchdog: true,
                nudges: [nudge(REVERSE_WORD, -1.0), nudge(FORWARD_WORD, 1.0)].map(Some),
                passed: Some(stamp.clone()),
            };
            let event = Event::DriveExamined { commission };
            self.dispatcher.station.record_sample(stamp, event);
        }
    }

    fn add_cut_list(&mut self) {
        let piece = |length_mm, quantity| Piece {
            length: Millimetres(length_mm),
            quantity,
            done: 0,
            name: String::new(),
        };
        let pieces = vec![piece(120.0, 6), piece(380.0, 4), piece(250.0, 2)];
        let saw = MachineId::from("saw");
        self.request(OPERATORS[0], (saw, SawRequest::Add(pieces)));
    }

    fn assign_first_work_order(&mut self) {
        let order = OrderId(1);
        let change = OrderChange::Assigned {
            to: MAINTAINER.into(),
        };
        self.request(MAINTAINER, UpkeepRequest::ChangeOrder { order, change });
    }
}

/// Does nothing if the demo already has records.
pub fn write(dispatcher: &mut Dispatcher) {
    if dispatcher.station.open_items().seq > 0 {
        return;
    }
    // Samples are not worth a wait for the disk after each one.
    dispatcher.station.records.journal.syncs = false;
    let now = Clock::System.now();
    let mut writer = SampleWriter { dispatcher, now };
    for days_ago in WORKING_DAYS {
        writer.now = now - TimeDelta::days(days_ago) - TimeDelta::hours(3);
        writer.write_day(days_ago);
    }
    writer.commission_drives();
    writer.add_cut_list();
    writer.assign_first_work_order();
    dispatcher.station.records.journal.syncs = true;
}
