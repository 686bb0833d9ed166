//! `faults/*.toml`: fault codes with their causes and remedies.

use super::ConfigError;
use super::fields::Fields;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::domain::faults::{Code, Explanation, Priority};

const PRIORITIES: [(&str, Priority); 3] = [
    ("low", Priority::Low),
    ("medium", Priority::Medium),
    ("high", Priority::High),
];

/// The keys at the top of a file, which hold for each fault that does not give its own.
struct Defaults {
    priority: Priority,
    clearing: Text,
}

fn cleared_by_hand() -> Text {
    msg!("fault.by_hand")
}

pub(super) fn read(fields: &Fields<'_>) -> Vec<Explanation> {
    let priority = fields.choice("priority", &PRIORITIES);
    let defaults = Defaults {
        priority: priority.unwrap_or(Priority::Medium),
        clearing: fields.text("clearing").unwrap_or_else(cleared_by_hand),
    };
    let explanations = fields.tables("fault", |fault| read_fault(fault, &defaults));
    explanations.into_iter().flatten().collect()
}

fn read_fault(fields: &Fields<'_>, defaults: &Defaults) -> Option<Explanation> {
    fields.require(&["code", "name", "remedies"]);
    let name = fields.text("name").unwrap_or_default();
    let meaning = fields.text("meaning").unwrap_or_else(|| name.clone());
    let priority = fields.choice("priority", &PRIORITIES);
    let causes = fields.texts("causes");
    let remedies = fields.texts("remedies");
    let clearing = fields.text("clearing");
    // Last, so that a bad code does not hide the mistakes in the other keys.
    let code = fields.parsed("code", Code::parse)?;
    Some(Explanation {
        code,
        name,
        meaning,
        priority: priority.unwrap_or(defaults.priority),
        causes,
        remedies,
        clearing: clearing.unwrap_or_else(|| defaults.clearing.clone()),
    })
}

fn required_text(text: &str, label: &Text) -> Result<Text, Error> {
    Ok(Text::same(input::required(text, MAX_TITLE_CHARS, label)?))
}

fn required_texts(texts: &[String], label: &Text) -> Result<Vec<Text>, Error> {
    texts
        .iter()
        .map(|text| required_text(text, label))
        .collect()
}

/// Checks a code that is typed in, and not written in a file.
pub fn typed(
    code: &str,
    name: &str,
    priority: Priority,
    causes: &[String],
    remedies: &[String],
) -> Result<Explanation, Error> {
    let name = required_text(name, &msg!("field.name"))?;
    if remedies.is_empty() {
        return Err(ConfigError::NoRemedies.into());
    }
    Ok(Explanation {
        code: Code::parse(code)?,
        meaning: name.clone(),
        name,
        priority,
        causes: required_texts(causes, &msg!("fault.causes"))?,
        remedies: required_texts(remedies, &msg!("fault.remedies"))?,
        clearing: cleared_by_hand(),
    })
}
