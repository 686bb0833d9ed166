//! Keeping the records whole when another program changes the journal or the data folder while they are open.
//!
//! The open records win. Whatever else is found in the journal's place is kept under another name.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::error::disk_failure;
use super::journal::{self, Reader};
use super::mirror::{Comparison, Contents, Mirror};
use super::store::catch_panic;
use super::{Records, index};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;

/// Replaces the journal in one step. Gives the new name of the file that was there, if it is kept.
fn write_back(
    contents: &Contents<'_>,
    path: &Path,
    found: Comparison,
) -> Result<Option<PathBuf>, Problem> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let aside = match found {
        Comparison::Prefix => None,
        Comparison::Complete | Comparison::Different => {
            Some(files::unused_name(&path.with_extension("found")))
        }
    };
    files::write_with(&path, |draft| {
        contents.write_to(draft)?;
        draft.sync_all()?;
        // A link leaves no moment without a journal, but not every disk has links.
        if let Some(aside) = &aside
            && fs::hard_link(&path, aside).is_err()
        {
            fs::rename(&path, aside)?;
        }
        Ok(())
    })?;
    Ok(aside)
}

impl Records {
    /// Notices and repairs any change from outside. Says whether there was one.
    pub fn recover(&mut self) -> Result<bool, Problem> {
        if self.index_is_current() && self.folder.is_in_place() && self.mirror.is_current() {
            self.mirror.copy_more();
            return Ok(false);
        }
        self.recover_files()?;
        if !self.try_catch_up() {
            self.rebuild("the records were changed from outside".into(), &mut |_| ())?;
        }
        Ok(true)
    }

    fn index_is_current(&self) -> bool {
        !self.index_is_stale && self.position().offset == self.mirror.length()
    }

    /// Says whether the index is up to date afterwards.
    fn try_catch_up(&mut self) -> bool {
        if self.index_is_stale {
            return false;
        }
        let replayed = catch_panic(|| index::catch_up(&mut self.store, &self.journal, &mut |_| ()));
        replayed.is_ok() && self.index_is_current()
    }

    /// Afterwards the folder is ours and the journal holds every record, but the index may be behind.
    pub(super) fn recover_files(&mut self) -> Result<(), Problem> {
        if !self.folder.is_in_place() {
            self.index_is_stale = true;
            self.folder.reclaim()?;
            self.report_repair(msg!(
                "records.folder_replaced",
                path = self.folder.path.display()
            ));
        }
        if self.mirror.is_current() {
            return Ok(());
        }
        self.journal.close();
        self.folder.prepare()?;
        let path = self.journal.path.clone();
        let Some(contents) = self.mirror.contents() else {
            return self.recover_without_copy();
        };
        let comparison = contents.compare(&path).map_err(disk_failure(&path))?;
        if comparison == Comparison::Complete
            && let Some(end) = self.end_of_continuation().map_err(disk_failure(&path))?
        {
            return self.adopt(end);
        }
        let aside = write_back(&contents, &path, comparison)?;
        self.mirror.adopt(contents.length());
        match aside {
            Some(aside) => self.report_damage(msg!(
                "records.set_aside",
                file = journal::FILE_NAME,
                path = aside.display()
            )),
            None => self.report_repair(msg!("records.written_back", file = journal::FILE_NAME)),
        }
        Ok(())
    }

    /// The journal's length, if all that lies past the index's position is records that continue the chain.
    fn end_of_continuation(&self) -> io::Result<Option<u64>> {
        let mut reader = Reader::open(&self.journal.path, self.position().clone())?;
        while let Some(line) = reader.next_line()? {
            if !line.damage.is_empty() {
                return Ok(None);
            }
        }
        let end = reader.position.offset;
        Ok((end == self.journal.length()).then_some(end))
    }

    /// Accepts the file that is now at the path as the journal.
    fn adopt(&mut self, end: u64) -> Result<(), Problem> {
        // Whoever made the file may have left it in the cache, and later records will depend on it.
        self.journal
            .sync()
            .map_err(disk_failure(&self.journal.path))?;
        self.mirror.adopt(end);
        Ok(())
    }

    /// Goes on from what is there, as a new start would. The old index is kept if it knows more.
    fn recover_without_copy(&mut self) -> Result<(), Problem> {
        if self.journal.holds(self.position())
            && let Some(end) = self
                .end_of_continuation()
                .map_err(disk_failure(&self.journal.path))?
        {
            return self.adopt(end);
        }
        self.index_is_stale = true;
        self.mirror = Mirror::new(&self.journal.path, self.journal.length());
        self.report_damage(msg!("records.overwritten", file = journal::FILE_NAME));
        Ok(())
    }

    fn report_repair(&mut self, what: Text) {
        tracing::warn!("{}", what.en);
        if !self.repairs.contains(&what) {
            self.repairs.push(what);
        }
    }

    fn report_damage(&mut self, what: Text) {
        tracing::error!("{}", what.en);
        self.unrecorded_damage = Some(what);
    }
}
