//! Rotating log files. Nothing is ever logged to the screen.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, IsTerminal, PipeReader, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{fs, panic, thread};

use rustix::stdio::dup2_stderr;
use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_appender::rolling::{Builder, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const DAYS_KEPT: usize = 14;
/// Lines past this are dropped, so that a stalled disk never holds up a driver.
const LINES_BUFFERED: usize = 2048;
const LONGEST_DIVERTED_LINE: u64 = 4096;

thread_local! {
    static PANIC_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

static BEFORE_PANIC_MESSAGE: OnceLock<fn()> = OnceLock::new();
/// The real standard error, while it is diverted.
static REAL_STDERR: Mutex<Option<OwnedFd>> = Mutex::new(None);

/// Until it is dropped, whatever a library prints to standard error goes to the log and not over the screen.
pub struct DivertedStderr(());

impl DivertedStderr {
    /// Nothing if standard error is no terminal, or is diverted already.
    pub fn start() -> Option<Self> {
        let mut saved = REAL_STDERR.lock().unwrap_or_else(PoisonError::into_inner);
        if !io::stderr().is_terminal() {
            return None;
        }
        let real = io::stderr().as_fd().try_clone_to_owned().ok()?;
        let (reader, writer) = io::pipe().ok()?;
        thread::Builder::new()
            .name("stderr".into())
            .spawn(|| log_lines(reader))
            .ok()?;
        dup2_stderr(writer).ok()?;
        *saved = Some(real);
        Some(Self(()))
    }
}

impl Drop for DivertedStderr {
    fn drop(&mut self) {
        restore_stderr();
    }
}

fn restore_stderr() {
    if let Some(real) = REAL_STDERR
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take()
    {
        let _ = dup2_stderr(real);
    }
}

fn log_lines(pipe: PipeReader) {
    let mut reader = BufReader::new(pipe);
    let mut line = Vec::new();
    while let Ok(1..) = reader
        .by_ref()
        .take(LONGEST_DIVERTED_LINE)
        .read_until(b'\n', &mut line)
    {
        tracing::warn!(
            "a library printed: {}",
            String::from_utf8_lossy(&line).trim_end()
        );
        line.clear();
    }
}

/// Writes out what is left when it is dropped.
pub struct Logs(#[expect(dead_code, reason = "held for its drop")] Vec<WorkerGuard>);

/// A folder that cannot be written means no logs, which stops nothing.
pub fn start(folder: &Path, trace_serial: bool) -> Logs {
    // The library prints when it cannot remove an old log.
    let _stderr = DivertedStderr::start();
    let mut guards = Vec::new();
    let mut file = |name: &str| -> Option<NonBlocking> {
        fs::create_dir_all(folder).ok()?;
        let builder = Builder::new()
            .rotation(Rotation::DAILY)
            .filename_prefix(name)
            .filename_suffix("log");
        let appender = builder.max_log_files(DAYS_KEPT).build(folder).ok()?;
        let (writer, guard) = NonBlockingBuilder::default()
            .buffered_lines_limit(LINES_BUFFERED)
            .finish(appender);
        guards.push(guard);
        Some(writer)
    };
    let layer = |writer: NonBlocking, target: &str, level: LevelFilter| {
        tracing_subscriber::fmt::layer()
            .with_writer(writer)
            .with_filter(Targets::new().with_target(target, level))
            .boxed()
    };
    let general = file("bengkel").map(|writer| layer(writer, "bengkel", LevelFilter::INFO));
    let serial = trace_serial
        .then(|| file("serial"))
        .flatten()
        .map(|writer| layer(writer, "serial", LevelFilter::TRACE));
    let _ = tracing_subscriber::registry()
        .with(general.into_iter().chain(serial).collect::<Vec<_>>())
        .try_init();
    Logs(guards)
}

/// For work whose panic is caught and dealt with, and so is only logged.
pub fn expecting_panic<T>(work: impl FnOnce() -> T) -> T {
    let before = PANIC_EXPECTED.replace(true);
    let result = work();
    PANIC_EXPECTED.set(before);
    result
}

/// The console gives the terminal back with this, so that the message can be read.
pub fn before_panic_message(prepare: fn()) {
    let _ = BEFORE_PANIC_MESSAGE.set(prepare);
}

pub fn log_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}");
        let in_sled = thread::current()
            .name()
            .is_some_and(|name| name.starts_with("sled"));
        if !in_sled && !PANIC_EXPECTED.get() {
            BEFORE_PANIC_MESSAGE.get().inspect(|prepare| prepare());
            restore_stderr();
            print(panic);
        }
    }));
}
