//! One `[[step]]` of a procedure's file.

use super::error::{OPTION_COUNTS, ProcedureError};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::config::fields::Fields;
use crate::config::machine::{Machine, known_reading};
use crate::domain::sop::{
    ChoiceOption, Condition, Limits, NumberStep, OutOfLimits, Power, Step, StepKind, ToolName,
};

const MAX_WAIT_SECONDS: u32 = 24 * 3600;

/// The value of a step's `kind` key.
#[derive(Clone, Copy)]
enum KindName {
    Confirm,
    PassFail,
    Choice,
    Number,
    Text,
    Wait,
    Live,
    Repeat,
}

const KINDS: [(&str, KindName); 8] = [
    ("confirm", KindName::Confirm),
    ("pass-fail", KindName::PassFail),
    ("choice", KindName::Choice),
    ("number", KindName::Number),
    ("text", KindName::Text),
    ("wait", KindName::Wait),
    ("live", KindName::Live),
    ("repeat", KindName::Repeat),
];

/// They are not reported as unknown when the kind is misspelt.
const KEYS_OF_KINDS: [&str; 15] = [
    "options",
    "option",
    "unit",
    "min",
    "max",
    "target",
    "within",
    "nominal",
    "trend",
    "out_of_limits",
    "seconds",
    "check",
    "reading",
    "state",
    "from",
];

const POWERS: [(&str, Power); 3] = [
    ("on", Power::On),
    ("off", Power::Off),
    ("release", Power::Release),
];

const CHECKS: [(&str, Condition); 2] = [
    ("no-alarm", Condition::NoAlarm),
    ("link-up", Condition::LinkUp),
];

const OUT_OF_LIMITS: [(&str, OutOfLimits); 2] =
    [("fail", OutOfLimits::Fail), ("refuse", OutOfLimits::Refuse)];

/// Reads a procedure's steps in their order.
pub struct StepReader<'a> {
    /// Absent if the machine is unknown, broken or switched off.
    machine: Option<&'a Machine>,
    /// Of the steps read so far.
    labels: Vec<Option<String>>,
}

impl<'a> StepReader<'a> {
    pub fn new(machine: Option<&'a Machine>) -> Self {
        Self {
            machine,
            labels: Vec::new(),
        }
    }

    pub fn read(&mut self, fields: &Fields<'_>) -> Step {
        fields.require(&["text"]);
        let step = Step {
            text: fields.text("text").unwrap_or_default(),
            added: fields.flag("added").unwrap_or(false),
            hazard: fields.text("hazard"),
            ppe: fields.texts("ppe").into_iter().map(equipment).collect(),
            hint: fields.text("hint"),
            power: fields.choice("power", &POWERS),
            tool: self.tool(fields),
            kind: self.kind(fields).unwrap_or(StepKind::Confirm),
        };
        check_tool(fields, &step);
        let label = fields.string("label");
        if let Some(label) = &label
            && self.step_labelled(label).is_some()
        {
            fields.report("label", ProcedureError::Duplicate(label.clone()));
        }
        self.labels.push(label);
        step
    }

    fn step_labelled(&self, label: &str) -> Option<usize> {
        let mut labels = self.labels.iter();
        labels.position(|known| known.as_deref() == Some(label))
    }

    /// Only the machine's own tools are accepted.
    fn tool(&self, fields: &Fields<'_>) -> Option<ToolName> {
        let Some(machine) = self.machine else {
            fields.allow_keys(&["tool"]);
            return None;
        };
        let names: Vec<String> = machine.tools.iter().map(ToolName::in_file).collect();
        let options: Vec<_> = names
            .iter()
            .map(String::as_str)
            .zip(&machine.tools)
            .collect();
        fields.choice("tool", &options).cloned()
    }

    fn kind(&self, fields: &Fields<'_>) -> Option<StepKind> {
        let name = fields.choice("kind", &KINDS);
        if name.is_none() && fields.has("kind") {
            fields.allow_keys(&KEYS_OF_KINDS);
        }
        Some(match name? {
            KindName::Confirm => StepKind::Confirm,
            KindName::PassFail => StepKind::PassFail,
            KindName::Choice => StepKind::Choice {
                options: options(fields),
            },
            KindName::Number => StepKind::Number(number(fields)),
            KindName::Text => StepKind::Text,
            KindName::Wait => {
                fields.require(&["seconds"]);
                let seconds = fields.integer("seconds", 1..=MAX_WAIT_SECONDS)?;
                StepKind::Wait { seconds }
            }
            KindName::Live => StepKind::Live {
                condition: self.condition(fields)?,
            },
            KindName::Repeat => {
                fields.require(&["from"]);
                let from = fields.parsed("from", |label| {
                    self.step_labelled(label)
                        .ok_or_else(|| ProcedureError::UnknownLabel(label.to_owned()))
                })?;
                StepKind::Repeat { from }
            }
        })
    }

