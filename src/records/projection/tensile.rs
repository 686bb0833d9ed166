//! Tensile tests and calibrations.

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{RunId, TestId};
use crate::base::input::{rounded, significant};
use crate::records::history::{Kind, Target};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::tensile::{Closing, Ending, Setup, Test, TestChange};
use crate::records::store::IndexResult;
use crate::records::tables::{CALIBRATIONS, OPEN_TESTS, POINTS, SERIES, TEST_LIST, TESTS};

impl Projection<'_> {
    pub(super) fn start_test(&mut self, setup: &Setup) -> IndexResult<()> {
        let id = setup.id.0;
        self.totals.last_test = self.totals.last_test.max(id);
        OPEN_TESTS.put(self.store, id, &id)?;
        TESTS.put(
            self.store,
            id,
            &Test::new(setup.clone(), self.stamp.clone()),
        )
    }

    /// Adds a line to the history. `what` is called once for each language.
    fn note_test(&mut self, test: &Test, what: impl Fn() -> String) -> IndexResult<()> {
        let setup = &test.setup;
        let text = Text::in_both(|| {
            format!(
                "{} {} ({}): {}",
                t!("pull.test"),
                setup.id,
                setup.specimen.name,
                what()
            )
        });
        self.note(
            Some(&setup.machine),
            Kind::Machine,
            text,
            Some(Target::Test(setup.id)),
        )
    }

    pub(super) fn end_test(&mut self, TestId(id): TestId, closing: &Closing) -> IndexResult<()> {
        self.totals.last_test = self.totals.last_test.max(id);
        OPEN_TESTS.remove(self.store, id);
        let ended = TESTS.update(self.store, id, |test| test.closing = Some(closing.clone()))?;
        let Some(test) = ended.filter(|_| closing.ending != Ending::NoLoad) else {
            return Ok(());
        };
        SERIES.put(self.store, (test.setup.run.0, id), &id)?;
        TEST_LIST.put(
            self.store,
            Some(&test.setup.machine),
            test.started.at.date_naive(),
            id,
            Vec::new(),
        )?;
        self.note_test(&test, || {
            format!(
                "{}, {} N",
                closing.ending.label(),
                significant(closing.peak_n.0, 4)
            )
        })
    }

    pub(super) fn change_test(&mut self, id: TestId, change: &TestChange) -> IndexResult<()> {
        let changed = TESTS.update(self.store, id.0, |test| test.apply(change, &self.stamp))?;
        match changed {
            Some(test) => self.note_test(&test, || change.describe()),
            None => Ok(()),
        }
    }

    pub(super) fn take_point(&mut self, point: &Point) -> IndexResult<()> {
        let index = POINTS.all(self.store, point.run.0)?.len() as u64;
        POINTS.put(self.store, (point.run.0, index), point)
    }

    pub(super) fn drop_point(&mut self, run: RunId) -> IndexResult<()> {
        let last = POINTS.all(self.store, run.0)?.len().saturating_sub(1) as u64;
        POINTS.remove(self.store, (run.0, last));
        Ok(())
    }

    pub(super) fn calibrate(&mut self, calibration: &Calibration) -> IndexResult<()> {
        CALIBRATIONS.put(
            self.store,
            (&calibration.machine, self.entry.0),
            calibration,
        )?;
        let text = msg!(
            "history.calibrated",
            scale = calibration.scale,
            slope = rounded(calibration.line.slope, 5)
        );
        self.note(
            Some(&calibration.machine),
            Kind::Machine,
            text,
            Some(Target::Run(calibration.run)),
        )
    }
}
