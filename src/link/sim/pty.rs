//! A pseudo-terminal that stands in for a serial cable.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags, fcntl_setfl};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{OptionalActions, tcgetattr, tcsetattr};

use super::Device;
use super::host::Connector;

const READ_BUFFER_BYTES: usize = 1024;

/// A serial port that appears at a path, and vanishes while its cable is pulled.
pub struct Cable {
    link: PathBuf,
    pty: Option<Pty>,
}

impl Cable {
    pub fn linked_at(link: &Path) -> io::Result<Self> {
        Ok(Self {
            link: link.to_owned(),
            pty: Some(Pty::linked_at(link)?),
        })
    }
}

impl Connector for Cable {
    fn read(&mut self, timeout: Duration) -> Option<Vec<u8>> {
        self.pty.as_mut()?.read(timeout)
    }

    fn write(&mut self, bytes: &[u8]) {
        if let Some(pty) = &mut self.pty {
            pty.write(bytes);
        }
    }

    fn set_plugged(&mut self, is_plugged: bool) {
        if !is_plugged {
            self.pty = None;
        } else if self.pty.is_none() {
            self.pty = Pty::linked_at(&self.link).ok();
        }
    }

    fn opened(&mut self, device: &mut dyn Device) {
        device.connect();
    }

    /// Readies the port for the next program, with a new one if the last has left it claimed.
    fn closed(&mut self, _: &mut dyn Device) {
        if let Some(pty) = &self.pty
            && pty.make_raw().is_err()
        {
            self.pty = Pty::linked_at(&self.link).ok();
        }
    }
}

/// The simulator's end. The other end is reached through a symbolic link.
struct Pty {
    master: File,
    device: PathBuf,
    link: PathBuf,
}

impl Pty {
    /// An old link is replaced, but never a real file.
    fn linked_at(link: &Path) -> io::Result<Self> {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        fcntl_setfd(&master, FdFlags::CLOEXEC)?;
        fcntl_setfl(&master, OFlags::NONBLOCK)?;
        grantpt(&master)?;
        unlockpt(&master)?;
        let device = PathBuf::from(ptsname(&master, Vec::new())?.to_string_lossy().as_ref());
        let pty = Self {
            master: master.into(),
            device,
            link: link.to_owned(),
        };
        pty.make_raw()?;
        if link.is_symlink() {
            fs::remove_file(link)?;
        }
        symlink(&pty.device, link)?;
        Ok(pty)
    }

    /// Also fails if a killed program has left the port claimed.
    fn make_raw(&self) -> io::Result<()> {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        let other_end = rustix::fs::open(&self.device, flags, Mode::empty())?;
        let mut settings = tcgetattr(&other_end)?;
        settings.make_raw();
        Ok(tcsetattr(&other_end, OptionalActions::Now, &settings)?)
    }

    /// The bytes that came within `timeout`, or `None` if nobody has the port open.
    fn read(&mut self, timeout: Duration) -> Option<Vec<u8>> {
        let mut watched = [PollFd::new(&self.master, PollFlags::IN)];
        let _ = poll(&mut watched, Timespec::try_from(timeout).ok().as_ref());
        let events = watched[0].revents();
        let mut buffer = [0; READ_BUFFER_BYTES];
        if events.contains(PollFlags::IN)
            && let Ok(count @ 1..) = self.master.read(&mut buffer)
        {
            return Some(buffer[..count].to_vec());
        }
        if events.contains(PollFlags::HUP) {
            None
        } else {
            Some(Vec::new())
        }
    }

    /// Like a real line, it drops what the other end leaves unread.
    fn write(&mut self, bytes: &[u8]) {
        let _ = self.master.write_all(bytes);
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if fs::read_link(&self.link).is_ok_and(|target| target == self.device) {
            let _ = fs::remove_file(&self.link);
        }
    }
}
