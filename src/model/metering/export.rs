//! Records as CSV, in a form that an import reads back unchanged.

use std::collections::BTreeSet;

use jiff::tz::TimeZone;

use super::record::{Record, RecordStatus, Values};
use super::report::spreadsheet::is_formula;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};

/// The headers of the columns that are not values.
pub const TIME: &str = "time";
pub const OFFSET: &str = "utc_offset";
pub const STATUS: &str = "status";
/// Every record may bring new names.
const MAX_NAMES: usize = 1000;

/// Whom a file is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Commas, decimal points and RFC 3339.
    Program,
    /// What a spreadsheet that is set to this language takes for cells, numbers and dates.
    Spreadsheet(Language),
}

impl Dialect {
    fn has_decimal_comma(self) -> bool {
        self == Self::Spreadsheet(Language::Russian)
    }

    /// Without the byte-order mark that starts a file, Excel reads it in the local code page.
    pub fn writer(self, starts_file: bool) -> csv::Writer<Vec<u8>> {
        let start = if starts_file { "\u{feff}" } else { "" };

        csv::WriterBuilder::new()
            .delimiter(if self.has_decimal_comma() { b';' } else { b',' })
            .terminator(csv::Terminator::CRLF)
            .from_writer(start.into())
    }

    pub fn number(self, number: f64) -> String {
        // Written out, the smallest would take hundreds of digits.
        let is_ordinary = number == 0.0 || (1e-9..1e21).contains(&number.abs());
        let text = if is_ordinary {
            number.to_string()
        } else {
            format!("{number:e}")
        };

        if self.has_decimal_comma() {
            text.replace('.', ",")
        } else {
            text
        }
    }
}

/// The columns that some records need.
#[derive(Clone, Default)]
pub struct Columns {
    names: BTreeSet<String>,
    has_drafts: bool,
}

impl Columns {
    pub fn include(&mut self, records: &[Record]) -> Result<()> {
        for record in records {
            self.has_drafts |= record.status == RecordStatus::Draft;
            for (name, _) in Values::from_stored(record.values.as_str())?.0 {
                self.names.insert(name);
            }

            if self.names.len() > MAX_NAMES {
                return Err(invalid!("to", "error-export-names", max = MAX_NAMES));
            }
        }

        Ok(())
    }

    /// A row takes at least this many bytes, even if it has one value.
    pub fn count(&self) -> usize {
        self.names.len()
    }
}

pub struct Sheet {
    pub columns: Columns,
    pub zone: TimeZone,
    pub dialect: Dialect,
}

impl Sheet {
    pub fn header(&self) -> Result<Vec<u8>> {
        let mut cells = vec![TIME.to_owned()];
        if self.dialect != Dialect::Program {
            cells.push(OFFSET.into());
        }
        cells.extend(self.columns.names.iter().map(|name| escape_name(name)));
        if self.columns.has_drafts {
            cells.push(STATUS.into());
        }

        let mut writer = self.dialect.writer(true);
        writer.write_record(cells).map_err(Problem::internal)?;
        writer.into_inner().map_err(Problem::internal)
    }

    pub fn rows(&self, records: &[Record]) -> Result<Vec<u8>> {
        let mut writer = self.dialect.writer(false);
        for record in records {
            writer
                .write_record(self.cells(record)?)
                .map_err(Problem::internal)?;
        }

        writer.into_inner().map_err(Problem::internal)
    }

    fn cells(&self, record: &Record) -> Result<Vec<String>> {
        let local = record.time.timestamp().to_zoned_datetime(self.zone.clone());
        let written = |format| local.strftime(format).to_string();
        let mut cells = match self.dialect {
            Dialect::Program => vec![written("%Y-%m-%dT%H:%M:%S%.f%:z")],
            // A spreadsheet takes a time with an offset for text.
            Dialect::Spreadsheet(_) => vec![written("%Y-%m-%d %H:%M:%S%.f"), written("UTC%:z")],
        };

        // Both are sorted by name.
        let mut values = Values::from_stored(record.values.as_str())?
            .0
            .into_iter()
            .peekable();
        for name in &self.columns.names {
            let value = values.next_if(|(own, _)| own == name);
            cells.push(
                value
                    .map(|(_, number)| self.dialect.number(number))
                    .unwrap_or_default(),
            );
        }

        // It was written after the header. A file that breaks off is better than one that lacks something.
        let is_unmarked_draft = record.status == RecordStatus::Draft && !self.columns.has_drafts;
        if values.next().is_some() || is_unmarked_draft {
            return Err(problem!(Conflict, "error-export-changed"));
        }

        if self.columns.has_drafts {
            cells.push(record.status.to_string());
        }
        Ok(cells)
    }
}

/// An apostrophe keeps a formula from running. A cell may start after either separator, whichever
/// the file has. Apostrophes that were there get one more, so that this can be undone.
pub fn escape_name(name: &str) -> String {
    each_possible_cell(name, |piece| format!("'{piece}"))
}

pub fn unescape_name(cell: &str) -> String {
    each_possible_cell(cell, |piece| {
        piece.strip_prefix('\'').unwrap_or(piece).to_owned()
    })
}

fn each_possible_cell(text: &str, change_formula: impl Fn(&str) -> String) -> String {
    let change = |piece: &str| {
        if is_formula(piece.trim_start_matches('\'')) {
            change_formula(piece)
        } else {
            piece.to_owned()
        }
    };

    text.split_inclusive([';', ',']).map(change).collect()
}
