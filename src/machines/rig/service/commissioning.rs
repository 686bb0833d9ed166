//! Steps whose answer is read from a drive. Nothing that is typed can stand in for it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::overrule::test_model;
use super::{RigService, instruct, settings_of};
use crate::base::clock::Stamp;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId};
use crate::base::input::{self, rounded};
use crate::domain::people::Role;
use crate::domain::sop::{Answer, Evidence, Finding, Move, RunEvent};
use crate::machines::rig::driver::register::{FIRMWARE, ON_LINK_FAULT, WATCHDOG};
use crate::machines::rig::driver::{Axis, Command, Settings};
use crate::machines::rig::rules::commission;
use crate::machines::rig::tool::{Tool, axis_of};
use crate::records::machines::drive::{Commission, Parameter};
use crate::records::{Event, OpenRun};
use crate::station::interlock::Gate;
use crate::station::{Actor, Refusal, Station, StepResult};

const ONE_TURN: RangeInclusive<f64> = 0.85..=1.15;
/// A nudge is a little over half a turn.
const NUDGE_TURNS: RangeInclusive<f64> = 0.2..=1.5;

/// By run and number of entries: where the axis stood, in millimetres, when the step began.
pub struct Marks(pub BTreeMap<(RunId, u32), f64>);

struct Subject<'a> {
    machine: &'a MachineId,
    settings: &'a Settings,
    index: usize,
    axis: &'a Axis,
}

fn position(station: &Station, machine: &MachineId, axis: &Axis) -> Result<f64, Error> {
    let readings = station.monitor(machine)?.readings();
    Ok(readings
        .live(&axis.channels()[0])
        .ok_or_else(|| msg!("run.not_yet", why = msg!("live.unheard")))?)
}

fn read_drive(
    station: &Station,
    subject: &Subject<'_>,
    parameters: &[Parameter],
) -> Result<Vec<u16>, Error> {
    instruct(
        station,
        subject.machine,
        Command::Read {
            axis: subject.index,
            parameters: parameters.to_vec(),
        },
    )
}

