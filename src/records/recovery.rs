//! Keeping the records whole when another program changes the journal or the data folder while they are open.
//!
//! The open records win. Whatever else is found in the journal's place is kept under another name.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::journal::{self, Reader};
use super::mirror::{Comparison, Contents, Mirror};
use super::store::guarded;
use super::{Records, index};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;

/// Replaces the journal in one step. With `keep_found`, gives the new name of the file that was there.
fn write_back(
    contents: &Contents<'_>,
    path: &Path,
    keep_found: bool,
) -> Result<Option<PathBuf>, Problem> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let aside = keep_found.then(|| files::unused_name(&path.with_extension("found")));
    files::write_with(&path, |draft| {
        contents.write_to(draft)?;
        draft.sync_all()?;
        match &aside {
            // A link leaves no moment without a journal, but not every disk has links.
            Some(aside) => fs::hard_link(&path, aside).or_else(|_| fs::rename(&path, aside)),
            None => Ok(()),
        }
    })?;
    Ok(aside)
}

impl Records {
    /// Notices and mends any change from outside. Says whether there was one.
    pub fn recover(&mut self) -> Result<bool, Problem> {
        let index_is_level = !self.index_is_stale && self.position().offset == self.mirror.length();
        if index_is_level && self.folder.is_in_place() && self.mirror.is_current() {
            self.mirror.copy_more();
            return Ok(false);
        }
        self.recover_files()?;
        let caught_up = !self.index_is_stale
            && guarded(|| index::catch_up(&mut self.store, &self.journal, &mut |_| ())).is_ok()
            && self.position().offset == self.mirror.length();
        if !caught_up {
            self.rebuild("the records were changed from outside".into(), &mut |_| ())?;
        }
        Ok(true)
    }

    /// Afterwards the folder is ours and the journal holds every record, but the index may be behind.
    pub(super) fn recover_files(&mut self) -> Result<(), Problem> {
        if !self.folder.is_in_place() {
            self.index_is_stale = true;
            self.folder.reclaim()?;
            self.note_mended(msg!(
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
        let comparison = contents.compare(&path).map_err(files::failed(&path))?;
        if comparison == Comparison::Whole
            && let Some(end) = self.end_of_continuation().map_err(files::failed(&path))?
        {
            return self.adopt(end);
        }
        let aside = write_back(&contents, &path, comparison != Comparison::Shorter)?;
        self.mirror.adopt(contents.length());
        match aside {
            Some(aside) => self.note_damage(msg!(
                "records.set_aside",
                file = journal::FILE_NAME,
                path = aside.display()
            )),
            None => self.note_mended(msg!("records.written_back", file = journal::FILE_NAME)),
        }
        Ok(())
    }

    /// The journal's length, if all that lies past the index's position is records that carry the chain on.
    fn end_of_continuation(&self) -> io::Result<Option<u64>> {
        let mut reader = Reader::open(&self.journal.path, self.position().clone())?;
        while let Some(found) = reader.next_line()? {
            if !found.damage.is_empty() {
                return Ok(None);
            }
        }
        Ok(Some(reader.position.offset).filter(|end| *end == self.journal.length()))
    }

    fn adopt(&mut self, end: u64) -> Result<(), Problem> {
        // Whoever made the file may have left it in the cache, and later records will depend on it.
        self.journal
            .sync()
            .map_err(files::failed(&self.journal.path))?;
        self.mirror.adopt(end);
        Ok(())
    }

    /// Goes on from what is there, as a new start would. The old index is kept if it knows more.
    fn recover_without_copy(&mut self) -> Result<(), Problem> {
        if self.journal.holds(self.position())
            && let Some(end) = self
                .end_of_continuation()
                .map_err(files::failed(&self.journal.path))?
        {
            return self.adopt(end);
        }
        self.index_is_stale = true;
        self.mirror = Mirror::new(&self.journal.path, self.journal.length());
        self.note_damage(msg!("records.overwritten", file = journal::FILE_NAME));
        Ok(())
    }

    fn note_mended(&mut self, what: Text) {
        tracing::warn!("{}", what.en);
        if !self.repairs.contains(&what) {
            self.repairs.push(what);
        }
    }

    fn note_damage(&mut self, what: Text) {
        tracing::error!("{}", what.en);
        self.unrecorded_damage = Some(what);
    }
}
