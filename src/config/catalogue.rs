//! `faults/*.toml`: fault codes with their causes and remedies.

use super::fields::Fields;
use crate::faults::{Code, Explanation, Priority};

const PRIORITIES: [(&str, Priority); 3] =
    [("low", Priority::Low), ("medium", Priority::Medium), ("high", Priority::High)];

/// `priority` and `clearing` at the top of a file hold for each fault that gives none.
pub fn read(fields: &Fields<'_>) -> Vec<Explanation> {
    let usual_priority = fields.choice("priority", &PRIORITIES).unwrap_or(Priority::Medium);
    let usual_clearing = fields.text("clearing").unwrap_or_else(by_hand);
    let explanations = fields.tables("fault", |fault| {
        fault.require(&["code", "name", "remedies"]);
        let name = fault.text("name").unwrap_or_default();
        let meaning = fault.text("meaning").unwrap_or_else(|| name.clone());
        let priority = fault.choice("priority", &PRIORITIES).unwrap_or(usual_priority);
        let (causes, remedies) = (fault.texts("causes"), fault.texts("remedies"));
        let clearing = fault.text("clearing").unwrap_or_else(|| usual_clearing.clone());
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

pub fn by_hand() -> crate::i18n::Text {
    msg!("fault.by_hand")
}