    fn condition(&self, fields: &Fields<'_>) -> Option<Condition> {
        if fields.has("reading") {
            return self.reading_condition(fields);
        }
        if fields.has("state") {
            return self.state_condition(fields);
        }
        if !fields.has("check") {
            fields.report("kind", ProcedureError::NoCondition);
        }
        fields.choice("check", &CHECKS)
    }

    fn reading_condition(&self, fields: &Fields<'_>) -> Option<Condition> {
        let limits = limits(fields);
        let limit_keys = ["min", "max", "target", "within"];
        if !limit_keys.into_iter().any(|key| fields.has(key)) {
            fields.report("reading", ProcedureError::NoLimits);
        }
        let channels = self.machine?.channels();
        let reading = fields.parsed("reading", |name| known_reading(name, &channels))?;
        Some(Condition::Reading { reading, limits })
    }

    fn state_condition(&self, fields: &Fields<'_>) -> Option<Condition> {
        let states = match self.machine?.protocol() {
            Some(protocol) => protocol.states(),
            None => &[],
        };
        if states.is_empty() {
            fields.report("state", ProcedureError::NoStates);
            return None;
        }
        let options: Vec<_> = states.iter().map(|state| (*state, *state)).collect();
        let state = fields.choice("state", &options)?.to_owned();
        Some(Condition::State { state })
    }
}

/// Reports what the tool cannot use at the step's options, or else at its `tool`.
fn check_tool(fields: &Fields<'_>, step: &Step) {
    let Some(tool) = &step.tool else { return };
    if let Err(error) = tool.check_step(&step.kind) {
        let key = if fields.contains("options") {
            "options"
        } else {
            "tool"
        };
        fields.report(key, error);
    }
}

/// `options` is a list of texts. `option` is a list of tables, each a text with its values.
fn options(fields: &Fields<'_>) -> Vec<ChoiceOption> {
    let texts = fields.texts("options");
    let mut options: Vec<ChoiceOption> = texts.into_iter().map(ChoiceOption::from).collect();
    if fields.contains("option") {
        if fields.has("options") {
            fields.report("options", ProcedureError::OptionsGivenTwice);
        }
        let mut earlier = Vec::new();
        options = fields.tables("option", |table| option(table, &mut earlier));
    }
    if !OPTION_COUNTS.contains(&options.len()) {
        fields.report("options", ProcedureError::OptionCount);
    }
    options
}

/// An answer names an option by its words, so two with the same words could give each other's values.
fn option(fields: &Fields<'_>, earlier: &mut Vec<Text>) -> ChoiceOption {
    fields.require(&["text"]);
    let text = fields.text("text");
    if let Some(text) = &text {
        if earlier
            .iter()
            .any(|other| other.is(&text.en) || other.is(&text.id))
        {
            fields.report("text", ProcedureError::Duplicate(text.en.clone()));
        }
        earlier.push(text.clone());
    }
    ChoiceOption {
        text: text.unwrap_or_default(),
        value: fields.string("value").map(|word| word.to_lowercase()),
        size: fields.positive("size_mm").map(Millimetres),
    }
}

fn limits(fields: &Fields<'_>) -> Limits {
    let has_target = fields.has("target");
    let has_within = fields.has("within");
    if has_target || has_within {
        fields.require(&["target", "within"]);
        return match (fields.number("target"), fields.positive("within")) {
            (Some(target), Some(within)) => Limits::around(target, within),
            _ => Limits::default(),
        };
    }
    let min = fields.number("min");
    let max = fields.number("max");
    if let (Some(min), Some(max)) = (min, max)
        && min > max
    {
        fields.report("min", ProcedureError::MinAboveMax);
    }
    Limits { min, max }
}

fn number(fields: &Fields<'_>) -> NumberStep {
    NumberStep {
        unit: fields.string("unit").unwrap_or_default(),
        limits: limits(fields),
        out_of_limits: fields
            .choice("out_of_limits", &OUT_OF_LIMITS)
            .unwrap_or_default(),
        nominal: fields.number("nominal"),
        trend: fields.text("trend"),
    }
}

/// The usual protective equipment has short names that stand for both languages.
fn equipment(written: Text) -> Text {
    match written.en.as_str() {
        "eyes" => msg!("ppe.eyes"),
        "face" => msg!("ppe.face"),
        "ears" => msg!("ppe.ears"),
        "dust" => msg!("ppe.dust"),
        "feet" => msg!("ppe.feet"),
        "gloves" => msg!("ppe.gloves"),
        _ => written,
    }
}
