//! Rotating log files. Nothing is ever logged to the screen.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, IsTerminal, PipeReader, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::{fs, panic, thread};

use rustix::stdio::dup2_stderr;
use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlockingBuilder, WorkerGuard};
use tracing_appender::rolling::{Builder, RollingFileAppender, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{Layer, Registry, fmt};

const DAYS_KEPT: usize = 14;
/// Lines past this are dropped, so that a stalled disk never holds up a driver.
const LINES_BUFFERED: usize = 2048;
const MAX_DIVERTED_LINE_BYTES: u64 = 4096;

thread_local! {
    static PANIC_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

static BEFORE_PANIC_MESSAGE: OnceLock<fn()> = OnceLock::new();
/// The real standard error, while it is diverted.
static REAL_STDERR: Mutex<Option<OwnedFd>> = Mutex::new(None);

/// Until it is dropped, whatever a library prints to standard error goes to the log and not over the screen.
pub struct DivertedStderr(());

impl DivertedStderr {
    /// `None` if standard error is no terminal, or is diverted already.
    pub fn start() -> Option<Self> {
        let mut saved = real_stderr();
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

fn real_stderr() -> MutexGuard<'static, Option<OwnedFd>> {
    REAL_STDERR.lock().unwrap_or_else(PoisonError::into_inner)
}

fn restore_stderr() {
    if let Some(real) = real_stderr().take() {
        let _ = dup2_stderr(real);
    }
}

fn log_lines(pipe: PipeReader) {
    let mut reader = BufReader::new(pipe);
    let mut line = Vec::new();
    loop {
        line.clear();
        let mut limited = reader.by_ref().take(MAX_DIVERTED_LINE_BYTES);
        if let Ok(0) | Err(_) = limited.read_until(b'\n', &mut line) {
            return;
        }
        let text = String::from_utf8_lossy(&line);
        tracing::warn!("a library printed: {}", text.trim_end());
    }
}

/// Keeps the log files open, and flushes them when it is dropped.
pub struct Logs(#[expect(dead_code, reason = "held for its drop")] Vec<WorkerGuard>);

/// If the folder cannot be written, the program runs without logs.
pub fn start(folder: &Path, trace_serial: bool) -> Logs {
    // The library prints when it cannot remove an old log.
    let _stderr = DivertedStderr::start();
    // Each target has a file of the same name.
    let mut targets = vec![("bengkel", LevelFilter::INFO)];
    if trace_serial {
        targets.push(("serial", LevelFilter::TRACE));
    }
    let mut layers: Vec<Box<dyn Layer<Registry> + Send + Sync>> = Vec::new();
    let mut guards = Vec::new();
    for (target, level) in targets {
        let Some(file) = open_daily_file(folder, target) else {
            continue;
        };
        let (writer, guard) = NonBlockingBuilder::default()
            .buffered_lines_limit(LINES_BUFFERED)
            .finish(file);
        let filter = Targets::new().with_target(target, level);
        layers.push(fmt::layer().with_writer(writer).with_filter(filter).boxed());
        guards.push(guard);
    }
    let _ = tracing_subscriber::registry().with(layers).try_init();
    Logs(guards)
}

fn open_daily_file(folder: &Path, name: &str) -> Option<RollingFileAppender> {
    fs::create_dir_all(folder).ok()?;
    Builder::new()
        .rotation(Rotation::DAILY)
        .filename_prefix(name)
        .filename_suffix("log")
        .max_log_files(DAYS_KEPT)
        .build(folder)
        .ok()
}

/// For work whose panic is caught and dealt with, and so is only logged.
pub fn expecting_panic<T>(work: impl FnOnce() -> T) -> T {
    let before = PANIC_EXPECTED.replace(true);
    let result = work();
    PANIC_EXPECTED.set(before);
    result
}

/// Sets what runs before a panic is printed. The console restores the terminal there.
pub fn before_panic_message(prepare: fn()) {
    let _ = BEFORE_PANIC_MESSAGE.set(prepare);
}

/// Logs every panic, and prints those that nothing will catch.
pub fn log_panics() {
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}");
        let in_sled = thread::current()
            .name()
            .is_some_and(|name| name.starts_with("sled"));
        if in_sled || PANIC_EXPECTED.get() {
            return;
        }
        if let Some(prepare) = BEFORE_PANIC_MESSAGE.get() {
            prepare();
        }
        restore_stderr();
        print(panic);
    }));
}
