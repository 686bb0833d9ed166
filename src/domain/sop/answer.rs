//! Judging what the operator answers to one step.

use serde::{Deserialize, Serialize};

use super::condition::Evidence;
use super::{NumberStep, OutOfLimits, Step, StepKind};
use crate::base::clock;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, MAX_NOTE_CHARS, figure};
use crate::domain::readings::Readings;
use crate::domain::specimen::{self, Specimen};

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

/// What a step found, as it is recorded.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Finding {
    Confirmed,
    Passed,
    Failed {
        note: String,
    },
    Chosen {
        option: Text,
    },
    Number {
        value: f64,
        unit: String,
        off_nominal: Option<f64>,
    },
    Written {
        text: String,
    },
    Waited {
        seconds: i64,
    },
    Read(Evidence),
    /// What the console worked out from earlier answers, and showed.
    Worked {
        figures: Text,
    },
    /// A live step on a machine with no port.
    CheckedByHand,
    Again {
        again: bool,
    },
    Specimen {
        specimen: Specimen,
    },
}

impl Finding {
    pub fn describe(&self) -> String {
        match self {
            Self::Confirmed => t!("finding.confirmed"),
            Self::Passed => t!("finding.passed"),
            Self::Failed { note } => note.clone(),
            Self::Chosen { option } => option.to_string(),
            Self::Number {
                value,
                unit,
                off_nominal: None,
            } => format!("{} {unit}", figure(*value)).trim().to_owned(),
            Self::Number {
                value,
                unit,
                off_nominal: Some(off),
            } => {
                let [value, off] = [value, off]
                    .map(|number| format!("{} {unit}", figure(*number)).trim().to_owned());
                t!("finding.off_nominal", value = value, off = off)
            }
            Self::Written { text } => text.clone(),
            Self::Waited { seconds } => t!("finding.waited", time = clock::span(*seconds)),
            Self::Read(evidence) => t!("finding.read", shown = evidence.shown),
            Self::Worked { figures } => figures.to_string(),
            Self::CheckedByHand => t!("finding.by_hand"),
            Self::Specimen { specimen } => specimen.describe(),
            Self::Again { again: true } => t!("word.yes"),
            Self::Again { again: false } => t!("word.no"),
        }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Number { value, .. } => Some(*value),
            Self::Read(evidence) => evidence.value,
            _ => None,
        }
    }
}

pub enum Verdict {
    Good(Finding),
    Failed(Finding),
    Refused(Finding),
}

/// `readings` is absent for a machine with no port.
pub fn judge(
    step: &Step,
    answer: &Answer,
    waited_s: i64,
    readings: Option<&Readings>,
) -> Result<Verdict, Error> {
    let finding = match (&step.kind, answer) {
        (_, Answer::Fail(note)) => {
            return Ok(Verdict::Failed(Finding::Failed {
                note: input::reason(note)?,
            }));
        }
        (StepKind::Number(number), Answer::Typed(text)) => return judge_number(number, text),
        (_, Answer::Specimen(specimen))
            if step
                .tool
                .as_ref()
                .is_some_and(|tool| tool.is(specimen::TOOL)) =>
        {
            Finding::Specimen {
                specimen: Specimen {
                    name: input::required(
                        &specimen.name,
                        input::MAX_NAME_CHARS,
                        &msg!("field.name"),
                    )?,
                    ..specimen.clone()
                },
            }
        }
        (StepKind::Confirm, Answer::Done) => Finding::Confirmed,
        (StepKind::PassFail, Answer::Done) => Finding::Passed,
        (StepKind::Choice { options }, Answer::Typed(text)) => Finding::Chosen {
            option: choose(options, text)?,
        },
        (StepKind::Text, Answer::Typed(text)) => Finding::Written {
            text: input::required(text, MAX_NOTE_CHARS, &msg!("field.answer"))?,
        },
        (StepKind::Wait { seconds }, Answer::Done) => match i64::from(*seconds) - waited_s {
            ..=0 => Finding::Waited { seconds: waited_s },
            left => return Err(msg!("run.wait_more", n = left).into()),
        },
        (StepKind::Live { condition }, Answer::Done) => {
            match readings.map(|readings| condition.check(readings)) {
                None => Finding::CheckedByHand,
                Some(Ok(evidence)) => Finding::Read(evidence),
                Some(Err(awaited)) => return Err(msg!("run.not_yet", why = awaited).into()),
            }
        }
        (StepKind::Repeat { .. }, Answer::Again(again)) => Finding::Again { again: *again },
        _ => {
            return Err(msg!(
                "run.wrong_answer",
                demand = step.demand().unwrap_or_default()
            )
            .into());
        }
    };
    Ok(Verdict::Good(finding))
}

/// A number, with or without the step's own unit after it.
pub fn number_typed(step: &NumberStep, text: &str) -> Result<f64, Error> {
    let text = text.trim().to_lowercase();
    input::number(
        text.strip_suffix(&step.unit.to_lowercase())
            .unwrap_or(&text),
    )
}

fn judge_number(step: &NumberStep, text: &str) -> Result<Verdict, Error> {
    let value = number_typed(step, text)?;
    let off_nominal = step
        .nominal
        .map(|nominal| input::rounded((value - nominal).abs(), 9));
    let finding = Finding::Number {
        value,
        unit: step.unit.clone(),
        off_nominal,
    };
    Ok(match step.out_of_limits {
        _ if step.limits.allow(value) => Verdict::Good(finding),
        OutOfLimits::Fail => Verdict::Failed(finding),
        OutOfLimits::Refuse => Verdict::Refused(finding),
    })
}

fn choose(options: &[Text], text: &str) -> Result<Text, Error> {
    let by_number = || options.get(text.trim().parse::<usize>().ok()?.checked_sub(1)?);
    Ok(options
        .iter()
        .find(|option| option.is(text))
        .or_else(by_number)
        .cloned()
        .ok_or_else(|| msg!("sop.demand_choice", options = Text::join(options, " / ")))?)
}
