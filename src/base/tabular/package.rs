//! Checking a workbook's ZIP file before calamine opens it.
//!
//! calamine trusts its input: it keeps every string and style, and copies a font for each style that names it.
//! So each part is first read here in constant memory, and calamine is given only the parts that passed.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use quick_xml::events::Event;
use zip::ZipArchive;

use super::error::TableError;
use crate::base::files::MIB;
use crate::base::files::archive::write_zip;

const MAX_PARTS: usize = 10_000;
/// Tables pack to about a tenth.
const MAX_EXPANSION: u64 = 100;
const ALWAYS_UNPACKED_BYTES: u64 = 16 * MIB;
const MAX_UNPACKED_BYTES: u64 = 256 * MIB;
/// Of one tag, or one text between tags.
const MAX_TOKEN_BYTES: u64 = MIB;
const MAX_DEPTH: usize = 64;
/// For a cell's element, with its formula and markup.
const MAX_CELL_BYTES: u64 = 256 * 1024;
const MAX_SHEETS: u64 = 1000;
const MAX_SHARED_STRINGS: u64 = 2_000_000;
const MAX_DEFINITIONS: u64 = 250_000;
/// Of the strings, styles and names that stay in memory while the sheets are read.
const MAX_KEPT_BYTES: u64 = 64 * MIB;
/// Folders that hold no cells, and may be large.
const UNUSED_FOLDERS: [&str; 6] = [
    "customxml/",
    "drawings/",
    "charts/",
    "pivotcache/",
    "externallinks/",
    "threadedcomments/",
];
/// The search for the ZIP directory may touch a part once before it is read.
const MAX_READS_OF_A_PART: u32 = 2;

/// The elements that cost calamine memory, counted over all parts.
#[derive(Default)]
struct Totals {
    sheets: u64,
    shared_strings: u64,
    styles: u64,
    /// Styles and their pieces, names and links.
    definitions: u64,
    longest_style_piece: u64,
    longest_link: u64,
    kept_bytes: u64,
}

impl Totals {
    fn add(&mut self, element: &str, bytes: u64) -> Result<(), TableError> {
        // A cell, or a shared string.
        if matches!(element, "c" | "si") && bytes > MAX_CELL_BYTES {
            return Err(TableError::CellTooLong);
        }
        match element {
            "si" => self.shared_strings += 1,
            "sheet" => self.sheets += 1,
            "xf" => {
                self.definitions += 1;
                self.styles += 1;
            }
            "font" | "fill" | "border" | "numFmt" => {
                self.definitions += 1;
                self.longest_style_piece = self.longest_style_piece.max(bytes);
            }
            "Relationship" => {
                self.definitions += 1;
                self.longest_link = self.longest_link.max(bytes);
            }
            "definedName" | "clrScheme" => self.definitions += 1,
            _ => return Ok(()),
        }
        self.kept_bytes += bytes;
        self.check_limits()
    }

    fn check_limits(&self) -> Result<(), TableError> {
        let copied_bytes = self.styles * self.longest_style_piece + self.sheets * self.longest_link;
        if self.sheets > MAX_SHEETS {
            Err(TableError::TooManySheets { max: MAX_SHEETS })
        } else if self.shared_strings > MAX_SHARED_STRINGS {
            Err(TableError::TooManyStrings {
                max: MAX_SHARED_STRINGS,
            })
        } else if self.definitions > MAX_DEFINITIONS {
            Err(TableError::TooManyStyles {
                max: MAX_DEFINITIONS,
            })
        } else if self.kept_bytes + copied_bytes > MAX_KEPT_BYTES {
            Err(TableError::TooMuchText {
                max_bytes: MAX_KEPT_BYTES,
            })
        } else {
            Ok(())
        }
    }

    /// Reads one XML part to its end.
    fn scan(&mut self, part: impl Read) -> Result<(), TableError> {
        let limited = BufReader::new(part).take(MAX_TOKEN_BYTES);
        let mut reader = quick_xml::Reader::from_reader(limited);
        let mut token = Vec::new();
        // Where each open element began.
        let mut open = Vec::new();
        loop {
            token.clear();
            let start = reader.buffer_position();
            let event = reader.read_event_into(&mut token);
            if reader.get_ref().limit() == 0 {
                return Err(TableError::CellTooLong);
            }
            reader.get_mut().set_limit(MAX_TOKEN_BYTES);
            let end = reader.buffer_position();
            match event.map_err(TableError::bad_workbook)? {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(TableError::NestedTooDeep { max: MAX_DEPTH });
                }
                Event::Start(_) => open.push(start),
                Event::Empty(tag) => self.add(tag.local_name().as_ref(), end - start)?,
                Event::End(tag) => {
                    let element_start = open.pop().unwrap_or(start);
                    self.add(tag.local_name().as_ref(), end - element_start)?;
                }
                Event::Eof if open.is_empty() => return Ok(()),
                Event::Eof => return Err(TableError::TruncatedPart),
                _ => {}
            }
        }
    }
}

