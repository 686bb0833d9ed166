//! `gcode run`.

use std::path::{self, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::base::clock;
use crate::base::ids::MachineId;
use crate::base::input::rounded;
use crate::base::platform::signals;
use crate::cli::context::Context;
use crate::cli::live::{POLL, PortOptions, Prompter};
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::machines::lathe::driver::{Controller, Phase, Progress};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::{Checked, Target};
use crate::machines::lathe::rules::mechanics::Mechanics;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::service::jobs::Start;
use crate::machines::lathe::service::{LatheQuery, LatheRequest};
use crate::records::machines::job::{Ending, Job};
use crate::station::client::Stopper;
use crate::station::{Done, Live, Query};

const PROGRESS_PERIOD: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    #[arg(long, default_value = "lathe", help = t!("field.machine"))]
    machine: MachineId,
    #[arg(long, value_name = "REASON", help = t!("cli.skip_checklist"))]
    skip_checklist: Option<String>,
    #[arg(long, value_name = "N", help = t!("cli.from_line"))]
    from_line: Option<u32>,
    #[arg(long, help = t!("cli.homing"))]
    homing: bool,
    #[command(flatten)]
    port: PortOptions,
}

/// The lathe at one moment.
struct LiveLathe {
    controller: Controller,
    /// Absent unless the link is up.
    state: Option<String>,
    last_job: Option<Job>,
}

struct Runner<'a> {
    context: &'a mut Context,
    machine: &'a MachineId,
    prompter: Prompter,
    stopper: Stopper,
}

impl Runner<'_> {
    fn ask(&mut self, request: LatheRequest) -> Result<Done, Failure> {
        self.context.ask((self.machine.clone(), request))
    }

    fn look(&mut self) -> Result<LiveLathe, Failure> {
        thread::sleep(POLL);
        let live: Live = self.context.ask(Query::Live(self.machine.clone()))?;
        let last_job = self
            .context
            .ask(LatheQuery::LastJob(self.machine.clone()))?;
        Ok(LiveLathe {
            controller: live.status_as(),
            state: live.state,
            last_job,
        })
    }

    fn stop(&self) -> CommandResult {
        Ok(self.stopper.stop()?)
    }

    fn heed_signals(&mut self) -> CommandResult {
        if self.prompter.ending.is_asked() {
            self.stop().and(Err(Ending::Stopped.describe().into()))
        } else {
            Ok(())
        }
    }

    fn home(&mut self) -> CommandResult {
        self.ask(LatheRequest::Home)?;
        loop {
            self.heed_signals()?;
            match self.look()? {
                LiveLathe {
                    controller, state, ..
                } if controller.homed && !controller.homing && state.as_deref() == Some("Idle") => {
                    return Ok(());
                }
                LiveLathe { controller, .. } if controller.homed || controller.homing => {}
                _ => return Err(msg!("lathe.homing_failed").into()),
            }
        }
    }

    fn approach(&mut self, from_line: Option<u32>) -> Result<Vec<String>, Failure> {
        let approach: Approach = self.context.ask(LatheQuery::Approach {
            machine: self.machine.clone(),
            from_line,
        })?;
        print_notice(t!("job.approach"));
        approach
            .lines
            .iter()
            .for_each(|line| print_notice(format!("  {line}")));
        Ok(approach.lines)
    }

    fn show(&mut self, progress: &Progress) -> CommandResult {
        let (percent, left) = (
            (progress.share * 100.0).floor(),
            progress.seconds_left.ceil(),
        );
        let object = json!({ "type": "progress", "line": progress.line, "done_pct": rounded(percent, 0), "left_s": left });
        let words = t!(
            "job.progress",
            percent = percent,
            line = progress.line,
            left = clock::span(left as i64)
        );
        self.context
            .out
            .either(&object, [words])
            .and_then(|()| self.context.out.flush())
    }

    /// What would take the job on from a pause, once the question about it is answered.
    fn question(&mut self, live: &LiveLathe) -> Result<Option<LatheRequest>, Failure> {
        Ok(match live.controller.job.map(|job| job.phase) {
            Some(Phase::ToolChange { tool, .. }) => {
                let lines = self.approach(None)?;
                self.prompter.ask(t!("job.change_tool", tool = tool));
                Some(LatheRequest::Continue(lines))
            }
            Some(Phase::Cutting) if live.controller.held => {
                self.prompter.ask(t!("job.held"));
                Some(LatheRequest::Resume)
            }
            _ => None,
        })
    }

    fn follow(&mut self, id: Option<u64>) -> Result<Job, Failure> {
        let (mut shown_at, mut waiting, mut stopped) = (Instant::now(), None, false);
        loop {
            let live = self.look()?;
            if let Some(job) = live
                .last_job
                .clone()
                .filter(|job| Some(job.setup.id.0) != id || job.closing.is_some())
            {
                return Ok(job);
            }
            let answer = self.prompter.answer();
            if (self.prompter.ending.is_asked() || answer == Some(false)) && !stopped {
                stopped = self.stop().is_ok();
            } else if let Some(request) = waiting.take_if(|_| answer == Some(true)) {
                match self.ask(request) {
                    Err(Failure::Failed(why)) => print_notice(why),
                    other => drop(other?),
                }
            } else if !stopped && !self.prompter.is_asking() {
                waiting = self.question(&live)?;
            }
            if let Some(progress) = live
                .controller
                .job
                .filter(|_| waiting.is_none() && shown_at.elapsed() > PROGRESS_PERIOD)
            {
                shown_at = Instant::now();
                self.show(&progress)?;
            }
        }
    }
}

