//! The rows of a CSV file.

use std::io::{self, Read};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::model::common::problem::Result;
use crate::model::common::tables::row::{MAX_COLUMNS, Row, Visitor};

/// The comma comes last, since the others' files have commas in their numbers.
pub const SEPARATORS: [u8; 4] = *b"\t;|,";
const MAX_ROW_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct TextFile<'a> {
    pub bytes: &'a [u8],
    pub encoding: &'static Encoding,
    pub separator: u8,
}

impl TextFile<'_> {
    pub fn each_row(&self, visit: Visitor<'_>) -> Result<()> {
        let decoded = DecodeReaderBytesBuilder::new()
            .encoding(Some(self.encoding))
            .strip_bom(true)
            .build(self.bytes);
        let lines = Lines {
            text: decoded.chain(&b"\n"[..]),
            follows_return: false,
            bytes_in_row: 0,
            has_ended: false,
        };
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(self.separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(lines);

        let mut row = Row::default();
        loop {
            reader.get_mut().bytes_in_row = 0;
            match reader.read_record(&mut row.cells) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(_) => {
                    return Err(problem!(
                        InvalidRequest,
                        "import-long-row",
                        row = row.number + 1
                    ));
                }
            }

            let next_line = usize::try_from(reader.position().line()).unwrap_or(usize::MAX);
            let inner_lines = row.cells.as_slice().matches('\n').count();
            // The text ends with a line end, so only a quote can keep a row open beyond it.
            let is_open = reader.get_ref().has_ended;
            row.number = next_line - inner_lines - usize::from(!is_open);

            if row.cells.len() > MAX_COLUMNS {
                return Err(problem!(
                    InvalidRequest,
                    "import-wide-row",
                    row = row.number,
                    max = MAX_COLUMNS
                ));
            }
            if is_open
                || inner_lines > 0 && row.cells.iter().any(|cell| self.has_swallowed_rows(cell))
            {
                return Err(problem!(
                    InvalidRequest,
                    "import-open-quote",
                    row = row.number
                ));
            }
            if row.filled().next().is_some() && visit(&row)?.is_break() {
                return Ok(());
            }
        }
    }

    /// A quote that is not closed makes one cell of the rows that follow it.
    fn has_swallowed_rows(&self, cell: &str) -> bool {
        cell.lines().skip(1).any(|line| {
            line.contains(char::from(self.separator))
                && line.bytes().filter(u8::is_ascii_digit).count() > 4
        })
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
