//! Unpacking a backup beside a shop, and swapping it in.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::{Archive, BackupError, SHOP_FOLDERS};
use crate::base::files::{self, PERMISSION_BITS, PRIVATE_FOLDER_MODE, PRIVATE_MODE, Problem};
use crate::config::{self, Home};
use crate::records::error::disk_failure;
use crate::records::folder::Folder;
use crate::records::identity::{self, Renamed};
use crate::records::journal::Journal;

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

impl Archive {
    pub fn restore(mut self, home: &Home, options: RestoreOptions) -> Result<Restored, Problem> {
        let root = home.root();
        let _lock = Folder::lock(home)?;
        let has_records = Journal::in_folder(&home.data()).length() > 0;
        let in_use = has_records || !config::is_as_built(&home.config());
        if in_use && !options.replace {
            return Err(BackupError::ShopNotEmpty.at(root));
        }
        let draft = tempfile::Builder::new()
            .prefix("restoring-")
            .tempdir_in(root)
            .map_err(disk_failure(root))?;
        self.unpack_all(draft.path(), home)?;
        let renamed = if options.same_station {
            None
        } else {
            let draft_home = home.moved_to(draft.path().into());
            identity::rename_if_copy(self.manifest.origin.as_ref(), &draft_home, home)?
        };
        let aside = files::unused_name(&root.join("before-restore"));
        swap_in(draft.path(), root, &aside).map_err(disk_failure(&self.path))?;
        if !in_use {
            let _ = fs::remove_dir_all(&aside);
        }
        Ok(Restored {
            aside: in_use.then_some(aside),
            renamed,
        })
    }

    fn unpack_all(&mut self, draft: &Path, home: &Home) -> Result<(), Problem> {
        for name in self.file_names() {
            let path = draft.join(&name);
            match self.mode_for(&name, home) {
                Some(mode) => files::write_with_mode(&path, mode, |file| self.unpack(&name, file))?,
                None => files::write_with(&path, |file| self.unpack(&name, file))?,
            }
            for (slash, _) in name.match_indices('/') {
                let folder = &name[..slash];
                if let Some(mode) = self.mode_for(folder, home) {
                    // The owner must be able to move it into place. Some disks have no modes.
                    let permissions = Permissions::from_mode(mode | PRIVATE_FOLDER_MODE);
                    let _ = fs::set_permissions(draft.join(folder), permissions);
                }
            }
        }
        Ok(())
    }

    /// The permissions for a file or a folder. `None` where the umask decides.
    fn mode_for(&self, name: &str, home: &Home) -> Option<u32> {
        if let Some(mode) = self.manifest.modes.get(name) {
            return Some(mode & PERMISSION_BITS);
        }
        // An older backup does not say which files were private. Those beside `shop.toml` may hold secrets.
        let is_in_config = Path::new(name).parent() == Some(Path::new("config"));
        if is_in_config && self.manifest.files.contains_key(name) {
            return Some(PRIVATE_MODE);
        }
        if name == "data" {
            return Some(PRIVATE_FOLDER_MODE);
        }
        let existing = home.root().join(name).metadata().ok()?;
        Some(files::mode_of(&existing))
    }
}

/// Moves the shop's folders from `root` to `aside`, and those of `draft` into their place.
fn swap_in(draft: &Path, root: &Path, aside: &Path) -> io::Result<()> {
    fs::create_dir(aside)?;
    for name in SHOP_FOLDERS {
        move_if_present(&root.join(name), &aside.join(name))?;
        move_if_present(&draft.join(name), &root.join(name))?;
    }
    files::sync_folder(root)
}

fn move_if_present(from: &Path, to: &Path) -> io::Result<()> {
    if from.exists() {
        fs::rename(from, to)?;
    }
    Ok(())
}
