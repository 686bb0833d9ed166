//! Signals that ask the program to end, turned into something that it can answer in good order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};

const ENDING: [i32; 4] = [SIGTERM, SIGINT, SIGHUP, SIGQUIT];

/// A write past `ulimit -f` then fails like one to a full disk, and does not kill the process.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Calls `end` on a thread of its own for each such signal.
pub fn on_ending(end: impl Fn() + Send + 'static) -> std::io::Result<()> {
    let mut signals = signal_hook::iterator::Signals::new(ENDING)?;
    std::thread::Builder::new()
        .name("signals".into())
        .spawn(move || signals.forever().for_each(|_| end()))
        .map(drop)
}

pub struct Ending(Arc<AtomicBool>);

impl Ending {
    pub fn watch() -> std::io::Result<Self> {
        let asked = Arc::<AtomicBool>::default();
        ENDING
            .into_iter()
            .try_for_each(|signal| signal_hook::flag::register(signal, asked.clone()).map(drop))?;
        Ok(Self(asked))
    }

    pub fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
