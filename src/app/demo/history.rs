//! Three weeks of sample records, made by the same requests that people make.

use chrono::TimeDelta;

use crate::base::clock::{Clock, Stamp, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, OrderId, RunId};
use crate::base::input;
use crate::domain::faults::Fix;
use crate::domain::maintenance::{Meter, OrderChange, Status};
use crate::domain::sop::{Answer, Move, StepKind};
use crate::machines::rig::sim;
use crate::machines::saw::service::SawRequest;
use crate::records::Event;
use crate::records::machines::cut_list::Piece;
use crate::records::machines::drive::{Coding, Commission};
use crate::station::{
    Credential, Dispatcher, Done, Envelope, FaultRequest, Request, RunRequest, UpkeepRequest,
};

const OPERATORS: [&str; 2] = ["operator-1", "operator-2"];
const MAINTAINER: &str = "maintainer-1";

struct SampleWriter<'a> {
    dispatcher: &'a mut Dispatcher,
    now: Time,
}

impl SampleWriter<'_> {
    fn ask(&mut self, by: &str, request: impl Into<Request>) -> Option<u64> {
        self.now += TimeDelta::seconds(20);
        let envelope = Envelope {
            credential: Credential::SignedIn(by.into()),
            request: request.into(),
        };
        self.dispatcher
            .handle_at(self.now, &envelope)
            .ok()?
            .take::<Done>()?
            .id
    }

    /// A number with a nominal value is answered with that plus `drift`.
    fn walk(&mut self, by: &str, procedure: &str, drift: f64) -> Option<()> {
        let run = RunId(self.ask(
            by,
            RunRequest::Start {
                procedure: procedure.into(),
            },
        )?);
        while let Some(step) = self
            .dispatcher
            .station
            .open_items()
            .run(run)
            .and_then(|open| open.step())
        {
            let answer = match &step.kind {
                StepKind::Number(number) => {
                    let usual = number.limits.max.map_or(1.0, |max| max / 2.0);
                    Answer::Typed(input::figure(
                        number.nominal.map_or(usual, |nominal| nominal + drift),
                    ))
                }
                StepKind::Choice { .. } | StepKind::Text => Answer::Typed("1".into()),
                StepKind::Repeat { .. } => Answer::Again(false),
                _ => Answer::Done,
            };
            if self
                .ask(
                    by,
                    RunRequest::Move {
                        run,
                        seen: None,
                        action: Move::Answer(answer),
                    },
                )
                .is_none()
            {
                self.ask(
                    by,
                    RunRequest::Move {
                        run,
                        seen: None,
                        action: Move::Abort { reason: "-".into() },
                    },
                );
                self.ask(
                    by,
                    RunRequest::Move {
                        run,
                        seen: None,
                        action: Move::MadeSafe,
                    },
                );
            }
        }
        Some(())
    }

    fn fault(&mut self, machine: &str, code: &str, minutes: i64, what: Text) -> Option<u64> {
        let log = FaultRequest::Log {
            machine: machine.into(),
            code: code.into(),
            source: String::new(),
            note: String::new(),
        };
        let fault = FaultId(self.ask(OPERATORS[0], log)?);
        self.now += TimeDelta::minutes(minutes);
        self.ask(
            MAINTAINER,
            FaultRequest::Fix {
                fault,
                fix: Fix {
                    what,
                    tried: Vec::new(),
                },
            },
        )
    }

    fn upkeep(&mut self) {
        let dues = self.dispatcher.station.open_items().dues.clone();
        for plan in dues
            .into_iter()
            .filter(|due| due.status >= Status::Due && !due.task.plan.power_off)
            .map(|due| due.task.plan)
        {
            self.ask(
                MAINTAINER,
                UpkeepRequest::Complete {
                    machine: plan.machine,
                    task: plan.name,
                    on: None,
                    checked: plan.checklist,
                    note: String::new(),
                },
            );
        }
    }

    fn commission(&mut self) {
        for (axis, station) in ["X", "Y", "Z"].into_iter().zip(1..) {
            let stamp = Stamp {
                by: MAINTAINER.into(),
                at: self.now,
            };
            let commission = Commission {
                machine: "cnc".into(),
                axis: axis.into(),
                run: RunId(1),
                station,
                mm_per_turn: 1.75,
                firmware: sim::FIRMWARE,
                coding: Some(Coding::Decimal),
                hand_turns: Some(1.0),
                watchdog: true,
                nudges: [
                    Some((sim::FORWARD_WORD - 1, -1.0)),
                    Some((sim::FORWARD_WORD, 1.0)),
                ],
                passed: Some(stamp.clone()),
            };
            self.dispatcher
                .station
                .record_sample(stamp, Event::DriveExamined { commission });
        }
    }

    fn day(&mut self, days_ago: i64) {
        let by = OPERATORS[days_ago as usize % 2];
        self.ask(
            by,
            UpkeepRequest::AddUsage {
                machine: "saw".into(),
                meter: Meter::RunHours,
                amount: 3.9,
            },
        );
        let oiled = || msg!("demo.oiled");
        match days_ago {
            20 | 13 | 3 => {
                _ = self.walk(
                    MAINTAINER,
                    "cnc-backlash-test",
                    (26 - days_ago) as f64 / 100.0 + 0.1,
                )
            }
            16 => _ = self.fault("saw", "BELT", 95, msg!("demo.tension")),
            9 => _ = self.fault("lathe", "ALARM:1", 12, msg!("demo.homed")),
            _ => {}
        }
        if days_ago <= 6 {
            self.fault("cnc", "ALE06", 20 + 5 * days_ago, oiled());
        }
        if days_ago % 3 == 1 {
            self.walk(by, "saw-inspection", 0.0);
            self.walk(by, "saw-operation", 0.0);
        }
        self.upkeep();
    }
}

/// Does nothing if the demo already has records.
pub fn write(dispatcher: &mut Dispatcher) {
    if dispatcher.station.open_items().seq > 0 {
        return;
    }
    dispatcher.station.records.journal.syncs = false;
    let today = Clock::System.now();
    let mut writer = SampleWriter {
        dispatcher,
        now: today,
    };
    for days_ago in [20, 16, 13, 9, 6, 3, 1] {
        writer.now = today - TimeDelta::days(days_ago) - TimeDelta::hours(3);
        writer.day(days_ago);
    }
    writer.commission();
    let piece = |(length_mm, quantity): (f64, u32)| Piece {
        length_mm,
        quantity,
        done: 0,
        name: String::new(),
    };
    writer.ask(
        OPERATORS[0],
        (
            "saw".into(),
            SawRequest::Add([(120.0, 6), (380.0, 4), (250.0, 2)].map(piece).into()),
        ),
    );
    let change = OrderChange::Assigned {
        to: MAINTAINER.into(),
    };
    writer.ask(
        MAINTAINER,
        UpkeepRequest::ChangeOrder {
            order: OrderId(1),
            change,
        },
    );
    dispatcher.station.records.journal.syncs = true;
}
