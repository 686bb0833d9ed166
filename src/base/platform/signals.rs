//! Catching the signals that would end the program, so that it can shut down in good order.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;
use std::{io, thread};

use signal_hook::consts::{
    SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU, SIGUSR1, SIGUSR2,
    SIGWINCH, SIGXCPU, SIGXFSZ,
};
use signal_hook::iterator::Signals;

/// Those that end a program by default, and that a person or the system may send.
const ENDING_SIGNALS: [i32; 8] = [
    SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU,
];
const SUSPENDING_SIGNALS: [i32; 3] = [SIGTSTP, SIGTTIN, SIGTTOU];

static HANDLED: AtomicBool = AtomicBool::new(false);
static END_ASKED_AT: OnceLock<Instant> = OnceLock::new();

/// A write past `ulimit -f` then fails like one to a full disk, and does not kill the process.
pub fn survive_file_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

fn spawn_handler(signals: &[i32], handle: impl Fn() + Send + 'static) -> io::Result<()> {
    let mut signals = Signals::new(signals)?;
    thread::Builder::new()
        .name("signals".into())
        .spawn(move || {
            for _ in signals.forever() {
                handle();
            }
        })?;
    Ok(())
}

fn spawn_end_handler(signals: &[i32], end: impl Fn() + Send + 'static) -> io::Result<()> {
    HANDLED.store(true, Ordering::SeqCst);
    spawn_handler(signals, move || {
        END_ASKED_AT.get_or_init(Instant::now);
        end();
    })
}

/// Calls `end` on a thread of its own for each signal that asks the program to end.
pub fn on_ending(end: impl Fn() + Send + 'static) -> io::Result<()> {
    spawn_end_handler(&ENDING_SIGNALS, end)
}

/// Takes Ctrl-Z and its like as a request to end, because a suspended program can stop no machine.
pub fn on_suspending(end: impl Fn() + Send + 'static) -> io::Result<()> {
    spawn_end_handler(&SUSPENDING_SIGNALS, end)
}

pub fn on_resize(redraw: impl Fn() + Send + 'static) -> io::Result<()> {
    spawn_handler(&[SIGWINCH], redraw)
}

/// Whether the program must end by itself, because a signal no longer kills it.
pub fn are_handled() -> bool {
    HANDLED.load(Ordering::SeqCst)
}

/// When the first signal to end arrived.
pub fn end_asked_at() -> Option<Instant> {
    END_ASKED_AT.get().copied()
}

/// Lets a loop poll whether a signal has asked the program to end.
pub struct Ending(());

impl Ending {
    pub fn watch() -> io::Result<Self> {
        on_ending(|| ())?;
        Ok(Self(()))
    }

    pub fn is_asked(&self) -> bool {
        end_asked_at().is_some()
    }
}
