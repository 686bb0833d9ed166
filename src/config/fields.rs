//! Reading a TOML file key by key, so that every mistake is reported with its line and its remedy.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::{ConfigError, Expected};
use super::parser::FileParser;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input;

/// Larger numbers are taken for mistakes, and so are `inf` and `nan`.
const MAX_MAGNITUDE: f64 = 1e12;

type Value<'a> = Spanned<DeValue<'a>>;

/// One table. A getter gives `None` if the key is absent or wrong, and reports it if it is wrong.
pub struct Fields<'a> {
    parser: &'a FileParser<'a>,
    table: &'a DeTable<'a>,
    /// Where the table starts in the file, in bytes.
    offset: usize,
    /// The keys that have been asked for. Any other is unknown.
    known_keys: RefCell<Vec<&'static str>>,
}

/// A number may also be written in quotes.
fn to_number(value: &Value<'_>) -> Option<f64> {
    match value.get_ref() {
        DeValue::Integer(integer) => {
            let number = i64::from_str_radix(integer.as_str(), integer.radix()).ok()?;
            Some(number as f64)
        }
        DeValue::Float(float) => {
            let number: f64 = float.as_str().parse().ok()?;
            (number.abs() < MAX_MAGNITUDE).then_some(number)
        }
        DeValue::String(text) => input::amount(text).ok(),
        _ => None,
    }
}

/// Choices are compared without regard to case, spaces, hyphens and underscores.
fn normalized(choice: &str) -> String {
    choice.trim().to_lowercase().replace(['-', '_', ' '], "")
}

/// A text in only one language stands for both.
fn read_translations(fields: &Fields<'_>) -> Option<Text> {
    let english = fields.string("en");
    let indonesian = fields.string("id");
    match (english, indonesian) {
        (Some(en), Some(id)) => Some(Text { en, id }),
        (Some(only), None) | (None, Some(only)) => Some(Text::same(only)),
        (None, None) => None,
    }
}

