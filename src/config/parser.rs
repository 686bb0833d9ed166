//! Parsing one TOML file, and collecting its problems by line.

use std::cell::RefCell;

use toml::de::DeTable;

use super::error::ConfigError;
use super::fields::Fields;
use super::source::Source;
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::input;

/// A file that is being read, and the problems found in it so far.
pub(super) struct FileParser<'a> {
    source: &'a Source,
    problems: RefCell<Vec<Problem>>,
}

/// Runs `read` on the file's top table. Any problem fails the whole file.
pub(super) fn parse<T>(
    source: &Source,
    read: impl FnOnce(&Fields<'_>) -> T,
) -> Result<T, Vec<Problem>> {
    let parser = FileParser {
        source,
        problems: RefCell::default(),
    };
    let table = match DeTable::parse(&source.text) {
        Ok(table) => table,
        Err(error) => {
            let offset = error.span().unwrap_or_default().start;
            parser.report(offset, ConfigError::Syntax(error.message().to_owned()));
            return Err(parser.problems.into_inner());
        }
    };
    let value = Fields::read_table(&parser, table.get_ref(), 0, read);
    let mut problems = parser.problems.into_inner();
    if problems.is_empty() {
        return Ok(value);
    }
    problems.sort_by_key(|problem| problem.line);
    Err(problems)
}

impl FileParser<'_> {
    pub(super) fn file_name(&self) -> &str {
        &self.source.name
    }

    /// Records a problem at the line that holds this byte.
    pub(super) fn report(&self, offset: usize, cause: impl Into<Error>) {
        let bytes_before = self.source.text.bytes().take(offset);
        let line = bytes_before.filter(|byte| *byte == b'\n').count() + 1;
        let problem = Problem::new(&self.source.path, Some(line), cause);
        self.problems.borrow_mut().push(problem);
    }

    pub(super) fn report_unknown_keys(&self, table: &DeTable<'_>, known: &[&'static str]) {
        for name in table.keys() {
            if known
                .iter()
                .any(|key| key.eq_ignore_ascii_case(name.get_ref()))
            {
                continue;
            }
            let key = input::excerpt(name.get_ref());
            let error = match input::nearest(&key, known.iter().copied()) {
                Some(meant) => ConfigError::MisspeltKey {
                    key,
                    meant: meant.to_owned(),
                },
                None => ConfigError::UnknownKey {
                    key,
                    known: known.to_vec(),
                },
            };
            self.report(name.span().start, error);
        }
    }
}
