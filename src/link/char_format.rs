//! How one character is put on a serial line.

use tokio_serial::{DataBits, Parity, StopBits};

use super::PortError;
use crate::base::error::Error;

/// Data bits, parity and stop bits, written like `8E1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CharFormat {
    pub(super) data: DataBits,
    pub(super) parity: Parity,
    pub(super) stop: StopBits,
}

impl CharFormat {
    /// `8N1`.
    pub const PLAIN: Self = Self {
        data: DataBits::Eight,
        parity: Parity::None,
        stop: StopBits::One,
    };

    /// `8E1`.
    pub const EVEN_PARITY: Self = Self {
        parity: Parity::Even,
        ..Self::PLAIN
    };

    pub fn parse(text: &str) -> Result<Self, Error> {
        let bad_format = || Err(PortError::BadFormat(text.to_owned()).into());
        let [data, parity, stop] = *text.trim().to_uppercase().as_bytes() else {
            return bad_format();
        };
        let data = match data {
            b'7' => DataBits::Seven,
            b'8' => DataBits::Eight,
            _ => return bad_format(),
        };
        let parity = match parity {
            b'N' => Parity::None,
            b'E' => Parity::Even,
            b'O' => Parity::Odd,
            _ => return bad_format(),
        };
        let stop = match stop {
            b'1' => StopBits::One,
            b'2' => StopBits::Two,
            _ => return bad_format(),
        };
        Ok(Self { data, parity, stop })
    }

    pub fn has_eight_bits(self) -> bool {
        self.data == DataBits::Eight
    }
}
