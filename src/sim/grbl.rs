//! A GRBL controller that turns a piece by itself and answers a monitor.

use std::time::Duration;

use super::{Act, Device};

const PASS: [[f64; 2]; 6] =
    [[22.0, 2.0], [18.0, 2.0], [18.0, -25.0], [14.0, -40.0], [19.0, -60.0], [22.0, -60.0]];
const WORK_OFFSET: [f64; 2] = [-40.0, -30.0];
const FEED_MM_MIN: f64 = 600.0;
const BANNER: &str = "\r\nGrbl 1.1h ['$' for help]\r\n";

#[derive(Default)]
pub struct Controller {
    now: Duration,
    position: [f64; 2],
    corner: usize,
    working: bool,
    alarmed: bool,
    reports: u32,
    line: Vec<u8>,
    output: String,
}

impl Controller {
    fn travel(&mut self, seconds: f64) {
        let target = PASS[self.corner % PASS.len()];
        let way = [0, 1].map(|axis| target[axis] - self.position[axis]);
        let share = (FEED_MM_MIN / 60.0 * seconds / way[0].hypot(way[1])).min(1.0);
        self.position = [0, 1].map(|axis| self.position[axis] + way[axis] * share);
        self.corner += usize::from(share >= 1.0);
    }

    fn status(&mut self) -> String {
        let (state, speeds) = match (self.alarmed, self.working) {
            (true, _) => ("Alarm", "0,0"),
            (_, true) => ("Run", "600,900"),
            _ => ("Idle", "0,0"),
        };
        let [x, z] = [0, 1].map(|axis| self.position[axis] + WORK_OFFSET[axis]);
        let offset = if self.reports.is_multiple_of(10) { "|WCO:-40.000,0.000,-30.000" } else { "" };
        self.reports += 1;
        format!("<{state}|MPos:{x:.3},0.000,{z:.3}|FS:{speeds}{offset}>\r\n")
    }
}

impl Device for Controller {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        let seconds = (now - std::mem::replace(&mut self.now, now)).as_secs_f64();
        if self.working && !self.alarmed {
            self.travel(seconds);
        }
        for byte in input {
            match byte {
                b'?' => {
                    let status = self.status();
                    self.output += &status;
                }
                b'!' => self.working = false,
                0x18 => self.connect(),
                b'\n' if std::mem::take(&mut self.line) == b"$$" => self.output += "$10=1\r\n$13=0\r\nok\r\n",
                b'\n' => self.output += "error:20\r\n",
                _ => self.line.push(*byte),
            }
        }
        std::mem::take(&mut self.output).into_bytes()
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work | Act::Once | Act::Rest => self.working = act != Act::Rest,
            Act::Fault => {
                self.alarmed = true;
                self.output += "ALARM:1\r\n";
            }
            Act::Mend => self.alarmed = false,
            Act::Clear => self.working = false,
            Act::SwitchOn | Act::Unplug | Act::Plug => {}
        }
    }

    fn connect(&mut self) {
        self.reports = 0;
        self.output += BANNER;
    }
}