/// The stop leaves from the signal's own thread: this one may be stuck on a frozen terminal or a stalled disk.
fn stop_on_signals(context: &mut Context) -> Result<Stopper, Failure> {
    let home = context.home.clone();
    let stopper = context.client(true)?.stopper(&home);
    let on_signal = stopper.clone();
    let stop = move || _ = on_signal.stop();
    signals::on_ending(stop.clone())?;
    signals::on_suspending(stop)?;
    Ok(stopper)
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let machine = &arguments.machine;
    context.require_name()?;
    let path = path::absolute(&arguments.file)?;
    let assumed = super::target(machine, None, context)?;
    // The travels are judged once the controller has told them. Opening its port may pulse the spindle.
    let unlimited = Mechanics {
        travel_mm: [f64::MAX; 3],
        ..assumed.mechanics
    };
    let checked = Checked::read(
        &path,
        &Target {
            mechanics: unlimited,
            ..assumed
        },
    )?;
    super::require_sound(&checked)?;
    let sha256 = checked.sha256.clone();
    drop(checked);
    let prompter = Prompter::new()?;
    let is_ready = |live: &Live| live.status_as::<Controller>().work_offset.is_some();
    let live = arguments.port.connect(machine, context, is_ready)?;
    let stopper = stop_on_signals(context)?;
    let mut runner = Runner {
        context,
        machine,
        prompter,
        stopper,
    };
    runner.heed_signals()?;
    if arguments.homing {
        runner.home()?;
    } else if !live.status_as::<Controller>().knows_position() && arguments.skip_checklist.is_some()
    {
        print_notice(t!("job.unreferenced"));
    }
    runner.ask(LatheRequest::Load(path))?;
    let restart = arguments
        .from_line
        .map(|line| runner.approach(Some(line)).map(|lines| (line, lines)))
        .transpose()?;
    if restart.is_some() && !runner.prompter.agrees(t!("job.way_clear")) {
        return Err(Ending::Stopped.describe().into());
    }
    runner.heed_signals()?;
    let skip_checklist = arguments.skip_checklist.clone();
    let started = runner.ask(LatheRequest::Start(Start {
        sha256,
        restart,
        skip_checklist,
    }))?;
    print_notice(&started.message);
    print_notice(t!("job.how_to_stop"));
    // Whatever ends the watching ends the job, and is never taken for success.
    let job = runner
        .follow(started.id)
        .map_err(|failure| match (runner.stop(), failure) {
            (_, Failure::PipeClosed) => Failure::Found,
            (_, failure) => failure,
        })?;
    let (ending, words) = (
        job.closing.map(|closing| closing.ending),
        format!("{}: {}", job.setup.file, report::outcome(&job)),
    );
    let completed = ending == Some(Ending::Completed);
    let object = json!({
        "type": "job", "ok": completed, "id": job.setup.id, "ending": ending.map(Ending::name),
        "line": job.closing.and_then(|closing| closing.line), "sha256": job.setup.sha256,
        "refused_line": if let Some(Ending::Refused { line, .. }) = ending { Some(line) } else { None },
        "duration_s": job.seconds, "message": words,
    });
    if !completed {
        print_notice(&words);
    }
    let printed = context.out.either(&object, completed.then_some(words));
    fail_if(!completed).and(printed)
}
