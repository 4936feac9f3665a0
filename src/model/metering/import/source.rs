//! Opening a file, whichever kind it is, at its table.

use std::ops::ControlFlow;

use encoding_rs::UTF_8;

use super::encoding;
use super::options::Options;
use super::table::Table;
use super::text_file::TextFile;
use super::words;
use super::workbook::Workbook;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::csv_rows::SEPARATORS;
use crate::model::common::tables::row::{Row, Visitor};

/// A table must begin within this many rows, and they settle which of its columns holds the time.
const HEAD_ROWS: usize = 300;
const HEAD_BYTES: usize = 4 << 20;

pub enum Source<'a> {
    Text(TextFile<'a>),
    Workbook(Box<Workbook<'a>>),
}

impl<'a> Source<'a> {
    pub fn open(file: &'a [u8], options: &Options, zone: &str) -> Result<(Self, Table)> {
        if file.trim_ascii().is_empty() {
            Err(problem!(InvalidRequest, "import-empty"))
        } else if file.starts_with(b"PK\x03\x04") {
            Self::open_workbook(file, options.sheet.as_deref())
        } else if file.starts_with(b"\xd0\xcf\x11\xe0") {
            Err(problem!(InvalidRequest, "import-old-workbook"))
        } else if file.starts_with(b"%PDF") {
            Err(not_a_table())
        } else {
            Self::open_text(file, options.encoding.as_deref(), zone)
        }
    }

    /// The right separator is the one under which a table appears.
    fn open_text(bytes: &'a [u8], named: Option<&str>, zone: &str) -> Result<(Self, Table)> {
        let encoding = encoding::find(bytes, named, zone)?;
        let is_guess = named.is_none() && encoding.output_encoding() != UTF_8;
        let mut first_problem = None;

        for separator in SEPARATORS {
            let text = TextFile {
                bytes,
                encoding,
                separator,
            };
            match head(|visit| text.each_row(visit)).map(|head| Table::find(head, bytes)) {
                Ok(Some(table)) if has_doubtful_header(&table, is_guess) => {
                    return Err(invalid!("encoding", "import-ask-encoding"));
                }
                Ok(Some(table)) => return Ok((Self::Text(text), table)),
                Ok(None) => {}
                Err(problem) => first_problem = first_problem.or(Some(problem)),
            }
        }

        if bytes.contains(&0) && encoding.is_ascii_compatible() {
            return Err(not_a_table());
        }
        Err(first_problem.unwrap_or_else(no_table))
    }

    fn open_workbook(file: &'a [u8], named_sheet: Option<&str>) -> Result<(Self, Table)> {
        let mut book = Workbook::open(file)?;
        let mut sheets = book.sheets()?;
        if let Some(named) = named_sheet {
            if !sheets.iter().any(|sheet| sheet == named) {
                return Err(super::ask("sheet", text!("import-ask-sheet"), &sheets));
            }
            sheets = vec![named.to_owned()];
        }

        if !book.can_search(sheets.len()) {
            return Err(super::ask("sheet", text!("import-ask-sheet"), &sheets));
        }

        let mut with_tables = Vec::new();
        let mut table = None;
        for sheet in sheets {
            book.sheet.clone_from(&sheet);
            if let Some(found) = Table::find(head(|visit| book.each_row(visit))?, file) {
                with_tables.push(sheet);
                table = Some(found);
            }
        }
        if with_tables.len() > 1 {
            return Err(super::ask("sheet", text!("import-ask-sheet"), &with_tables));
        }

        let table = table.ok_or_else(no_table)?;
        book.sheet = with_tables.remove(0);
        Ok((Self::Workbook(Box::new(book)), table))
    }

    pub fn each_row(&mut self, visit: Visitor<'_>) -> Result<()> {
        match self {
            Self::Text(text) => text.each_row(visit),
            Self::Workbook(book) => book.each_row(visit),
        }
    }

    pub fn separator(&self) -> Option<u8> {
        match self {
            Self::Text(text) => Some(text.separator),
            Self::Workbook(_) => None,
        }
    }
}

/// Headers become the values' names, so garbled ones must not be stored. A guessed encoding is believed
/// only if it makes a word for the time of one of them.
fn has_doubtful_header(table: &Table, is_guess: bool) -> bool {
    let any = |holds: fn(&str) -> bool| table.headers.iter().any(|header| holds(header));

    let is_damaged = !table.is_own_export && any(|header| header.contains('\u{fffd}'));
    let is_unknown = any(|header| !header.is_ascii()) && !any(|header| words::TIME.are_in(header));
    is_damaged || (is_guess && is_unknown)
}

fn not_a_table() -> Problem {
    problem!(InvalidRequest, "import-not-a-table")
}

pub fn no_table() -> Problem {
    problem!(InvalidRequest, "import-no-table")
}

fn head(each_row: impl FnOnce(Visitor<'_>) -> Result<()>) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    let mut bytes = 0;

    each_row(&mut |row| {
        rows.push(row.clone());
        bytes += row.cells.as_slice().len();

        let is_enough = rows.len() == HEAD_ROWS || bytes > HEAD_BYTES;
        Ok(if is_enough {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;

    Ok(rows)
}
