//! Turning the bytes of a text file into text, however it was saved.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::Error;

/// With fewer unusual bytes than this, detection takes a lone `µ` for Big5.
const ENOUGH_TO_DETECT: usize = 48;

pub struct Decoded {
    /// Lines end in `\n` alone.
    pub text: String,
    /// The legacy encoding that was assumed, if the file did not say.
    pub guessed: Option<&'static str>,
}

pub fn named(label: &str) -> Result<&'static Encoding, Error> {
    Ok(Encoding::for_label(label.as_bytes()).ok_or_else(|| msg!("file.encoding", name = label))?)
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |offset: usize| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    match (zeros(0) * 4 > head.len(), zeros(1) * 4 > head.len()) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn legacy(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(64 * 1024)];
    // Western text has its accents one at a time; other scripts have them in runs.
    if head
        .windows(2)
        .filter(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        .count()
        < ENOUGH_TO_DETECT
    {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(head, head.len() == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

pub fn decode(bytes: Vec<u8>, chosen: Option<&'static Encoding>) -> Result<Decoded, Error> {
    let known = Encoding::for_bom(&bytes)
        .map(|(encoding, _)| encoding)
        .or(chosen)
        .or_else(|| unmarked_utf16(&bytes))
        .or_else(|| str::from_utf8(&bytes).is_ok().then_some(UTF_8));
    let encoding = known.unwrap_or_else(|| legacy(&bytes));
    let mut text = match encoding == UTF_8 {
        // Taking the bytes over spares a second copy of a large file.
        true => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
        false => encoding.decode(&bytes).0.into_owned(),
    };
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    if text.contains('\0') {
        return Err(msg!("file.binary").into());
    }
    if text.contains('\u{feff}') {
        text.retain(|c| c != '\u{feff}');
    }
    if text.contains('\r') {
        text = with_unix_line_ends(&text);
    }
    Ok(Decoded {
        text,
        guessed: known.is_none().then(|| encoding.name()),
    })
}

fn with_unix_line_ends(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let body = line
            .strip_suffix('\n')
            .map_or(line, |body| body.trim_end_matches('\r'));
        if body.contains('\r') {
            result.push_str(&body.replace('\r', "\n"))
        } else {
            result.push_str(body)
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
