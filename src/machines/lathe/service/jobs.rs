//! Loading a program, starting it under its procedure, and recording how it ended.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::{LatheService, send_command};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{JobId, MachineId, RunId};
use crate::base::input;
use crate::domain::people::Role;
use crate::domain::sop::{self, Procedure, RunEvent, RunState};
use crate::link::trigger::Risk;
use crate::machines::lathe::driver::{Command, Phase};
use crate::machines::lathe::live::{LatheMonitor, work_position};
use crate::machines::lathe::rules::check::{Checked, ProgramFile, Target};
use crate::machines::lathe::rules::mechanics::Lathe;
use crate::machines::lathe::rules::preview::Preview;
use crate::machines::lathe::rules::restart::{self, Approach, Occasion};
use crate::machines::lathe::tool::Tool;
use crate::records::Event;
use crate::records::machines::job::{Closing, Ending, Setup};
use crate::station::interlock::{Block, Gate};
use crate::station::{Actor, Outcome, Refusal, Station, done, done_with};

/// The program that each lathe has loaded, as the screens see it.
pub struct Programs(pub BTreeMap<MachineId, Arc<Loaded>>);

#[derive(Debug)]
pub struct Loaded {
    pub checked: Checked,
    pub preview: Preview,
    /// What it was checked for.
    target: Target,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Start {
    /// Of the file as the operator saw it.
    pub sha256: String,
    /// The line, and the approach that the operator agreed to.
    pub restart: Option<(u32, Vec<String>)>,
    /// The reason for running outside the procedure.
    pub skip_checklist: Option<String>,
}

fn target(station: &Station, machine: &MachineId) -> Result<Target, Error> {
    let lathe = Lathe::of(station.shop.machine(machine)?)?;
    let Some(monitor) = station.links.monitor(machine) else {
        return Ok(Target::assumed(lathe));
    };
    let controller = monitor.controller();
    Ok(Target {
        lathe,
        mechanics: lathe.assumed.with(&controller.settings),
        measured: !controller.settings.is_empty(),
        homed_offset: controller.work_offset.filter(|_| controller.homed),
        start: work_position(&monitor.readings()).unwrap_or_default(),
    })
}

fn open_job<'a>(station: &'a Station, machine: &MachineId) -> Option<&'a Setup> {
    station
        .open_items
        .last_jobs
        .get(machine)
        .filter(|job| job.closing.is_none())
        .map(|job| &job.setup)
}

/// A run of the one step that was not skipped, so that the deviation stands among the runs.
fn skipped_run(
    station: &Station,
    actor: &Actor,
    machine: &MachineId,
    reason: &str,
) -> Result<(RunId, Vec<Event>), Refusal> {
    actor.require(Role::Supervisor)?;
    station.require_free(machine)?;
    let is_stream = |step: &sop::Step| step.tool() == Some(Tool::Stream);
    let whole = station
        .shop
        .procedures
        .iter()
        .find(|each| each.machine == *machine && each.steps.iter().any(is_stream));
    let whole = whole.ok_or_else(|| msg!("job.no_procedure", machine = machine))?;
    let steps = whole
        .steps
        .iter()
        .filter(|step| is_stream(step))
        .take(1)
        .cloned()
        .collect();
    let procedure = Arc::new(Procedure {
        steps,
        ..Procedure::clone(whole)
    });
    let (run, revision) = (
        RunId(station.open_items.totals.last_run + 1),
        procedure.revision(),
    );
    let run_event = RunEvent::Skipped {
        reason: reason.to_owned(),
    };
    let events = vec![
        Event::ProcedureRevised {
            revision: revision.clone(),
            procedure,
        },
        Event::RunStarted {
            run,
            machine: machine.clone(),
            procedure: whole.id.clone(),
            revision,
        },
        Event::RunMoved {
            run,
            step: 0,
            run_event,
            state: RunState::Ended(sop::Ending::Completed),
        },
    ];
    Ok((run, events))
}

/// Skipping the checklist skips the pre-start check, and no lock, fault or overdue task.
fn check_job_interlocks(
    station: &Station,
    machine: &MachineId,
    skipping: bool,
) -> Result<(), Refusal> {
    match station.check_interlocks(Gate::Job, machine) {
        Err(Refusal::Blocked(_, mut blocks)) if skipping => {
            blocks.retain(|block| !matches!(block, Block::Prestart { .. }));
            if blocks.is_empty() {
                Ok(())
            } else {
                Err(Refusal::Blocked(machine.clone(), blocks))
            }
        }
        other => other,
    }
}

impl LatheService {
    fn read_program(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
        path: &Path,
    ) -> Result<Arc<Loaded>, Refusal> {
        if open_job(station, machine).is_some() {
            return Err(msg!("lathe.in_job").into());
        }
        let target = target(station, machine)?;
        let file = ProgramFile::read(path)?;
        // Checking a long program again could outlast the key that starts it.
        if let Some(loaded) = self.programs.get(machine)
            && loaded.target == target
            && file.is(&loaded.checked)
        {
            return Ok(loaded.clone());
        }
        let checked = file.check(&target)?;
        let loaded = Arc::new(Loaded {
            preview: Preview::of(&checked),
            checked,
            target,
        });
        self.programs.insert(machine.clone(), loaded.clone());
        station.publish_state(Programs(self.programs.clone()));
        Ok(loaded)
    }

    pub fn load(&mut self, station: &mut Station, machine: &MachineId, path: &Path) -> Outcome {
        let loaded = self.read_program(station, machine, path)?;
        done(Text::in_both(|| {
            format!(
                "{}: {}",
                loaded.checked.name(),
                loaded.checked.report.verdict()
            )
        }))
    }

