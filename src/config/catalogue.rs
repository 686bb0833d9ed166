//! `faults/*.toml`: fault codes with their causes and remedies.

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

/// `priority` and `clearing` at the top of a file hold for each fault that gives none.
pub(super) fn read(fields: &Fields<'_>) -> Vec<Explanation> {
    let usual_priority = fields
        .choice("priority", &PRIORITIES)
        .unwrap_or(Priority::Medium);
    let usual_clearing = fields.text("clearing").unwrap_or_else(by_hand);
    let explanations = fields.tables("fault", |fault| {
        fault.require(&["code", "name", "remedies"]);
        let name = fault.text("name").unwrap_or_default();
        let meaning = fault.text("meaning").unwrap_or_else(|| name.clone());
        let priority = fault
            .choice("priority", &PRIORITIES)
            .unwrap_or(usual_priority);
        let (causes, remedies) = (fault.texts("causes"), fault.texts("remedies"));
        let clearing = fault
            .text("clearing")
            .unwrap_or_else(|| usual_clearing.clone());
        Some(Explanation {
            code: fault.parsed("code", Code::parse)?,
            name,
            meaning,
            priority,
            causes,
            remedies,
            clearing,
        })
    });
    explanations.into_iter().flatten().collect()
}

fn by_hand() -> Text {
    msg!("fault.by_hand")
}

/// A code that is typed in, and not written in a file.
pub fn typed(
    code: &str,
    name: &str,
    priority: Priority,
    causes: &[String],
    remedies: &[String],
) -> Result<Explanation, Error> {
    let words =
        |text: &str, what: &Text| input::required(text, MAX_TITLE_CHARS, what).map(Text::same);
    let list = |texts: &[String], what: Text| {
        texts
            .iter()
            .map(|text| words(text, &what))
            .collect::<Result<Vec<_>, _>>()
    };
    let name = words(name, &msg!("field.name"))?;
    if remedies.is_empty() {
        return Err(msg!("input.required", what = msg!("fault.remedies")).into());
    }
    Ok(Explanation {
        code: Code::parse(code)?,
        meaning: name.clone(),
        name,
        priority,
        causes: list(causes, msg!("fault.causes"))?,
        remedies: list(remedies, msg!("fault.remedies"))?,
        clearing: by_hand(),
    })
}
