//! Starting a job, pausing it, and ending it.

use std::sync::Arc;
use std::time::Duration;

use super::Session;
use crate::base::ids::JobId;
use crate::base::payload::Payload;
use crate::link::Report;
use crate::machines::lathe::driver::CommandError;
use crate::machines::lathe::driver::message::PROGRAM_MODES;
use crate::machines::lathe::driver::query::Query;
use crate::machines::lathe::driver::stream::Stream;
use crate::machines::lathe::driver::tracker::Sample;
use crate::machines::lathe::driver::unacked::Origin;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::restart::{Approach, ResumePoint};
use crate::records::machines::job::Ending;

impl Session<'_> {
    pub(super) fn start_job(&mut self, job: JobId, program: Arc<Program>, approach: Approach) {
        if self.tracker.work_offset.is_some() {
            let zero = self.tracker.offsets().work_offset(WorkSystem::G54);
            self.controller.zero_before_job = zero.map(Some);
        }
        self.stream = Some(Stream::new(job, program, approach));
        self.ask_for_job_modes();
    }

    pub(super) fn continue_job(&mut self, approach: Approach) {
        if let Some(stream) = &mut self.stream {
            stream.go_on(approach);
            self.ask_for_job_modes();
        }
    }

    /// Another sender, or a pendant, may have changed them since they were last read.
    fn ask_for_job_modes(&mut self) {
        self.tracker.modes = None;
        self.unacked.send(Query::Modes.code(), Origin::JobModes);
    }

    /// Puts back whatever differs from the modes that the program was checked in.
    pub(super) fn select_job_modes(&mut self) {
        self.cancel_stray_modes();
        let Some(stream) = &mut self.stream else {
            return;
        };
        let modes = self.tracker.modes;
        if !modes.is_some_and(|modes| modes.has_program_modes) {
            stream.send_first(PROGRAM_MODES.concat());
        }

        self.queries.want_modes_and_offsets();
    }

    pub(super) fn is_job_running(&self) -> bool {
        self.stream.as_ref().is_some_and(Stream::is_running)
    }

    /// Follows a report.
    pub(super) fn advance_job(&mut self, sample: &Sample) {
        let has_open_queries = self.has_open_queries();
        let Some(stream) = &mut self.stream else {
            return;
        };
        stream.handle_sample(sample, &self.unacked, self.identity.planner_blocks());
        if stream.is_complete() {
            return self.end_job(Ending::Completed);
        }
        if let Some(next) = stream.reached_tool_change()
            && let (Some(work), Some(machine)) = (sample.work, sample.machine)
            && !has_open_queries
        {
            stream.pause_for_tool(ResumePoint {
                next,
                is_line_begun: false,
                system: self.tracker.system().unwrap_or(WorkSystem::G54),
                work,
                machine,
            });
        }
    }

    /// A controller in a hold takes no jog. A reset at rest frees it, stops the spindle and keeps the position.
    pub(super) fn back_off(
        &mut self,
        point: ResumePoint,
        now: Duration,
    ) -> Result<(), CommandError> {
        let Some(stream) = self.stream.as_mut().filter(|stream| stream.is_running()) else {
            return Err(CommandError::NotHeld);
        };
        stream.back_off(point);
        self.reset(now);
        Ok(())
    }

    /// The controller has been reset by us. True if that was to back off.
    pub(super) fn finish_backing_off(&mut self) -> bool {
        self.stream.as_mut().is_some_and(Stream::finish_backing_off)
    }

    /// Stops a job that cannot be followed any more.
    pub(super) fn interrupt_job(&mut self, now: Duration) {
        if let Some(stream) = &mut self.stream {
            stream.abort(Ending::Interrupted);
        }
        self.stop(now);
    }

    pub(super) fn end_job(&mut self, ending: Ending) {
        let Some(stream) = self.stream.take() else {
            return;
        };
        self.queries.want_modes_and_offsets();
        let ended = stream.finish(ending);
        if ended.closing.ending == Ending::Completed {
            self.sink.report(Report::Cycle);
        }
        self.sink.report(Report::Finished(Payload::new(ended)));
    }
}
