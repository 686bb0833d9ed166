//! Loading a program, starting it under its procedure, and recording how it ended.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Station;
use super::access::Actor;
use super::interlock::{Block, Gate};
use super::request::{Outcome, Refusal, done, done_with};
use crate::drivers::grbl::{Command, Phase};
use crate::drivers::trigger::Risk;
use crate::gcode::check::{Checked, ProgramFile, Target};
use crate::gcode::job::{Closing, Ending, Setup};
use crate::gcode::preview::Preview;
use crate::gcode::restart::{self, Approach, Occasion};
use crate::i18n::Text;
use crate::input;
use crate::names::{JobId, MachineId, RunId};
use crate::people::Role;
use crate::records::Event;
use crate::sop::{self, Happening, Procedure, RunState, Tool};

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

impl Station {
    fn target(&self, machine: &MachineId) -> Result<Target, Text> {
        let lathe = self.lathe(machine)?;
        let Some(monitor) = self.links.monitor(machine) else { return Ok(Target::assumed(lathe)) };
        let controller = monitor.controller();
        Ok(Target {
            lathe,
            mechanics: lathe.assumed.with(&controller.settings),
            measured: !controller.settings.is_empty(),
            homed_offset: controller.work_offset.filter(|_| controller.homed),
            start: monitor.readings().work_position().unwrap_or_default(),
        })
    }

    fn open_job(&self, machine: &MachineId) -> Option<&Setup> {
        self.board.last_jobs.get(machine).filter(|job| job.closing.is_none()).map(|job| &job.setup)
    }

    fn read_program(&mut self, machine: &MachineId, path: &Path) -> Result<Arc<Loaded>, Refusal> {
        if self.open_job(machine).is_some() {
            return Err(msg!("lathe.in_job").into());
        }
        let target = self.target(machine)?;
        let file = ProgramFile::read(path)?;
        // Checking a long program again could outlast the key that starts it.
        if let Some(loaded) = self.programs.get(machine)
            && loaded.target == target
            && file.is(&loaded.checked)
        {
            return Ok(loaded.clone());
        }
        let checked = file.check(&target)?;
        let loaded = Arc::new(Loaded { preview: Preview::of(&checked), checked, target });
        self.programs.insert(machine.clone(), loaded.clone());
        self.publish();
        Ok(loaded)
    }

    pub(super) fn load(&mut self, machine: &MachineId, path: &Path) -> Outcome {
        let loaded = self.read_program(machine, path)?;
        done(Text::in_both(|| format!("{}: {}", loaded.checked.name(), loaded.checked.report.verdict())))
    }

    fn loaded(&self, machine: &MachineId) -> Result<Arc<Loaded>, Text> {
        self.programs.get(machine).cloned().ok_or_else(|| msg!("job.no_program"))
    }

    pub(super) fn approach(&self, machine: &MachineId, from_line: Option<u32>) -> Result<Approach, Text> {
        let (loaded, monitor) = (self.loaded(machine)?, self.monitor(machine)?);
        let (next, occasion) = match (from_line, monitor.controller().job.map(|job| job.phase)) {
            (Some(line), _) => (loaded.checked.program.index_of(line), Occasion::Restart),
            (None, Some(Phase::ToolChange { next, .. })) => (next, Occasion::ToolChange),
            (None, _) => return Err(msg!("lathe.no_tool_change")),
        };
        let standing = monitor.readings().work_position().ok_or_else(|| msg!("live.unheard"))?;
        restart::approach(&loaded.checked, next, occasion, standing, &self.lathe(machine)?)
    }

    pub(super) fn agreed_approach(
        &self,
        machine: &MachineId,
        from_line: Option<u32>,
        agreed: &[String],
    ) -> Result<Approach, Text> {
        let changed = || msg!("job.approach_changed");
        Some(self.approach(machine, from_line)?)
            .filter(|approach| approach.lines == agreed)
            .ok_or_else(changed)
    }