fn is_needed(name: &str) -> bool {
    let name = name.to_lowercase().replace('\\', "/");
    let is_unused = UNUSED_FOLDERS.iter().any(|folder| name.contains(folder))
        || name.ends_with("calcchain.xml");
    !is_unused && (name.ends_with(".xml") || name.ends_with(".rels"))
}

/// The indices of the parts that calamine may want, if what they declare is within the limits.
fn needed_parts(
    zip: &mut ZipArchive<Cursor<&[u8]>>,
    file_bytes: u64,
) -> Result<Vec<usize>, TableError> {
    if zip.len() > MAX_PARTS {
        return Err(TableError::TooManyParts { max: MAX_PARTS });
    }
    let allowed = (file_bytes * MAX_EXPANSION).clamp(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES);
    let mut needed = Vec::new();
    let mut packed = 0u64;
    let mut unpacked = 0u64;
    for index in 0..zip.len() {
        let part = zip.by_index_raw(index).map_err(TableError::bad_workbook)?;
        let name = part.name().map_err(TableError::bad_workbook)?;
        if name == "content.xml" || name.ends_with("workbook.bin") {
            return Err(TableError::OtherWorkbookFormat);
        }
        if is_needed(&name) {
            needed.push(index);
            packed = packed.saturating_add(part.compressed_size());
            unpacked = unpacked.saturating_add(part.size());
        }
    }
    // Parts that overlap add up to more than the file.
    if unpacked > allowed || packed > file_bytes {
        return Err(TableError::UnpacksTooLarge { max_bytes: allowed });
    }
    Ok(needed)
}

/// A workbook whose parts are all within the limits.
pub struct Package {
    bytes: Cursor<Vec<u8>>,
    /// How often reading has begun at the start of each part, because many sheets can name one part.
    reads: BTreeMap<u64, u32>,
}

impl Package {
    pub fn check(bytes: &[u8]) -> Result<Self, TableError> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(TableError::bad_workbook)?;
        let needed = needed_parts(&mut zip, bytes.len() as u64)?;
        let mut totals = Totals::default();
        for &index in &needed {
            let part = zip.by_index(index).map_err(TableError::bad_workbook)?;
            let declared = part.size();
            let mut part = part.take(declared + 1);
            let scanned = totals.scan(&mut part);
            if part.limit() == 0 {
                return Err(TableError::WrongPartSize);
            }
            scanned?;
        }
        Self::of_parts(&mut zip, &needed).map_err(TableError::bad_workbook)
    }

    /// Whether reading failed because a part has been read before.
    pub fn is_reread(error: &io::Error) -> bool {
        error.kind() == io::ErrorKind::QuotaExceeded
    }

    fn of_parts(source: &mut ZipArchive<Cursor<&[u8]>>, parts: &[usize]) -> io::Result<Self> {
        let mut bytes = Cursor::new(Vec::new());
        write_zip(&mut bytes, |zip| {
            for &index in parts {
                zip.raw_copy_file(source.by_index_raw(index)?)?;
            }
            Ok(())
        })?;
        let mut reads = BTreeMap::new();
        let mut written = ZipArchive::new(&mut bytes)?;
        for index in 0..written.len() {
            if let Some(start) = written.by_index_raw(index)?.data_start() {
                reads.insert(start, 0);
            }
        }
        bytes.rewind()?;
        Ok(Self { bytes, reads })
    }
}

impl Read for Package {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !buffer.is_empty()
            && let Some(reads) = self.reads.get_mut(&self.bytes.position())
        {
            *reads += 1;
            if *reads > MAX_READS_OF_A_PART {
                return Err(io::ErrorKind::QuotaExceeded.into());
            }
        }
        self.bytes.read(buffer)
    }
}

impl Seek for Package {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(target)
    }
}
