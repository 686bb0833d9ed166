//! Clocks, and what the kernel knows of a process.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::support::{Console, Process};

pub fn ms(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}

pub fn percentile(mut times: Vec<Duration>, percent: usize) -> f64 {
    times.sort();
    ms(times[(times.len() * percent).div_ceil(100) - 1])
}

pub fn median(runs: usize, mut one: impl FnMut() -> Duration) -> f64 {
    percentile((0..runs).map(|_| one()).collect(), 50)
}

/// `VmRSS` for now, or `VmHWM` for the peak.
pub fn mib(process: u32, field: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let Some(line) = status.lines().find(|line| line.starts_with(field)) else {
        return 0.0;
    };
    let kib: f64 = line.split_whitespace().nth(1).unwrap().parse().unwrap();
    kib / 1024.0
}

fn processor_time(process: u32) -> Duration {
    let threads = std::fs::read_dir(format!("/proc/{process}/task")).unwrap();
    let times = threads
        .filter_map(|thread| std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok());
    times
        .map(|line| Duration::from_nanos(line.split(' ').next().unwrap().parse().unwrap()))
        .sum()
}

/// In percent of one core.
pub fn load(process: u32, during: impl FnOnce()) -> f64 {
    let before = processor_time(process);
    let start = Instant::now();
    during();
    let used = processor_time(process).saturating_sub(before);
    100.0 * used.div_duration_f64(start.elapsed())
}

pub fn timed(command: &mut Command) -> Duration {
    let start = Instant::now();
    let output = command.output().unwrap();
    assert!(
        output.status.success(),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    start.elapsed()
}

/// With its peak memory.
pub fn timed_with_peak(command: &mut Command) -> (Duration, f64) {
    let start = Instant::now();
    let mut process = Process::spawn(command);
    let mut peak = 0.0_f64;
    loop {
        if let Some(status) = process.0.try_wait().unwrap() {
            assert!(status.success(), "{command:?}");
            return (start.elapsed(), peak);
        }
        peak = peak.max(mib(process.0.id(), "VmHWM"));
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// When the frame was written that first shows these words.
pub fn shown_at(console: &Console, words: &str) -> Instant {
    let start = Instant::now();
    let mut checked = 0;
    loop {
        let (written, at) = console.output();
        if written != checked && console.words().contains(words) {
            return at.max(console.output().1);
        }
        checked = written;
        assert!(
            start.elapsed().as_secs() < 60,
            "never showed {words}:\n{}",
            console.screen()
        );
        std::thread::sleep(Duration::from_micros(200));
    }
}

pub fn peers() -> PathBuf {
    std::env::var_os("BENGKEL_PEERS")
        .unwrap_or_else(|| panic!("use benches/run"))
        .into()
}
