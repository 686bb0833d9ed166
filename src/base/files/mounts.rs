//! Which disks are mounted where, and where the system expects some.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{self, Path, PathBuf};

/// Mount points, from the kernel's table and from `/etc/fstab`.
#[derive(Debug, Default)]
pub struct Mounts {
    mounted: Vec<PathBuf>,
    declared: Vec<PathBuf>,
}

/// Both tables write a space as `\040`.
fn unescape(field: &[u8]) -> PathBuf {
    let mut bytes = Vec::new();
    let mut rest = field;
    while let Some((&first, tail)) = rest.split_first() {
        let digits = tail.get(..3).and_then(|digits| str::from_utf8(digits).ok());
        match digits.and_then(|digits| u8::from_str_radix(digits, 8).ok()) {
            Some(byte) if first == b'\\' => {
                bytes.push(byte);
                rest = &tail[3..];
            }
            _ => {
                bytes.push(first);
                rest = tail;
            }
        }
    }
    OsString::from_vec(bytes).into()
}

fn mount_points(table: &[u8]) -> Vec<PathBuf> {
    let mut points = Vec::new();
    for line in table.split(|byte| *byte == b'\n') {
        let fields: Vec<&[u8]> = line
            .split(u8::is_ascii_whitespace)
            .filter(|field| !field.is_empty())
            .collect();
        // An autofs entry only waits for a disk.
        if let [source, point, kind, ..] = fields[..]
            && !source.starts_with(b"#")
            && point.starts_with(b"/")
            && kind != b"autofs"
        {
            points.push(unescape(point));
        }
    }
    points
}

fn deepest_above<'a>(points: &'a [PathBuf], path: &Path) -> Option<&'a Path> {
    let above = points.iter().filter(|point| path.starts_with(point));
    above
        .max_by_key(|point| point.components().count())
        .map(PathBuf::as_path)
}

/// The absolute path without links, also when its last parts do not exist.
pub fn resolve(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.to_owned());
    for ancestor in path.ancestors() {
        if let (Ok(mut real), Ok(rest)) = (ancestor.canonicalize(), path.strip_prefix(ancestor)) {
            real.extend(rest);
            return real;
        }
    }
    path
}

impl Mounts {
    pub fn read() -> Self {
        match fs::read("/proc/self/mounts") {
            Ok(mounted) => Self::parse(&mounted, &fs::read("/etc/fstab").unwrap_or_default()),
            Err(_) => Self::default(),
        }
    }

    pub fn parse(mounted: &[u8], fstab: &[u8]) -> Self {
        Self {
            mounted: mount_points(mounted),
            declared: mount_points(fstab),
        }
    }

    /// The mount point of the disk that holds this resolved path now.
    pub fn holding(&self, path: &Path) -> &Path {
        deepest_above(&self.mounted, path).unwrap_or(Path::new("/"))
    }

    /// The mount point of the disk that would hold it if all of `/etc/fstab` were mounted.
    pub fn declared_for(&self, path: &Path) -> Option<&Path> {
        deepest_above(&self.declared, path)
    }
}
