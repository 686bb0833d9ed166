//! The options of a choice step.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;

/// One option: the words that the operator reads, and the values that a tool takes from it.
///
/// With no values it is stored as a bare [`Text`], so that a procedure's revision does not change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ChoiceOption {
    #[serde(flatten)]
    pub text: Text,
    /// One of the words that the step's tool knows, such as `mild-steel`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    #[serde(rename = "size_mm", default, skip_serializing_if = "Option::is_none")]
    pub size: Option<Millimetres>,
}

impl ChoiceOption {
    pub fn has_values(&self) -> bool {
        self.value.is_some() || self.size.is_some()
    }

    /// By its words in either language, or else by its number, counted from one.
    pub fn find<'a>(options: &'a [Self], typed: &str) -> Option<&'a Self> {
        if let Some(option) = options.iter().find(|option| option.text.is(typed)) {
            return Some(option);
        }
        let number: usize = typed.trim().parse().ok()?;
        options.get(number.checked_sub(1)?)
    }

    /// Asks for one of the options.
    pub fn prompt(options: &[Self]) -> String {
        let texts: Vec<&str> = options.iter().map(|option| option.text.as_str()).collect();
        t!("sop.demand_choice", options = texts.join(" / "))
    }
}

impl From<Text> for ChoiceOption {
    fn from(text: Text) -> Self {
        Self {
            text,
            value: None,
            size: None,
        }
    }
}

impl fmt::Display for ChoiceOption {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(formatter)
    }
}
