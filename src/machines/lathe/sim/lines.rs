//! Reading a line from the receive buffer, and turning it into tasks.

use std::mem;
use std::time::Duration;

use super::{Controller, Mode, Task};
use crate::machines::lathe::rules::interpreter::Flow;
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::{MAX_LINE_CHARS, Rejection};

const HOMING_TIME: Duration = Duration::from_millis(1200);

#[derive(Debug, Default)]
pub struct Line {
    code: String,
    /// The character that opened the comment being skipped.
    comment: Option<u8>,
    overflowed: bool,
}

impl Controller {
    pub(super) fn read(&mut self, byte: u8) {
        let line = &mut self.line;
        match (byte, line.comment) {
            (b'\n' | b'\r', _) => self.finish_line(),
            (b')', Some(b'(')) => line.comment = None,
            (..=b' ' | b'/', _) | (_, Some(_)) => {}
            (b'(' | b';', None) => line.comment = Some(byte),
            _ if line.code.len() == MAX_LINE_CHARS => line.overflowed = true,
            _ => line.code.push(byte.to_ascii_uppercase().into()),
        }
    }

    fn finish_line(&mut self) {
        let Line {
            code, overflowed, ..
        } = mem::take(&mut self.line);
        let outcome = match code.strip_prefix('$') {
            _ if overflowed => Err(11.into()),
            Some(command) => self.run_system(command),
            None if code.is_empty() => Ok(()),
            None if matches!(self.mode, Mode::Alarm | Mode::Jog) => Err(9.into()),
            None => {
                self.send_stand_in_away();
                self.lines_until_refusal = self
                    .lines_until_refusal
                    .and_then(|left| left.checked_sub(1));
                if self.lines_until_refusal == Some(0) {
                    Err(20.into())
                } else {
                    self.run_gcode(&code)
                }
            }
        };
        match outcome {
            Ok(()) => self.tasks.push_back(Task::Notice("ok")),
            Err(Rejection { code, .. }) => self.paragraph(&format!("error:{code}")),
        }
    }

    fn passes_soft_limit(&self, path: &Move) -> bool {
        let travel = self.mechanics().travel_mm;
        self.setting(20) != 0.0
            && (0..3).any(|axis| !(-travel[axis]..=0.0).contains(&path.to[axis]))
    }

    pub(super) fn run_gcode(&mut self, code: &str) -> Result<(), Rejection> {
        let switched = |modes: &Modes| {
            (
                modes.spindle,
                modes.coolant,
                if modes.spindle == Spindle::Off {
                    0.0
                } else {
                    modes.rpm
                },
            )
        };
        let (before, offset) = (self.parser.modes, self.parser.work_offset());
        let effects = self.parser.run(code)?;
        let (after, ends) = (self.parser.modes, effects.flow == Some(Flow::End));
        let mut tasks = Vec::new();
        if switched(&before) != switched(&after) && !ends {
            tasks.extend([Task::Drain, Task::Switch(after)]);
        }
        if let Some(seconds) = effects.dwell_s {
            tasks.extend([
                Task::Drain,
                Task::Wait(Duration::from_secs_f64(seconds.min(1e6))),
            ]);
        }
        if effects.sets_offsets || offset != self.parser.work_offset() {
            tasks.extend([Task::Drain, Task::TellOffset]);
        }
        for chord in effects
            .moves
            .iter()
            .flatten()
            .flat_map(|path| path.chords(self.setting(12)))
        {
            tasks.push(if self.passes_soft_limit(&chord) {
                Task::SoftLimit
            } else {
                Task::Plan(chord)
            });
        }
        match effects.flow {
            Some(Flow::Pause) => tasks.extend([Task::Drain, Task::Pause]),
            Some(Flow::End) => tasks.extend([
                Task::Drain,
                Task::Switch(after),
                Task::TellOffset,
                Task::Notice("[MSG:Pgm End]"),
            ]),
            None => {}
        }
        let counts = |task: &Task| {
            self.mode != Mode::Check || matches!(task, Task::SoftLimit | Task::Notice(_))
        };
        self.tasks
            .extend(tasks.into_iter().filter(counts).collect::<Vec<_>>());
        Ok(())
    }

    fn jog(&mut self, code: &str) -> Result<(), Rejection> {
        let path = self.parser.jog(code)?;
        if self.passes_soft_limit(&path) {
            return Err(15.into());
        }
        (self.parser.position, self.mode) = (path.to, Mode::Jog);
        self.tasks.push_back(Task::Plan(path));
        Ok(())
    }

    fn store_setting(&mut self, command: &str) -> Result<(), Rejection> {
        let (number, value) = command.split_once('=').unwrap_or((command, ""));
        let (number, value): (u16, f64) = (
            number.parse().map_err(|_| 2)?,
            value.parse().map_err(|_| 3)?,
        );
        match number {
            _ if !self.settings.contains_key(&number) || !value.is_finite() => return Err(3.into()),
            _ if value < 0.0 => return Err(4.into()),
            0 if value < 3.0 => return Err(6.into()),
            20 if value != 0.0 && self.setting(22) == 0.0 => return Err(10.into()),
            22 if value == 0.0 => drop(self.settings.insert(20, 0.0)),
            13 => self.reports.offset = 0,
            _ => {}
        }
        self.settings.insert(number, value);
        Ok(())
    }

    fn run_system(&mut self, command: &str) -> Result<(), Rejection> {
        let running = self.mode == Mode::Ready && !self.steppers.is_empty();
        let idle = self.mode == Mode::Ready && !running;
        match command {
            "" => self.paragraph(
                "[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]",
            ),
            "G" => self.report_modes(),
            "$" if !running => self.report_settings(),
            "X" if self.mode == Mode::Alarm => {
                self.paragraph("[MSG:Caution: Unlocked]");
                self.mode = Mode::Ready;
            }
            "X" => {}
            "C" if self.mode == Mode::Check => self
                .tasks
                .extend([Task::Notice("[MSG:Disabled]"), Task::Reset]),
            "C" if idle => {
                self.paragraph("[MSG:Enabled]");
                self.mode = Mode::Check;
            }
            _ if command.starts_with("J=") && (idle || self.mode == Mode::Jog) => {
                self.jog(&command[2..])?
            }
            _ if command.starts_with("J=")
                || command == "C"
                || !(idle || self.mode == Mode::Alarm) =>
            {
                return Err(8.into());
            }
            "#" => self.report_offsets(),
            "I" => self.paragraph("[VER:1.1h.20190830:]\r\n[OPT:V,15,128]"),
            "N" => self.paragraph("$N0=\r\n$N1="),
            "H" if self.setting(22) == 0.0 => return Err(5.into()),
            "H" => {
                self.mode = Mode::Homing;
                self.tasks.extend([Task::Wait(HOMING_TIME), Task::Homed]);
            }
            _ => self.store_setting(command)?,
        }
        Ok(())
    }
}
