//! Rotating log files. Nothing is ever logged to the screen.

use std::cell::Cell;
use std::path::Path;
use std::sync::OnceLock;

use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{NonBlocking, NonBlockingBuilder, WorkerGuard};
use tracing_appender::rolling::{Builder, Rotation};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const DAYS_KEPT: usize = 14;
/// Lines past this are dropped, so that a stalled disk never holds up a driver.
const LINES_BUFFERED: usize = 2048;

thread_local! {
    static PANIC_EXPECTED: Cell<bool> = const { Cell::new(false) };
}

static BEFORE_PANIC_MESSAGE: OnceLock<fn()> = OnceLock::new();

/// Writes out what is left when it is dropped.
pub struct Logs(#[expect(dead_code, reason = "held for its drop")] Vec<WorkerGuard>);

/// A folder that cannot be written means no logs, which stops nothing.
pub fn start(folder: &Path, trace_serial: bool) -> Logs {
    let mut guards = Vec::new();
    let mut file = |name: &str| -> Option<NonBlocking> {
        std::fs::create_dir_all(folder).ok()?;
        let builder = Builder::new().rotation(Rotation::DAILY).filename_prefix(name).filename_suffix("log");
        let appender = builder.max_log_files(DAYS_KEPT).build(folder).ok()?;
        let (writer, guard) =
            NonBlockingBuilder::default().buffered_lines_limit(LINES_BUFFERED).finish(appender);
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
    let _ =
        tracing_subscriber::registry().with(general.into_iter().chain(serial).collect::<Vec<_>>()).try_init();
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
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}");
        let in_sled = std::thread::current().name().is_some_and(|name| name.starts_with("sled"));
        if !in_sled && !PANIC_EXPECTED.get() {
            BEFORE_PANIC_MESSAGE.get().inspect(|prepare| prepare());
            print(panic);
        }
    }));
}
