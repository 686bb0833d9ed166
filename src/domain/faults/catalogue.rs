//! What each code means and what to do about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Code;
use crate::base::i18n::Text;
use crate::base::input;

/// How urgently a fault needs attention.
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

/// What one code means, and what to do about it.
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
        let mut texts = vec![&self.name, &self.meaning];
        texts.extend(&self.causes);
        texts.extend(&self.remedies);
        let mut words = vec![self.code.as_str()];
        for text in texts {
            words.push(&text.en);
            words.push(&text.id);
        }
        input::matches_search(&words.join(" "), search)
    }

    /// The same words with their translation, if this explanation has them.
    fn translated(&self, typed: Text) -> Text {
        let mut own_texts = self.causes.iter().chain(&self.remedies).chain([&self.name]);
        match own_texts.find(|own| own.is(&typed.en)) {
            Some(own) => own.clone(),
            None => typed,
        }
    }
}

/// The explanations of all the codes that the shop knows.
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
        let translated = |text| old.translated(text);
        Explanation {
            name: translated(typed.name),
            priority: typed.priority,
            causes: typed.causes.into_iter().map(translated).collect(),
            remedies: typed.remedies.into_iter().map(translated).collect(),
            ..old.clone()
        }
    }

    pub fn knows(&self, code: &Code) -> bool {
        self.0.contains_key(code)
    }

    pub fn explain(&self, code: &Code) -> Explanation {
        match self.0.get(code) {
            Some(known) => known.clone(),
            None => Explanation::unknown(code),
        }
    }

    pub fn name(&self, code: &Code) -> Text {
        match self.0.get(code) {
            Some(known) => known.name.clone(),
            None => msg!("fault.unknown"),
        }
    }

    /// The code itself if the search spells one, else all that have its words in either language.
    pub fn search(&self, search: &str) -> Vec<Explanation> {
        if search.contains(|c: char| c.is_ascii_digit())
            && let Ok(code) = Code::parse(search)
            && (self.knows(&code) || code.is_drive_alarm())
        {
            return vec![self.explain(&code)];
        }
        let found = self.0.values().filter(|known| known.matches(search));
        found.cloned().collect()
    }
}
