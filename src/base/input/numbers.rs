//! Reading typed numbers.

use super::error::InputError;
use crate::base::error::Error;

const MAX_MAGNITUDE: f64 = 1e12;
const SMALLEST_POSITIVE: f64 = 1e-9;
/// A spreadsheet writes four as 4.0 or 4,00. With three zeros it may be four thousand.
const ZERO_FRACTIONS: [&str; 4] = [".0", ",0", ".00", ",00"];

/// A typed number. A comma and a point both mark decimals, so neither may group thousands.
pub fn number(text: &str) -> Result<f64, Error> {
    let plain = text.trim().replace(',', ".").replace('−', "-");
    // Rust would also read `1e3`, `inf` and `NaN`.
    let digits_only = plain
        .chars()
        .all(|c| c.is_ascii_digit() || "+-.".contains(c));
    match plain.parse::<f64>() {
        Ok(value) if digits_only && value.abs() < MAX_MAGNITUDE => Ok(value),
        _ => Err(InputError::NotANumber(text.to_owned()).into()),
    }
}

/// Whether `1.000` or `1,000` could as well be one as a thousand.
pub fn could_group_thousands(text: &str) -> bool {
    let Some((before, after)) = text.trim().split_once(['.', ',']) else {
        return false;
    };
    (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3
}

/// A count or an amount, where a thousand is as likely as one and so is not guessed.
pub fn amount(text: &str) -> Result<f64, Error> {
    let value = number(text)?;
    if could_group_thousands(text) {
        let error = InputError::AmbiguousThousands {
            text: text.trim().to_owned(),
            as_decimal: value,
        };
        return Err(error.into());
    }
    Ok(value)
}

pub fn positive(text: &str) -> Result<f64, Error> {
    let value = number(text)?;
    if value < SMALLEST_POSITIVE {
        return Err(InputError::NotPositive.into());
    }
    Ok(value)
}

pub fn whole(text: &str) -> Result<u32, Error> {
    let text = text.trim();
    let without_fraction = ZERO_FRACTIONS
        .iter()
        .find_map(|zeros| text.strip_suffix(zeros));
    let digits = without_fraction.unwrap_or(text);
    digits
        .parse()
        .map_err(|_| InputError::NotWhole(text.to_owned()).into())
}
