//! A second address of the station, for when the disk is read-only or full, or the socket's file is gone.
//!
//! It is one of Linux's abstract sockets. These have no permissions, so each end checks who the other is.

use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};

use rustix::net::sockopt::socket_peercred;
use rustix::process::geteuid;

use crate::base::files;
use crate::config::Home;

/// The abstract address of one shop's station.
pub struct DisklessSocket {
    name: String,
    folder_owner: Option<u32>,
}

impl DisklessSocket {
    pub fn of(home: &Home) -> Self {
        // The folder itself names it, because many paths lead to one folder.
        let folder = home.root().metadata().ok();
        let identity = match &folder {
            Some(folder) => format!("{}-{}", folder.dev(), folder.ino()),
            None => files::sha256(home.root().as_os_str().as_encoded_bytes()),
        };
        Self {
            name: format!("bengkel-{identity}"),
            folder_owner: folder.map(|folder| folder.uid()),
        }
    }

    pub fn bind(&self) -> io::Result<UnixListener> {
        UnixListener::bind_addr(&SocketAddr::from_abstract_name(&self.name)?)
    }

    pub fn connect(&self) -> io::Result<UnixStream> {
        let stream = UnixStream::connect_addr(&SocketAddr::from_abstract_name(&self.name)?)?;
        if self.is_trusted(&stream) {
            Ok(stream)
        } else {
            Err(io::ErrorKind::PermissionDenied.into())
        }
    }

    /// Whether the other end is this user, the shop folder's owner or root.
    pub fn is_trusted(&self, stream: &UnixStream) -> bool {
        socket_peercred(stream).is_ok_and(|peer| {
            peer.uid == geteuid()
                || peer.uid.is_root()
                || Some(peer.uid.as_raw()) == self.folder_owner
        })
    }
}
