//! Finding out which character separates the cells of a text table.

use super::numbers::looks_numeric;

/// In order of preference when the votes are equal.
const SEPARATORS: [u8; 5] = [b'\t', b';', b' ', b',', b'|'];
const SAMPLED_LINES: usize = 400;

/// The separator that a first line such as `sep=;` names.
pub fn declared(text: &str) -> Option<u8> {
    let first_line = text.lines().next()?.trim_matches('"');
    let separator = first_line.strip_prefix("sep=")?.bytes().next()?;
    separator.is_ascii().then_some(separator)
}

/// The separator that the most lines seem to use.
pub fn detect(text: &str) -> u8 {
    let filled_lines = || text.lines().filter(|line| !line.trim().is_empty());
    let mut sample: Vec<&str> = filled_lines().take(SAMPLED_LINES).collect();
    // The end of the file as well, in case a long preamble is laid out differently.
    sample.extend(filled_lines().rev().take(SAMPLED_LINES));
    let mut votes = [0usize; SEPARATORS.len()];
    for line in &sample {
        for (count, is_used) in votes.iter_mut().zip(separators_in(line)) {
            *count += usize::from(is_used);
        }
    }
    let mut winner = 0;
    for (index, count) in votes.iter().enumerate() {
        if *count > votes[winner] {
            winner = index;
        }
    }
    match SEPARATORS[winner] {
        b',' if is_one_column(&sample) => b'\t',
        separator => separator,
    }
}

/// For each of [`SEPARATORS`], whether the line seems to use it.
fn separators_in(line: &str) -> [bool; SEPARATORS.len()] {
    let unquoted: String = line.split('"').step_by(2).collect();
    let bytes = unquoted.trim_end().as_bytes();
    let tab = bytes.contains(&b'\t');
    let semicolon = bytes.contains(&b';');
    let bar = bytes.contains(&b'|');
    let space = line.split_whitespace().count() > 1 && line.split_whitespace().all(looks_numeric);
    // Beside another separator, a comma between digits marks decimals.
    let comma = if tab || semicolon || bar || space {
        has_comma_outside_number(bytes)
    } else {
        bytes.contains(&b',')
    };
    let tab_between_quotes = line.contains("\"\t\"");
    [tab || tab_between_quotes, semicolon, space, comma, bar]
}

fn has_comma_outside_number(bytes: &[u8]) -> bool {
    bytes
        .windows(3)
        .any(|three| three[1] == b',' && !(three[0].is_ascii_digit() && three[2].is_ascii_digit()))
}

/// A heading with no comma over nothing but `12,5` is one column with decimal commas.
fn is_one_column(lines: &[&str]) -> bool {
    let Some(heading) = lines.first() else {
        return false;
    };
    if heading.contains(',') || looks_numeric(heading) {
        return false;
    }
    let mut with_comma = lines.iter().filter(|line| line.contains(','));
    with_comma.all(|line| is_number_with_decimal_comma(line))
}

fn is_number_with_decimal_comma(line: &str) -> bool {
    line.matches(',').count() == 1 && !line.contains(['.', ' ']) && looks_numeric(line)
}
