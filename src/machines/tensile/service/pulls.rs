//! Recording a curve for as long as a run is on its pulling steps.

use super::TensileService;
use crate::base::ids::{MachineId, TestId};
use crate::domain::readings::LinkState;
use crate::domain::sop::{Finding, RunState};
use crate::domain::specimen::Specimen;
use crate::machines::tensile::load_cell::TesterMonitor;
use crate::machines::tensile::rules::guard::Tester;
use crate::machines::tensile::rules::pull::{LOADED_SHARE, Progress};
use crate::machines::tensile::tool::Tool;
use crate::records::machines::tensile::{Closing, Ending, Setup};
use crate::records::tables::{OPEN_TESTS, TESTS};
use crate::records::{Event, OpenRun, curves};
use crate::station::{Refusal, Station};

/// A recording that begins above this share of its own peak has missed its start.
const LATE_START: f64 = 0.25;

pub struct Recorder {
    setup: Setup,
    writer: curves::Writer,
}

fn pulling_run<'a>(station: &'a Station, machine: &MachineId) -> Option<&'a OpenRun> {
    station
        .open_items
        .running_on(machine)
        .filter(|open| open.tool() == Some(Tool::Pull))
}

/// Judges by the file, so that the record says what is really on the disk.
fn end_pull(station: &mut Station, setup: &Setup, seen_to_its_end: bool) -> Result<(), Refusal> {
    let (samples, sha256) = curves::salvage(&curves::path(&station.records.folder.path, setup.id))?;
    let capacity_n = station
        .shop
        .machine(&setup.machine)
        .ok()
        .and_then(|machine| machine.part::<Tester>().copied())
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
    station.record(
        "",
        vec![Event::TestEnded {
            test: setup.id,
            closing: Closing {
                ending,
                samples: samples.len(),
                peak_n: progress.peak_n,
                sha256,
            },
        }],
    )
}

impl TensileService {
    pub fn follow_pulls(&mut self, station: &mut Station) -> Result<(), Refusal> {
        for id in OPEN_TESTS.all(&station.records.store, ())? {
            // Left open by a crash.
            if !self
                .recorders
                .values()
                .any(|recorder| recorder.setup.id.0 == id)
                && let Some(test) = TESTS.get(&station.records.store, id)?
            {
                end_pull(station, &test.setup, false)?;
            }
        }
        for (machine, monitor) in station.links.all() {
            let wanted = pulling_run(station, &machine).map(|open| open.run.id);
            if wanted.is_none() && !self.recorders.contains_key(&machine) {
                continue;
            }
            let is_up = monitor.readings().link == LinkState::Up && monitor.is_loadable();
            if let Some(recorder) = self.recorders.get_mut(&machine) {
                let (samples, cut) = monitor.captured(recorder.writer.samples);
                let (written, setup) = (recorder.writer.append(&samples), recorder.setup.clone());
                if written.is_err() || !samples.is_empty() {
                    station.note_storage(written.err())?;
                }
                if wanted == Some(setup.run) && is_up && !cut {
                    continue;
                }
                let went_on = station
                    .open_items
                    .run(setup.run)
                    .is_none_or(|open| open.run.state == RunState::Active);
                end_pull(station, &setup, is_up && !cut && went_on)?;
                self.recorders.remove(&machine);
                monitor.capture(None);
            }
            if is_up && let Some(setup) = self.begin_pull(station, &machine, monitor.tare_n())? {
                monitor.capture(Some(setup));
            }
        }
        Ok(())
    }

    fn begin_pull(
        &mut self,
        station: &mut Station,
        machine: &MachineId,
        tare_n: f64,
    ) -> Result<Option<Setup>, Refusal> {
        let (Some(open), Some(tester)) = (
            pulling_run(station, machine),
            station.shop.machine(machine)?.part::<Tester>().copied(),
        ) else {
            return Ok(None);
        };
        // A curve whose record was lost keeps its file.
        let free = |id: &TestId| !curves::path(&station.records.folder.path, *id).exists();
        let Some(id) = (station.open_items.totals.last_test + 1..u64::MAX)
            .map(TestId)
            .find(free)
        else {
            return Ok(None);
        };
        let specimen = match open.found_by(Tool::Specimen) {
            Some(Finding::Specimen { specimen }) => specimen.clone(),
            other => Specimen {
                name: other.map_or_else(|| id.to_string(), Finding::describe),
                ..Specimen::default()
            },
        };
        let calibration = station.open_items.calibrations.get(machine).cloned();
        let setup = Setup {
            id,
            machine: machine.clone(),
            run: open.run.id,
            specimen,
            tare_n,
            calibration,
            compliance_mm_per_kn: tester.compliance_mm_per_kn,
        };
        station.record(
            &open.run.operator.clone(),
            vec![Event::TestStarted {
                setup: setup.clone(),
            }],
        )?;
        self.recorders.insert(
            machine.clone(),
            Recorder {
                setup: setup.clone(),
                writer: curves::Writer::new(curves::path(&station.records.folder.path, id)),
            },
        );
        Ok(Some(setup))
    }
}
