//! Modbus requests, and finding the one true reply among echo, noise and latecomers.

use rmodbus::client::ModbusRequest;

use crate::link::modbus::Framing;
use crate::records::machines::drive::Parameter;

impl Framing {
    fn check_length(self) -> usize {
        match self {
            Self::Rtu => 2,
            Self::Ascii => 1,
        }
    }

    /// The bytes on the wire for a frame that already ends in its check value.
    pub fn wrap(self, frame: &[u8]) -> Vec<u8> {
        match self {
            Self::Rtu => frame.to_vec(),
            Self::Ascii => format!(":{}\r\n", hex::encode_upper(frame)).into_bytes(),
        }
    }
}

/// The whole ASCII frames in `bytes`, decoded, each with the offset of its end.
pub fn ascii_frames(bytes: &[u8]) -> impl Iterator<Item = (Vec<u8>, usize)> {
    let mut end = 0;
    bytes
        .split_inclusive(|byte| *byte == b'\n')
        .filter_map(move |line| {
            end += line.len();
            let body = line.strip_suffix(b"\r\n")?;
            Some((
                hex::decode(&body[body.iter().rposition(|byte| *byte == b':')? + 1..]).ok()?,
                end,
            ))
        })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Read { first: Parameter, words: u16 },
    Write { parameter: Parameter, word: u16 },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    /// Empty for a write.
    Words(Vec<u16>),
    /// One of Delta's own exception codes.
    Refused(u8),
}

pub struct Request {
    framing: Framing,
    operation: Operation,
    modbus: ModbusRequest,
    frame: Vec<u8>,
}

impl Request {
    pub fn new(framing: Framing, station: u8, operation: Operation) -> Self {
        let mut modbus = ModbusRequest::new(station, framing.protocol());
        let mut frame = Vec::new();
        // Building fails only when a fixed buffer is full, and a Vec never is.
        let _ = match operation {
            Operation::Read { first, words } => {
                modbus.generate_get_holdings(first.0, words, &mut frame)
            }
            Operation::Write { parameter, word } => {
                modbus.generate_set_holding(parameter.0, word, &mut frame)
            }
        };
        Self {
            framing,
            operation,
            modbus,
            frame,
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.framing.wrap(&self.frame)
    }

    fn reply_length(&self) -> usize {
        match self.operation {
            Operation::Read { words, .. } => {
                3 + 2 * usize::from(words) + self.framing.check_length()
            }
            Operation::Write { .. } => self.frame.len(),
        }
    }

    /// The characters that request and reply put on the wire together.
    pub fn characters(&self) -> usize {
        self.bytes().len() + self.framing.wrap(&vec![0; self.reply_length()]).len()
    }

    /// What follows the first copy of this request, if there is one.
    pub fn after_echo<'a>(&self, heard: &'a [u8]) -> Option<&'a [u8]> {
        let sent = self.bytes();
        heard
            .windows(sent.len())
            .position(|window| window == sent)
            .map(|start| &heard[start + sent.len()..])
    }

    /// Whether what has come so far could still turn out to be the echo.
    pub fn may_be_echoing(&self, heard: &[u8]) -> bool {
        let sent = self.bytes();
        heard.len() < sent.len() && sent.starts_with(heard)
    }

    pub fn find_reply(&self, heard: &[u8]) -> Option<Reply> {
        match self.framing {
            Framing::Ascii => ascii_frames(heard).find_map(|(frame, _)| self.accept(&frame)),
            Framing::Rtu => (0..heard.len()).find_map(|start| {
                let rest = &heard[start..];
                self.accept(rest.get(
                    ..if rest.get(1)? & 0x80 == 0 {
                        self.reply_length()
                    } else {
                        5
                    },
                )?)
            }),
        }
    }

    fn accept(&self, frame: &[u8]) -> Option<Reply> {
        let [station, function, third, ..] = *frame else {
            return None;
        };
        if station != self.frame[0] || function & 0x7f != self.frame[1] {
            return None;
        }
        if function & 0x80 != 0 {
            let intact = frame.len() == 3 + self.framing.check_length()
                && self.modbus.parse_ok(frame) != Err(rmodbus::ErrorKind::FrameCRCError);
            return intact.then_some(Reply::Refused(third));
        }
        match self.operation {
            Operation::Write { .. } => (frame == self.frame).then_some(Reply::Words(Vec::new())),
            Operation::Read { words, .. }
                if frame.len() == self.reply_length() && u16::from(third) == 2 * words =>
            {
                let mut values = Vec::new();
                self.modbus.parse_u16(frame, &mut values).ok()?;
                (values.len() == usize::from(words)).then_some(Reply::Words(values))
            }
            Operation::Read { .. } => None,
        }
    }
}
