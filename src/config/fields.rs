//! Reading a TOML file key by key, so that every mistake is reported with its line and its cure.

use std::cell::RefCell;
use std::fmt::Display;
use std::ops::RangeInclusive;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::source::Source;
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::input;

pub struct Document<'a> {
    source: &'a Source,
    problems: RefCell<Vec<Problem>>,
}

impl Document<'_> {
    pub fn read<T>(
        source: &Source,
        read: impl FnOnce(&Fields<'_>) -> T,
    ) -> Result<T, Vec<Problem>> {
        let document = Document {
            source,
            problems: RefCell::default(),
        };
        let value = match DeTable::parse(&source.text) {
            Ok(table) => Some(document.within(table.get_ref(), 0, read)),
            Err(error) => {
                let message = msg!("config.syntax", error = error.message());
                document.complain(error.span().map_or(0, |span| span.start), message);
                None
            }
        };
        let mut problems = document.problems.into_inner();
        problems.sort_by_key(|problem| problem.line);
        value.filter(|_| problems.is_empty()).ok_or(problems)
    }

    fn complain(&self, offset: usize, cause: impl Into<Error>) {
        let line = self
            .source
            .text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count()
            + 1;
        self.problems
            .borrow_mut()
            .push(Problem::new(&self.source.path, Some(line), cause));
    }

    /// Any key that `read` never asks for is unknown.
    fn within<T>(
        &self,
        table: &DeTable<'_>,
        offset: usize,
        read: impl FnOnce(&Fields<'_>) -> T,
    ) -> T {
        let fields = Fields {
            document: self,
            table,
            offset,
            asked: RefCell::default(),
        };
        let value = read(&fields);
        let asked = fields.asked.into_inner();
        for key in table.keys().filter(|key| {
            !asked
                .iter()
                .any(|known| known.eq_ignore_ascii_case(key.get_ref()))
        }) {
            let name = input::excerpt(key.get_ref());
            let message = match input::nearest(&name, asked.iter().copied()) {
                Some(meant) => msg!("config.misspelt", key = name, meant = meant),
                None => msg!("config.unknown_key", key = name, known = asked.join(", ")),
            };
            self.complain(key.span().start, message);
        }
        value
    }
}

/// One table. A getter gives nothing if the key is absent or wrong, and reports it if it is wrong.
pub struct Fields<'a> {
    document: &'a Document<'a>,
    table: &'a DeTable<'a>,
    offset: usize,
    asked: RefCell<Vec<&'static str>>,
}

type Value<'a> = Spanned<DeValue<'a>>;

fn number_of(value: &DeValue<'_>) -> Option<f64> {
    match value {
        DeValue::Integer(whole) => i64::from_str_radix(whole.as_str(), whole.radix())
            .ok()
            .map(|whole| whole as f64),
        DeValue::Float(float) => float
            .as_str()
            .parse()
            .ok()
            .filter(|number: &f64| number.abs() < 1e12),
        DeValue::String(text) => input::amount(text).ok(),
        _ => None,
    }
}

impl<'a> Fields<'a> {
    pub fn file_name(&self) -> &str {
        &self.document.source.name
    }

