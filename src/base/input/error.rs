//! Why a typed value is refused.

use super::{could_group_thousands, excerpt, figure};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// A typed value that cannot be accepted.
#[derive(Debug)]
pub enum InputError {
    TooLong {
        chars: usize,
        max_chars: usize,
    },
    Empty {
        field: Text,
    },
    NotYesOrNo(String),
    NotANumber(String),
    NotWhole(String),
    NotPositive,
    /// The mark in `1.000` may set off decimals or thousands.
    AmbiguousThousands {
        text: String,
        as_decimal: f64,
    },
}

impl UserError for InputError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::TooLong { chars, max_chars } => {
                msg!("input.too_long", n = chars, max = max_chars)
            }
            Self::Empty { field } => msg!("input.required", what = field),
            Self::NotYesOrNo(text) => msg!("import.yes_no", text = excerpt(text)),
            Self::NotANumber(text) => msg!("input.not_number", text = excerpt(text)),
            Self::NotWhole(text) => msg!("input.not_whole", text = excerpt(text)),
            Self::NotPositive => msg!("input.positive"),
            Self::AmbiguousThousands { text, as_decimal } => msg!(
                "input.thousands",
                text = text,
                small = unambiguous(*as_decimal),
                large = figure(as_decimal * 1000.0)
            ),
        }
    }
}

/// A spelling that would be accepted: `2.1250` for 2.125.
fn unambiguous(value: f64) -> String {
    let mut text = value.to_string();
    if could_group_thousands(&text) {
        text.push('0');
    }
    text
}
