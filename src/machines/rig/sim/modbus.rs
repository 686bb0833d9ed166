//! The drives' end of Modbus. It does not use the driver's library, so that each checks the other.

use crate::link::modbus::Framing;
use crate::machines::rig::driver::frame::ascii_frames;
use crate::records::machines::drive::Parameter;

const READ_REGISTERS: u8 = 3;
const WRITE_REGISTER: u8 = 6;
const EXCEPTION_BIT: u8 = 0x80;
/// A request without its check value.
const REQUEST_BYTES: usize = 6;
const RTU_REQUEST_BYTES: usize = REQUEST_BYTES + 2;
const CRC_POLYNOMIAL: u16 = 0xA001;

/// Delta's exception codes.
#[derive(Debug, Clone, Copy)]
pub enum Exception {
    NoGroup = 1,
    NoParameter = 2,
    OutOfRange = 3,
    TooManyWords = 4,
    ReadOnly = 6,
}

/// The two Modbus functions that a drive answers.
pub enum Function {
    Read { count: u16 },
    Write { word: u16 },
}

/// A request whose check value is right.
pub struct Request {
    pub station: u8,
    pub parameter: Parameter,
    pub function: Function,
}

impl Request {
    pub fn parse(framing: Framing, frame: &[u8]) -> Option<Self> {
        if !is_intact(framing, frame) {
            return None;
        }
        let word_at = |index: usize| u16::from_be_bytes([frame[index], frame[index + 1]]);
        let function = match frame[1] {
            READ_REGISTERS => Function::Read { count: word_at(4) },
            WRITE_REGISTER => Function::Write { word: word_at(4) },
            _ => return None,
        };
        Some(Self {
            station: frame[0],
            parameter: Parameter(word_at(2)),
            function,
        })
    }

    /// The bytes on the wire. `words` is what was read, and empty for a write.
    pub fn reply(&self, framing: Framing, words: Result<Vec<u16>, Exception>) -> Vec<u8> {
        let mut frame = vec![self.station];
        match (&self.function, words) {
            (Function::Read { .. }, Ok(words)) => {
                frame.extend([READ_REGISTERS, 2 * words.len() as u8]);
                frame.extend(words.into_iter().flat_map(u16::to_be_bytes));
            }
            (Function::Write { word }, Ok(_)) => {
                frame.push(WRITE_REGISTER);
                frame.extend(self.parameter.0.to_be_bytes());
                frame.extend(word.to_be_bytes());
            }
            (Function::Read { .. }, Err(exception)) => {
                frame.extend([READ_REGISTERS | EXCEPTION_BIT, exception as u8]);
            }
            (Function::Write { .. }, Err(exception)) => {
                frame.extend([WRITE_REGISTER | EXCEPTION_BIT, exception as u8]);
            }
        }
        frame.extend(check_value(framing, &frame));
        framing.wrap(&frame)
    }
}

/// Takes the next frame, and all that came before it, out of `pending`.
pub fn take_frame(framing: Framing, pending: &mut Vec<u8>) -> Option<Vec<u8>> {
    match framing {
        Framing::Ascii => {
            let frame = ascii_frames(pending).next()?;
            pending.drain(..frame.end);
            Some(frame.bytes)
        }
        Framing::Rtu => {
            let start = pending
                .windows(RTU_REQUEST_BYTES)
                .position(|window| is_intact(framing, window))?;
            pending.drain(..start);
            Some(pending.drain(..RTU_REQUEST_BYTES).collect())
        }
    }
}

fn is_intact(framing: Framing, frame: &[u8]) -> bool {
    frame
        .split_at_checked(REQUEST_BYTES)
        .is_some_and(|(body, check)| check_value(framing, body) == check)
}

fn check_value(framing: Framing, bytes: &[u8]) -> Vec<u8> {
    match framing {
        Framing::Ascii => vec![lrc(bytes)],
        Framing::Rtu => crc(bytes).to_le_bytes().into(),
    }
}

fn lrc(bytes: &[u8]) -> u8 {
    bytes.iter().copied().fold(0, u8::wrapping_sub)
}

fn crc(bytes: &[u8]) -> u16 {
    let mut crc = u16::MAX;
    for byte in bytes {
        crc ^= u16::from(*byte);
        for _ in 0..u8::BITS {
            let carries = crc & 1 == 1;
            crc >>= 1;
            if carries {
                crc ^= CRC_POLYNOMIAL;
            }
        }
    }
    crc
}
