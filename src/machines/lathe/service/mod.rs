//! Working a lathe by hand: who may do what, and when.

pub mod jobs;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use self::jobs::Loaded;
use super::live::LatheMonitor;
use super::rules::restart::Approach;
use super::service::jobs::Start;
use super::tool::Tool;
use crate::base::i18n::Text;
use crate::base::ids::{JobId, MachineId};
use crate::domain::people::Role;
use crate::domain::sop::{Answer, Move, StepKind};
use crate::machines::lathe::driver::jog::Jog;
use crate::machines::lathe::driver::{Command, ManualLine, Override};
use crate::machines::lathe::rules::mechanics::{Lathe, XScale};
use crate::machines::lathe::rules::{LETTERS, X, Z};
use crate::records::machines::job::{Backup, Job};
use crate::records::tables::{BACKUPS, JOB_LIST, JOBS};
use crate::records::{Event, OpenRun, Scope};
use crate::station::interlock::Gate;
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Query, Refusal, ReplyBody, Request,
    Station, StepResult, done,
};

/// A line that takes longer is under way, and its answer shows in the transcript.
const ANSWER_WAIT: Duration = Duration::from_secs(1);
const BACKUPS_LISTED: usize = 100;
const LARGEST_ZERO_MM: f64 = 10_000.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum LatheRequest {
    Load(PathBuf),
    Start(Start),
    /// After a tool change, with the approach that the operator agreed to.
    Continue(Vec<String>),
    Hold,
    Resume,
    Override(Override),
    Show(XScale),
    /// The step is as shown: half of it, for a diameter, is what the axis moves.
    Jog(Jog),
    /// Declares what the axis reads, as shown, where it stands.
    Zero {
        axis: usize,
        shown_mm: f64,
    },
    Home,
    Unlock,
    /// Off, or on at this speed.
    Spindle(Option<f64>),
    Line(String),
    SaveSettings,
}

/// What anybody may ask about a lathe.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum LatheQuery {
    Jobs(Scope),
    /// The way back into the loaded program: at a line, or after the tool change that is waiting.
    Approach {
        machine: MachineId,
        from_line: Option<u32>,
    },
    /// Of a controller's settings, the newest first.
    Backups(MachineId),
    LastJob(MachineId),
}

impl ReplyBody for Vec<Job> {}
impl ReplyBody for Option<Job> {}
impl ReplyBody for Approach {}
impl ReplyBody for Vec<Backup> {}

const NAME: &str = "lathe";

impl From<(MachineId, LatheRequest)> for Request {
    fn from(request: (MachineId, LatheRequest)) -> Self {
        Self::Machine(MachineCall::new(NAME, request))
    }
}

impl From<LatheQuery> for Query {
    fn from(query: LatheQuery) -> Self {
        Self::Machine(MachineCall::new(NAME, query))
    }
}

impl From<LatheQuery> for Request {
    fn from(query: LatheQuery) -> Self {
        Query::from(query).into()
    }
}

/// The lathes' part of the station.
#[derive(Default)]
pub struct LatheService {
    programs: BTreeMap<MachineId, Arc<Loaded>>,
    /// The job that each lathe's driver was last given.
    streaming: BTreeMap<MachineId, JobId>,
}

impl MachineService for LatheService {
    fn name(&self) -> &'static str {
        NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let (machine, request) = call.body()?;
        self.handle_lathe(station, credential, machine, request)
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        let store = &station.records.store;
        Ok(match call.body()? {
            LatheQuery::Jobs(scope) => JOB_LIST.rows(store, &JOBS, &scope, &[])?.into(),
            LatheQuery::Approach { machine, from_line } => {
                self.approach(station, &machine, from_line)?.into()
            }
            LatheQuery::Backups(machine) => BACKUPS.newest(store, &machine, BACKUPS_LISTED)?.into(),
            LatheQuery::LastJob(machine) => {
                station.open_items.last_jobs.get(&machine).cloned().into()
            }
        })
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        self.follow_jobs(station)
    }

    fn judge_step(
        &self,
        station: &Station,
        _: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        if *action == Move::Answer(Answer::Done) {
            require_tool_used(station, open)?;
        }
        Ok(None)
    }
}

/// On a machine with a port, a step's tool cannot be passed over with a tick.
fn require_tool_used(station: &Station, open: &OpenRun) -> Result<(), Refusal> {
    let (Some(tool), Some(readings)) = (open.tool(), station.links.readings(&open.run.machine))
    else {
        return Ok(());
    };
    match tool {
        Tool::Program => Ok(()),
        Tool::Jog => {
            let is_tick = open
                .step()
                .is_some_and(|step| step.kind == StepKind::Confirm);
            if is_tick && readings.is_position_unknown() {
                return Err(msg!("lathe.position_unknown").into());
            }
            Ok(())
        }
        Tool::Stream => {
            match station
                .open_items
                .last_jobs
                .get(&open.run.machine)
                .filter(|job| job.setup.run == open.run.id)
            {
                Some(job) if job.closing.is_some() => Ok(()),
                Some(_) => Err(msg!("job.not_ended").into()),
                None => Err(msg!("job.run_first").into()),
            }
        }
    }
}

pub fn send_command(
    station: &Station,
    machine: &MachineId,
    command: Command,
) -> Result<(), Refusal> {
    let verdict = station
        .monitor(machine)?
        .order(command, station.trigger, ANSWER_WAIT);
    Ok(verdict.transpose().map(drop)?)
}

