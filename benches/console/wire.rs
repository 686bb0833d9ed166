//! A stand-in for a GRBL controller, on the far end of a serial cable.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

pub const BYTE_AT_115200: Duration = Duration::from_nanos(86_806);

const STATUS_HOLD: &str = "<Hold:0|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>\r\n";
const STATUS_IDLE: &str = "<Idle|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>\r\n";
const MODES: &str = "[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]\r\nok\r\n";
const OFFSETS: &str = "[G54:0.000,0.000,0.000]\r\n[G92:0.000,0.000,0.000]\r\n[TLO:0.000]\r\nok\r\n";
const SOFT_RESET: u8 = 0x18;

/// What the controller received.
pub enum Received {
    Hold,
    /// A move, with its length in bytes.
    Move(usize),
}

/// Starts a controller whose planner is never full, behind a line of 115200 baud.
/// It reports when each hold and each move arrived.
pub fn controller(port: File) -> Receiver<(Instant, Received)> {
    let (report, reports) = mpsc::channel();
    let (reply, replies) = mpsc::channel();
    let writer = port.try_clone().unwrap();
    thread::spawn(move || write_replies(writer, replies));
    thread::spawn(move || read_commands(port, &report, &reply));
    reports
}

/// Each reply leaves when a real line would have delivered its last byte.
fn write_replies(mut port: File, replies: Receiver<(Instant, &str)>) {
    for (asked, text) in replies {
        let due = asked + BYTE_AT_115200 * text.len() as u32;
        thread::sleep(due.saturating_duration_since(Instant::now()));
        port.write_all(text.as_bytes()).unwrap();
    }
}

fn read_commands(
    mut port: File,
    reports: &Sender<(Instant, Received)>,
    replies: &Sender<(Instant, &str)>,
) {
    let mut buffer = [0; 4096];
    let mut line = Vec::new();
    let mut arrival = Instant::now();
    let mut held = false;
    while let Ok(count @ 1..) = port.read(&mut buffer) {
        let now = Instant::now();
        for &byte in &buffer[..count] {
            arrival = arrival.max(now) + BYTE_AT_115200;
            let reply = match byte {
                b'?' if held => STATUS_HOLD,
                b'?' => STATUS_IDLE,
                b'!' => {
                    held = true;
                    let _ = reports.send((now, Received::Hold));
                    continue;
                }
                SOFT_RESET => {
                    held = false;
                    "Grbl 1.1h\r\n"
                }
                b'\n' => {
                    let code = std::mem::take(&mut line);
                    if code.contains(&b'Z') {
                        let _ = reports.send((arrival, Received::Move(code.len() + 1)));
                    }
                    match code.as_slice() {
                        b"$$" => "$13=0\r\nok\r\n",
                        b"$G" => MODES,
                        b"$#" => OFFSETS,
                        _ => "ok\r\n",
                    }
                }
                other => {
                    line.push(other);
                    continue;
                }
            };
            replies.send((arrival, reply)).unwrap();
        }
    }
}
