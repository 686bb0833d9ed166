//! One walk through a procedure. [`Run::decide`] judges a move; [`Run::apply`] applies what was recorded.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::answer::judge;
use super::error::MoveError;
use super::{Answer, Finding, Power, Procedure, Purpose, RunEvent, Step, StepKind};
use crate::base::clock::{Stamp, Time};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, Revision, RunId};
use crate::base::input;
use crate::domain::readings::Readings;

/// A run that was forgotten with the power on does not meter the whole weekend.
const MAX_POWERED_TIME: TimeDelta = TimeDelta::hours(8);

/// What a person asks of a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Move {
    Answer(Answer),
    Skip { reason: String },
    Back,
    Pause,
    Resume,
    HandOver { to: String },
    Abort { reason: String },
    MadeSafe,
}

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Completed,
    Failed,
    Aborted,
}

/// Where a run is in its life.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RunState {
    Active,
    Paused,
    /// Stopped, and waiting for somebody to confirm the safe steps.
    MakingSafe(Ending),
    Ended(Ending),
}

impl RunState {
    pub fn label(self) -> Text {
        match self {
            Self::Active => msg!("run.active"),
            Self::Paused => msg!("run.paused"),
            Self::MakingSafe(_) => msg!("run.making_safe"),
            Self::Ended(Ending::Completed) => msg!("run.completed"),
            Self::Ended(Ending::Failed) => msg!("run.failed"),
            Self::Ended(Ending::Aborted) => msg!("run.aborted"),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Paused => "paused",
            Self::MakingSafe(_) => "making_safe",
            Self::Ended(Ending::Completed) => "completed",
            Self::Ended(Ending::Failed) => "failed",
            Self::Ended(Ending::Aborted) => "aborted",
        }
    }
}

/// How a step stands in the present round.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Mark {
    Done(Finding),
    Failed(Finding),
    Skipped,
}

/// The state of one run, built from its events.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub id: RunId,
    pub machine: MachineId,
    pub procedure: String,
    pub revision: Revision,
    pub title: Text,
    pub purpose: Purpose,
    pub started: Stamp,
    /// Whoever has the run now.
    pub operator: String,
    pub state: RunState,
    /// The index of the present step.
    pub cursor: usize,
    pub round: u32,
    /// Going back stops here, because the round before is finished.
    pub round_start: usize,
    /// One for each step.
    pub marks: Vec<Option<Mark>>,
    pub entered_at: Time,
    pub changed_at: Time,
    /// How many events have been recorded.
    pub entries: u32,
    pub deviations: u32,
    pub powered_since: Option<Time>,
    pub powered_seconds: i64,
    /// How often the machine was switched on.
    pub starts: u32,
}

impl Run {
    pub fn new(id: RunId, procedure: &Procedure, revision: Revision, started: Stamp) -> Self {
        Self {
            id,
            machine: procedure.machine.clone(),
            procedure: procedure.id.clone(),
            revision,
            title: procedure.title.clone(),
            purpose: procedure.purpose,
            operator: started.by.clone(),
            state: RunState::Active,
            cursor: 0,
            round: 1,
            round_start: 0,
            marks: vec![None; procedure.steps.len()],
            entered_at: started.at,
            changed_at: started.at,
            started,
            entries: 0,
            deviations: 0,
            powered_since: None,
            powered_seconds: 0,
            starts: 0,
        }
    }

    pub fn is_open(&self) -> bool {
        !matches!(self.state, RunState::Ended(_))
    }

