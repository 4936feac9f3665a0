//! Measuring an xlsx file before it is opened. It is a zip archive, and may unpack to any size.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::Event;
use zip::ZipArchive;

use crate::model::common::problem::{Problem, Result};

const MAX_PARTS: usize = 2000;
const MAX_UNPACKED_BYTES: u64 = 128 << 20;
/// Sheets are read a cell at a time. The texts that they share are held in memory.
const MAX_SHARED_TEXT_BYTES: u64 = 32 << 20;
/// So is what describes the workbook, at many times its size.
const MAX_DESCRIPTION_BYTES: u64 = 4 << 20;
/// Each style gets its own copy of its font's name and of its number format.
const MAX_COPIED_STYLE_BYTES: usize = 64 << 20;

pub fn damaged() -> Problem {
    problem!(InvalidRequest, "import-damaged-workbook")
}

fn too_large() -> Problem {
    problem!(PayloadTooLarge, "import-unpacked-size")
}

pub fn check_size(file: &[u8]) -> Result<()> {
    // Counted by their signatures, since opening the archive makes an object of each.
    let parts = file
        .array_windows()
        .filter(|bytes| *bytes == b"PK\x01\x02")
        .count();
    if parts > MAX_PARTS {
        return Err(damaged());
    }

    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(|_| damaged())?;
    if archive
        .decompressed_size()
        .is_some_and(|stated| stated > MAX_UNPACKED_BYTES.into())
    {
        return Err(too_large());
    }

    // What an archive states about itself may be false.
    let mut left = MAX_UNPACKED_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| damaged())?;
        let name = part.name_raw().to_ascii_lowercase();
        let name = String::from_utf8_lossy(&name);
        let limit = left.min(limit_of(&name));

        let size = io::copy(&mut part.take(limit + 1), &mut io::sink()).map_err(|_| damaged())?;
        if size > limit {
            return Err(too_large());
        }
        left -= size;

        if name.ends_with("styles.xml") {
            check_styles(archive.by_index(index).map_err(|_| damaged())?)?;
        }
    }

    Ok(())
}

fn limit_of(name: &str) -> u64 {
    let is_any = |pieces: &[&str]| pieces.iter().any(|piece| name.contains(piece));

    if is_any(&["sharedstrings"]) {
        MAX_SHARED_TEXT_BYTES
    } else if is_any(&[".rels", "workbook", "styles", "theme"]) {
        MAX_DESCRIPTION_BYTES
    } else {
        MAX_UNPACKED_BYTES
    }
}

fn check_styles(part: impl Read) -> Result<()> {
    /// About what a style takes apart from its texts.
    const STYLE_BYTES: usize = 400;

    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    let mut buffer = Vec::new();
    let mut tags = 0;
    let mut longest = STYLE_BYTES;

    loop {
        match reader.read_event_into(&mut buffer).map_err(|_| damaged())? {
            Event::Eof => break,
            Event::Start(_) | Event::Empty(_) => tags += 1,
            _ => {}
        }
        longest = longest.max(buffer.len());
        buffer.clear();
    }

    if tags * longest > MAX_COPIED_STYLE_BYTES {
        return Err(too_large());
    }

    Ok(())
}
