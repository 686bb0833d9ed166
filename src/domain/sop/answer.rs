//! Judging what the operator answers to one step.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use super::error::MoveError;
use super::{ChoiceOption, Condition, Finding, NumberStep, OutOfLimits, RunEvent, Step, StepKind};
use crate::base::error::Error;
use crate::base::input::{self, MAX_NAME_CHARS, MAX_NOTE_CHARS};
use crate::domain::EXACT_DECIMALS;
use crate::domain::readings::Readings;
use crate::domain::specimen::{self, Specimen};

/// What the operator gives at a step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    /// Confirms or passes a step.
    Done,
    Fail(String),
    /// A number, a text, or a choice by its number or its words.
    Typed(String),
    Again(bool),
    Specimen(Specimen),
}

/// What to record for an answer. `readings` is absent for a machine with no port.
pub fn judge(
    step: &Step,
    answer: &Answer,
    waited: TimeDelta,
    readings: Option<&Readings>,
) -> Result<RunEvent, Error> {
    let finding = match (&step.kind, answer) {
        (_, Answer::Fail(note)) => {
            let note = input::reason(note)?;
            let finding = Finding::Failed { note };
            return Ok(RunEvent::Failed { finding });
        }
        (StepKind::Number(number), Answer::Typed(text)) => return judge_number(number, text),
        (_, Answer::Specimen(specimen)) if takes_specimen(step) => judge_specimen(specimen)?,
        (StepKind::Confirm, Answer::Done) => Finding::Confirmed,
        (StepKind::PassFail, Answer::Done) => Finding::Passed,
        (StepKind::Choice { options }, Answer::Typed(text)) => judge_choice(options, text)?,
        (StepKind::Text, Answer::Typed(text)) => Finding::Written {
            text: input::required(text, MAX_NOTE_CHARS, &msg!("field.answer"))?,
        },
        (StepKind::Wait { seconds }, Answer::Done) => judge_wait(*seconds, waited)?,
        (StepKind::Live { condition }, Answer::Done) => judge_live(condition, readings)?,
        (StepKind::Repeat { .. }, Answer::Again(again)) => Finding::Again { again: *again },
        _ => return Err(MoveError::WrongAnswer(Box::new(step.clone())).into()),
    };
    Ok(RunEvent::Done { finding })
}

/// The number may be typed with the step's own unit after it.
fn judge_number(step: &NumberStep, text: &str) -> Result<RunEvent, Error> {
    let text = text.trim().to_lowercase();
    let digits = text.strip_suffix(&step.unit.to_lowercase());
    let value = input::number(digits.unwrap_or(&text))?;
    let distance_from = |nominal: f64| input::rounded((value - nominal).abs(), EXACT_DECIMALS);
    let finding = Finding::Number {
        value,
        unit: step.unit.clone(),
        off_nominal: step.nominal.map(distance_from),
    };
    if step.limits.allow(value) {
        return Ok(RunEvent::Done { finding });
    }
    Ok(match step.out_of_limits {
        OutOfLimits::Fail => RunEvent::Failed { finding },
        OutOfLimits::Refuse => RunEvent::Refused { finding },
    })
}

fn takes_specimen(step: &Step) -> bool {
    let tool = step.tool.as_ref();
    tool.is_some_and(|tool| tool.is(specimen::TOOL))
}

fn judge_specimen(given: &Specimen) -> Result<Finding, Error> {
    let specimen = Specimen {
        name: input::required(&given.name, MAX_NAME_CHARS, &msg!("field.name"))?,
        ..given.clone()
    };
    Ok(Finding::Specimen { specimen })
}

fn judge_choice(options: &[ChoiceOption], text: &str) -> Result<Finding, MoveError> {
    match ChoiceOption::find(options, text).cloned() {
        Some(option) => Ok(Finding::Chosen { option }),
        None => Err(MoveError::UnknownOption(options.to_vec())),
    }
}

fn judge_wait(required_seconds: u32, waited: TimeDelta) -> Result<Finding, MoveError> {
    let seconds = waited.num_seconds();
    let seconds_left = i64::from(required_seconds) - seconds;
    if seconds_left > 0 {
        return Err(MoveError::StillWaiting { seconds_left });
    }
    Ok(Finding::Waited { seconds })
}

fn judge_live(condition: &Condition, readings: Option<&Readings>) -> Result<Finding, MoveError> {
    let Some(readings) = readings else {
        return Ok(Finding::CheckedByHand);
    };
    let evidence = condition.evidence(readings).map_err(MoveError::NotYet)?;
    Ok(Finding::Read(evidence))
}
