//! Printing lists, tables and documents in the format that the flags ask for.

use std::path::Path;

use super::Context;
use crate::base::files;
use crate::base::tabular::write::Table;
use crate::cli::options::Format;
use crate::cli::output::{CommandResult, print_notice, wrote};
use crate::documents::exports::{self, Exported};
use crate::documents::lists::{Listed, listing};
use crate::documents::{self, Document};

impl Context {
    /// Prints aligned text, unless a flag asks for an export.
    pub fn list<T: Listed + Exported>(&mut self, items: &[T], format: &Format) -> CommandResult {
        if format.is_export() || self.out.json {
            let table = exports::table(items, self.render_context());
            return self.export(&[table], format);
        }
        if items.is_empty() {
            print_notice(t!("word.none"));
            return Ok(());
        }
        self.mark_simulated()?;
        self.out.lines(listing(items, self.render_context()).text())
    }

    /// Saves the tables if a file is named. Otherwise prints the first one, as JSON or CSV.
    pub fn export(&mut self, tables: &[Table], format: &Format) -> CommandResult {
        if let Some(path) = &format.out {
            documents::save_tables(path, tables)?;
            wrote(path);
            return Ok(());
        }
        let Some(table) = tables.first() else {
            return Ok(());
        };
        if format.csv || !self.out.json {
            return self.out.bytes(&table.csv()?);
        }
        for object in table.objects() {
            self.out.object(&object)?;
        }
        Ok(())
    }

    /// Saves the document as HTML if a file is named. Otherwise prints it as text.
    pub fn document(&mut self, document: &Document, html: Option<&Path>) -> CommandResult {
        if html.is_some() {
            let page = document.html(self.render_context());
            return self.save_or_print(&page, html);
        }
        self.mark_simulated()?;
        self.out.lines(document.text())
    }

    /// Saves the text if a file is named. Otherwise prints it unchanged.
    pub fn save_or_print(&mut self, text: &str, file: Option<&Path>) -> CommandResult {
        let Some(path) = file else {
            return self.out.bytes(text.as_bytes());
        };
        files::write(path, text.as_bytes())?;
        wrote(path);
        Ok(())
    }

    fn mark_simulated(&mut self) -> CommandResult {
        if self.home.is_simulated() {
            self.out.line(t!("demo.document"))?;
        }
        Ok(())
    }
}