    pub fn step<'a>(&self, procedure: &'a Procedure) -> Option<&'a Step> {
        procedure.steps.get(self.cursor)
    }

    pub fn waited_seconds(&self, now: Time) -> i64 {
        self.waited(now).num_seconds()
    }

    /// How long the run has been on this step.
    fn waited(&self, now: Time) -> TimeDelta {
        (now - self.entered_at).max(TimeDelta::zero())
    }

    pub fn can_go_back(&self) -> bool {
        self.cursor > self.round_start
    }

    pub fn progress(&self) -> Text {
        let all = self.marks.len();
        msg!("run.progress", n = all.min(self.cursor + 1), all = all)
    }

    /// The state, with the deviations if there were any.
    pub fn outcome(&self) -> String {
        match self.deviations {
            0 => self.state.label().to_string(),
            count => t!("run.with_deviations", state = self.state.label(), n = count),
        }
    }

    /// What to record for a move, or why it is not allowed now.
    pub fn decide(
        &self,
        procedure: &Procedure,
        action: &Move,
        now: Time,
        readings: Option<&Readings>,
    ) -> Result<RunEvent, Error> {
        use RunState::{Active, MakingSafe, Paused};
        Ok(match (self.state, action, self.step(procedure)) {
            (Active, Move::Answer(answer), Some(step)) => {
                judge(step, answer, self.waited(now), readings)?
            }
            (Active, Move::Skip { reason }, _) => RunEvent::Skipped {
                reason: input::reason(reason)?,
            },
            (Active, Move::Back, _) if self.can_go_back() => RunEvent::WentBack,
            (Active, Move::Back, _) => return Err(MoveError::AtStartOfRound.into()),
            (Active, Move::Pause, _) => RunEvent::Paused,
            (Paused, Move::Resume, _) => RunEvent::Resumed,
            (Active | Paused, Move::HandOver { to }, _) => RunEvent::HandedOver { to: to.clone() },
            (Active | Paused, Move::Abort { reason }, _) => RunEvent::Aborted {
                reason: input::reason(reason)?,
            },
            (MakingSafe(_), Move::MadeSafe, _) => RunEvent::MadeSafe,
            (state, ..) => return Err(MoveError::WrongState(state).into()),
        })
    }

    /// Moves the run on by an event that has been recorded.
    pub fn apply(&mut self, procedure: &Procedure, run_event: &RunEvent, now: Time) {
        self.entries += 1;
        self.changed_at = now;
        match run_event {
            RunEvent::Done { finding } => {
                self.leave_step(procedure, Mark::Done(finding.clone()), now)
            }
            RunEvent::Skipped { .. } => {
                self.deviations += 1;
                self.leave_step(procedure, Mark::Skipped, now);
            }
            RunEvent::Failed { finding } => {
                self.set_mark(Some(Mark::Failed(finding.clone())));
                self.state = RunState::MakingSafe(Ending::Failed);
            }
            RunEvent::Refused { .. } => {}
            RunEvent::WentBack => {
                self.enter(self.cursor.saturating_sub(1), now);
                self.set_mark(None);
            }
            RunEvent::Paused => self.state = RunState::Paused,
            RunEvent::Resumed => {
                // Nobody watched the machine during the pause, so a timed wait starts again.
                self.enter(self.cursor, now);
                self.state = RunState::Active;
            }
            RunEvent::HandedOver { to } => self.operator.clone_from(to),
            RunEvent::Aborted { .. } => self.state = RunState::MakingSafe(Ending::Aborted),
            RunEvent::MadeSafe => {
                if let RunState::MakingSafe(ending) = self.state {
                    self.end(ending, now);
                }
            }
        }
    }

    fn leave_step(&mut self, procedure: &Procedure, mark: Mark, now: Time) {
        let Some(step) = self.step(procedure) else {
            return;
        };
        match step.power {
            Some(Power::On) if mark != Mark::Skipped && self.powered_since.is_none() => {
                self.powered_since = Some(now);
                self.starts += 1;
            }
            Some(Power::Off) => self.power_off(now),
            _ => {}
        }
        if let StepKind::Repeat { from } = step.kind
            && mark == Mark::Done(Finding::Again { again: true })
        {
            self.start_round(from, now);
            return;
        }
        self.set_mark(Some(mark));
        self.enter(self.cursor + 1, now);
        if self.cursor == procedure.steps.len() {
            self.end(Ending::Completed, now);
        }
    }

    fn start_round(&mut self, first_step: usize, now: Time) {
        for mark in self.marks.iter_mut().skip(first_step) {
            *mark = None;
        }
        self.round += 1;
        self.round_start = first_step;
        self.enter(first_step, now);
    }

    fn set_mark(&mut self, mark: Option<Mark>) {
        if let Some(slot) = self.marks.get_mut(self.cursor) {
            *slot = mark;
        }
    }

    fn enter(&mut self, step: usize, now: Time) {
        self.cursor = step;
        self.entered_at = now;
    }

    fn power_off(&mut self, now: Time) {
        if let Some(since) = self.powered_since.take() {
            let powered = (now - since).clamp(TimeDelta::zero(), MAX_POWERED_TIME);
            self.powered_seconds += powered.num_seconds();
        }
    }

    fn end(&mut self, ending: Ending, now: Time) {
        self.power_off(now);
        self.state = RunState::Ended(ending);
    }
}