impl<'a> Fields<'a> {
    /// Runs `read` on a table, and then reports each key that it never asked for.
    pub(super) fn read_table<T>(
        parser: &FileParser<'_>,
        table: &DeTable<'_>,
        offset: usize,
        read: impl FnOnce(&Fields<'_>) -> T,
    ) -> T {
        let fields = Fields {
            parser,
            table,
            offset,
            known_keys: RefCell::default(),
        };
        let value = read(&fields);
        parser.report_unknown_keys(table, &fields.known_keys.into_inner());
        value
    }

    /// The file's name without its extension, in lower case.
    pub fn file_name(&self) -> &str {
        self.parser.file_name()
    }

    fn mark_known(&self, key: &'static str) {
        let mut known_keys = self.known_keys.borrow_mut();
        if !known_keys.contains(&key) {
            known_keys.push(key);
        }
    }

    fn find(&self, key: &'static str) -> Option<&'a Value<'a>> {
        self.mark_known(key);
        self.table
            .iter()
            .find(|(name, _)| name.get_ref().eq_ignore_ascii_case(key))
            .map(|(_, value)| value)
    }

    pub fn has(&self, key: &'static str) -> bool {
        self.find(key).is_some()
    }

    /// As [`Fields::has`], but the key does not become a known one.
    pub fn contains(&self, key: &str) -> bool {
        self.table
            .keys()
            .any(|name| name.get_ref().eq_ignore_ascii_case(key))
    }

    /// Keeps these keys from being reported as unknown, where an earlier mistake hides their use.
    pub fn allow_keys(&self, keys: &[&'static str]) {
        for key in keys {
            self.mark_known(key);
        }
    }

    /// Reports a problem at the key's line, or at the table's if the key is absent.
    pub fn report(&self, key: &'static str, cause: impl Into<Error>) {
        let offset = match self.find(key) {
            Some(value) => value.span().start,
            None => self.offset,
        };
        self.parser.report(offset, cause);
    }

    pub fn require(&self, keys: &[&'static str]) {
        for key in keys {
            if !self.has(key) {
                self.report(key, ConfigError::MissingKey(key));
            }
        }
    }

    fn get<T>(
        &self,
        key: &'static str,
        convert: impl FnOnce(&'a Value<'a>) -> Option<T>,
        expected: impl FnOnce() -> Expected,
    ) -> Option<T> {
        let converted = convert(self.find(key)?);
        if converted.is_none() {
            let expected = expected();
            self.report(key, ConfigError::WrongType { key, expected });
        }
        converted
    }

    /// Exactly as written, with any control characters: for what is sent to an instrument.
    pub fn raw_string(&self, key: &'static str) -> Option<String> {
        let convert = |value: &Value<'_>| value.get_ref().as_str().map(String::from);
        self.get(key, convert, || Expected::String)
    }

    pub fn string(&self, key: &'static str) -> Option<String> {
        self.raw_string(key).map(|text| input::clean(&text))
    }

    pub fn is_string(&self, key: &'static str) -> bool {
        self.find(key).is_some_and(|value| value.get_ref().is_str())
    }

    /// A string, passed through a parser whose error is reported.
    pub fn parsed<T, E: Into<Error>>(
        &self,
        key: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        match parse(&self.raw_string(key)?) {
            Ok(value) => Some(value),
            Err(cause) => {
                self.report(key, cause);
                None
            }
        }
    }

    pub fn flag(&self, key: &'static str) -> Option<bool> {
        self.get(key, |value| value.get_ref().as_bool(), || Expected::Boolean)
    }

    pub fn number(&self, key: &'static str) -> Option<f64> {
        self.get(key, to_number, || Expected::Number)
    }

    pub fn positive(&self, key: &'static str) -> Option<f64> {
        let convert = |value: &Value<'_>| to_number(value).filter(|number| *number > 0.0);
        self.get(key, convert, || Expected::PositiveNumber)
    }

    /// An integer within the range.
    pub fn integer<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Option<T> {
        let convert = |value: &Value<'_>| {
            let number = to_number(value).filter(|number| number.fract() == 0.0)?;
            let integer = T::try_from(number as i64).ok()?;
            range.contains(&integer).then_some(integer)
        };
        self.get(key, convert, || Expected::Integer {
            min: range.start().to_string(),
            max: range.end().to_string(),
        })
    }

    /// The value of the option that the key names.
    pub fn choice<T: Clone>(&self, key: &'static str, options: &[(&str, T)]) -> Option<T> {
        let convert = |value: &Value<'_>| {
            let chosen = normalized(value.get_ref().as_str()?);
            let (_, option) = options
                .iter()
                .find(|(name, _)| normalized(name) == chosen)?;
            Some(option.clone())
        };
        self.get(key, convert, || {
            Expected::OneOf(options.iter().map(|(name, _)| name.to_string()).collect())
        })
    }

    /// One string for both languages, or `key.en` and `key.id`.
    pub fn text(&self, key: &'static str) -> Option<Text> {
        self.get(key, |value| self.to_text(value), || Expected::Text)
    }

    /// A list of texts, or a single one.
    pub fn texts(&self, key: &'static str) -> Vec<Text> {
        let convert = |value: &Value<'_>| match value.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| self.to_text(item)).collect(),
            _ => self.to_text(value).map(|text| vec![text]),
        };
        let texts = self.get(key, convert, || Expected::TextList);
        texts.unwrap_or_default()
    }

    fn to_text(&self, value: &Value<'_>) -> Option<Text> {
        let text = match value.get_ref() {
            DeValue::String(words) => Text::same(input::clean(words)),
            _ => self.read_nested(value, read_translations).flatten()?,
        };
        let is_complete = !text.en.is_empty() && !text.id.is_empty();
        is_complete.then_some(text)
    }

    /// Reads `[key]`.
    pub fn table<T>(&self, key: &'static str, read: impl FnOnce(&Fields<'_>) -> T) -> Option<T> {
        let convert = |value: &Value<'_>| self.read_nested(value, read);
        self.get(key, convert, || Expected::Table)
    }

    /// Reads each `[[key]]`.
    pub fn tables<T>(&self, key: &'static str, mut read: impl FnMut(&Fields<'_>) -> T) -> Vec<T> {
        let convert = |value: &Value<'_>| {
            let mut results = Vec::new();
            for item in value.get_ref().as_array()?.iter() {
                results.push(self.read_nested(item, &mut read)?);
            }
            Some(results)
        };
        let results = self.get(key, convert, || Expected::TableList);
        results.unwrap_or_default()
    }

    /// Gives `None` if the value is not a table.
    fn read_nested<T>(&self, value: &Value<'_>, read: impl FnOnce(&Fields<'_>) -> T) -> Option<T> {
        let table = value.get_ref().as_table()?;
        let offset = value.span().start;
        Some(Fields::read_table(self.parser, table, offset, read))
    }
}
