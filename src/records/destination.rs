//! Whether a folder for backups is on the disk that it is meant to be on.
//!
//! An unplugged stick leaves its mount point behind as an ordinary folder on the computer's own disk.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::backup::BackupError;
use crate::base::files::mounts::{Mounts, resolve};
use crate::base::files::{self, MIB, Problem};
use crate::base::i18n::Text;
use crate::config::{Backups, Home};

const FILE_NAME: &str = "backup-disk.json";
/// Where desktops and people mount removable disks.
const MEDIA_FOLDERS: [&str; 3] = ["/media", "/run/media", "/mnt"];
/// In memory, and what holds `/run/media` while nothing is plugged in.
const RUNTIME_FOLDER: &str = "/run";

/// The disk that a backup would land on.
#[derive(Debug, Clone, PartialEq)]
pub enum Disk {
    /// Not the one that holds the records. It is mounted here.
    Separate(PathBuf),
    /// The one that holds the records, or the system.
    Own,
    /// The computer's own, in a folder that may be a mount point.
    Doubtful,
}

impl Disk {
    /// What the operator should know about a backup on it.
    pub fn remark(&self) -> Option<Text> {
        match self {
            Self::Separate(_) => None,
            Self::Own => Some(msg!("backup.own_disk")),
            Self::Doubtful => Some(msg!("backup.doubtful_disk")),
        }
    }
}

/// Where the shop's backup folder was last seen mounted.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct LastSeen {
    /// As `shop.toml` names it.
    folder: PathBuf,
    mount_point: PathBuf,
}

impl LastSeen {
    fn read(home: &Home) -> Option<Self> {
        let bytes = files::read(&home.data().join(FILE_NAME), MIB).ok()?;
        serde_json::from_slice(&bytes).ok()
    }

    fn save(&self, home: &Home) {
        if !home.data().is_dir() || Self::read(home).as_ref() == Some(self) {
            return;
        }
        let path = home.data().join(FILE_NAME);
        let written = files::write_with(&path, |file| Ok(serde_json::to_writer(file, self)?));
        if let Err(problem) = written {
            tracing::warn!(%problem, "the disk for backups is not remembered");
        }
    }
}

fn is_media(path: &Path) -> bool {
    MEDIA_FOLDERS.iter().any(|media| path.starts_with(media))
}

/// What is known about one folder. Its paths are resolved.
struct FolderFacts {
    folder: PathBuf,
    shop: PathBuf,
    /// A missing folder counts as empty.
    is_empty: bool,
    /// It is the folder that `shop.toml` names, or lies in it.
    is_configured: bool,
    /// What `shop.toml` says, if anything.
    removable: Option<bool>,
    last_mount_point: Option<PathBuf>,
}

impl FolderFacts {
    /// `None` if the folder's disk is not mounted.
    fn disk(&self, mounts: &Mounts) -> Option<Disk> {
        let mount_point = mounts.mount_point_of(&self.folder);
        let is_declared_fixed = self.removable == Some(false);
        if !is_declared_fixed && self.lacks_expected_mount(mounts, mount_point) {
            return None;
        }
        let is_separate = mount_point != mounts.mount_point_of(&self.shop)
            && mount_point != Path::new("/")
            && mount_point != Path::new(RUNTIME_FOLDER);
        if is_separate {
            return Some(Disk::Separate(mount_point.to_owned()));
        }
        if is_declared_fixed {
            return Some(Disk::Own);
        }
        self.own_disk(mount_point)
    }

    /// Whether fstab, or an earlier backup, expects a disk below the one that holds the folder now.
    fn lacks_expected_mount(&self, mounts: &Mounts, mount_point: &Path) -> bool {
        let is_unmounted =
            |expected: &Path| expected != mount_point && expected.starts_with(mount_point);
        // A shop that lies under an unmounted line of fstab shows that line to be out of date.
        let declared = mounts
            .declared_mount_point_of(&self.folder)
            .filter(|point| !self.shop.starts_with(point));
        let last = self.last_mount_point.as_deref();
        declared.is_some_and(is_unmounted) || last.is_some_and(is_unmounted)
    }

    /// For a folder on the computer's own disk. `None` if it is plainly meant to be on another.
    fn own_disk(&self, mount_point: &Path) -> Option<Disk> {
        let last = self.last_mount_point.as_deref();
        let was_elsewhere = last.is_some_and(|last| last != mount_point);
        if self.removable == Some(true) || was_elsewhere {
            return None;
        }
        if self.folder.starts_with(&self.shop) {
            return Some(Disk::Own);
        }
        let looks_like_mount_point = is_media(&self.folder) && !is_media(mount_point);
        if looks_like_mount_point && self.is_empty {
            return None;
        }
        // A shop may have kept its backups there for years, on purpose or not.
        if looks_like_mount_point || (self.is_empty && self.is_configured) {
            return Some(Disk::Doubtful);
        }
        Some(Disk::Own)
    }
}