fn save_settings(station: &mut Station, actor: &Actor, machine: &MachineId) -> Outcome {
    let settings: Vec<(u16, f64)> = station
        .monitor(machine)?
        .controller()
        .settings
        .clone()
        .into_iter()
        .collect();
    if settings.is_empty() {
        return Err(msg!("lathe.no_settings").into());
    }
    let message = msg!("lathe.backed_up", n = settings.len());
    station.record(
        &actor.name,
        vec![Event::ControllerSaved {
            machine: machine.clone(),
            settings,
        }],
    )?;
    done(message)
}

impl LatheService {
    pub fn handle_lathe(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        machine: MachineId,
        request: LatheRequest,
    ) -> Outcome {
        Lathe::of(station.shop.machine(&machine)?)?;
        // Anybody may look at a program, and anybody may make the machine safer.
        match request {
            LatheRequest::Load(path) => return self.load(station, &machine, &path),
            LatheRequest::Hold => send_command(station, &machine, Command::Hold)?,
            LatheRequest::Spindle(None) => {
                send_command(station, &machine, Command::Line(ManualLine::spindle(None)))?
            }
            LatheRequest::Show(scale) => station.monitor(&machine)?.set_x_scale(scale),
            request => {
                let actor = station.identify(credential)?;
                actor.require_training_or_maintainer(&machine)?;
                return self.work_lathe(station, &actor, &machine, request);
            }
        }
        done(Text::default())
    }

    fn work_lathe(
        &mut self,
        station: &mut Station,
        actor: &Actor,
        machine: &MachineId,
        request: LatheRequest,
    ) -> Outcome {
        let monitor = station.monitor(machine)?;
        let factor = |axis: usize| match axis {
            X | Z => Ok(monitor.x_scale().factor(axis)),
            _ => Err(msg!("lathe.no_axis")),
        };
        // Moving an axis off its switch is mending, and must be possible while there is a fault.
        let (gate, command) = match request {
            LatheRequest::Start(start) => return self.start_job(station, actor, machine, start),
            LatheRequest::Continue(agreed) => (
                Gate::Motion,
                Command::Continue(self.agreed_approach(station, machine, None, &agreed)?),
            ),
            LatheRequest::Line(typed) => return self.send_line(station, actor, machine, &typed),
            LatheRequest::SaveSettings => return save_settings(station, actor, machine),
            LatheRequest::Resume => (Gate::Motion, Command::Resume),
            LatheRequest::Override(change) => (Gate::Power, Command::Override(change)),
            LatheRequest::Jog(jog) => {
                let factor = factor(jog.axis)?;
                (
                    Gate::Power,
                    Command::Jog(Jog {
                        step_mm: jog.step_mm.map(|mm| mm / factor),
                        ..jog
                    }),
                )
            }
            LatheRequest::Zero { axis, shown_mm } => {
                let work_mm = shown_mm / factor(axis)?;
                if !(-LARGEST_ZERO_MM..=LARGEST_ZERO_MM).contains(&work_mm) {
                    return Err(msg!("lathe.zero_range", n = LARGEST_ZERO_MM).into());
                }
                send_command(
                    station,
                    machine,
                    Command::Line(ManualLine::zero(axis, work_mm)),
                )?;
                return done(msg!("lathe.zeroed", axis = LETTERS[axis], mm = shown_mm));
            }
            LatheRequest::Home => (Gate::Power, Command::Home),
            LatheRequest::Unlock => {
                station.check_interlocks(Gate::Power, machine)?;
                send_command(station, machine, Command::Unlock)?;
                return station.note_command(actor, machine, msg!("lathe.unlocked"));
            }
            LatheRequest::Spindle(Some(rpm)) => {
                let fastest = monitor
                    .controller()
                    .settings
                    .get(&30)
                    .copied()
                    .unwrap_or(f64::from(u16::MAX));
                if !(1.0..=fastest).contains(&rpm) {
                    return Err(msg!("lathe.rpm_range", n = fastest).into());
                }
                (Gate::Motion, Command::Line(ManualLine::spindle(Some(rpm))))
            }
            LatheRequest::Load(_)
            | LatheRequest::Hold
            | LatheRequest::Show(_)
            | LatheRequest::Spindle(None) => {
                return done(Text::default());
            }
        };
        station.check_interlocks(gate, machine)?;
        send_command(station, machine, command).and_then(|()| done(Text::default()))
    }

    fn send_line(
        &mut self,
        station: &mut Station,
        actor: &Actor,
        machine: &MachineId,
        typed: &str,
    ) -> Outcome {
        match typed.trim().to_ascii_uppercase().as_str() {
            "$H" => return self.work_lathe(station, actor, machine, LatheRequest::Home),
            "$X" => return self.work_lathe(station, actor, machine, LatheRequest::Unlock),
            _ => {}
        }
        let controller = station.monitor(machine)?.controller();
        let line = ManualLine::parse(typed, &controller.settings)?;
        let change = line
            .setting
            .and_then(|number| controller.settings.get(&number))
            .map(|before| msg!("lathe.setting_changed", code = line.code, before = before));
        if change.is_some() {
            actor.require(Role::Maintainer)?;
        } else if !line.is_query() {
            station.check_interlocks(Gate::Motion, machine)?;
        }
        send_command(station, machine, Command::Line(line))?;
        change.map_or_else(
            || done(Text::default()),
            |what| station.note_command(actor, machine, what),
        )
    }
}
