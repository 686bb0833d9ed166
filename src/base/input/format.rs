//! Rounding numbers, and writing them for people to read.

/// Past this, the digits of a calculated value are the noise of binary fractions.
const FIGURE_DECIMALS: i32 = 6;
const MAX_DECIMALS: i32 = 9;

pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// A number without the noise of binary fractions, and without trailing zeros.
pub fn figure(value: f64) -> String {
    rounded(value, FIGURE_DECIMALS).to_string()
}

/// A number with so many significant digits. Digits before the point are never rounded away.
pub fn significant(value: f64, digits: i32) -> String {
    let decimals = if value == 0.0 {
        0
    } else {
        let exponent = value.abs().log10().floor() as i32;
        (digits - 1 - exponent).clamp(0, MAX_DECIMALS)
    };
    format!("{:.*}", decimals as usize, rounded(value, decimals))
}
