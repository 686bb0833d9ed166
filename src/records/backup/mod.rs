//! A shop in one ZIP file. The journal only grows, so it can be copied while the console writes to it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use zip::ZipArchive;
use zip::write::SimpleFileOptions;

use super::curves;
use super::destination::{self, Disk};
use super::folder::{FORMAT_FILE, Folder, Format};
use super::identity::{self, Origin, Renamed};
use super::journal::{self, Journal, Position, Reader};
use super::verify::{Flaw, Survey};
use crate::base::clock::Time;
use crate::base::files::archive::write_zip;
use crate::base::files::{self, MIB, PRIVATE_MODE, Problem};
use crate::base::i18n::Text;
use crate::config::{self, Backups, Home};

const MANIFEST: &str = "bengkel-backup.json";
const MAX_MANIFEST_BYTES: u64 = 64 * MIB;
const PARTS: [&str; 2] = ["config", "data"];
const OWNER_ONLY_FOLDER: u32 = 0o700;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub made_at: Time,
    pub records: u64,
    /// What was already wrong with the records when they were copied.
    pub damage: Option<Text>,
    /// Each file's length and SHA-256.
    files: BTreeMap<String, (u64, String)>,
    /// The permissions of each file and folder. Older backups have none.
    #[serde(default)]
    modes: BTreeMap<String, u32>,
    #[serde(default)]
    origin: Option<Origin>,
}

/// A backup that has just been made.
pub struct Written {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub disk: Disk,
}

/// How to restore.
#[derive(Debug, Clone, Copy)]
pub struct RestoreOptions {
    /// Moves a shop that is there aside.
    pub replace: bool,
    /// The restored shop takes the place of the one that was backed up, wherever that was.
    pub same_station: bool,
}

/// What a restore did besides unpacking.
pub struct Restored {
    /// The folder in which the shop that was there is kept.
    pub aside: Option<PathBuf>,
    pub renamed: Option<Renamed>,
}

/// Gives the length and hash of what passed.
fn copy(source: impl Read, sink: &mut dyn Write) -> io::Result<(u64, String)> {
    let (mut source, mut hash, mut length) =
        (BufReader::with_capacity(1 << 16, source), Sha256::new(), 0);
    loop {
        let bytes = io::BufRead::fill_buf(&mut source)?;
        let count = bytes.len();
        if count == 0 {
            return Ok((length, hex::encode(hash.finalize())));
        }
        hash.update(bytes);
        sink.write_all(bytes)?;
        length += count as u64;
        io::BufRead::consume(&mut source, count);
    }
}

fn files_under(folder: &Path, depth: u32) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let expand = |path: PathBuf| match depth.checked_sub(1) {
        Some(depth) if path.is_dir() => files_under(&path, depth),
        _ => Vec::from_iter(path.is_file().then_some(path)),
    };
    paths.flat_map(expand).collect()
}

/// The name in the archive.
fn name_of(path: &Path, home: &Home) -> String {
    path.strip_prefix(home.root())
        .unwrap_or(path)
        .to_string_lossy()
        .into_owned()
}

pub fn write(home: &Home, backups: &Backups, target: &Path, now: Time) -> Result<Written, Problem> {
    let disk = destination::check(home, backups, files::folder_of(target))?;
    let data = home.data();
    let journal = Journal::in_folder(&data);
    Format::read(home)?.ok_or_else(|| Problem::new(home.root(), None, msg!("backup.nothing")))?;
    if target.is_file() && Archive::open(target).is_err() {
        return Err(Problem::new(target, None, msg!("backup.exists")));
    }
    let survey = Survey::of_folder(&data, journal.length(), &mut |_| ())?;
    let damage = survey.flaws.first().map(|flaw| flaw.message.clone());
    let mut manifest = Manifest {
        made_at: now,
        records: survey.records,
        damage,
        files: BTreeMap::new(),
        modes: BTreeMap::new(),
        origin: Some(Origin::of(home)),
    };
    let whole = [data.join(FORMAT_FILE)]
        .into_iter()
        .chain(files_under(&data.join(curves::FOLDER_NAME), 0))
        .chain(files_under(&home.config(), 3));
    let sources = whole
        .map(|path| (path, u64::MAX))
        .chain([(journal.path.clone(), survey.end.offset)]);
    // It holds the broker's password and the hashes of the PINs.
    files::write_with_mode(target, PRIVATE_MODE, |file| {
        write_zip(file, |zip| {
            let options = SimpleFileOptions::default().compression_level(Some(2));
            for (path, length) in sources.filter(|(path, _)| path.exists()) {
                for part in path.ancestors().take_while(|part| *part != home.root()) {
                    manifest
                        .modes
                        .insert(name_of(part, home), files::mode_of(&part.metadata()?));
                }
                let name = name_of(&path, home);
                let source = File::open(&path)?;
                let mode = files::mode_of(&source.metadata()?);
                zip.start_file(
                    &name,
                    options
                        .large_file(path == journal.path)
                        .unix_permissions(mode),
                )?;
                manifest.files.insert(name, copy(source.take(length), zip)?);
            }
            zip.start_file(MANIFEST, options)?;
            Ok(serde_json::to_writer_pretty(zip, &manifest)?)
        })
    })?;
    Ok(Written {
        path: target.to_owned(),
        manifest,
        disk,
    })
}

pub struct Archive {
    path: PathBuf,
    zip: ZipArchive<File>,
    pub manifest: Manifest,
}

fn unusable(path: &Path, why: impl ToString) -> Problem {
    Problem::new(path, None, msg!("backup.unusable", why = why.to_string()))
}

fn belongs_in_a_shop(name: &str) -> bool {
    let plain = Path::new(name)
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    plain
        && name
            .split_once('/')
            .is_some_and(|(part, _)| PARTS.contains(&part))
}

