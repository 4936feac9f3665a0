//! Measuring an xlsx file before it is opened. It is a zip archive, and may unpack to any size.

use std::io::{self, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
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
/// Each sheet, hidden or not, gets its own copy of the link that leads to it.
const MAX_SHEET_TAGS: usize = 1000;
const MAX_LINK_BYTES: usize = 8 << 10;

pub fn damaged() -> Problem {
    problem!(InvalidRequest, "import-damaged-workbook")
}

pub fn too_large() -> Problem {
    problem!(PayloadTooLarge, "import-unpacked-size")
}

/// It gives the unpacked size of the largest part.
pub fn check_size(file: &[u8]) -> Result<u64> {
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
    let mut largest = 0;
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
        largest = largest.max(size);

        if is_description(&name) {
            check_description(&name, archive.by_index(index).map_err(|_| damaged())?)?;
        }
    }

    Ok(largest)
}

fn is_description(name: &str) -> bool {
    [".rels", "workbook", "styles", "theme"]
        .iter()
        .any(|piece| name.contains(piece))
}

fn limit_of(name: &str) -> u64 {
    if is_description(name) {
        MAX_DESCRIPTION_BYTES
    } else if name.contains("sharedstrings") {
        MAX_SHARED_TEXT_BYTES
    } else {
        MAX_UNPACKED_BYTES
    }
}

/// Refuses what would be copied over and over when the workbook is opened.
fn check_description(name: &str, part: impl Read) -> Result<()> {
    /// About what a style takes apart from its texts.
    const STYLE_BYTES: usize = 400;

    let mut reader = quick_xml::Reader::from_reader(BufReader::new(part));
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    let (mut tags, mut sheets, mut longest) = (0, 0, STYLE_BYTES);

    loop {
        match reader.read_event_into(&mut buffer).map_err(|_| damaged())? {
            Event::Eof => break,
            Event::Start(tag) | Event::Empty(tag) => {
                tags += 1;
                sheets += usize::from(tag.local_name().as_ref() == "sheet");
                if tag.local_name().as_ref() == "Relationship" {
                    check_link(&tag)?;
                }
            }
            _ => {}
        }
        longest = longest.max(buffer.len());
        buffer.clear();
    }

    if sheets > MAX_SHEET_TAGS || name.contains("styles") && tags * longest > MAX_COPIED_STYLE_BYTES
    {
        return Err(too_large());
    }

    Ok(())
}

/// Parts are told apart by their names, so the main one must be named as a workbook.
fn check_link(tag: &BytesStart<'_>) -> Result<()> {
    if tag.len() > MAX_LINK_BYTES {
        return Err(too_large());
    }

    let (mut is_main, mut is_workbook) = (false, false);
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|_| damaged())?;
        let last_segment = attribute
            .value
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();

        is_main |= last_segment == "officedocument";
        is_workbook |= attribute.key.as_ref() == "Target" && last_segment.contains("workbook");
    }

    if is_main && !is_workbook {
        return Err(damaged());
    }
    Ok(())
}