    fn loaded(&self, machine: &MachineId) -> Result<Arc<Loaded>, Error> {
        Ok(self
            .programs
            .get(machine)
            .cloned()
            .ok_or_else(|| msg!("job.no_program"))?)
    }

    pub fn approach(
        &self,
        station: &Station,
        machine: &MachineId,
        from_line: Option<u32>,
    ) -> Result<Approach, Error> {
        let (loaded, monitor) = (self.loaded(machine)?, station.monitor(machine)?);
        let (next, occasion) = match (from_line, monitor.controller().job.map(|job| job.phase)) {
            (Some(line), _) => (loaded.checked.program.index_of(line), Occasion::Restart),
            (None, Some(Phase::ToolChange { next, .. })) => (next, Occasion::ToolChange),
            (None, _) => return Err(msg!("lathe.no_tool_change").into()),
        };
        let standing = work_position(&monitor.readings()).ok_or_else(|| msg!("live.unheard"))?;
        restart::approach(
            &loaded.checked,
            next,
            occasion,
            standing,
            &Lathe::of(station.shop.machine(machine)?)?,
        )
    }

    pub fn agreed_approach(
        &self,
        station: &Station,
        machine: &MachineId,
        from_line: Option<u32>,
        agreed: &[String],
    ) -> Result<Approach, Error> {
        let changed = || msg!("job.approach_changed");
        Ok(Some(self.approach(station, machine, from_line)?)
            .filter(|approach| approach.lines == agreed)
            .ok_or_else(changed)?)
    }

    pub fn start_job(
        &mut self,
        station: &mut Station,
        actor: &Actor,
        machine: &MachineId,
        start: Start,
    ) -> Outcome {
        let skipped_checklist = start
            .skip_checklist
            .as_deref()
            .map(input::reason)
            .transpose()?;
        check_job_interlocks(station, machine, skipped_checklist.is_some())?;
        let readings = station.monitor(machine)?.readings();
        let (run, mut events) = match (&skipped_checklist, station.open_items.running_on(machine)) {
            (Some(reason), _) => skipped_run(station, actor, machine, reason)?,
            (None, Some(open)) if open.tool() == Some(Tool::Stream) => {
                if readings.is_position_unknown() {
                    return Err(msg!("lathe.position_unknown").into());
                }
                (
                    station.run_at(actor, open.run.id, &[Tool::Stream])?.run.id,
                    Vec::new(),
                )
            }
            (None, _) => return Err(msg!("job.needs_procedure").into()),
        };
        match readings.state.as_deref() {
            Some("Idle") => {}
            Some(state) => return Err(msg!("lathe.wrong_state", state = state).into()),
            None => {
                return Err(readings
                    .trouble
                    .unwrap_or_else(|| msg!("link.silent"))
                    .into());
            }
        }
        // The travel is checked from where the zero is now, and the file may have been saved again.
        let path = self.loaded(machine)?.checked.path.clone();
        let loaded = self.read_program(station, machine, &path)?;
        if loaded.checked.sha256 != start.sha256 {
            return Err(msg!("job.file_changed").into());
        }
        loaded.checked.require_sound()?;
        let approach = start
            .restart
            .as_ref()
            .map(|(line, agreed)| self.agreed_approach(station, machine, Some(*line), agreed));
        let approach = approach.transpose()?.unwrap_or_default();
        let (job, file) = (
            JobId(station.open_items.totals.last_job + 1),
            loaded.checked.name(),
        );
        let message = msg!("job.started", id = job, file = file);
        let from_line = start.restart.map(|(line, _)| line);
        let setup = Setup {
            id: job,
            machine: machine.clone(),
            run,
            file,
            sha256: start.sha256,
            from_line,
            skipped_checklist,
        };
        // The order is judged again when it is given. This keeps a job that cannot start off the record.
        station.trigger.check(Risk::Moves, Instant::now())?;
        events.push(Event::JobStarted { setup });
        station.record(&actor.name, events)?;
        let program = loaded.checked.program.clone();
        if let Err(refusal) = send_command(
            station,
            machine,
            Command::Start {
                job,
                program,
                approach,
            },
        ) {
            station.record(
                "",
                vec![Event::JobEnded {
                    job,
                    closing: Closing {
                        ending: Ending::Stopped,
                        line: None,
                    },
                }],
            )?;
            return Err(refusal);
        }
        self.streaming.insert(machine.clone(), job);
        done_with(job.0, message)
    }

    pub fn follow_jobs(&mut self, station: &mut Station) -> Result<(), Refusal> {
        let open: Vec<Setup> = station
            .open_items
            .last_jobs
            .keys()
            .filter_map(|machine| open_job(station, machine))
            .cloned()
            .collect();
        for setup in open {
            let monitor = station
                .links
                .monitor(&setup.machine)
                .filter(|_| self.streaming.get(&setup.machine) == Some(&setup.id));
            let closing = match &monitor {
                Some(monitor) => monitor.closing_of(setup.id),
                None => Some(Closing {
                    ending: Ending::Interrupted,
                    line: None,
                }),
            };
            let on_its_step = station
                .open_items
                .run(setup.run)
                .is_some_and(|open| open.tool() == Some(Tool::Stream));
            if let Some(closing) = closing {
                station.record(
                    "",
                    vec![Event::JobEnded {
                        job: setup.id,
                        closing,
                    }],
                )?;
                station.record_meters(true)?;
            } else if !on_its_step && setup.skipped_checklist.is_none() {
                monitor
                    .filter(|monitor| !monitor.is_stopping())
                    .inspect(|monitor| monitor.stop());
            }
        }
        Ok(())
    }
}
