//! Modbus requests, and finding the one true reply among echo, noise and late replies.

use rmodbus::ErrorKind;
use rmodbus::client::ModbusRequest;

use crate::link::modbus::Framing;
use crate::records::machines::drive::Parameter;

/// Set in the function code of a reply that is an exception.
const EXCEPTION_BIT: u8 = 0x80;
/// The station, the function, and a byte count or an exception code.
const REPLY_HEADER_BYTES: usize = 3;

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

/// A whole ASCII frame, decoded.
pub struct AsciiFrame {
    pub bytes: Vec<u8>,
    /// The offset just past it in what was received.
    pub end: usize,
}

pub fn ascii_frames(received: &[u8]) -> impl Iterator<Item = AsciiFrame> {
    let mut end = 0;
    let lines = received.split_inclusive(|byte| *byte == b'\n');
    lines.filter_map(move |line| {
        end += line.len();
        let body = line.strip_suffix(b"\r\n")?;
        let colon = body.iter().rposition(|byte| *byte == b':')?;
        let bytes = hex::decode(&body[colon + 1..]).ok()?;
        Some(AsciiFrame { bytes, end })
    })
}

/// The two Modbus functions that the drives are sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Read { first: Parameter, words: u16 },
    Write { parameter: Parameter, word: u16 },
}

impl Operation {
    /// The first parameter that it touches.
    pub fn parameter(self) -> Parameter {
        match self {
            Self::Read { first, .. } => first,
            Self::Write { parameter, .. } => parameter,
        }
    }
}

/// A whole and undamaged reply to a request.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reply {
    /// Empty for a write.
    Words(Vec<u16>),
    /// One of Delta's own exception codes.
    Exception(u8),
}

/// One operation on one drive, framed.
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
                REPLY_HEADER_BYTES + 2 * usize::from(words) + self.framing.check_length()
            }
            Operation::Write { .. } => self.frame.len(),
        }
    }

    fn exception_length(&self) -> usize {
        REPLY_HEADER_BYTES + self.framing.check_length()
    }

    /// The characters that request and reply put on the wire together.
    pub fn characters(&self) -> usize {
        self.bytes().len() + self.framing.wrap(&vec![0; self.reply_length()]).len()
    }

    /// What follows the first copy of this request, if there is one.
    pub fn after_echo<'a>(&self, received: &'a [u8]) -> Option<&'a [u8]> {
        let sent = self.bytes();
        received
            .windows(sent.len())
            .position(|window| window == sent)
            .map(|start| &received[start + sent.len()..])
    }

    /// Whether what has come so far could still turn out to be the echo.
    pub fn may_be_echoing(&self, received: &[u8]) -> bool {
        let sent = self.bytes();
        received.len() < sent.len() && sent.starts_with(received)
    }

    pub fn find_reply(&self, received: &[u8]) -> Option<Reply> {
        match self.framing {
            Framing::Ascii => ascii_frames(received).find_map(|frame| self.parse(&frame.bytes)),
            Framing::Rtu => {
                (0..received.len()).find_map(|start| self.parse_rtu(&received[start..]))
            }
        }
    }

    /// RTU has no delimiters, so the function code says where the frame ends.
    fn parse_rtu(&self, bytes: &[u8]) -> Option<Reply> {
        let function = bytes.get(1)?;
        let length = if function & EXCEPTION_BIT == 0 {
            self.reply_length()
        } else {
            self.exception_length()
        };
        self.parse(bytes.get(..length)?)
    }

    fn parse(&self, frame: &[u8]) -> Option<Reply> {
        let [station, function, count_or_code, ..] = *frame else {
            return None;
        };
        if station != self.frame[0] || function & !EXCEPTION_BIT != self.frame[1] {
            return None;
        }
        if function & EXCEPTION_BIT != 0 {
            let is_intact = frame.len() == self.exception_length()
                && self.modbus.parse_ok(frame) != Err(ErrorKind::FrameCRCError);
            return is_intact.then_some(Reply::Exception(count_or_code));
        }
        let Operation::Read { words, .. } = self.operation else {
            return (frame == self.frame).then_some(Reply::Words(Vec::new()));
        };
        if frame.len() != self.reply_length() || u16::from(count_or_code) != 2 * words {
            return None;
        }
        let mut values = Vec::new();
        self.modbus.parse_u16(frame, &mut values).ok()?;
        (values.len() == usize::from(words)).then_some(Reply::Words(values))
    }
}
