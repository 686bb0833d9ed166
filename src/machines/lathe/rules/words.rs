//! A line's letters and numbers.

use std::mem;

use super::{GrblError, Rejection};

/// A letter and its number, such as `G1` or `X-2.5`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word<'a> {
    pub letter: u8,
    pub value: f64,
    /// The number as written, so that it can be sent unchanged.
    pub digits: &'a str,
}

impl<'a> Word<'a> {
    /// A word that this program writes itself, so its digits are a number.
    pub fn new(letter: u8, digits: &'a str) -> Self {
        Self {
            letter,
            value: digits.parse().unwrap_or_default(),
            digits,
        }
    }

    pub fn is(&self, letter: u8, value: f64) -> bool {
        self.letter == letter && self.value == value
    }

    pub fn text(&self) -> String {
        format!("{}{}", char::from(self.letter), self.digits)
    }
}

/// The first word with this letter.
pub fn find<'a>(words: &[Word<'a>], letter: u8) -> Option<Word<'a>> {
    words.iter().find(|word| word.letter == letter).copied()
}

/// Fails if two words have this letter.
pub fn require_once(words: &[Word<'_>], letter: u8) -> Result<(), Rejection> {
    match words.iter().filter(|word| word.letter == letter).nth(1) {
        Some(second) => Err(GrblError::WORD_REPEATED.at(second.text())),
        None => Ok(()),
    }
}

/// The first word that is one of these G codes.
pub fn find_g<'a>(words: &[Word<'a>], codes: &[f64]) -> Option<Word<'a>> {
    let is_wanted = |word: &&Word<'_>| word.letter == b'G' && codes.contains(&word.value);
    words.iter().find(is_wanted).copied()
}

/// Whether every `(` of a line had its `)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comments {
    Closed,
    LeftOpen,
}

/// Puts the line into `code` in capitals, without spaces and comments.
pub fn strip(mut line: &str, code: &mut String) -> Comments {
    code.clear();
    loop {
        let comment_start = line.bytes().position(|byte| matches!(byte, b'(' | b';'));
        let (before, comment) = line.split_at(comment_start.unwrap_or(line.len()));
        for character in before.chars() {
            if !is_blank(character) {
                code.push(character.to_ascii_uppercase());
            }
        }
        if !comment.starts_with('(') {
            return Comments::Closed;
        }
        let Some(length) = comment_length(comment) else {
            return Comments::LeftOpen;
        };
        line = &comment[length..];
    }
}

fn is_blank(character: char) -> bool {
    character <= ' ' || (!character.is_ascii() && character.is_whitespace())
}

/// The length of the comment that opens `text`. Brackets may nest, as long as they balance.
fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' if depth == 1 => return Some(index + 1),
            b')' => depth -= 1,
            _ => {}
        }
    }
    let first_closing = text.find(')')?;
    Some(first_closing + 1)
}

/// The words of a stripped line. Nothing follows the first mistake.
pub fn words(code: &str) -> Words<'_> {
    Words { rest: code }
}

/// The iterator of [`words`].
pub struct Words<'a> {
    rest: &'a str,
}

impl<'a> Iterator for Words<'a> {
    type Item = Result<Word<'a>, Rejection>;

    fn next(&mut self) -> Option<Self::Item> {
        let text = mem::take(&mut self.rest);
        let letter = text.chars().next()?;
        if !letter.is_ascii_uppercase() {
            return Some(Err(GrblError::EXPECTED_LETTER.at(letter)));
        }
        let after_letter = &text[1..];
        let (digits, rest) = after_letter.split_at(number_length(after_letter));
        let Ok(value) = digits.parse() else {
            return Some(Err(GrblError::BAD_NUMBER.at(letter)));
        };
        self.rest = rest;
        Some(Ok(Word {
            letter: letter as u8,
            value,
            digits,
        }))
    }
}

/// How many bytes at the start of `text` are a sign, digits and at most one point.
fn number_length(text: &str) -> usize {
    let mut has_point = false;
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => {}
            b'-' | b'+' if index == 0 => {}
            b'.' if !has_point => has_point = true,
            _ => return index,
        }
    }
    text.len()
}

/// Half of a written number, exactly: long division adds one digit at most.
pub fn halved(digits: &str) -> String {
    let mut half = String::new();
    let mut carry = 0;
    for character in digits.chars() {
        if let Some(digit) = character.to_digit(10) {
            let value = carry * 10 + digit as u8;
            half.push(char::from(b'0' + value / 2));
            carry = value % 2;
        } else {
            half.push(character);
        }
    }
    if carry == 1 {
        half.push_str(if digits.contains('.') { "5" } else { ".5" });
    }
    without_padding(&half)
}

/// The same value without its leading and trailing zeros.
fn without_padding(digits: &str) -> String {
    let sign = if digits.starts_with('-') { "-" } else { "" };
    let unsigned = digits.trim_start_matches(['-', '+']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let whole = whole.trim_start_matches('0');
    let fraction = fraction.trim_end_matches('0');
    let point = if fraction.is_empty() { "" } else { "." };
    format!("{sign}{whole:0>1}{point}{fraction}")
}
