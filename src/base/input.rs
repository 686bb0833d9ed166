//! Words and numbers as people type them.

use crate::base::error::Error;
use crate::base::i18n::Text;

pub const MAX_NAME_CHARS: usize = 40;
pub const MAX_TITLE_CHARS: usize = 200;
pub const MAX_NOTE_CHARS: usize = 2000;

/// One line with nothing in it that a terminal would obey or reorder.
pub fn printable(text: &str) -> String {
    let visible = |c: char| match c {
        '\n' | '\r' | '\t' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if c.is_control() => '\u{fffd}',
        _ => c,
    };
    text.chars().map(visible).collect()
}

pub fn clean(text: &str) -> String {
    printable(text)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

/// The form in which names are compared.
pub fn folded(text: &str) -> String {
    clean(text).to_lowercase()
}

pub fn same_words(one: &str, other: &str) -> bool {
    folded(one) == folded(other)
}

/// Whether every word of the search occurs in the text.
pub fn matches_search(text: &str, search: &str) -> bool {
    let text = text.to_lowercase();
    search
        .to_lowercase()
        .split_whitespace()
        .all(|word| text.contains(word))
}

pub fn limited(text: &str, max_chars: usize) -> Result<String, Error> {
    let text = clean(text);
    match text.chars().count() {
        length if length > max_chars => {
            Err(msg!("input.too_long", n = length, max = max_chars).into())
        }
        _ => Ok(text),
    }
}

/// A list typed on one line, parted by `|`.
pub fn items(text: &str) -> Vec<String> {
    text.split('|')
        .map(clean)
        .filter(|item| !item.is_empty())
        .collect()
}

pub fn yes_or_no(word: &str) -> Result<bool, Error> {
    match folded(word).as_str() {
        "yes" | "y" | "true" | "1" | "x" | "ya" | "iya" | "benar" | "✓" => Ok(true),
        "no" | "n" | "false" | "0" | "-" | "tidak" | "bukan" | "salah" => Ok(false),
        _ => Err(msg!("import.yes_no", text = excerpt(word)).into()),
    }
}

pub fn optional(text: &str, max_chars: usize) -> Result<Option<String>, Error> {
    Ok(Some(limited(text, max_chars)?).filter(|text| !text.is_empty()))
}

pub fn required(text: &str, max_chars: usize, what: &Text) -> Result<String, Error> {
    match limited(text, max_chars)? {
        text if text.is_empty() => Err(msg!("input.required", what = what).into()),
        text => Ok(text),
    }
}

pub fn reason(text: &str) -> Result<String, Error> {
    required(text, MAX_NOTE_CHARS, &msg!("field.reason"))
}

/// A typed number. A comma and a point both mark decimals, so neither may group thousands.
pub fn number(text: &str) -> Result<f64, Error> {
    let plain = text.trim().replace(',', ".").replace('−', "-");
    let digits_only = plain
        .chars()
        .all(|c| c.is_ascii_digit() || "+-.".contains(c));
    Ok(plain
        .parse()
        .ok()
        .filter(|value: &f64| digits_only && value.abs() < 1e12)
        .ok_or_else(|| msg!("input.not_number", text = excerpt(text)))?)
}

/// Whether `1.000` or `1,000` could as well be one as a thousand.
pub fn could_group_thousands(text: &str) -> bool {
    text.trim()
        .split_once(['.', ','])
        .is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        })
}

/// A count or an amount, where a thousand is as likely as one and so is not guessed.
pub fn amount(text: &str) -> Result<f64, Error> {
    let value = number(text)?;
    if could_group_thousands(text) {
        return Err(msg!(
            "input.thousands",
            text = text.trim(),
            small = if could_group_thousands(&value.to_string()) {
                format!("{value}0")
            } else {
                value.to_string()
            },
            large = figure(value * 1000.0)
        )
        .into());
    }
    Ok(value)
}

pub fn positive(text: &str) -> Result<f64, Error> {
    Ok(Some(number(text)?)
        .filter(|value| *value >= 1e-9)
        .ok_or_else(|| msg!("input.positive"))?)
}

/// A number with so many significant digits, and no more than that after the point.
pub fn significant(value: f64, digits: i32) -> String {
    let decimals = if value == 0.0 {
        0
    } else {
        (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 9)
    };
    format!("{:.*}", decimals as usize, rounded(value, decimals))
}

pub fn whole(text: &str) -> Result<u32, Error> {
    // A spreadsheet writes 4.0 or 4,00. With three noughts it may be four thousand.
    let digits = [".0", ",0", ".00", ",00"]
        .iter()
        .find_map(|noughts| text.trim().strip_suffix(noughts));
    Ok(digits
        .unwrap_or(text.trim())
        .parse()
        .map_err(|_| msg!("input.not_whole", text = excerpt(text)))?)
}

/// Enough of a bad value to recognise it in a message.
pub fn excerpt(text: &str) -> String {
    let text = printable(text.trim());
    if text.chars().count() > 60 {
        text.chars().take(59).chain(['…']).collect()
    } else {
        text
    }
}

/// A number without the noise of binary fractions, and without trailing zeros.
pub fn figure(value: f64) -> String {
    rounded(value, 6).to_string()
}

pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// The known word that a mistyped one most likely means.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let scored = known
        .into_iter()
        .map(|candidate| (strsim::jaro(&word, &candidate.to_lowercase()), candidate));
    scored
        .filter(|(score, _)| *score > 0.75)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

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
        assert!(
            amount("1.000")
                .unwrap_err()
                .describe()
                .en
                .contains("1 or 1000")
        );
        assert!(
            amount("2,125")
                .unwrap_err()
                .describe()
                .en
                .contains("2.1250 or 2125")
        );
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
