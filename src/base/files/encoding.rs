//! Turning the bytes of a text file into text, however it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FileError;
use crate::base::error::Error;

/// With fewer pairs of non-ASCII bytes than this, detection takes a lone `µ` for Big5.
const MIN_PAIRS_TO_DETECT: usize = 48;
const UTF16_SAMPLE_BYTES: usize = 512;
const LEGACY_SAMPLE_BYTES: usize = 64 * 1024;
const BYTE_ORDER_MARK: char = '\u{feff}';
/// Ctrl-Z, with which DOS programs end a text file.
const DOS_END_OF_FILE: char = '\u{1a}';

/// The text of a file.
pub struct Decoded {
    /// Lines end in `\n` alone.
    pub text: String,
    /// The legacy encoding that was assumed, if the file did not say.
    pub guessed: Option<&'static str>,
}

/// The encoding that a label such as `windows-1251` stands for.
pub fn named(label: &str) -> Result<&'static Encoding, Error> {
    Encoding::for_label(label.as_bytes())
        .ok_or_else(|| FileError::UnknownEncoding(label.to_owned()).into())
}

/// A byte-order mark wins over `chosen`, the encoding that the user named.
pub fn decode(bytes: Vec<u8>, chosen: Option<&'static Encoding>) -> Result<Decoded, Error> {
    let known = known_encoding(&bytes, chosen);
    let encoding = known.unwrap_or_else(|| guess_legacy_encoding(&bytes));
    let mut text = to_string(bytes, encoding);
    text.truncate(text.trim_end_matches(['\0', DOS_END_OF_FILE]).len());
    if text.contains('\0') {
        return Err(FileError::Binary.into());
    }
    if text.contains(BYTE_ORDER_MARK) {
        text.retain(|c| c != BYTE_ORDER_MARK);
    }
    if text.contains('\r') {
        text = with_unix_line_ends(&text);
    }
    Ok(Decoded {
        text,
        guessed: known.is_none().then(|| encoding.name()),
    })
}

fn known_encoding(bytes: &[u8], chosen: Option<&'static Encoding>) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return Some(marked);
    }
    if chosen.is_some() {
        return chosen;
    }
    if let Some(utf16) = unmarked_utf16(bytes) {
        return Some(utf16);
    }
    str::from_utf8(bytes).is_ok().then_some(UTF_8)
}

/// In UTF-16, every other byte of Latin text is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(UTF16_SAMPLE_BYTES)];
    let is_mostly_zero = |offset: usize| {
        let every_other = sample.iter().skip(offset).step_by(2);
        let zeros = every_other.filter(|byte| **byte == 0).count();
        zeros * 4 > sample.len()
    };
    match (is_mostly_zero(0), is_mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn guess_legacy_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(LEGACY_SAMPLE_BYTES)];
    // Western text has its accents one at a time; other scripts have them in runs.
    let non_ascii_pairs = sample
        .windows(2)
        .filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        .count();
    if non_ascii_pairs < MIN_PAIRS_TO_DETECT {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

fn to_string(bytes: Vec<u8>, encoding: &'static Encoding) -> String {
    if encoding != UTF_8 {
        let (text, ..) = encoding.decode(&bytes);
        return text.into_owned();
    }
    // Reusing the buffer spares a second copy of a large file.
    match String::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => String::from_utf8_lossy(error.as_bytes()).into_owned(),
    }
}

fn with_unix_line_ends(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let body = match line.strip_suffix('\n') {
            Some(body) => body.trim_end_matches('\r'),
            None => line,
        };
        if body.contains('\r') {
            result.push_str(&body.replace('\r', "\n"));
        } else {
            result.push_str(body);
        }
        if line.ends_with('\n') {
            result.push('\n');
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_way_of_saving_reads_alike() {
        let clean = "Weg;µm\n1;2\n";
        let little: Vec<u8> = clean.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = format!("\u{feff}{clean}")
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect();
        let saved: [&[u8]; 6] = [
            &little,
            &big,
            b"\xef\xbb\xbfWeg;\xc2\xb5m\r\n1;2\r\n",
            b"Weg;\xb5m\r1;2\r",
            b"Weg;\xb5m\r\r\n1;2\r\r\n",
            b"Weg;\xb5m\n1;2\n\x1a",
        ];
        for bytes in saved {
            assert_eq!(decode(bytes.to_vec(), None).unwrap().text, clean);
        }
        assert!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\x03".to_vec(), None).is_err());
    }
}
