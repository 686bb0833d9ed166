//! `procedures/*.toml`: one procedure in each file.

use super::fields::Fields;
use super::link::twice;
use super::machine::{Machine, check_file_name, known_reading};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::domain::sop::{
    Condition, Limits, NumberStep, OutOfLimits, Power, Procedure, Purpose, Step, StepKind, ToolName,
};

const MAX_STEPS: usize = 500;

const PURPOSES: [(&str, Purpose); 5] = [
    ("job", Purpose::Job),
    ("prestart", Purpose::Prestart),
    ("setup", Purpose::Setup),
    ("test", Purpose::Test),
    ("upkeep", Purpose::Upkeep),
];

const KINDS: [&str; 8] = [
    "confirm",
    "pass-fail",
    "choice",
    "number",
    "text",
    "wait",
    "live",
    "repeat",
];

const KEYS_OF_KINDS: [&str; 14] = [
    "options",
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

pub fn machine_named(fields: &Fields<'_>, known: &[MachineId]) -> Option<MachineId> {
    let names: Vec<&str> = known.iter().map(|id| id.0.as_str()).collect();
    let find = |name: &str| {
        Some(MachineId::from(name))
            .filter(|id| known.contains(id))
            .ok_or_else(|| super::unknown_machine(name, &names))
    };
    fields.parsed("machine", find)
}

/// Nothing if the procedure or its machine is switched off.
pub fn read(fields: &Fields<'_>, machines: &[Machine], known: &[MachineId]) -> Option<Procedure> {
    let enabled = fields.flag("enabled").unwrap_or(true);
    if enabled {
        check_file_name(fields);
        fields.require(&["machine", "title", "step"]);
    }
    let id = machine_named(fields, known);
    let machine = machines
        .iter()
        .find(|machine| Some(&machine.id) == id.as_ref());
    let mut reader = StepReader {
        machine,
        labels: Vec::new(),
    };
    let steps = fields.tables("step", |step| reader.read(step));
    if fields.has("step") && !(1..=MAX_STEPS).contains(&steps.len()) {
        fields.complain("step", msg!("config.step_count", n = MAX_STEPS));
    }
    let (title, summary) = (fields.text("title"), fields.text("summary"));
    let purpose = fields.choice("purpose", &PURPOSES).unwrap_or(Purpose::Job);
    let power_off = fields.flag("power_off").unwrap_or(false);
    let own_safe_steps = fields.texts("make_safe");
    let machine = machine.filter(|_| enabled)?;
    let general = vec![msg!("sop.general_safe")];
    let make_safe = [own_safe_steps, machine.make_safe.clone(), general]
        .into_iter()
        .find(|steps| !steps.is_empty())?;
    let id = fields.file_name().to_owned();
    Some(Procedure {
        id,
        machine: machine.id.clone(),
        title: title?,
        summary,
        purpose,
        power_off,
        steps,
        make_safe,
    })
}

struct StepReader<'a> {
    machine: Option<&'a Machine>,
    /// Of the steps read so far.
    labels: Vec<Option<String>>,
}

impl StepReader<'_> {
    fn read(&mut self, fields: &Fields<'_>) -> Step {
        fields.require(&["text"]);
        let step = Step {
            text: fields.text("text").unwrap_or_default(),
            added: fields.flag("added").unwrap_or(false),
            hazard: fields.text("hazard"),
            ppe: fields.texts("ppe").into_iter().map(equipment).collect(),
            hint: fields.text("hint"),
            power: fields.choice(
                "power",
                &[
                    ("on", Power::On),
                    ("off", Power::Off),
                    ("release", Power::Release),
                ],
            ),
            tool: self.tool(fields),
            kind: self.kind(fields).unwrap_or(StepKind::Confirm),
        };
        let label = fields.string("label");
        if let Some(label) = label.as_ref().filter(|_| self.labels.contains(&label)) {
            fields.complain("label", twice(label));
        }
        self.labels.push(label);
        step
    }

    fn tool(&self, fields: &Fields<'_>) -> Option<ToolName> {
        let Some(machine) = self.machine else {
            fields.excuse(&["tool"]);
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
        let kind = fields.choice("kind", &KINDS.map(|name| (name, name)));
        if kind.is_none() && fields.has("kind") {
            fields.excuse(&KEYS_OF_KINDS);
        }
        Some(match kind? {
            "pass-fail" => StepKind::PassFail,
            "choice" => {
                let options = fields.texts("options");
                if !(2..=20).contains(&options.len()) {
                    fields.complain("options", msg!("config.options"));
                }
                StepKind::Choice { options }
            }
            "number" => StepKind::Number(number(fields)),
            "text" => StepKind::Text,
            "wait" => {
                fields.require(&["seconds"]);
                StepKind::Wait {
                    seconds: fields.whole("seconds", 1..=86_400)?,
                }
            }
            "live" => StepKind::Live {
                condition: self.condition(fields)?,
            },
            "repeat" => {
                fields.require(&["from"]);
                let earlier = |label: &str| {
                    self.labels
                        .iter()
                        .position(|known| known.as_deref() == Some(label))
                        .ok_or_else(|| msg!("config.no_label", label = label))
                };
                StepKind::Repeat {
                    from: fields.parsed("from", earlier)?,
                }
            }
            _ => StepKind::Confirm,
        })
    }

    fn condition(&self, fields: &Fields<'_>) -> Option<Condition> {
        if fields.has("reading") {
            let limits = limits(fields);
            if !["min", "max", "target", "within"]
                .into_iter()
                .any(|key| fields.has(key))
            {
                fields.complain("reading", msg!("config.no_limits"));
            }
            let channels = self.machine?.channels();
            return Some(Condition::Reading {
                reading: fields.parsed("reading", |name| known_reading(name, &channels))?,
                limits,
            });
        }
        if fields.has("state") {
            let states = self
                .machine?
                .protocol()
                .map(|protocol| protocol.states())
                .unwrap_or_default();
            if states.is_empty() {
                fields.complain("state", msg!("config.no_states"));
                return None;
            }
            let options: Vec<_> = states.iter().map(|state| (*state, *state)).collect();
            return Some(Condition::State {
                state: fields.choice("state", &options)?.to_owned(),
            });
        }
        if !fields.has("check") {
            fields.complain("kind", msg!("config.no_condition"));
        }
        fields.choice(
            "check",
            &[
                ("no-alarm", Condition::NoAlarm),
                ("link-up", Condition::LinkUp),
            ],
        )
    }
}

fn limits(fields: &Fields<'_>) -> Limits {
    if fields.has("target") | fields.has("within") {
        fields.require(&["target", "within"]);
        return fields
            .number("target")
            .zip(fields.positive("within"))
            .map_or_else(Limits::default, |(target, within)| {
                Limits::around(target, within)
            });
    }
    let limits = Limits {
        min: fields.number("min"),
        max: fields.number("max"),
    };
    if limits
        .min
        .zip(limits.max)
        .is_some_and(|(min, max)| min > max)
    {
        fields.complain("min", msg!("config.min_over_max"));
    }
    limits
}

fn number(fields: &Fields<'_>) -> NumberStep {
    NumberStep {
        unit: fields.string("unit").unwrap_or_default(),
        limits: limits(fields),
        out_of_limits: fields
            .choice(
                "out_of_limits",
                &[("fail", OutOfLimits::Fail), ("refuse", OutOfLimits::Refuse)],
            )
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
