//! What each code means and what to do about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Code;
use crate::base::i18n::Text;
use crate::base::input;

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
pub enum Priority {
    Low,
    Medium,
    High,
}

impl Priority {
    pub const ALL: [Self; 3] = [Self::Low, Self::Medium, Self::High];

    pub fn label(self) -> Text {
        match self {
            Self::Low => msg!("fault.low"),
            Self::Medium => msg!("fault.medium"),
            Self::High => msg!("fault.high"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    pub code: Code,
    pub name: Text,
    pub meaning: Text,
    pub priority: Priority,
    pub causes: Vec<Text>,
    pub remedies: Vec<Text>,
    pub clearing: Text,
}

impl Explanation {
    fn unknown(code: &Code) -> Self {
        let meaning = if code.is_drive_alarm() {
            msg!("fault.unassigned")
        } else {
            msg!("fault.not_listed")
        };
        Self {
            code: code.clone(),
            name: msg!("fault.unknown"),
            meaning,
            priority: Priority::Medium,
            causes: Vec::new(),
            remedies: vec![msg!("fault.unknown_compare"), msg!("fault.unknown_manual")],
            clearing: msg!("fault.unknown_clearing"),
        }
    }

    fn matches(&self, search: &str) -> bool {
        let texts = [&self.name, &self.meaning]
            .into_iter()
            .chain(&self.causes)
            .chain(&self.remedies);
        let words: String = texts
            .map(|text| format!(" {} {}", text.en, text.id))
            .collect();
        input::matches_search(&format!("{}{words}", self.code), search)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Catalogue(BTreeMap<Code, Explanation>);

impl Catalogue {
    /// A later explanation of a code replaces an earlier one.
    pub fn insert(&mut self, explanation: Explanation) {
        self.0.insert(explanation.code.clone(), explanation);
    }

    /// A typed explanation, keeping what the catalogue already says of the code and the translations that it has.
    pub fn merged(&self, typed: Explanation) -> Explanation {
        let Some(old) = self.0.get(&typed.code) else {
            return typed;
        };
        let known = |text: Text| {
            old.causes
                .iter()
                .chain(&old.remedies)
                .chain([&old.name])
                .find(|known| known.is(&text.en))
                .cloned()
                .unwrap_or(text)
        };
        let all_known = |texts: Vec<Text>| texts.into_iter().map(known).collect();
        Explanation {
            name: known(typed.name),
            priority: typed.priority,
            causes: all_known(typed.causes),
            remedies: all_known(typed.remedies),
            ..old.clone()
        }
    }

    pub fn knows(&self, code: &Code) -> bool {
        self.0.contains_key(code)
    }

    pub fn explain(&self, code: &Code) -> Explanation {
        self.0
            .get(code)
            .cloned()
            .unwrap_or_else(|| Explanation::unknown(code))
    }

    pub fn name(&self, code: &Code) -> Text {
        self.0
            .get(code)
            .map_or_else(|| msg!("fault.unknown"), |known| known.name.clone())
    }

    /// The code itself if the search spells one, else all that have its words in either language.
    pub fn search(&self, search: &str) -> Vec<Explanation> {
        let by_words = || {
            self.0
                .values()
                .filter(|known| known.matches(search))
                .cloned()
                .collect()
        };
        match Code::parse(search) {
            Ok(code)
                if search.contains(|c: char| c.is_ascii_digit())
                    && (self.knows(&code) || code.is_drive_alarm()) =>
            {
                vec![self.explain(&code)]
            }
            _ => by_words(),
        }
    }
}
