//! A shop in a temporary folder, and the processes that work on it.

pub mod cable;
mod terminal;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub use self::terminal::Console;

pub const BINARY: &str = env!("CARGO_BIN_EXE_bengkel");
const TIMEOUT: Duration = Duration::from_secs(40);

/// Gives nothing after the timeout.
pub fn poll<T>(mut ready: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    while start.elapsed() < TIMEOUT {
        if let Some(value) = ready() {
            return Some(value);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    None
}

#[track_caller]
pub fn wait_until(what: &str, mut ready: impl FnMut() -> bool) {
    assert!(
        poll(|| ready().then_some(())).is_some(),
        "waited in vain until {what}"
    );
}

pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
}

pub fn reference(path: &str) -> String {
    format!(
        "{}/{path}",
        std::env::var("BENGKEL_REFERENCE_DATA").unwrap()
    )
}

/// Splits at spaces, except within single quotes.
fn words(line: &str) -> Vec<&str> {
    line.split('\'')
        .enumerate()
        .flat_map(|(index, part)| {
            if index % 2 == 1 {
                vec![part]
            } else {
                part.split_whitespace().collect()
            }
        })
        .collect()
}

/// Ended when it is dropped.
pub struct Process(pub Child);

impl Process {
    pub fn spawn(command: &mut Command) -> Self {
        Self(
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    }

    pub fn tell(&mut self, line: &str) {
        writeln!(self.0.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    pub fn objects(&mut self) -> impl Iterator<Item = Value> + use<> {
        BufReader::new(self.0.stdout.take().unwrap())
            .lines()
            .map(|line| serde_json::from_str(&line.unwrap()).unwrap())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Shop {
    folder: tempfile::TempDir,
}

impl Shop {
    /// With no shop folder yet.
    pub fn absent() -> Self {
        Self {
            folder: tempfile::tempdir().unwrap(),
        }
    }

    pub fn new() -> Self {
        let shop = Self::absent();
        shop.ok("init");
        shop
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Paths in the line are taken from the folder that holds the shop folder, `shop`.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command
            .args(words(line))
            .current_dir(self.folder())
            .env("BENGKEL_HOME", self.path("shop"))
            .env("LC_ALL", "C.UTF-8")
            .env_remove("BENGKEL_LOG_DIR");
        command
    }

    pub fn run_with(&self, line: &str, input: &str) -> Output {
        let mut child = self
            .command(line)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap()
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let output = self.run_with(line, "");
        assert!(
            output.status.success(),
            "{line}: {}{}",
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// All that it printed.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32) -> String {
        let output = self.run_with(line, "");
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {printed}");
        printed
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> Vec<Value> {
        self.ok(&format!("{line} --json"))
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    pub fn spawn(&self, line: &str) -> Process {
        Process::spawn(&mut self.command(line))
    }

    /// On a port named after the machine.
    pub fn simulate(&self, machine: &str, flags: &str) -> Process {
        let process = self.spawn(&format!("sim {machine} --link {machine} {flags}"));
        wait_until("the simulator has its port", || self.path(machine).exists());
        process
    }

    /// On a free TCP port of this computer, whose address is also given.
    pub fn listen(&self, machine: &str, flags: &str) -> (Process, String) {
        let line = format!("sim {machine} --listen 127.0.0.1:0 --json {flags}");
        let mut process = self.spawn(&line);
        let printed = process.objects().next().unwrap();
        (process, printed["port"].as_str().unwrap().to_owned())
    }

    /// As [`Shop::simulate`], and the shop uses that port.
    pub fn wire(&self, machine: &str, flags: &str) -> Process {
        let process = self.simulate(machine, flags);
        self.ok(&format!(
            "ports --assign {machine} --port {}",
            self.path(machine).display()
        ));
        process
    }

    /// As `broker.conf` says, which must name this port.
    pub fn mosquitto(&self, port: u16) -> Process {
        let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
        let broker = Process::spawn(
            Command::new("mosquitto")
                .env("PATH", path)
                .args(["-c", "broker.conf"])
                .current_dir(self.folder()),
        );
        wait_until("the broker listens", || {
            std::net::TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        broker
    }

    /// Confirms every step of the machine's pre-start check.
    pub fn inspect(&self, machine: &str) {
        let mut state = self
            .json(&format!("sop start {machine}-inspection --by operator-1"))
            .remove(0);
        while state["state"] == "active" {
            state = self
                .json(&format!("sop step {} --by operator-1", state["id"]))
                .remove(0);
        }
    }

    pub fn console(&self, flags: &str) -> Console {
        let console = Console::start(&self.command(flags));
        console.sees("Overview");
        console
    }
}
