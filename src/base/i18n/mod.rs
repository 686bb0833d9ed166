//! English and Indonesian. The texts are in `config/locales`.

use std::cell::Cell;
use std::{env, fmt};

use serde::{Deserialize, Serialize};

use crate::base::input;

/// A [`Text`] in both languages, for whatever is stored or sent to another process.
macro_rules! msg {
    ($key:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::base::i18n::Text::in_both(|| t!($key $(, $name = $value)*))
    };
}

/// A `String` in the language of this thread.
macro_rules! t {
    ($key:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::base::i18n::translate($key, &[$(stringify!($name)),*], &[$($value.to_string()),*])
    };
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Lang {
    #[default]
    En,
    Id,
}

thread_local! {
    static CURRENT: Cell<Lang> = const { Cell::new(Lang::En) };
}

impl Lang {
    pub fn current() -> Self {
        CURRENT.get()
    }

    pub fn select(self) {
        CURRENT.set(self);
    }

    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        let before = CURRENT.replace(self);
        let result = work();
        before.select();
        result
    }

    pub fn other(self) -> Self {
        match self {
            Self::En => Self::Id,
            Self::Id => Self::En,
        }
    }

    pub fn code(self) -> &'static str {
        match self {
            Self::En => "en",
            Self::Id => "id",
        }
    }

    pub fn of_locale() -> Self {
        let mut settings = ["LC_ALL", "LC_MESSAGES", "LANG"]
            .iter()
            .filter_map(|name| env::var(name).ok());
        match settings.find(|value| !value.is_empty()) {
            Some(locale) if locale.starts_with("id") => Self::Id,
            _ => Self::En,
        }
    }
}

/// Each key with its English and its Indonesian, sorted by key. `build.rs` writes it.
static TEXTS: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/texts.rs"));

/// An unknown key stands for itself.
fn template(key: &str) -> &str {
    let Ok(index) = TEXTS.binary_search_by_key(&key, |(known, ..)| known) else {
        return key;
    };
    let (_, english, indonesian) = TEXTS[index];
    match Lang::current() {
        Lang::En => english,
        Lang::Id => indonesian,
    }
}

/// Fills each `%{name}` with its value. A value is never searched for placeholders: it may be a user's text.
pub fn translate(key: &str, names: &[&str], values: &[String]) -> String {
    let mut pieces = template(key).split("%{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once('}').unwrap_or_default();
        match names.iter().zip(values).find(|(known, _)| **known == name) {
            Some((_, value)) => text.extend([value, rest]),
            None => text.extend(["%{", piece]),
        }
    }
    text
}

/// Words in both languages. Displaying it picks the language of this thread.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Text {
    pub en: String,
    pub id: String,
}

impl Text {
    pub fn in_both(write: impl Fn() -> String) -> Self {
        Self {
            en: Lang::En.during(&write),
            id: Lang::Id.during(&write),
        }
    }

    /// For what a person typed, which has no translation.
    pub fn same(words: impl Into<String>) -> Self {
        let en = words.into();
        Self { id: en.clone(), en }
    }

    pub fn as_str(&self) -> &str {
        match Lang::current() {
            Lang::En => &self.en,
            Lang::Id => &self.id,
        }
    }

    pub fn join(parts: &[Self], separator: &str) -> Self {
        Self::in_both(|| {
            parts
                .iter()
                .map(Self::as_str)
                .collect::<Vec<_>>()
                .join(separator)
        })
    }

    /// Whether either language says exactly this, ignoring case.
    pub fn is(&self, words: &str) -> bool {
        [&self.en, &self.id]
            .iter()
            .any(|own| input::same_words(own, words))
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

#[cfg(test)]
mod tests;