    fn find(&self, key: &'static str) -> Option<&'a Value<'a>> {
        let mut asked = self.asked.borrow_mut();
        if !asked.contains(&key) {
            asked.push(key);
        }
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

    /// At the key's line, or at the table's if the key is absent.
    pub fn complain(&self, key: &'static str, cause: impl Into<Error>) {
        self.document.complain(
            self.find(key)
                .map_or(self.offset, |value| value.span().start),
            cause,
        );
    }

    pub fn require(&self, keys: &[&'static str]) {
        for key in keys.iter().filter(|key| !self.has(key)) {
            self.complain(key, msg!("config.missing", key = key));
        }
    }

    fn get<T>(
        &self,
        key: &'static str,
        convert: impl FnOnce(&'a Value<'a>) -> Option<T>,
        wanted: impl FnOnce() -> Text,
    ) -> Option<T> {
        let converted = convert(self.find(key)?);
        if converted.is_none() {
            let wanted = wanted();
            self.complain(key, msg!("config.wrong_type", key = key, wanted = wanted));
        }
        converted
    }

    /// Exactly as written, with any control characters: for what is sent to an instrument.
    pub fn raw_string(&self, key: &'static str) -> Option<String> {
        self.get(
            key,
            |value| value.get_ref().as_str().map(String::from),
            || msg!("config.a_string"),
        )
    }

    pub fn string(&self, key: &'static str) -> Option<String> {
        self.raw_string(key).map(|text| input::clean(&text))
    }

    pub fn is_string(&self, key: &'static str) -> bool {
        self.find(key).is_some_and(|value| value.get_ref().is_str())
    }

    pub fn parsed<T, E: Into<Error>>(
        &self,
        key: &'static str,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Option<T> {
        parse(&self.raw_string(key)?)
            .map_err(|message| self.complain(key, message))
            .ok()
    }

    pub fn flag(&self, key: &'static str) -> Option<bool> {
        self.get(
            key,
            |value| value.get_ref().as_bool(),
            || msg!("config.a_flag"),
        )
    }

    pub fn number(&self, key: &'static str) -> Option<f64> {
        self.get(
            key,
            |value| number_of(value.get_ref()),
            || msg!("config.a_number"),
        )
    }

    pub fn positive(&self, key: &'static str) -> Option<f64> {
        self.get(
            key,
            |value| number_of(value.get_ref()).filter(|number| *number > 0.0),
            || msg!("config.a_positive"),
        )
    }

    pub fn whole<T: TryFrom<i64> + PartialOrd + Display>(
        &self,
        key: &'static str,
        range: RangeInclusive<T>,
    ) -> Option<T> {
        let convert = |value: &Value<'_>| {
            let number = number_of(value.get_ref()).filter(|number| number.fract() == 0.0)?;
            T::try_from(number as i64)
                .ok()
                .filter(|whole| range.contains(whole))
        };
        self.get(key, convert, || {
            msg!("config.a_whole", min = range.start(), max = range.end())
        })
    }

    pub fn choice<T: Clone>(&self, key: &'static str, options: &[(&str, T)]) -> Option<T> {
        let plain = |word: &str| word.trim().to_lowercase().replace(['-', '_', ' '], "");
        let convert = |value: &Value<'_>| {
            let word = plain(value.get_ref().as_str()?);
            options
                .iter()
                .find(|(name, _)| plain(name) == word)
                .map(|(_, option)| option.clone())
        };
        let names = || {
            options
                .iter()
                .map(|(name, _)| format!("\"{name}\""))
                .collect::<Vec<_>>()
                .join(", ")
        };
        self.get(key, convert, || msg!("config.one_of", names = names()))
    }

    fn text_of(&self, value: &Value<'_>) -> Option<Text> {
        let text = match value.get_ref() {
            DeValue::String(words) => Text::same(input::clean(words)),
            DeValue::Table(table) => match self.document.within(table, value.span().start, |both| {
                (both.string("en"), both.string("id"))
            }) {
                (Some(en), Some(id)) => Text { en, id },
                (en, id) => Text::same(en.or(id)?),
            },
            _ => return None,
        };
        (!text.en.is_empty() && !text.id.is_empty()).then_some(text)
    }

    /// One string for both languages, or `key.en` and `key.id`.
    pub fn text(&self, key: &'static str) -> Option<Text> {
        self.get(key, |value| self.text_of(value), || msg!("config.a_text"))
    }

    pub fn texts(&self, key: &'static str) -> Vec<Text> {
        let convert = |value: &Value<'_>| match value.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| self.text_of(item)).collect(),
            _ => self.text_of(value).map(|text| vec![text]),
        };
        self.get(key, convert, || msg!("config.a_list"))
            .unwrap_or_default()
    }

    pub fn table<T>(&self, key: &'static str, read: impl FnOnce(&Fields<'_>) -> T) -> Option<T> {
        let convert = |value: &Value<'_>| {
            Some(
                self.document
                    .within(value.get_ref().as_table()?, value.span().start, read),
            )
        };
        self.get(key, convert, || msg!("config.a_table"))
    }

    pub fn tables<T>(&self, key: &'static str, mut read: impl FnMut(&Fields<'_>) -> T) -> Vec<T> {
        let convert = |value: &Value<'_>| {
            let items = value.get_ref().as_array()?.iter();
            items
                .map(|item| {
                    Some(self.document.within(
                        item.get_ref().as_table()?,
                        item.span().start,
                        &mut read,
                    ))
                })
                .collect()
        };
        self.get(key, convert, || msg!("config.a_table_list"))
            .unwrap_or_default()
    }

    /// Stops unknown keys being reported where an earlier mistake makes it impossible to tell.
    pub fn excuse(&self, keys: &[&'static str]) {
        keys.iter().for_each(|key| _ = self.find(key));
    }
}
