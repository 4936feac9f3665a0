//! The rows of a CSV text, each with the line on which it starts.

use std::io::{self, Read};

use super::row::Row;

/// The comma comes last, since the others' files have commas in their numbers.
pub const SEPARATORS: [u8; 4] = *b"\t;|,";
const MAX_ROW_BYTES: usize = 1 << 20;

pub struct CsvRows<R> {
    reader: csv::Reader<Lines<io::Chain<R, &'static [u8]>>>,
    row: Row,
}

/// Why the reading stopped.
pub enum Fault {
    LongRow { number: usize },
    NotUtf8 { number: usize },
    Unreadable(csv::Error),
}

impl<R: Read> CsvRows<R> {
    /// `text` is UTF-8, without a byte-order mark.
    pub fn new(text: R, separator: u8) -> Self {
        let lines = Lines {
            text: text.chain(&b"\n"[..]),
            follows_return: false,
            bytes_in_row: 0,
            has_ended: false,
        };
        let reader = csv::ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(lines);

        Self {
            reader,
            row: Row::default(),
        }
    }

    /// Moves on to the next row. False at the end.
    pub fn advance(&mut self) -> Result<bool, Fault> {
        let mut cells = std::mem::take(&mut self.row.cells).into_byte_record();

        self.reader.get_mut().bytes_in_row = 0;
        let read = self.reader.read_byte_record(&mut cells);
        if self.reader.get_ref().bytes_in_row > MAX_ROW_BYTES {
            return Err(Fault::LongRow {
                number: self.row.number + 1,
            });
        }
        if !read.map_err(Fault::Unreadable)? {
            return Ok(false);
        }

        // The parser's own position for a row is off after an empty line.
        let next_line = usize::try_from(self.reader.position().line()).unwrap_or(usize::MAX);
        let inner_lines = memchr::memchr_iter(b'\n', cells.as_slice()).count();
        let number = next_line - inner_lines - usize::from(!self.has_open_quote());

        self.row.number = number;
        self.row.cells =
            csv::StringRecord::from_byte_record(cells).map_err(|_| Fault::NotUtf8 { number })?;
        Ok(true)
    }

    pub fn row(&self) -> &Row {
        &self.row
    }

    /// The text ends with a line end, so only a quote can keep a row open beyond it.
    pub fn has_open_quote(&self) -> bool {
        self.reader.get_ref().has_ended
    }
}

/// Text whose lines all end in LF, so that they can be counted. It fails once a row is too long.
struct Lines<R> {
    text: R,
    follows_return: bool,
    bytes_in_row: usize,
    has_ended: bool,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.text.read(buffer)?;
            self.has_ended = read == 0;

            let mut kept = 0;
            for index in 0..read {
                let byte = buffer[index];
                if !(self.follows_return && byte == b'\n') {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.follows_return = byte == b'\r';
            }

            self.bytes_in_row += kept;
            if self.bytes_in_row > MAX_ROW_BYTES {
                return Err(io::ErrorKind::InvalidData.into());
            }

            // Nothing at all would mean the end.
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
