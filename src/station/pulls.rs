//! Recording a curve for as long as a run is on its pulling steps.

use super::{Refusal, Station};
use crate::names::MachineId;
use crate::names::TestId;
use crate::readings::LinkState;
use crate::records::tables::{OPEN_TESTS, TESTS};
use crate::records::{Event, OpenRun, curves};
use crate::sop::{Finding, RunState, Tool};
use crate::tensile::Specimen;
use crate::tensile::pull::{Closing, Ending, LOADED_SHARE, Progress, Setup};

/// A recording that begins above this share of its own peak has missed its start.
const LATE_START: f64 = 0.25;

pub struct Recorder {
    setup: Setup,
    writer: curves::Writer,
}

impl Station {
    fn pulling_run(&self, machine: &MachineId) -> Option<&OpenRun> {
        self.board.running_on(machine).filter(|open| open.tool() == Some(Tool::Pull))
    }

    pub(super) fn follow_pulls(&mut self) -> Result<(), Refusal> {
        for id in OPEN_TESTS.all(&self.records.store, ())? {
            // Left open by a crash.
            if !self.recorders.values().any(|recorder| recorder.setup.id.0 == id)
                && let Some(test) = TESTS.get(&self.records.store, id)?
            {
                self.end_pull(&test.setup, false)?;
            }
        }
        for (machine, monitor) in self.links.all() {
            let wanted = self.pulling_run(&machine).map(|open| open.run.id);
            if wanted.is_none() && !self.recorders.contains_key(&machine) {
                continue;
            }
            let is_up = monitor.readings().link == LinkState::Up && monitor.is_loadable();
            if let Some(recorder) = self.recorders.get_mut(&machine) {
                let (samples, cut) = monitor.captured(recorder.writer.samples);
                let (written, setup) = (recorder.writer.append(&samples), recorder.setup.clone());
                if written.is_err() || !samples.is_empty() {
                    self.note_storage(written.err())?;
                }
                if wanted == Some(setup.run) && is_up && !cut {
                    continue;
                }
                let went_on = self.board.run(setup.run).is_none_or(|open| open.run.state == RunState::Active);
                self.end_pull(&setup, is_up && !cut && went_on)?;
                self.recorders.remove(&machine);
                monitor.capture(None);
            }
            if is_up && let Some(setup) = self.begin_pull(&machine, monitor.tare_n())? {
                monitor.capture(Some(setup));
            }
        }
        Ok(())
    }

    fn begin_pull(&mut self, machine: &MachineId, tare_n: f64) -> Result<Option<Setup>, Refusal> {
        let (Some(open), Some(tester)) = (self.pulling_run(machine), self.shop.machine(machine)?.tester)
        else {
            return Ok(None);
        };
        // A curve whose record was lost keeps its file.
        let free = |id: &TestId| !curves::path(&self.records.folder.path, *id).exists();
        let Some(id) = (self.board.tally.last_test + 1..u64::MAX).map(TestId).find(free) else {
            return Ok(None);
        };
        let specimen = match open.found_by(Tool::Specimen) {
            Some(Finding::Specimen { specimen }) => specimen.clone(),
            other => Specimen {
                name: other.map_or_else(|| id.to_string(), Finding::describe),
                ..Specimen::default()
            },
        };
        let calibration = self.board.calibrations.get(machine).cloned();
        let setup = Setup {
            id,
            machine: machine.clone(),
            run: open.run.id,
            specimen,
            tare_n,
            calibration,
            compliance_mm_per_kn: tester.compliance_mm_per_kn,
        };
        self.record(&open.run.operator.clone(), vec![Event::TestStarted { setup: setup.clone() }])?;
        self.recorders.insert(
            machine.clone(),
            Recorder {
                setup: setup.clone(),
                writer: curves::Writer::new(curves::path(&self.records.folder.path, id)),
            },
        );
        Ok(Some(setup))
    }

    /// Judges by the file, so that the record says what is really on the disk.
    fn end_pull(&mut self, setup: &Setup, seen_to_its_end: bool) -> Result<(), Refusal> {
        let (samples, sha256) = curves::salvage(&curves::path(&self.records.folder.path, setup.id))?;
        let capacity_n = self
            .shop
            .machine(&setup.machine)
            .ok()
            .and_then(|machine| machine.tester)
            .map_or(0.0, |tester| tester.capacity_n);
        let mut progress = Progress::default();
        samples
            .iter()
            .for_each(|sample| progress.follow(setup.force_n(sample), sample.extension_mm, capacity_n));
        let ending = match samples.first() {
            _ if progress.peak_n <= LOADED_SHARE * capacity_n => Ending::NoLoad,
            Some(first) if setup.force_n(first) > LATE_START * progress.peak_n => Ending::Incomplete,
            _ if progress.broken => Ending::Broken,
            _ if seen_to_its_end => Ending::Unbroken,
            _ => Ending::Incomplete,
        };
        self.record(
            "",
            vec![Event::TestEnded {
                test: setup.id,
                closing: Closing { ending, samples: samples.len(), peak_n: progress.peak_n, sha256 },
            }],
        )
    }
}
