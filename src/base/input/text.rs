//! Cleaning, comparing and checking typed text.

use super::MAX_NOTE_CHARS;
use super::error::InputError;
use crate::base::error::Error;
use crate::base::i18n::Text;

const MAX_EXCERPT_CHARS: usize = 60;
/// The Jaro similarity above which one word passes for a misspelling of another.
const MIN_SIMILARITY: f64 = 0.75;

/// One line, without the characters that control a terminal or reorder text.
pub fn printable(text: &str) -> String {
    text.chars().map(printable_char).collect()
}

fn printable_char(c: char) -> char {
    match c {
        '\n' | '\r' | '\t' | '\u{2028}' | '\u{2029}' => ' ',
        // Overrides of the writing direction.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        // XML does not allow these.
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

/// Printable and trimmed, with single spaces between the words.
pub fn clean(text: &str) -> String {
    let text = printable(text);
    let words: Vec<&str> = text.split_whitespace().collect();
    words.join(" ")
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
    let search = search.to_lowercase();
    search.split_whitespace().all(|word| text.contains(word))
}

/// The cleaned text, unless it is too long.
pub fn limited(text: &str, max_chars: usize) -> Result<String, Error> {
    let text = clean(text);
    let chars = text.chars().count();
    if chars > max_chars {
        return Err(InputError::TooLong { chars, max_chars }.into());
    }
    Ok(text)
}

/// As [`limited`], and `None` for blank text.
pub fn optional(text: &str, max_chars: usize) -> Result<Option<String>, Error> {
    let text = limited(text, max_chars)?;
    if text.is_empty() {
        return Ok(None);
    }
    Ok(Some(text))
}

/// As [`limited`], and an error that names the field for blank text.
pub fn required(text: &str, max_chars: usize, field: &Text) -> Result<String, Error> {
    let text = limited(text, max_chars)?;
    if text.is_empty() {
        return Err(InputError::Empty {
            field: field.clone(),
        }
        .into());
    }
    Ok(text)
}

/// The reason that a person must give for an action.
pub fn reason(text: &str) -> Result<String, Error> {
    required(text, MAX_NOTE_CHARS, &msg!("field.reason"))
}

/// A list typed on one line, separated by `|`.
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
        _ => Err(InputError::NotYesOrNo(word.to_owned()).into()),
    }
}

/// Enough of a bad value to recognise it in a message.
pub fn excerpt(text: &str) -> String {
    let text = printable(text.trim());
    if text.chars().count() <= MAX_EXCERPT_CHARS {
        return text;
    }
    let mut start: String = text.chars().take(MAX_EXCERPT_CHARS - 1).collect();
    start.push('…');
    start
}

/// The known word that a mistyped one most likely means.
pub fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let mut best = None;
    let mut best_similarity = 0.0;
    for candidate in known {
        let similarity = strsim::jaro(&word, &candidate.to_lowercase());
        if similarity > MIN_SIMILARITY && similarity >= best_similarity {
            best = Some(candidate);
            best_similarity = similarity;
        }
    }
    best
}