fn identify_drive(
    station: &Station,
    open: &OpenRun,
    subject: &Subject<'_>,
) -> Result<(Commission, Text), Error> {
    let identity = test_model(station, subject.machine, subject.index)?;
    // The driver refuses this read, and says why, unless the drive is accepted.
    let words = read_drive(station, subject, &[FIRMWARE])?;
    let firmware = words.first().copied().ok_or_else(|| msg!("drive.silent"))?;
    let Axis {
        name,
        station,
        mm_per_turn,
        ..
    } = subject.axis.clone();
    let commission = Commission {
        machine: subject.machine.clone(),
        axis: name,
        run: open.run.id,
        station,
        mm_per_turn,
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
    Ok((commission, shown))
}

fn try_direction(station: &Station, subject: &Subject<'_>, word: u16) -> Result<f64, Refusal> {
    station.check_interlocks(Gate::Power, subject.machine)?;
    let before = position(station, subject.machine, subject.axis)?;
    instruct(
        station,
        subject.machine,
        Command::Nudge {
            axis: subject.index,
            word,
        },
    )?;
    let mm = rounded(
        position(station, subject.machine, subject.axis)? - before,
        3,
    );
    if NUDGE_TURNS.contains(&(mm / subject.axis.mm_per_turn).abs()) {
        return Ok(mm);
    }
    Err(msg!("rig.odd_nudge", mm = mm).into())
}

impl RigService {
    /// Keeps where the axis stands as a step begins, for the step to measure from.
    pub fn mark_positions(&mut self, station: &mut Station) {
        let mut marks = BTreeMap::new();
        for open in station
            .open_items
            .runs
            .iter()
            .filter(|open| matches!(open.tool(), Some(Tool::HandTurn | Tool::Counts)))
        {
            let key = (open.run.id, open.run.entries);
            let axis = settings_of(station, &open.run.machine)
                .ok()
                .and_then(|settings| Some(axis_of(open, settings).ok()?.1));
            let mark = self
                .marks
                .get(&key)
                .copied()
                .or_else(|| position(station, &open.run.machine, axis?).ok());
            marks.extend(mark.map(|mm| (key, mm)));
        }
        if marks != self.marks {
            self.marks = marks.clone();
            station.publish_state(Marks(marks));
        }
    }

    fn turns_in_step(
        &self,
        station: &Station,
        open: &OpenRun,
        subject: &Subject<'_>,
    ) -> Result<f64, Error> {
        let standing = position(station, subject.machine, subject.axis)?;
        Ok((standing
            - self
                .marks
                .get(&(open.run.id, open.run.entries))
                .unwrap_or(&standing))
            / subject.axis.mm_per_turn.abs())
    }

    fn examine(
        &self,
        station: &Station,
        actor: &Actor,
        open: &OpenRun,
        subject: &Subject<'_>,
        typed: &str,
    ) -> Result<(Commission, Text), Refusal> {
        actor.require(Role::Maintainer)?;
        if open.tool() == Some(Tool::Model) {
            return Ok(identify_drive(station, open, subject)?);
        }
        let incomplete = || msg!("rig.incomplete");
        let draft = station
            .open_items
            .commission(subject.machine, &subject.axis.name)
            .filter(|draft| draft.run == open.run.id);
        let (mut draft, registers) = (
            draft.cloned().ok_or_else(incomplete)?,
            &subject.settings.registers,
        );
        let shown = match open.tool() {
            Some(Tool::Coding) => {
                let word = read_drive(station, subject, &[registers.first_input_function])?
                    .first()
                    .copied()
                    .unwrap_or_default();
                draft
                    .coding
                    .insert(commission::coding_of(word, input::whole(typed)?)?)
                    .label()
            }
            Some(Tool::HandTurn) => {
                let turns = rounded(self.turns_in_step(station, open, subject)?, 3);
                if !ONE_TURN.contains(&turns) {
                    return Err(msg!("rig.odd_turn", turns = turns).into());
                }
                draft.hand_turns = Some(turns);
                msg!("rig.turns", turns = turns)
            }
            Some(Tool::Watchdog) => {
                draft.permit(subject.axis, true).ok_or_else(incomplete)?;
                for parameter in [ON_LINK_FAULT, WATCHDOG] {
                    let write = Command::Write {
                        axis: subject.index,
                        parameter,
                        word: 1,
                    };
                    if read_drive(station, subject, &[parameter])? != [1]
                        && instruct(station, subject.machine, write)? != [1]
                    {
                        return Err(msg!("rig.read_back", parameter = parameter).into());
                    }
                }
                draft.watchdog = true;
                Text::same("P3-03 = 1, P3-04 = 1")
            }
            Some(tool @ (Tool::FirstDirection | Tool::SecondDirection)) => {
                if input::yes_or_no(typed) != Ok(true) {
                    return Err(msg!("rig.will_move").into());
                }
                let which = usize::from(tool == Tool::SecondDirection);
                let (word, mm) = (
                    registers.jog_starts[which],
                    try_direction(station, subject, registers.jog_starts[which])?,
                );
                draft.nudges[which] = Some((word, mm));
                Text::same(format!("{word}: {mm:+} mm"))
            }
            _ => {
                draft.passed = Some(Stamp {
                    by: actor.name.clone(),
                    at: station.now(),
                });
                draft
                    .permit(subject.axis, false)
                    .filter(|_| draft.watchdog)
                    .ok_or_else(incomplete)?;
                msg!("rig.commissioned", axis = draft.axis)
            }
        };
        Ok((draft, shown))
    }

    /// Nothing for a move that is judged in the usual way.
    pub fn measure(
        &self,
        station: &Station,
        actor: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        use Tool::{
            Coding, Commission, Counts, FirstDirection, HandTurn, Model, SecondDirection, Watchdog,
        };
        let machine = &open.run.machine;
        let typed = match (open.tool(), action) {
            (Some(Counts), _) if station.links.monitor(machine).is_none() => return Ok(None),
            (
                Some(
                    Model | Coding | HandTurn | Watchdog | FirstDirection | SecondDirection
                    | Commission | Counts,
                ),
                Move::Answer(answer),
            ) => match answer {
                Answer::Fail(_) => return Ok(None),
                Answer::Typed(text) => text.as_str(),
                _ => "",
            },
            _ => return Ok(None),
        };
        let settings = settings_of(station, machine)?;
        let (index, axis) = axis_of(open, settings)?;
        let subject = Subject {
            machine,
            settings,
            index,
            axis,
        };
        if open.tool() == Some(Counts) {
            let counts = (self.turns_in_step(station, open, &subject)?
                * f64::from(settings.counts_per_turn))
            .abs()
            .round();
            let answer = Move::Answer(Answer::Typed(counts.to_string()));
            return match open
                .run
                .decide(&open.procedure, &answer, station.now(), None)?
            {
                RunEvent::Failed { .. } if counts == 0.0 => Err(msg!("rig.not_triggered").into()),
                run_event => Ok(Some(StepResult {
                    run_event,
                    events: Vec::new(),
                })),
            };
        }
        let (commission, shown) = self.examine(station, actor, open, &subject, typed)?;
        let finding = Finding::Read(Evidence { shown, value: None });
        Ok(Some(StepResult {
            run_event: RunEvent::Done { finding },
            events: vec![Event::DriveExamined { commission }],
        }))
    }
}
