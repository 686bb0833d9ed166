//! Recording a curve for as long as a run is on its pulling steps.

use std::path::PathBuf;

use super::TensileService;
use crate::base::ids::{MachineId, TestId};
use crate::base::quantities::Newtons;
use crate::domain::readings::LinkState;
use crate::domain::sop::{Finding, RunState};
use crate::domain::specimen::Specimen;
use crate::machines::tensile::load_cell::TesterMonitor;
use crate::machines::tensile::rules::pull::BreakDetector;
use crate::machines::tensile::rules::tester::Tester;
use crate::machines::tensile::tool::Tool;
use crate::records::machines::tensile::{Closing, Ending, Setup};
use crate::records::tables::{OPEN_TESTS, TESTS};
use crate::records::{Event, OpenRun, curves};
use crate::station::monitor::Monitor;
use crate::station::{Refusal, Station};

/// A recording that begins above this share of its own peak has missed its start.
const LATE_START_SHARE: f64 = 0.25;

/// The test that is being recorded on one machine.
pub struct Recorder {
    setup: Setup,
    writer: curves::Writer,
}

impl TensileService {
    /// Writes new samples to the disk, and starts and ends tests as their runs move on.
    pub(super) fn record_pulls(&mut self, station: &mut Station) -> Result<(), Refusal> {
        self.end_abandoned_tests(station)?;
        for (machine, monitor) in station.links.all() {
            let is_wanted = pulling_run(station, &machine).is_some();
            if !is_wanted && !self.recorders.contains_key(&machine) {
                continue;
            }
            let is_up = monitor.readings().link == LinkState::Up && monitor.knows_load();
            self.continue_test(station, &machine, &monitor, is_up)?;
            if is_up && !self.recorders.contains_key(&machine) {
                self.start_test(station, &machine, &monitor)?;
            }
        }
        Ok(())
    }

    /// Ends the tests that a crash has left open.
    fn end_abandoned_tests(&self, station: &mut Station) -> Result<(), Refusal> {
        for id in OPEN_TESTS.all(&station.records.store, ())? {
            let mut recorders = self.recorders.values();
            if recorders.any(|recorder| recorder.setup.id.0 == id) {
                continue;
            }
            if let Some(test) = TESTS.get(&station.records.store, id)? {
                end_test(station, &test.setup, Ending::Incomplete)?;
            }
        }
        Ok(())
    }

    /// Writes the new samples of a machine's test, if it has one, and ends the test if it is over.
    fn continue_test(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
        monitor: &Monitor,
        is_up: bool,
    ) -> Result<(), Refusal> {
        let Some(recorder) = self.recorders.get_mut(machine) else {
            return Ok(());
        };
        let run = recorder.setup.run;
        let is_wanted = pulling_run(station, machine).is_some_and(|open| open.run.id == run);
        let new = monitor.samples_after(recorder.writer.samples_written());
        let written = recorder.writer.append(&new.samples);
        if written.is_err() || !new.samples.is_empty() {
            station.note_storage(written.err())?;
        }
        let is_intact = is_up && !new.is_interrupted;
        if is_wanted && is_intact {
            return Ok(());
        }

        let open = station.open_items.run(run);
        let is_halted = open.is_some_and(|open| open.run.state != RunState::Active);
        let if_unbroken = if is_intact && !is_halted {
            Ending::Unbroken
        } else {
            Ending::Incomplete
        };
        end_test(station, &recorder.setup, if_unbroken)?;
        self.recorders.remove(machine);
        monitor.end_capture();
        Ok(())
    }

    /// Does nothing unless the machine's run is on a pulling step.
    fn start_test(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
        monitor: &Monitor,
    ) -> Result<(), Refusal> {
        let tester = station.shop.machine(machine)?.part::<Tester>();
        let (Some(tester), Some(open)) = (tester, pulling_run(station, machine)) else {
            return Ok(());
        };
        let Some(id) = next_test_id(station) else {
            return Ok(());
        };
        let operator = open.run.operator.clone();
        let setup = Setup {
            id,
            machine: machine.clone(),
            run: open.run.id,
            specimen: specimen_of(open, id),
            tare_n: monitor.tare(),
            calibration: station.open_items.calibrations.get(machine).cloned(),
            compliance_mm_per_kn: tester.compliance,
        };
        let started = Event::TestStarted {
            setup: setup.clone(),
        };
        station.record(&operator, vec![started])?;
        monitor.start_capture(setup.clone());
        let writer = curves::Writer::new(curve_path(station, id));
        let recorder = Recorder { setup, writer };
        self.recorders.insert(machine.clone(), recorder);
        Ok(())
    }
}

fn pulling_run<'a>(station: &'a Station, machine: &MachineId) -> Option<&'a OpenRun> {
    let open = station.open_items.running_on(machine)?;
    (open.tool() == Some(Tool::Pull)).then_some(open)
}

fn curve_path(station: &Station, test: TestId) -> PathBuf {
    curves::path(&station.records.folder.path, test)
}

/// A curve whose record was lost keeps its file, so its number is skipped.
fn next_test_id(station: &Station) -> Option<TestId> {
    let first = station.open_items.totals.last_test + 1;
    let mut ids = (first..u64::MAX).map(TestId);
    ids.find(|&id| !curve_path(station, id).exists())
}

/// A run that was given no specimen's sizes still names it.
fn specimen_of(open: &OpenRun, test: TestId) -> Specimen {
    let name = match open.found_by(Tool::Specimen) {
        Some(Finding::Specimen { specimen }) => return specimen.clone(),
        Some(other) => other.describe(),
        None => test.to_string(),
    };
    Specimen {
        name,
        ..Specimen::default()
    }
}

fn capacity_of(station: &Station, machine: &MachineId) -> Option<Newtons> {
    let machine = station.shop.machine(machine).ok()?;
    Some(machine.part::<Tester>()?.capacity)
}

/// Judges by the file, so that the record says what is really on the disk.
fn end_test(station: &mut Station, setup: &Setup, if_unbroken: Ending) -> Result<(), Refusal> {
    let (samples, sha256) = curves::salvage(&curve_path(station, setup.id))?;
    let capacity = capacity_of(station, &setup.machine).unwrap_or_default();
    let mut progress = BreakDetector::new(capacity);
    for sample in &samples {
        progress.update(setup.true_force(sample), sample.extension_mm);
    }
    let first_force = samples.first().map(|sample| setup.true_force(sample));
    let started_late = first_force.is_some_and(|force| force > progress.peak * LATE_START_SHARE);
    let ending = if !progress.was_loaded() {
        Ending::NoLoad
    } else if started_late {
        Ending::Incomplete
    } else if progress.is_broken {
        Ending::Broken
    } else {
        if_unbroken
    };
    let ended = Event::TestEnded {
        test: setup.id,
        closing: Closing {
            ending,
            samples: samples.len(),
            peak_n: progress.peak,
            sha256,
        },
    };
    station.record("", vec![ended])
}
