//! Opening a backup, and checking it against its manifest.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::{Component, Path, PathBuf};

use zip::ZipArchive;

use super::manifest::{MANIFEST_FILE, Manifest, copy_with_checksum};
use super::{BackupError, SHOP_FOLDERS};
use crate::base::files::{self, MIB, Problem};
use crate::records::folder::{FORMAT_FILE, Format, MAX_FORMAT_BYTES};
use crate::records::journal::{self, Position, Reader};
use crate::records::verify::{Flaw, Survey};

const MAX_MANIFEST_BYTES: u64 = 64 * MIB;

/// A backup file that is open for reading.
pub struct Archive {
    pub(super) path: PathBuf,
    zip: ZipArchive<File>,
    pub manifest: Manifest,
}

impl Archive {
    /// Reads only the manifest.
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        let file = File::open(path).map_err(files::unreadable(path))?;
        Self::read_manifest(file, path).map_err(bad_archive(path))
    }

    fn read_manifest(file: File, path: &Path) -> io::Result<Self> {
        let mut zip = ZipArchive::new(file)?;
        let entry = zip.by_name(MANIFEST_FILE)?.take(MAX_MANIFEST_BYTES);
        let manifest = serde_json::from_reader(BufReader::new(entry))?;
        Ok(Self {
            path: path.to_owned(),
            zip,
            manifest,
        })
    }

    /// Reads all of it, and writes nothing.
    pub fn check(path: &Path, simulated: bool) -> Result<Self, Problem> {
        let mut archive = Self::open(path)?;
        for name in archive.file_names() {
            archive
                .unpack(&name, &mut io::sink())
                .map_err(bad_archive(path))?;
        }
        let format = archive.read_format().map_err(bad_archive(path))?;
        Format::parse(&format, simulated).map_err(|error| error.at(path))?;
        let flaw = archive.first_flaw().map_err(bad_archive(path))?;
        if let Some(flaw) = flaw
            && archive.manifest.damage.is_none()
        {
            return Err(BackupError::DamagedJournal(flaw.message).at(path));
        }
        Ok(archive)
    }

    pub(super) fn file_names(&self) -> Vec<String> {
        self.manifest.files.keys().cloned().collect()
    }

    /// Fails if the file lies outside a shop's folders, or is not as the manifest says.
    pub(super) fn unpack(&mut self, name: &str, sink: &mut dyn Write) -> io::Result<()> {
        let invalid = || io::Error::new(io::ErrorKind::InvalidData, name);
        if !belongs_in_a_shop(name) {
            return Err(invalid());
        }
        let expected = self.manifest.files.get(name).ok_or_else(invalid)?;
        // One byte more shows a file that is longer than it should be.
        let limit = expected.length.saturating_add(1);
        let entry = self.zip.by_name(name)?.take(limit);
        if copy_with_checksum(entry, sink)? != *expected {
            return Err(invalid());
        }
        Ok(())
    }

    fn read_format(&mut self) -> io::Result<Vec<u8>> {
        let entry = self.zip.by_name(&format!("data/{FORMAT_FILE}"))?;
        let mut bytes = Vec::new();
        entry.take(MAX_FORMAT_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn first_flaw(&mut self) -> io::Result<Option<Flaw>> {
        let name = format!("data/{}", journal::FILE_NAME);
        let Some(checksum) = self.manifest.files.get(&name) else {
            return Ok(None);
        };
        let entry = BufReader::new(self.zip.by_name(&name)?);
        let reader = Reader::new(entry, Position::default());
        let survey = Survey::of_journal(reader, checksum.length, &mut |_| ())?;
        Ok(survey.flaws.into_iter().next())
    }
}

/// For `map_err`.
fn bad_archive(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| BackupError::BadArchive(error).at(path)
}

fn belongs_in_a_shop(name: &str) -> bool {
    let Some((top_folder, _)) = name.split_once('/') else {
        return false;
    };
    let mut parts = Path::new(name).components();
    SHOP_FOLDERS.contains(&top_folder) && parts.all(|part| matches!(part, Component::Normal(_)))
}
