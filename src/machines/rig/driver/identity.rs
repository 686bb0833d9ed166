//! Telling an ASDA-A or -AB from any other drive by one read.
//!
//! An AB keeps its station, baud code and format code in the first three of six words at P3-00, and
//! the host knows all three. A B2 or A2 gives each parameter two words, so its format code is in
//! the fifth.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::DriveError;
use super::register::STOP_ON_LINK_FAULT;
use crate::base::i18n::Text;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::records::machines::drive::Signature;

/// How many words the test reads, from P3-00 on.
pub const TEST_WORDS: u16 = 6;

/// The index of a rate is its code in P3-01.
const BAUD_RATES: [u32; 6] = [4800, 9600, 19_200, 38_400, 57_600, 115_200];
/// The index of a format is its code in P3-02.
const FORMATS: [(Framing, &str); 9] = [
    (Framing::Ascii, "7N2"),
    (Framing::Ascii, "7E1"),
    (Framing::Ascii, "7O1"),
    (Framing::Ascii, "8N2"),
    (Framing::Ascii, "8E1"),
    (Framing::Ascii, "8O1"),
    (Framing::Rtu, "8N2"),
    (Framing::Rtu, "8E1"),
    (Framing::Rtu, "8O1"),
];

/// Places in the answer of an AB's P3-03 and P3-04.
const ON_LINK_FAULT_WORD: usize = 3;
const WATCHDOG_WORD: usize = 4;
/// The place of a B2's or A2's format codes, one hex digit for each of its ports.
const B2_FORMAT_WORD: usize = 4;

/// Delta's codes for the settings of a line. A setting that no drive offers has none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct LineCodes {
    pub baud: Option<u16>,
    pub format: Option<u16>,
}

impl LineCodes {
    pub fn new(baud: u32, format: CharFormat, framing: Framing) -> Self {
        let baud = BAUD_RATES.iter().position(|rate| *rate == baud);
        let format = FORMATS
            .iter()
            .position(|(kind, name)| *kind == framing && CharFormat::parse(name) == Ok(format));
        Self {
            baud: baud.map(|code| code as u16),
            format: format.map(|code| code as u16),
        }
    }
}

impl Signature {
    pub fn is_same_drive(&self, other: &Self) -> bool {
        self.firmware == other.firmware
            && self.exception == other.exception
            && self.stable_words() == other.stable_words()
    }

    /// All but the watchdog's two words, which commissioning changes.
    fn stable_words(&self) -> Vec<u16> {
        self.words
            .iter()
            .enumerate()
            .filter(|(index, _)| ![ON_LINK_FAULT_WORD, WATCHDOG_WORD].contains(index))
            .map(|(_, word)| *word)
            .collect()
    }

    /// Nothing unless the watchdog is set to stop the motor.
    pub fn watchdog_period(&self) -> Option<Duration> {
        let on_link_fault = *self.words.get(ON_LINK_FAULT_WORD)?;
        let seconds = *self.words.get(WATCHDOG_WORD)?;
        let stops_motor = on_link_fault == STOP_ON_LINK_FAULT && seconds > 0;
        stops_motor.then(|| Duration::from_secs(seconds.into()))
    }
}

/// What a drive looks like, by its answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Model {
    Ab,
    B2OrA2,
    Unknown,
}

impl Model {
    pub fn of(words: &[u16], station: u8, line: LineCodes) -> Self {
        let Some(format) = line.format else {
            return Self::Unknown;
        };
        if let Some(baud) = line.baud
            && words.starts_with(&[station.into(), baud, format])
        {
            return Self::Ab;
        }
        if let Some(digits) = words.get(B2_FORMAT_WORD) {
            let port_formats = [digits & 0xF, (digits >> 4) & 0xF];
            if port_formats.contains(&format) {
                return Self::B2OrA2;
            }
        }
        Self::Unknown
    }

    pub fn describe(self) -> Text {
        match self {
            Self::Ab => msg!("drive.is_ab"),
            Self::B2OrA2 => msg!("drive.is_b2"),
            Self::Unknown => msg!("drive.is_unknown"),
        }
    }
}

/// The outcome of the last test of a drive.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub model: Model,
    pub signature: Signature,
    /// It failed, and a maintainer's overrule covers this answer.
    pub overruled: bool,
}

impl Identity {
    /// Whether the drive may be read and written as an AB.
    pub fn is_accepted(&self) -> bool {
        self.model == Model::Ab || self.overruled
    }

    /// Why nothing is done with a drive that is not accepted.
    pub fn refusal(&self) -> DriveError {
        DriveError::Rejected(self.model)
    }
}

/// An overrule as the driver gets it: the drive with this answer at this station is taken as an AB.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exemption {
    pub station: u8,
    pub signature: Signature,
}
