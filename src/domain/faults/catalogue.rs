//! What each code means and what to do about it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Code, Firmware, FullCode};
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
    /// The firmware on which the code has this meaning.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    pub name: Text,
    pub meaning: Text,
    pub priority: Priority,
    pub causes: Vec<Text>,
    pub remedies: Vec<Text>,
    pub clearing: Text,
}

impl Explanation {
    pub fn full_code(&self) -> FullCode {
        FullCode::new(self.code.clone(), self.firmware)
    }

    fn unknown(FullCode { code, firmware }: &FullCode) -> Self {
        let meaning = if code.is_drive_alarm() {
            msg!("fault.unassigned")
        } else {
            msg!("fault.not_listed")
        };
        Self {
            code: code.clone(),
            firmware: *firmware,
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
        words.extend(self.firmware.map(Firmware::name));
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
pub struct Catalogue(BTreeMap<FullCode, Explanation>);

impl Catalogue {
    /// A later explanation of a code replaces an earlier one.
    pub fn insert(&mut self, explanation: Explanation) {
        self.0.insert(explanation.full_code(), explanation);
    }

    /// A typed explanation, keeping what the catalogue already says of the code and the translations that it has.
    pub fn merged(&self, typed: Explanation) -> Explanation {
        let Some(old) = self.find(&typed.full_code()) else {
            return typed;
        };
        let translated = |text| old.translated(text);
        Explanation {
            firmware: typed.firmware,
            name: translated(typed.name),
            priority: typed.priority,
            causes: typed.causes.into_iter().map(translated).collect(),
            remedies: typed.remedies.into_iter().map(translated).collect(),
            ..old.clone()
        }
    }

    /// A firmware's own entry, or else stock GRBL's for a number that both give the same meaning.
    fn find(&self, code: &FullCode) -> Option<&Explanation> {
        let shared = || self.0.get(&code.clone().simplified());
        self.0.get(code).or_else(shared)
    }

    pub fn knows(&self, code: &FullCode) -> bool {
        self.find(code).is_some()
    }

    pub fn explain(&self, code: &FullCode) -> Explanation {
        match self.find(code) {
            Some(known) => Explanation {
                firmware: code.firmware,
                ..known.clone()
            },
            None => Explanation::unknown(code),
        }
    }

    pub fn name(&self, code: &FullCode) -> Text {
        match self.find(code) {
            Some(known) => known.name.clone(),
            None => msg!("fault.unknown"),
        }
    }

    /// What else a code that names no firmware can mean.
    pub fn other_meanings(&self, code: &FullCode) -> Vec<Explanation> {
        if code.firmware.is_some() {
            return Vec::new();
        }
        let others = code.on_other_firmwares();
        others
            .filter_map(|other| self.0.get(&other).cloned())
            .collect()
    }

    /// Each meaning of the code if the search spells one, else all that have its words in either language.
    pub fn search(&self, search: &str) -> Vec<Explanation> {
        if search.contains(|c: char| c.is_ascii_digit())
            && let Ok(code) = FullCode::parse(search)
        {
            let mut meanings = self.other_meanings(&code);
            if self.knows(&code) || code.code.is_drive_alarm() || code.firmware.is_some() {
                meanings.insert(0, self.explain(&code));
            }
            if !meanings.is_empty() {
                return meanings;
            }
        }
        let found = self.0.values().filter(|known| known.matches(search));
        found.cloned().collect()
    }
}
