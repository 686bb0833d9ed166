//! The far end of a serial cable, held by the benchmark itself.

use std::fs::File;
use std::io::{Read, Write};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub const BYTE_AT_115200: Duration = Duration::from_nanos(86_806);

pub enum Heard {
    Hold,
    /// A move, with its length in bytes.
    Move(usize),
}

/// A controller whose planner is never full, behind a line of 115200 baud. It tells when each thing arrived.
pub fn controller(mut port: File) -> Receiver<(Instant, Heard)> {
    let ((tell, heard), (answer, answers)) = (mpsc::channel(), mpsc::channel::<(Instant, &str)>());
    let mut back = port.try_clone().unwrap();
    std::thread::spawn(move || {
        for (asked, text) in answers {
            std::thread::sleep(
                (asked + BYTE_AT_115200 * text.len() as u32)
                    .saturating_duration_since(Instant::now()),
            );
            back.write_all(text.as_bytes()).unwrap();
        }
    });
    std::thread::spawn(move || {
        let (mut buffer, mut line, mut arrival, mut held) =
            ([0; 4096], Vec::new(), Instant::now(), false);
        while let Ok(count @ 1..) = port.read(&mut buffer) {
            let now = Instant::now();
            for byte in &buffer[..count] {
                arrival = arrival.max(now) + BYTE_AT_115200;
                let reply = match (*byte, &line[..]) {
                    (b'?', _) if held => {
                        "<Hold:0|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>\r\n"
                    }
                    (b'?', _) => "<Idle|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>\r\n",
                    (b'!', _) => {
                        held = tell.send((now, Heard::Hold)).is_ok();
                        continue;
                    }
                    (0x18, _) => {
                        held = false;
                        "Grbl 1.1h\r\n"
                    }
                    (b'\n', b"$$") => "$13=0\r\nok\r\n",
                    (b'\n', code) => {
                        code.contains(&b'Z')
                            .then(|| tell.send((arrival, Heard::Move(code.len() + 1))));
                        "ok\r\n"
                    }
                    (other, _) => {
                        line.push(other);
                        continue;
                    }
                };
                line.retain(|_| *byte != b'\n');
                answer.send((arrival, reply)).unwrap();
            }
        }
    });
    heard
}
