//! Which disks are mounted where, and where the system expects some.

use std::ffi::OsString;
use std::fs;
use std::os::unix::ffi::OsStringExt;
use std::path::{self, Path, PathBuf};

/// A backslash and three octal digits.
const ESCAPE_BYTES: usize = 4;

/// Mount points, from the kernel's table and from `/etc/fstab`.
#[derive(Debug, Default)]
pub struct Mounts {
    mounted: Vec<PathBuf>,
    declared: Vec<PathBuf>,
}

/// Both tables write a space as `\040`.
fn unescape(field: &[u8]) -> PathBuf {
    let mut bytes = Vec::new();
    let mut index = 0;
    while index < field.len() {
        if let Some(byte) = leading_escape(&field[index..]) {
            bytes.push(byte);
            index += ESCAPE_BYTES;
        } else {
            bytes.push(field[index]);
            index += 1;
        }
    }
    OsString::from_vec(bytes).into()
}

fn leading_escape(bytes: &[u8]) -> Option<u8> {
    let digits = bytes.get(..ESCAPE_BYTES)?.strip_prefix(b"\\")?;
    let digits = str::from_utf8(digits).ok()?;
    u8::from_str_radix(digits, 8).ok()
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
        if let Ok(mut real) = ancestor.canonicalize()
            && let Ok(rest) = path.strip_prefix(ancestor)
        {
            real.extend(rest);
            return real;
        }
    }
    path
}

impl Mounts {
    pub fn read() -> Self {
        let Ok(mounted) = fs::read("/proc/self/mounts") else {
            return Self::default();
        };
        let fstab = fs::read("/etc/fstab").unwrap_or_default();
        Self::parse(&mounted, &fstab)
    }

    pub fn parse(mounted: &[u8], fstab: &[u8]) -> Self {
        Self {
            mounted: mount_points(mounted),
            declared: mount_points(fstab),
        }
    }

    /// The mount point of the disk that holds this resolved path now.
    pub fn mount_point_of(&self, path: &Path) -> &Path {
        deepest_above(&self.mounted, path).unwrap_or(Path::new("/"))
    }

    /// The mount point of the disk that would hold it if all of `/etc/fstab` were mounted.
    pub fn declared_mount_point_of(&self, path: &Path) -> Option<&Path> {
        deepest_above(&self.declared, path)
    }
}
