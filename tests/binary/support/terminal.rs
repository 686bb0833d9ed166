//! A program in a pseudo-terminal, and the screen that a person would see.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::fs::{Mode, OFlags};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{Action, tcflow};

use super::{poll, wait_until};

pub struct Console {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Mutex<Box<dyn Write + Send>>,
    parser: Arc<Mutex<vt100::Parser>>,
    output: Arc<Mutex<(usize, Instant)>>,
}

impl Console {
    pub fn start(command: &Command) -> Self {
        let pair = native_pty_system()
            .openpty(PtySize {
                rows: 24,
                cols: 80,
                ..PtySize::default()
            })
            .unwrap();
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        builder.cwd(command.get_current_dir().unwrap());
        builder.env("TERM", "xterm-256color");
        for (name, value) in command.get_envs() {
            match value {
                Some(value) => builder.env(name, value),
                None => builder.env_remove(name),
            }
        }
        let child = pair.slave.spawn_command(builder).unwrap();
        let parser = Arc::new(Mutex::new(vt100::Parser::new(
            24.try_into().unwrap(),
            80.try_into().unwrap(),
            0,
        )));
        let mut output = pair.master.try_clone_reader().unwrap();
        let fed = parser.clone();
        let written = Arc::new(Mutex::new((0, Instant::now())));
        let counted = written.clone();
        std::thread::spawn(move || {
            let mut buffer = [0; 8192];
            while let Ok(count @ 1..) = output.read(&mut buffer) {
                let mut counted = counted.lock().unwrap();
                *counted = (counted.0 + count, Instant::now());
                fed.lock().unwrap().process(&buffer[..count]);
            }
        });
        Self {
            child,
            keyboard: Mutex::new(pair.master.take_writer().unwrap()),
            master: pair.master,
            parser,
            output: written,
        }
    }

    /// How many bytes it has written, and when it last wrote any.
    pub fn output(&self) -> (usize, Instant) {
        *self.output.lock().unwrap()
    }

    pub fn id(&self) -> u32 {
        self.child.process_id().unwrap()
    }

    pub fn resize(&self, cols: u16, rows: u16) {
        self.parser
            .lock()
            .unwrap()
            .screen_mut()
            .set_size(rows.try_into().unwrap(), cols.try_into().unwrap());
        self.master
            .resize(PtySize {
                rows,
                cols,
                ..PtySize::default()
            })
            .unwrap();
    }

    pub fn screen(&self) -> String {
        self.parser.lock().unwrap().screen().contents()
    }

    /// The screen on one line, without its frames.
    pub fn words(&self) -> String {
        self.screen()
            .replace('│', " ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[track_caller]
    pub fn until(&self, what: &str, holds: impl Fn(&str) -> bool) -> &Self {
        assert!(
            poll(|| holds(&self.words()).then_some(())).is_some(),
            "never {what}:\n{}",
            self.screen()
        );
        self
    }

    #[track_caller]
    pub fn sees(&self, words: &str) -> &Self {
        self.until(&format!("showed {words:?}"), |screen| {
            screen.contains(words)
        })
    }

    pub fn press(&self, keys: &str) -> &Self {
        self.keyboard
            .lock()
            .unwrap()
            .write_all(keys.as_bytes())
            .unwrap();
        self
    }

    /// Presses Enter on each of these steps of a procedure.
    #[track_caller]
    pub fn confirm(&self, steps: std::ops::RangeInclusive<usize>) -> &Self {
        for step in steps {
            self.sees(&format!("step {step} of"))
                .until("stopped waiting", |screen| !screen.contains("Waiting:"))
                .press("\r");
        }
        self
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_raw(self.id() as i32).unwrap(), signal).unwrap();
    }

    /// Stops the whole process, as a swapping computer does.
    pub fn suspend(&self) -> &Self {
        self.signal(Signal::STOP);
        let status = format!("/proc/{}/status", self.id());
        wait_until("it is suspended", || {
            fs::read_to_string(&status).unwrap().contains("T (stopped)")
        });
        self
    }

    /// The program's end of the terminal.
    fn tty(&self) -> File {
        let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
        rustix::fs::open(self.master.tty_name().unwrap(), flags, Mode::empty())
            .unwrap()
            .into()
    }

    pub fn freeze_output(&self) -> &Self {
        tcflow(self.tty(), Action::OOff).unwrap();
        self
    }

    pub fn thaw_output(&self) -> &Self {
        tcflow(self.tty(), Action::OOn).unwrap();
        self
    }

    /// Waits until one of its threads sleeps in a write to standard output or standard error.
    pub fn wait_until_stuck_writing(&self) -> &Self {
        let writes = if cfg!(target_arch = "x86_64") {
            ["1 0x1 ", "1 0x2 "]
        } else {
            ["64 0x1 ", "64 0x2 "]
        };
        wait_until("it is stuck in a write", || {
            let threads = fs::read_dir(format!("/proc/{}/task", self.id()))
                .unwrap()
                .flatten();
            let mut calls =
                threads.filter_map(|thread| fs::read_to_string(thread.path().join("syscall")).ok());
            calls.any(|call| writes.iter().any(|write| call.starts_with(write)))
        });
        self
    }

    /// Waits until the keys have lain unread for none of several looks in a row.
    pub fn wait_until_keys_are_read(&self) -> &Self {
        let tty = self.tty();
        let mut quiet_looks = 0;
        wait_until("the keys are read", || {
            quiet_looks = if rustix::io::ioctl_fionread(&tty).unwrap() == 0 {
                quiet_looks + 1
            } else {
                0
            };
            quiet_looks == 10
        });
        self
    }

    pub fn exit_code(&mut self) -> u32 {
        poll(|| self.child.try_wait().unwrap()).unwrap().exit_code()
    }

    pub fn is_restored(&self) -> bool {
        let echoes = self
            .master
            .get_termios()
            .is_some_and(|settings| format!("{:?}", settings.local_flags).contains("ICANON"));
        let parser = self.parser.lock().unwrap();
        let screen = parser.screen();
        echoes
            && !screen.alternate_screen()
            && !screen.hide_cursor()
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}
