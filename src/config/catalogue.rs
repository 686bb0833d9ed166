//! `faults/*.toml`: fault codes with their causes and remedies.

use super::ConfigError;
use super::fields::Fields;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::domain::faults::{Code, Explanation, Firmware, FullCode, Priority};

const PRIORITIES: [(&str, Priority); 3] = [
    ("low", Priority::Low),
    ("medium", Priority::Medium),
    ("high", Priority::High),
];

/// The keys at the top of a file, which hold for each fault that does not give its own.
struct Defaults {
    firmware: Option<Firmware>,
    priority: Priority,
    clearing: Text,
}

fn cleared_by_hand() -> Text {
    msg!("fault.by_hand")
}

pub(super) fn read(fields: &Fields<'_>) -> Vec<Explanation> {
    let priority = fields.choice("priority", &PRIORITIES);
    let defaults = Defaults {
        firmware: read_firmware(fields),
        priority: priority.unwrap_or(Priority::Medium),
        clearing: fields.text("clearing").unwrap_or_else(cleared_by_hand),
    };
    let explanations = fields.tables("fault", |fault| read_fault(fault, &defaults));
    explanations.into_iter().flatten().collect()
}

fn read_firmware(fields: &Fields<'_>) -> Option<Firmware> {
    let options = Firmware::ALL.map(|firmware| (firmware.name(), firmware));
    fields.choice("firmware", &options)
}

/// The entry's `code`, and those under `also` that are cured in the same way.
fn read_codes(fields: &Fields<'_>) -> Vec<Code> {
    let mut codes = Vec::from_iter(fields.parsed("code", Code::parse));
    for text in fields.texts("also") {
        match Code::parse(&text.en) {
            Ok(code) => codes.push(code),
            Err(error) => fields.report("also", error),
        }
    }
    codes
}

fn read_fault(fields: &Fields<'_>, defaults: &Defaults) -> Vec<Explanation> {
    fields.require(&["code", "name", "remedies"]);
    let name = fields.text("name").unwrap_or_default();
    let meaning = fields.text("meaning").unwrap_or_else(|| name.clone());
    let priority = fields.choice("priority", &PRIORITIES);
    let causes = fields.texts("causes");
    let remedies = fields.texts("remedies");
    let clearing = fields.text("clearing");
    let clearing = clearing.unwrap_or_else(|| defaults.clearing.clone());
    let firmware = read_firmware(fields).or(defaults.firmware);
    let mut explanations = Vec::new();
    for code in read_codes(fields) {
        let FullCode { code, firmware } = FullCode::new(code, firmware);
        explanations.push(Explanation {
            code,
            firmware,
            name: name.clone(),
            meaning: meaning.clone(),
            priority: priority.unwrap_or(defaults.priority),
            causes: causes.clone(),
            remedies: remedies.clone(),
            clearing: clearing.clone(),
        });
    }
    explanations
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
    let FullCode { code, firmware } = FullCode::parse(code)?;
    Ok(Explanation {
        code,
        firmware,
        meaning: name.clone(),
        name,
        priority,
        causes: required_texts(causes, &msg!("fault.causes"))?,
        remedies: required_texts(remedies, &msg!("fault.remedies"))?,
        clearing: cleared_by_hand(),
    })
}
