//! Writing a ZIP file without printing anything.
//!
//! A `ZipWriter` that is dropped unfinished tries to finish, and prints to standard error if it cannot.

use std::io::{self, Seek, SeekFrom, Write};

use zip::ZipWriter;

/// Never fails: it keeps the first error for later, and from then on only counts the bytes.
pub struct DeferredErrors<'a, W> {
    sink: W,
    error: &'a mut Option<io::Error>,
    position: u64,
    length: u64,
}

impl<W> DeferredErrors<'_, W> {
    fn attempt(&mut self, work: impl FnOnce(&mut W) -> io::Result<()>) {
        if self.error.is_none() {
            *self.error = work(&mut self.sink).err();
        }
    }
}

impl<W: Write> Write for DeferredErrors<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write_all(bytes));
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(Write::flush);
        Ok(())
    }
}

impl<W: Seek> Seek for DeferredErrors<'_, W> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.length.saturating_add_signed(offset),
        };
        self.attempt(|sink| sink.seek(SeekFrom::Start(position)).map(drop));
        self.position = position;
        Ok(position)
    }
}

/// `sink` must be empty.
pub fn write_zip<W: Write + Seek>(
    sink: W,
    fill: impl FnOnce(&mut ZipWriter<DeferredErrors<'_, W>>) -> io::Result<()>,
) -> io::Result<()> {
    let mut error = None;
    let mut zip = ZipWriter::new(DeferredErrors {
        sink,
        error: &mut error,
        position: 0,
        length: 0,
    });
    let filled = fill(&mut zip);
    let finished = zip.finish().map(drop);
    if let Some(error) = error {
        return Err(error);
    }
    filled?;
    finished.map_err(io::Error::from)
}
