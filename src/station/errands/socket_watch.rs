//! Keeping the console within reach of `bengkel stop` when its socket is removed, alone or with the data folder.

use std::os::unix::fs::MetadataExt;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::station::Handle;
use crate::station::client::Remote;
use crate::station::socket::Listener;

const CHECK_PERIOD: Duration = Duration::from_millis(250);

/// Returns when the sender is dropped.
pub fn run(handle: &Handle, ended: &Receiver<()>) {
    let mut listener = None;
    let mut checked = None;
    while ended.recv_timeout(CHECK_PERIOD) == Err(RecvTimeoutError::Timeout) {
        // The socket is tried only when the folder's entries have changed.
        let folder = handle.home.data().metadata().ok();
        let state = folder.map(|folder| (folder.ino(), folder.ctime(), folder.ctime_nsec()));
        if state != checked && state.is_some() && Remote::find(&handle.home).is_none() {
            // First, because dropping a listener removes its file.
            drop(listener.take());
            match Listener::start(handle.clone()) {
                Ok(started) => listener = Some(started),
                Err(error) => tracing::warn!(%error, "no socket"),
            }
        }
        checked = state;
    }
}
