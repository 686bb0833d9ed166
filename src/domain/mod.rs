//! Rules that hold for any machine. They do no I/O, and take the time as an argument.

pub mod calc;
pub mod faults;
pub mod maintenance;
pub mod people;
pub mod readings;
pub mod sop;
pub mod specimen;

/// Rounding to this many decimals removes the noise of binary fractions, and nothing else.
const EXACT_DECIMALS: i32 = 9;

/// Whether the word is the millimetre's symbol, or its name in either language.
pub fn means_millimetres(word: &str) -> bool {
    let word = word.trim_end_matches('.').to_lowercase();
    let singular = word.strip_suffix('s').unwrap_or(&word);
    word == "mm" || ["millimetre", "millimeter", "milimeter"].contains(&singular)
}
