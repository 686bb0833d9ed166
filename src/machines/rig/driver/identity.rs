//! Telling an ASDA-A or -AB from any other drive by one read.
//!
//! An AB keeps its station, baud code and format code in the first three of six words at P3-00, and the
//! host knows all three. A B2 or A2 gives each parameter two words, so its format code is in the fifth.

use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::records::machines::drive::Signature;

/// How many words the test reads, from P3-00 on.
pub const TEST_WORDS: u16 = 6;

const BAUD_RATES: [u32; 6] = [4800, 9600, 19_200, 38_400, 57_600, 115_200];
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
    /// The watchdog's two words do not count, because commissioning changes them.
    pub fn is_same_drive(&self, other: &Self) -> bool {
        let lasting_words = |signature: &Self| -> Vec<u16> {
            let words = signature.words.iter().copied().enumerate();
            let lasting =
                words.filter(|(place, _)| ![ON_LINK_FAULT_WORD, WATCHDOG_WORD].contains(place));
            lasting.map(|(_, word)| word).collect()
        };
        self.firmware == other.firmware
            && self.exception == other.exception
            && lasting_words(self) == lasting_words(other)
    }

    /// The watchdog's period in seconds, if it is set to stop the motor.
    pub fn watchdog_s(&self) -> Option<u16> {
        let stops = self.words.get(ON_LINK_FAULT_WORD) == Some(&1);
        self.words
            .get(WATCHDOG_WORD)
            .copied()
            .filter(|seconds| stops && *seconds > 0)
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
        let word = |place: usize| words.get(place).copied();
        if let (Some(baud), Some(format)) = (line.baud, line.format)
            && words.starts_with(&[station.into(), baud, format])
        {
            return Self::Ab;
        }
        match (word(B2_FORMAT_WORD), line.format) {
            (Some(digits), Some(format)) if [digits & 0xF, digits >> 4 & 0xF].contains(&format) => {
                Self::B2OrA2
            }
            _ => Self::Unknown,
        }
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
    pub fn refusal(&self) -> Text {
        msg!("drive.rejected", model = self.model.describe())
    }
}

/// A maintainer's word that the drive which gives this answer at this station is an AB after all.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exemption {
    pub station: u8,
    pub signature: Signature,
}
