//! Whether a folder for backups is on the disk that it is meant to be on.
//!
//! An unplugged stick leaves its mount point behind as an ordinary folder on the computer's own disk.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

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
        serde_json::from_slice(&files::read(&home.data().join(FILE_NAME), MIB).ok()?).ok()
    }
}

fn is_media(path: &Path) -> bool {
    MEDIA_FOLDERS.iter().any(|media| path.starts_with(media))
}

/// What is known about one folder. Its paths are resolved.
struct Evidence {
    folder: PathBuf,
    shop: PathBuf,
    /// Or missing.
    is_empty: bool,
    /// It is the folder that `shop.toml` names, or lies in it.
    is_configured: bool,
    removable: Option<bool>,
    last_mount_point: Option<PathBuf>,
}

impl Evidence {
    /// Nothing if the folder's disk is not mounted.
    fn judge(&self, mounts: &Mounts) -> Option<Disk> {
        let mount_point = mounts.holding(&self.folder);
        let is_separate = mount_point != mounts.holding(&self.shop)
            && mount_point != Path::new("/")
            && mount_point != Path::new(RUNTIME_FOLDER);
        let disk = if is_separate {
            Disk::Separate(mount_point.to_owned())
        } else {
            Disk::Own
        };
        if self.removable == Some(false) {
            return Some(disk);
        }
        let is_unmounted =
            |expected: &Path| expected != mount_point && expected.starts_with(mount_point);
        // A shop that lies under an unmounted line of fstab shows that line to be out of date.
        let declared = mounts
            .declared_for(&self.folder)
            .filter(|point| !self.shop.starts_with(point));
        if declared.is_some_and(is_unmounted)
            || self.last_mount_point.as_deref().is_some_and(is_unmounted)
        {
            return None;
        }
        if is_separate {
            return Some(disk);
        }
        if self.removable == Some(true)
            || self
                .last_mount_point
                .as_ref()
                .is_some_and(|last| last != mount_point)
        {
            return None;
        }
        if self.folder.starts_with(&self.shop) {
            return Some(Disk::Own);
        }
        let looks_like_mount_point = is_media(&self.folder) && !is_media(mount_point);
        match (looks_like_mount_point, self.is_empty) {
            (true, true) => None,
            // A shop may have kept its backups here for years, on purpose or not.
            (true, false) => Some(Disk::Doubtful),
            (false, true) if self.is_configured => Some(Disk::Doubtful),
            (false, _) => Some(Disk::Own),
        }
    }
}

/// Refuses a folder whose disk is not there.
pub fn check(home: &Home, backups: &Backups, folder: &Path) -> Result<Disk, Problem> {
    let named = backups.folder_in(home);
    let configured = resolve(&named);
    let resolved = resolve(folder);
    let shop = resolve(home.root());
    // The shop's own `backups/` is made when it is first needed. Any other folder must exist.
    let must_exist = backups.folder.is_absolute() || named.is_symlink();
    let is_configured = resolved.starts_with(&configured);
    if is_configured && must_exist && !named.is_dir() {
        return Err(Problem::new(&named, None, msg!("backup.no_folder")));
    }
    let last_seen = LastSeen::read(home).filter(|last| {
        (is_configured && last.folder == backups.folder) || resolved.starts_with(&last.mount_point)
    });
    let evidence = Evidence {
        is_empty: !fs::read_dir(&resolved).is_ok_and(|mut entries| entries.next().is_some()),
        folder: resolved,
        shop,
        is_configured,
        removable: backups.removable.filter(|_| is_configured),
        last_mount_point: last_seen.map(|last| last.mount_point),
    };
    let disk = evidence.judge(&Mounts::read());
    let disk = disk.ok_or_else(|| Problem::new(folder, None, msg!("backup.not_mounted")))?;
    if is_configured && let Disk::Separate(mount_point) = &disk {
        remember(
            home,
            &LastSeen {
                folder: backups.folder.clone(),
                mount_point: mount_point.clone(),
            },
        );
    }
    Ok(disk)
}

fn remember(home: &Home, seen: &LastSeen) {
    if home.data().is_dir() && LastSeen::read(home).as_ref() != Some(seen) {
        let path = home.data().join(FILE_NAME);
        if let Err(problem) =
            files::write_with(&path, |file| Ok(serde_json::to_writer(file, seen)?))
        {
            tracing::warn!(%problem, "the disk for backups is not remembered");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SYSTEM: &str =
        "/dev/sda1 / ext4 rw 0 0\ntmpfs /run tmpfs rw 0 0\n/dev/sda2 /home ext4 rw 0 0\n";
    const FSTAB: &[u8] =
        b"# /dev/sdc1 /srv/old vfat\nLABEL=STICK /srv/my\\040stick vfat nofail 0 0\n";

    fn used(folder: &str) -> Evidence {
        Evidence {
            folder: folder.into(),
            shop: "/home/operator/shop".into(),
            is_empty: false,
            is_configured: true,
            removable: None,
            last_mount_point: None,
        }
    }

    fn empty(folder: &str) -> Evidence {
        Evidence {
            is_empty: true,
            ..used(folder)
        }
    }

    fn judge(evidence: Evidence, more_mounts: &str) -> Option<Disk> {
        evidence.judge(&Mounts::parse(
            format!("{SYSTEM}{more_mounts}").as_bytes(),
            FSTAB,
        ))
    }

    #[test]
    fn a_stick_that_was_never_seen_is_missed_by_its_place_by_fstab_or_by_the_setting() {
        for folder in ["/media/usb", "/mnt", "/run/media/operator/STICK/bengkel"] {
            assert_eq!(judge(empty(folder), ""), None, "{folder}");
        }
        assert_eq!(judge(used("/srv/my stick/bengkel"), ""), None);
        assert_eq!(
            judge(
                used("/srv/my stick"),
                "systemd-1 /srv/my\\040stick autofs rw 0 0"
            ),
            None
        );
        assert_eq!(
            judge(
                Evidence {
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
            judge(empty("/srv/my stick/a"), stick),
            Some(Disk::Separate("/srv/my stick".into()))
        );
        let seen = || Evidence {
            last_mount_point: Some("/data/usb".into()),
            ..used("/data/usb/a")
        };
        assert_eq!(judge(seen(), ""), None);
        assert_eq!(judge(seen(), "/dev/sdc1 /data ext4 rw 0 0"), None);
    }

    #[test]
    fn an_ordinary_folder_goes_on_working() {
        assert_eq!(
            judge(empty("/home/operator/shop/backups"), ""),
            Some(Disk::Own)
        );
        assert_eq!(judge(used("/srv/old"), ""), Some(Disk::Own));
        assert_eq!(judge(empty("/srv/old"), ""), Some(Disk::Doubtful));
        assert_eq!(judge(used("/mnt/backups"), ""), Some(Disk::Doubtful));
        assert_eq!(
            judge(
                Evidence {
                    removable: Some(false),
                    ..empty("/mnt/backups")
                },
                ""
            ),
            Some(Disk::Own)
        );
    }
}