    /// A run of the one step that was not skipped, so that the deviation stands among the runs.
    fn skipped_run(
        &self,
        actor: &Actor,
        machine: &MachineId,
        reason: &str,
    ) -> Result<(RunId, Vec<Event>), Refusal> {
        actor.require(Role::Supervisor)?;
        self.require_free(machine)?;
        let is_stream = |step: &sop::Step| step.tool == Some(Tool::Stream);
        let whole = self
            .shop
            .procedures
            .iter()
            .find(|each| each.machine == *machine && each.steps.iter().any(is_stream));
        let whole = whole.ok_or_else(|| msg!("job.no_procedure", machine = machine))?;
        let steps = whole.steps.iter().filter(|step| is_stream(step)).take(1).cloned().collect();
        let procedure = Arc::new(Procedure { steps, ..Procedure::clone(whole) });
        let (run, revision) = (RunId(self.board.tally.last_run + 1), procedure.revision());
        let happening = Happening::Skipped { reason: reason.to_owned() };
        let events = vec![
            Event::ProcedureRevised { revision: revision.clone(), procedure },
            Event::RunStarted { run, machine: machine.clone(), procedure: whole.id.clone(), revision },
            Event::RunMoved { run, step: 0, happening, state: RunState::Ended(sop::Ending::Completed) },
        ];
        Ok((run, events))
    }

    /// Skipping the checklist skips the pre-start check, and no lock, fault or overdue task.
    fn pass_for_job(&self, machine: &MachineId, skipping: bool) -> Result<(), Refusal> {
        match self.pass(Gate::Job, machine) {
            Err(Refusal::Blocked(_, mut blocks)) if skipping => {
                blocks.retain(|block| !matches!(block, Block::Prestart { .. }));
                if blocks.is_empty() { Ok(()) } else { Err(Refusal::Blocked(machine.clone(), blocks)) }
            }
            other => other,
        }
    }

    pub(super) fn start_job(&mut self, actor: &Actor, machine: &MachineId, start: Start) -> Outcome {
        let skipped_checklist = start.skip_checklist.as_deref().map(input::reason).transpose()?;
        self.pass_for_job(machine, skipped_checklist.is_some())?;
        let readings = self.monitor(machine)?.readings();
        let (run, mut events) = match (&skipped_checklist, self.board.running_on(machine)) {
            (Some(reason), _) => self.skipped_run(actor, machine, reason)?,
            (None, Some(open)) if open.tool() == Some(Tool::Stream) => {
                if readings.position_unknown {
                    return Err(msg!("lathe.position_unknown").into());
                }
                (self.run_at(actor, open.run.id, &[Tool::Stream])?.run.id, Vec::new())
            }
            (None, _) => return Err(msg!("job.needs_procedure").into()),
        };
        match readings.state.as_deref() {
            Some("Idle") => {}
            Some(state) => return Err(msg!("lathe.wrong_state", state = state).into()),
            None => return Err(readings.trouble.unwrap_or_else(|| msg!("link.silent")).into()),
        }
        // The travel is checked from where the zero is now, and the file may have been saved again.
        let path = self.loaded(machine)?.checked.path.clone();
        let loaded = self.read_program(machine, &path)?;
        if loaded.checked.sha256 != start.sha256 {
            return Err(msg!("job.file_changed").into());
        }
        loaded.checked.require_sound()?;
        let approach =
            start.restart.as_ref().map(|(line, agreed)| self.agreed_approach(machine, Some(*line), agreed));
        let approach = approach.transpose()?.unwrap_or_default();
        let (job, file) = (JobId(self.board.tally.last_job + 1), loaded.checked.name());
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
        self.asked_at.check(Risk::Moves, Instant::now())?;
        events.push(Event::JobStarted { setup });
        self.record(&actor.name, events)?;
        let program = loaded.checked.program.clone();
        if let Err(refusal) = self.command(machine, Command::Start { job, program, approach }) {
            self.record(
                "",
                vec![Event::JobEnded { job, closing: Closing { ending: Ending::Stopped, line: None } }],
            )?;
            return Err(refusal);
        }
        self.streaming.insert(machine.clone(), job);
        done_with(job.0, message)
    }

    pub(super) fn follow_jobs(&mut self) -> Result<(), Refusal> {
        let open: Vec<Setup> =
            self.board.last_jobs.keys().filter_map(|machine| self.open_job(machine)).cloned().collect();
        for setup in open {
            let monitor = self
                .links
                .monitor(&setup.machine)
                .filter(|_| self.streaming.get(&setup.machine) == Some(&setup.id));
            let closing = match &monitor {
                Some(monitor) => monitor.closing_of(setup.id),
                None => Some(Closing { ending: Ending::Interrupted, line: None }),
            };
            let on_its_step = self.board.run(setup.run).is_some_and(|open| open.tool() == Some(Tool::Stream));
            if let Some(closing) = closing {
                self.record("", vec![Event::JobEnded { job: setup.id, closing }])?;
                self.record_meters(true)?;
            } else if !on_its_step && setup.skipped_checklist.is_none() {
                monitor.filter(|monitor| !monitor.is_stopping()).inspect(|monitor| monitor.stop());
            }
        }
        Ok(())
    }
}
