//! Words and numbers as people type them.

mod error;
mod format;
mod numbers;
mod text;

pub use self::format::{figure, rounded, significant};
pub use self::numbers::{amount, could_group_thousands, number, positive, whole};
pub use self::text::{
    clean, excerpt, folded, items, limited, matches_search, nearest, optional, printable, reason,
    required, same_words, yes_or_no,
};

pub const MAX_NAME_CHARS: usize = 40;
pub const MAX_TITLE_CHARS: usize = 200;
pub const MAX_NOTE_CHARS: usize = 2000;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comma_and_a_point_read_alike() {
        for text in ["17,9", "17.9", " +17.90 "] {
            assert_eq!(number(text), Ok(17.9));
        }
        for text in [
            "",
            "NaN",
            "inf",
            "1e3",
            "1.234,5",
            "17 9",
            "--1",
            "9999999999999",
        ] {
            assert!(number(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_amount_that_may_be_thousands_is_not_guessed() {
        let refusal = |text| amount(text).unwrap_err().describe().en;
        assert!(refusal("1.000").contains("1 or 1000"));
        assert!(refusal("2,125").contains("2.1250 or 2125"));
        assert_eq!(amount("0.001"), Ok(0.001));
        assert_eq!(amount("1,5"), Ok(1.5));
    }

    #[test]
    fn control_characters_do_not_survive() {
        assert_eq!(
            clean(" a\u{1b}[2J\r\nb\u{9b}\u{202e} "),
            "a\u{fffd}[2J b\u{fffd}\u{fffd}"
        );
    }
}
