//! The rows of an xlsx file.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use jiff::Unit;
use jiff::civil::DateTime;

use super::archive::{self, damaged};
use crate::model::common::problem::Result;
use crate::model::common::tables::row::{MAX_COLUMNS, Row, Visitor};

const MAX_SHEETS: usize = 32;
/// Every sheet may lead to the largest part. Past this in all, they are not searched for a table.
const MAX_SEARCHED_BYTES: u64 = 512 << 20;
/// A sheet's size as CSV. Its cells may stand far apart, or all point to one long text.
const MAX_SPELLED_BYTES: usize = 128 << 20;
/// Longer than any name, date or number. Every cell may point to the same long text.
const MAX_CELL_BYTES: usize = 1024;
/// 9999-12-31, as Excel counts days.
const LAST_DAY: f64 = 2_958_465.0;

pub struct Workbook<'a> {
    book: Xlsx<Cursor<&'a [u8]>>,
    /// The one whose rows are read.
    pub sheet: String,
    largest_part: u64,
}

impl<'a> Workbook<'a> {
    pub fn open(file: &'a [u8]) -> Result<Self> {
        let largest_part = archive::check_size(file)?;

        Ok(Self {
            book: Xlsx::new(Cursor::new(file)).map_err(|_| damaged())?,
            sheet: String::new(),
            largest_part,
        })
    }

    pub fn can_search(&self, sheets: usize) -> bool {
        sheets as u64 * self.largest_part <= MAX_SEARCHED_BYTES
    }

    /// The names of those that a person sees.
    pub fn sheets(&self) -> Result<Vec<String>> {
        let visible = self.book.sheets_metadata().iter().filter(|sheet| {
            sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
        });
        if visible.clone().count() > MAX_SHEETS {
            return Err(problem!(
                InvalidRequest,
                "import-many-sheets",
                max = MAX_SHEETS
            ));
        }

        Ok(visible.map(|sheet| sheet.name.clone()).collect())
    }

    pub fn each_row(&mut self, visit: Visitor<'_>) -> Result<()> {
        let mut cells = self
            .book
            .worksheet_cells_reader(&self.sheet)
            .map_err(|_| damaged())?;
        let mut row = Row::default();
        let mut spelled_bytes = 0;

        while let Some(cell) = cells.next_cell().map_err(|_| damaged())? {
            let (text, is_number) = spell(cell.get_value());
            spelled_bytes += text.len();
            if spelled_bytes > MAX_SPELLED_BYTES {
                return Err(archive::too_large());
            }
            if text.trim().is_empty() {
                continue;
            }

            let (line, column) = cell.get_position();
            let (number, column) = (line as usize + 1, column as usize);
            if number > row.number {
                if !row.cells.is_empty() && visit(&row)?.is_break() {
                    return Ok(());
                }
                row.number = number;
                row.cells.clear();
                row.typed.clear();
            }

            if column >= MAX_COLUMNS {
                return Err(problem!(
                    InvalidRequest,
                    "import-wide-row",
                    row = number,
                    max = MAX_COLUMNS
                ));
            }
            if number < row.number || column < row.cells.len() {
                return Err(damaged());
            }

            spelled_bytes += 1 + column - row.cells.len();
            while row.cells.len() < column {
                row.cells.push_field("");
            }
            row.cells.push_field(&text);
            row.typed.resize(column, false);
            row.typed.push(is_number);
        }

        if !row.cells.is_empty() {
            let _ = visit(&row)?;
        }

        Ok(())
    }
}

/// The cell as text that can be read in only one way, and whether it is a number.
fn spell(cell: &DataRef<'_>) -> (String, bool) {
    let start_of = |text: &str| text[..text.floor_char_boundary(MAX_CELL_BYTES)].to_owned();

    match cell {
        DataRef::Int(number) => (number.to_string(), true),
        DataRef::Float(number) => (number.to_string(), number.is_finite()),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (start_of(text), false)
        }
        DataRef::SharedString(text) => (start_of(text), false),
        DataRef::Bool(truth) => (truth.to_string(), false),
        DataRef::Error(error) => (error.to_string(), false),
        DataRef::DateTime(moment) => (
            spell_moment(moment).unwrap_or_else(|| "#DATE".into()),
            false,
        ),
        DataRef::Empty => (String::new(), false),
    }
}

/// To the second, since a fraction of a day is seldom exact.
fn spell_moment(moment: &ExcelDateTime) -> Option<String> {
    let days = moment.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return None;
    }

    if days <= 1.0 || moment.is_duration() {
        let seconds = (days * 86_400.0).round();
        let (hours, minutes) = ((seconds / 3600.0).floor(), (seconds / 60.0).floor());
        return Some(format!(
            "{hours:02}:{:02}:{:02}",
            minutes % 60.0,
            seconds % 60.0
        ));
    }

    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let [month, day, hour, minute, second] =
        [month, day, hour, minute, second].map(u8::cast_signed);
    let nanosecond = i32::from(millisecond) * 1_000_000;
    let exact = DateTime::new(
        year.cast_signed(),
        month,
        day,
        hour,
        minute,
        second,
        nanosecond,
    );

    Some(
        exact
            .and_then(|exact| exact.round(Unit::Second))
            .ok()?
            .to_string(),
    )
}
