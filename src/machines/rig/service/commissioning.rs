//! The checks of commissioning. Each adds what it finds to the drive's record.

use super::drive::{Drive, send_order};
use super::steps::{StartPositions, live_position};
use crate::base::clock::Stamp;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, rounded};
use crate::domain::people::Role;
use crate::domain::sop::{Evidence, Finding, RunEvent};
use crate::machines::rig::driver::Command;
use crate::machines::rig::driver::permit::WATCHDOG_ON;
use crate::machines::rig::driver::register::{FIRMWARE, ON_LINK_FAULT, WATCHDOG};
use crate::machines::rig::rules::commission::{self, StepError};
use crate::machines::rig::tool::Tool;
use crate::records::machines::drive::{Commission, Nudge};
use crate::records::{Event, OpenRun};
use crate::station::interlock::Gate;
use crate::station::{Actor, Refusal, Station, StepResult};

const RECORDED_DECIMALS: i32 = 3;

/// One step of commissioning, on one drive.
pub struct Examination<'a> {
    pub station: &'a Station,
    pub actor: &'a Actor,
    pub open: &'a OpenRun,
    pub drive: Drive<'a>,
    pub start_positions: &'a StartPositions,
}

/// `shown` is what the run's record says of the step.
fn step_done(commission: Commission, shown: Text) -> StepResult {
    let finding = Finding::Read(Evidence { shown, value: None });
    StepResult {
        run_event: RunEvent::Done { finding },
        events: vec![Event::DriveExamined { commission }],
    }
}

impl Examination<'_> {
    pub fn run(&self, tool: Tool, typed: &str) -> Result<StepResult, Refusal> {
        self.actor.require(Role::Maintainer)?;
        if tool == Tool::Model {
            return Ok(self.identify()?);
        }
        let mut draft = match self.drive.commission(self.station) {
            Some(draft) if draft.run == self.open.run.id => draft.clone(),
            _ => return Err(StepError::Incomplete.into()),
        };
        let shown = match tool {
            Tool::Coding => self.find_coding(&mut draft, typed)?,
            Tool::HandTurn => self.check_hand_turn(&mut draft)?,
            Tool::Watchdog => self.set_watchdog(&mut draft)?,
            Tool::FirstDirection => self.try_direction(&mut draft, 0, typed)?,
            Tool::SecondDirection => self.try_direction(&mut draft, 1, typed)?,
            _ => self.sign_off(&mut draft)?,
        };
        Ok(step_done(draft, shown))
    }

    /// The first check, which begins the record anew.
    fn identify(&self) -> Result<StepResult, Error> {
        let identity = self.drive.run_model_test(self.station)?;
        // The driver refuses this read, and says why, unless the drive is accepted.
        let firmware = self.drive.read_one(self.station, FIRMWARE)?;
        let axis = self.drive.axis;
        let draft = Commission {
            machine: self.drive.machine.clone(),
            axis: axis.name.clone(),
            run: self.open.run.id,
            station: axis.station,
            mm_per_turn: axis.mm_per_turn,
            firmware,
            coding: None,
            hand_turns: None,
            watchdog: false,
            nudges: [None; 2],
            passed: None,
        };
        let shown = if identity.overruled {
            msg!("rig.identified_by_overrule", firmware = firmware)
        } else {
            msg!("rig.identified", firmware = firmware)
        };
        Ok(step_done(draft, shown))
    }

    /// `typed` is what the keypad shows for the first input's function.
    fn find_coding(&self, draft: &mut Commission, typed: &str) -> Result<Text, Error> {
        let parameter = self.drive.settings.registers.first_input_function;
        let word = self.drive.read_one(self.station, parameter)?;
        let coding = commission::coding_of(word, input::whole(typed)?)?;
        draft.coding = Some(coding);
        Ok(coding.label())
    }

    fn check_hand_turn(&self, draft: &mut Commission) -> Result<Text, Error> {
        let turns = self
            .start_positions
            .turns_so_far(self.station, self.open, self.drive)?;
        let turns = rounded(turns, RECORDED_DECIMALS);
        commission::check_hand_turn(turns)?;
        draft.hand_turns = Some(turns);
        Ok(msg!("rig.turns", turns = turns))
    }

    fn set_watchdog(&self, draft: &mut Commission) -> Result<Text, Error> {
        if draft.trial_permit(self.drive.axis).is_none() {
            return Err(StepError::Incomplete.into());
        }
        for parameter in [ON_LINK_FAULT, WATCHDOG] {
            if self.drive.read_one(self.station, parameter)? != WATCHDOG_ON {
                self.drive.write(self.station, parameter, WATCHDOG_ON)?;
            }
        }
        draft.watchdog = true;
        Ok(Text::same("P3-03 = 1, P3-04 = 1"))
    }

    /// Nudges the axis with the start word of this index.
    fn try_direction(
        &self,
        draft: &mut Commission,
        index: usize,
        typed: &str,
    ) -> Result<Text, Refusal> {
        if !matches!(input::yes_or_no(typed), Ok(true)) {
            return Err(StepError::MoveNotConfirmed.into());
        }
        let Self { station, drive, .. } = *self;
        station.check_interlocks(Gate::Power, drive.machine)?;
        let start_word = drive.settings.registers.jog_starts[index];
        let command = Command::Nudge {
            axis: drive.axis.index,
            word: start_word,
        };
        let before = live_position(station, drive)?;
        send_order(station, drive.machine, command)?;
        let after = live_position(station, drive)?;

        let distance = (after - before).rounded(RECORDED_DECIMALS);
        commission::check_nudge(distance, drive.axis)?;
        draft.nudges[index] = Some(Nudge {
            start_word,
            distance,
        });
        Ok(Text::same(format!("{start_word}: {:+} mm", distance.0)))
    }

    fn sign_off(&self, draft: &mut Commission) -> Result<Text, StepError> {
        draft.passed = Some(Stamp {
            by: self.actor.name.clone(),
            at: self.station.now(),
        });
        if !draft.watchdog || draft.permit(self.drive.axis).is_none() {
            return Err(StepError::Incomplete);
        }
        Ok(msg!("rig.commissioned", axis = draft.axis))
    }
}
