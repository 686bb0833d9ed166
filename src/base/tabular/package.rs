//! Checking a workbook's ZIP file before calamine opens it.
//!
//! calamine trusts its input: it keeps every string and style, and copies a font for each style that names it.
//! So each part is first read here in constant memory, and calamine is given only the parts that passed.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use quick_xml::events::Event;
use zip::ZipArchive;

use super::MAX_CELL_CHARS;
use super::workbook::unreadable;
use crate::base::error::Error;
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
    fn add(&mut self, element: &str, bytes: u64) -> Result<(), Error> {
        if matches!(element, "c" | "si") && bytes > MAX_CELL_BYTES {
            return Err(msg!("table.long_cell", n = MAX_CELL_CHARS).into());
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
        let copied_bytes = self.styles * self.longest_style_piece + self.sheets * self.longest_link;
        if self.sheets > MAX_SHEETS {
            Err(msg!("table.many_sheets", n = MAX_SHEETS).into())
        } else if self.shared_strings > MAX_SHARED_STRINGS {
            Err(msg!("table.many_texts", n = MAX_SHARED_STRINGS).into())
        } else if self.definitions > MAX_DEFINITIONS {
            Err(msg!("table.many_styles", n = MAX_DEFINITIONS).into())
        } else if self.kept_bytes + copied_bytes > MAX_KEPT_BYTES {
            Err(msg!("table.much_text", n = MAX_KEPT_BYTES / MIB).into())
        } else {
            Ok(())
        }
    }

    /// Reads one XML part to its end.
    fn scan(&mut self, part: impl Read) -> Result<(), Error> {
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(part).take(MAX_TOKEN_BYTES));
        let mut token = Vec::new();
        // Where each open element began.
        let mut open = Vec::new();
        loop {
            token.clear();
            let start = reader.buffer_position();
            let event = reader.read_event_into(&mut token);
            if reader.get_ref().limit() == 0 {
                return Err(msg!("table.long_cell", n = MAX_CELL_CHARS).into());
            }
            reader.get_mut().set_limit(MAX_TOKEN_BYTES);
            let end = reader.buffer_position();
            match event.map_err(unreadable)? {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err(msg!("table.deep", n = MAX_DEPTH).into());
                }
                Event::Start(_) => open.push(start),
                Event::Empty(tag) => self.add(tag.local_name().as_ref(), end - start)?,
                Event::End(tag) => {
                    self.add(tag.local_name().as_ref(), end - open.pop().unwrap_or(start))?
                }
                Event::Eof if open.is_empty() => return Ok(()),
                Event::Eof => return Err(unreadable(t!("table.cut_off")).into()),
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

/// The places of the parts that calamine may want, if what they declare is within the limits.
fn needed_parts(zip: &mut ZipArchive<Cursor<&[u8]>>, file_bytes: u64) -> Result<Vec<usize>, Error> {
    if zip.len() > MAX_PARTS {
        return Err(msg!("table.many_parts", n = MAX_PARTS).into());
    }
    let allowed = (file_bytes * MAX_EXPANSION).clamp(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES);
    let mut needed = Vec::new();
    let mut packed = 0u64;
    let mut unpacked = 0u64;
    for index in 0..zip.len() {
        let part = zip.by_index_raw(index).map_err(unreadable)?;
        let name = part.name().map_err(unreadable)?;
        if name == "content.xml" || name.ends_with("workbook.bin") {
            return Err(msg!("table.other_workbook").into());
        }
        if is_needed(&name) {
            needed.push(index);
            packed = packed.saturating_add(part.compressed_size());
            unpacked = unpacked.saturating_add(part.size());
        }
    }
    // Parts that overlap add up to more than the file.
    if unpacked > allowed || packed > file_bytes {
        return Err(msg!("table.unpacks", n = allowed / MIB).into());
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
    pub fn check(bytes: &[u8]) -> Result<Self, Error> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
        let needed = needed_parts(&mut zip, bytes.len() as u64)?;
        let mut totals = Totals::default();
        for &index in &needed {
            let part = zip.by_index(index).map_err(unreadable)?;
            let declared = part.size();
            let mut part = part.take(declared + 1);
            let scanned = totals.scan(&mut part);
            if part.limit() == 0 {
                return Err(unreadable(t!("table.wrong_size")).into());
            }
            scanned?;
        }
        Ok(Self::of_parts(&mut zip, &needed).map_err(unreadable)?)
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