impl Archive {
    fn open(path: &Path) -> Result<Self, Problem> {
        let file = File::open(path).map_err(files::failed(path))?;
        let read = || -> io::Result<Self> {
            let mut zip = ZipArchive::new(file)?;
            let manifest = serde_json::from_reader(BufReader::new(
                zip.by_name(MANIFEST)?.take(MAX_MANIFEST_BYTES),
            ))?;
            Ok(Self {
                path: path.to_owned(),
                zip,
                manifest,
            })
        };
        read().map_err(|error| unusable(path, error))
    }

    fn unpack(&mut self, name: &str, sink: &mut dyn Write) -> io::Result<()> {
        let wrong = || io::Error::other(name.to_owned());
        let expected = self
            .manifest
            .files
            .get(name)
            .filter(|_| belongs_in_a_shop(name))
            .ok_or_else(wrong)?;
        let found = copy(
            self.zip.by_name(name)?.take(expected.0.saturating_add(1)),
            sink,
        )?;
        if found == *expected {
            Ok(())
        } else {
            Err(wrong())
        }
    }

    fn survey(&mut self) -> io::Result<Option<Flaw>> {
        let name = format!("data/{}", journal::FILE_NAME);
        let Some((length, _)) = self.manifest.files.get(&name) else {
            return Ok(None);
        };
        let reader = Reader::new(
            BufReader::new(self.zip.by_name(&name)?),
            Position::default(),
        );
        Ok(Survey::of(reader, *length, &mut |_| ())?
            .flaws
            .into_iter()
            .next())
    }

    /// Reads all of it, and writes nothing.
    pub fn check(path: &Path, simulated: bool) -> Result<Self, Problem> {
        let mut archive = Self::open(path)?;
        let (format_name, mut format) = (format!("data/{FORMAT_FILE}"), Vec::new());
        for name in archive.manifest.files.keys().cloned().collect::<Vec<_>>() {
            archive
                .unpack(&name, &mut io::sink())
                .map_err(|error| unusable(path, error))?;
        }
        let entry = archive.zip.by_name(&format_name).map_err(io::Error::from);
        entry
            .and_then(|entry| entry.take(MIB).read_to_end(&mut format))
            .map_err(|error| unusable(path, error))?;
        Format::parse(&format, path, simulated)?;
        match archive.survey().map_err(|error| unusable(path, error))? {
            Some(flaw) if archive.manifest.damage.is_none() => Err(unusable(path, flaw.message)),
            _ => Ok(archive),
        }
    }

    /// Nothing where the umask decides.
    fn mode_for(&self, name: &str, home: &Home) -> Option<u32> {
        if let Some(mode) = self.manifest.modes.get(name) {
            return Some(mode & 0o777);
        }
        // An older backup does not say which files were private. Those beside `shop.toml` may hold secrets.
        if Path::new(name).parent() == Some(Path::new("config"))
            && self.manifest.files.contains_key(name)
        {
            return Some(PRIVATE_MODE);
        }
        if name == "data" {
            return Some(OWNER_ONLY_FOLDER);
        }
        home.root()
            .join(name)
            .metadata()
            .ok()
            .map(|existing| files::mode_of(&existing))
    }

    fn unpack_all(&mut self, draft: &Path, home: &Home) -> Result<(), Problem> {
        for name in self.manifest.files.keys().cloned().collect::<Vec<_>>() {
            let path = draft.join(&name);
            match self.mode_for(&name, home) {
                Some(mode) => files::write_with_mode(&path, mode, |file| self.unpack(&name, file))?,
                None => files::write_with(&path, |file| self.unpack(&name, file))?,
            }
            for folder in name.match_indices('/').map(|(end, _)| &name[..end]) {
                if let Some(mode) = self.mode_for(folder, home) {
                    // The owner must be able to move it into place. Some disks have no modes.
                    let permissions = fs::Permissions::from_mode(mode | OWNER_ONLY_FOLDER);
                    let _ = fs::set_permissions(draft.join(folder), permissions);
                }
            }
        }
        Ok(())
    }

    pub fn restore(mut self, home: &Home, options: RestoreOptions) -> Result<Restored, Problem> {
        let root = home.root();
        let _lock = Folder::lock(home)?.ok_or_else(|| {
            Problem::new(
                root,
                None,
                msg!("station.console_open", path = root.display()),
            )
        })?;
        let in_use =
            Journal::in_folder(&home.data()).length() > 0 || !config::is_as_built(&home.config());
        if in_use && !options.replace {
            return Err(Problem::new(root, None, msg!("backup.occupied")));
        }
        let draft = tempfile::Builder::new()
            .prefix("restoring-")
            .tempdir_in(root)
            .map_err(files::failed(root))?;
        self.unpack_all(draft.path(), home)?;
        let renamed = if options.same_station {
            None
        } else {
            identity::settle(
                self.manifest.origin.as_ref(),
                &home.moved_to(draft.path().into()),
                home,
            )?
        };
        let aside = files::unused_name(&root.join("before-restore"));
        let swap = || -> io::Result<()> {
            fs::create_dir(&aside)?;
            for part in PARTS {
                for (from, to) in [(root, &*aside), (draft.path(), root)]
                    .into_iter()
                    .filter(|(from, _)| from.join(part).exists())
                {
                    fs::rename(from.join(part), to.join(part))?;
                }
            }
            files::sync_folder(root)
        };
        swap().map_err(files::failed(&self.path))?;
        if !in_use {
            let _ = fs::remove_dir_all(&aside);
        }
        Ok(Restored {
            aside: in_use.then_some(aside),
            renamed,
        })
    }
}
