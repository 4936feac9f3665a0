//! The rows of a CSV file.

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::csv_rows::{CsvRows, Fault};
use crate::model::common::tables::row::{MAX_COLUMNS, Visitor};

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
        let mut rows = CsvRows::new(decoded, self.separator);

        while rows.advance().map_err(|fault| explain(&fault))? {
            let row = rows.row();
            if row.cells.len() > MAX_COLUMNS {
                return Err(problem!(
                    InvalidRequest,
                    "import-wide-row",
                    row = row.number,
                    max = MAX_COLUMNS
                ));
            }
            if rows.has_open_quote()
                || row.cells.as_slice().contains('\n')
                    && row.cells.iter().any(|cell| self.has_swallowed_rows(cell))
            {
                return Err(problem!(
                    InvalidRequest,
                    "import-open-quote",
                    row = row.number
                ));
            }
            if row.filled().next().is_some() && visit(row)?.is_break() {
                break;
            }
        }

        Ok(())
    }

    /// A quote that is not closed makes one cell of the rows that follow it.
    fn has_swallowed_rows(&self, cell: &str) -> bool {
        cell.lines().skip(1).any(|line| {
            line.contains(char::from(self.separator))
                && line.bytes().filter(u8::is_ascii_digit).count() > 4
        })
    }
}

fn explain(fault: &Fault) -> Problem {
    match fault {
        Fault::LongRow { number } => problem!(InvalidRequest, "import-long-row", row = *number),
        // The text was decoded from memory.
        Fault::NotUtf8 { .. } | Fault::Unreadable(_) => {
            Problem::internal("decoded text could not be read")
        }
    }
}