/// Refuses a folder whose disk is not there.
pub fn check(home: &Home, backups: &Backups, folder: &Path) -> Result<Disk, Problem> {
    let configured = backups.folder_in(home);
    let resolved = resolve(folder);
    let is_configured = resolved.starts_with(resolve(&configured));
    // The shop's own `backups/` is made when it is first needed. Any other folder must exist.
    let must_exist = backups.folder.is_absolute() || configured.is_symlink();
    if is_configured && must_exist && !configured.is_dir() {
        return Err(BackupError::FolderMissing.at(&configured));
    }
    let last_seen = LastSeen::read(home).filter(|last| {
        (is_configured && last.folder == backups.folder) || resolved.starts_with(&last.mount_point)
    });
    let facts = FolderFacts {
        is_empty: is_empty_or_missing(&resolved),
        folder: resolved,
        shop: resolve(home.root()),
        is_configured,
        removable: backups.removable.filter(|_| is_configured),
        last_mount_point: last_seen.map(|last| last.mount_point),
    };
    let Some(disk) = facts.disk(&Mounts::read()) else {
        return Err(BackupError::DiskNotMounted.at(folder));
    };
    if is_configured && let Disk::Separate(mount_point) = &disk {
        let seen = LastSeen {
            folder: backups.folder.clone(),
            mount_point: mount_point.clone(),
        };
        seen.save(home);
    }
    Ok(disk)
}

fn is_empty_or_missing(folder: &Path) -> bool {
    match fs::read_dir(folder) {
        Ok(mut entries) => entries.next().is_none(),
        Err(_) => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SYSTEM: &str =
        "/dev/sda1 / ext4 rw 0 0\ntmpfs /run tmpfs rw 0 0\n/dev/sda2 /home ext4 rw 0 0\n";
    const FSTAB: &[u8] =
        b"# /dev/sdc1 /srv/old vfat\nLABEL=STICK /srv/my\\040stick vfat nofail 0 0\n";

    fn used(folder: &str) -> FolderFacts {
        FolderFacts {
            folder: folder.into(),
            shop: "/home/operator/shop".into(),
            is_empty: false,
            is_configured: true,
            removable: None,
            last_mount_point: None,
        }
    }

    fn empty(folder: &str) -> FolderFacts {
        FolderFacts {
            is_empty: true,
            ..used(folder)
        }
    }

    fn disk_of(facts: FolderFacts, more_mounts: &str) -> Option<Disk> {
        let mounted = format!("{SYSTEM}{more_mounts}");
        facts.disk(&Mounts::parse(mounted.as_bytes(), FSTAB))
    }

    #[test]
    fn a_stick_that_was_never_seen_is_missed_by_its_place_by_fstab_or_by_the_setting() {
        for folder in ["/media/usb", "/mnt", "/run/media/operator/STICK/bengkel"] {
            assert_eq!(disk_of(empty(folder), ""), None, "{folder}");
        }
        assert_eq!(disk_of(used("/srv/my stick/bengkel"), ""), None);
        assert_eq!(
            disk_of(
                used("/srv/my stick"),
                "systemd-1 /srv/my\\040stick autofs rw 0 0"
            ),
            None
        );
        assert_eq!(
            disk_of(
                FolderFacts {
                    removable: Some(true),
                    ..used("/opt/stick")
                },
                ""
            ),
            None
        );
    }

    #[test]
    fn a_mounted_stick_is_taken_and_then_missed_wherever_it_was() {
        let stick = "/dev/sdb1 /srv/my\\040stick vfat rw 0 0";
        assert_eq!(
            disk_of(empty("/srv/my stick/a"), stick),
            Some(Disk::Separate("/srv/my stick".into()))
        );
        let seen = || FolderFacts {
            last_mount_point: Some("/data/usb".into()),
            ..used("/data/usb/a")
        };
        assert_eq!(disk_of(seen(), ""), None);
        assert_eq!(disk_of(seen(), "/dev/sdc1 /data ext4 rw 0 0"), None);
    }

    #[test]
    fn an_ordinary_folder_goes_on_working() {
        assert_eq!(
            disk_of(empty("/home/operator/shop/backups"), ""),
            Some(Disk::Own)
        );
        assert_eq!(disk_of(used("/srv/old"), ""), Some(Disk::Own));
        assert_eq!(disk_of(empty("/srv/old"), ""), Some(Disk::Doubtful));
        assert_eq!(disk_of(used("/mnt/backups"), ""), Some(Disk::Doubtful));
        assert_eq!(
            disk_of(
                FolderFacts {
                    removable: Some(false),
                    ..empty("/mnt/backups")
                },
                ""
            ),
            Some(Disk::Own)
        );
    }
}
