//! A line's letters and numbers.

use std::{iter, mem};

use super::Rejection;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Word<'a> {
    pub letter: u8,
    pub value: f64,
    /// The number as written, so that it can be sent unchanged.
    pub digits: &'a str,
}

impl Word<'_> {
    pub fn is(&self, letter: u8, value: f64) -> bool {
        self.letter == letter && self.value == value
    }

    pub fn refused(&self, code: u16) -> Rejection {
        Rejection {
            code,
            word: format!("{}{}", char::from(self.letter), self.digits),
        }
    }
}

/// Where the comment that opens `text` ends. Brackets may nest, as long as they balance.
fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let balanced = text.bytes().position(|byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    });
    balanced.or_else(|| text.find(')')).map(|end| end + 1)
}

/// Puts the line into `code` in capitals, without spaces and comments. False if a comment was left open.
pub fn strip(mut line: &str, code: &mut String) -> bool {
    code.clear();
    loop {
        let (before, rest) = line.split_at(
            line.bytes()
                .position(|byte| matches!(byte, b'(' | b';'))
                .unwrap_or(line.len()),
        );
        code.extend(
            before
                .chars()
                .filter(|c| *c > ' ' && (c.is_ascii() || !c.is_whitespace()))
                .map(|c| c.to_ascii_uppercase()),
        );
        match rest.starts_with('(').then(|| comment_length(rest)) {
            Some(Some(length)) => line = &rest[length..],
            other => return other.is_none(),
        }
    }
}

fn number(text: &str) -> Option<(f64, usize)> {
    let signed = usize::from(text.starts_with(['-', '+']));
    let mut points = 0;
    let belongs = |byte: &u8| {
        points += usize::from(*byte == b'.');
        byte.is_ascii_digit() || (*byte == b'.' && points == 1)
    };
    let length = signed + text.bytes().skip(signed).take_while(belongs).count();
    Some((text[..length].parse().ok()?, length))
}

/// The words of a stripped line. Nothing follows the first mistake.
pub fn words(mut code: &str) -> impl Iterator<Item = Result<Word<'_>, Rejection>> {
    iter::from_fn(move || {
        let rest = mem::take(&mut code);
        let first = rest.chars().next()?;
        let found = first.is_ascii_uppercase().then(|| number(&rest[1..]));
        Some(match found {
            Some(Some((value, length))) => {
                code = &rest[1 + length..];
                Ok(Word {
                    letter: first as u8,
                    value,
                    digits: &rest[1..=length],
                })
            }
            _ => Err(Rejection {
                code: if found.is_none() { 1 } else { 2 },
                word: first.into(),
            }),
        })
    })
}

/// Half of a written number, exactly: long division adds one digit at most.
pub fn halved(digits: &str) -> String {
    let (mut half, mut carry) = (String::new(), 0);
    for c in digits.chars() {
        half.push(c.to_digit(10).map_or(c, |digit| {
            let value = carry * 10 + digit as u8;
            carry = value % 2;
            char::from(b'0' + value / 2)
        }));
    }
    if carry == 1 {
        half.push_str(if digits.contains('.') { "5" } else { ".5" });
    }
    shortest(&half)
}

/// The same value without its padding zeros.
pub fn shortest(digits: &str) -> String {
    let unsigned = digits.trim_start_matches(['-', '+']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let (whole, fraction) = (
        whole.trim_start_matches('0'),
        fraction.trim_end_matches('0'),
    );
    let sign = if digits.starts_with('-') { "-" } else { "" };
    format!(
        "{sign}{whole:0>1}{}{fraction}",
        if fraction.is_empty() { "" } else { "." }
    )
}
