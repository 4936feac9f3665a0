//! Going through a table's rows, and telling readings from totals, notes and mistakes.

use std::ops::ControlFlow;

use super::sequence::Sequence;
use super::source::Source;
use super::table::Table;
use super::time_columns::TimeColumns;
use super::words;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::moments::{Clock, Moment};
use crate::model::common::tables::row::{Row, quoted};

/// About as many as the largest file can hold with a time to the minute.
const MAX_ROWS: usize = 4_000_000;

/// Some rows, of which the first is remembered.
#[derive(Clone, Default)]
pub struct Tally {
    pub count: usize,
    pub row: usize,
    pub cell: String,
}

impl Tally {
    pub fn add(&mut self, row: usize, cell: &str) {
        if self.count == 0 {
            self.row = row;
            self.cell = quoted(cell);
        }
        self.count += 1;
    }

    pub fn any(&self) -> bool {
        self.count > 0
    }
}

/// What the rows held other than readings.
#[derive(Default)]
pub struct Leftovers {
    /// Totals, notes and repeated headers.
    pub undated: Tally,
    /// Dated rows with fewer cells than the header.
    pub short: Tally,
}

/// Calls `visit` for each row that has a time. A row without one is skipped only if it is plainly no
/// reading, or no reading follows it.
pub fn walk(
    source: &mut Source<'_>,
    table: &Table,
    time: &TimeColumns,
    mut visit: impl FnMut(&Row, Moment) -> Result<()>,
) -> Result<Leftovers> {
    let is_text = source.separator().is_some();
    let mut leftovers = Leftovers::default();
    let mut doubt: Option<Problem> = None;
    let mut last_dated = 0;
    let mut rows = 0;
    let mut sequence = Sequence::default();
    // Where the first reading is labelled so, the label is a kind of reading.
    let skips_totals = !table.sample.first().is_some_and(is_labelled_as_total);

    source.each_row(&mut |row| {
        if row.number < table.first_row {
            return Ok(ControlFlow::Continue(()));
        }

        rows += 1;
        if rows > MAX_ROWS {
            return Err(problem!(
                PayloadTooLarge,
                "import-many-rows",
                max = MAX_ROWS
            ));
        }
        if skips_totals && is_labelled_as_total(row) {
            leftovers
                .undated
                .add(row.number, row.filled().next().unwrap_or_default().1);
            return Ok(ControlFlow::Continue(()));
        }

        let Some(moment) = time.moment(row) else {
            let found = doubt_about(row, table, time)?;
            doubt = doubt.take().or(found);
            leftovers
                .undated
                .add(row.number, row.filled().next().unwrap_or_default().1);
            return Ok(ControlFlow::Continue(()));
        };
        if let Some(problem) = doubt.take() {
            return Err(problem);
        }

        // In a workbook no cell can slip into its neighbour's column.
        if is_text && row.cells.len() > table.headers.len() && row.width() > table.headers.len() {
            return Err(problem!(
                InvalidRequest,
                "import-extra-cells",
                row = row.number
            ));
        }
        if is_text && row.cells.len() < table.headers.len() {
            leftovers.short.add(row.number, "");
        }

        last_dated = row.number;
        visit(row, sequence.next(row, moment, time)?)?;
        Ok(ControlFlow::Continue(()))
    })?;

    if leftovers.short.count == 1 && leftovers.short.row == last_dated {
        return Err(problem!(InvalidRequest, "import-cut-off", row = last_dated));
    }

    Ok(leftovers)
}

fn is_labelled_as_total(row: &Row) -> bool {
    row.filled()
        .any(|(_, cell)| cell.starts_with(char::is_alphabetic) && words::SUM.begin(cell))
}

/// For a row without a time. The inner problem holds only if readings follow the row.
fn doubt_about(row: &Row, table: &Table, time: &TimeColumns) -> Result<Option<Problem>> {
    let (_, label) = row.filled().next().unwrap_or_default();
    let is_repeat = [&table.header, &table.units]
        .into_iter()
        .flatten()
        .any(|above| above.filled().eq(row.filled()));
    if is_repeat || words::TOTAL.begin(label) {
        return Ok(None);
    }

    let starts_with_digit = |cell: &str| cell.starts_with(|it: char| it.is_ascii_digit());
    let is_lone_cell = row.filled().count() == 1;
    let date = row.cell(time.date);
    let is_mostly_digits = date.bytes().filter(u8::is_ascii_digit).count() * 2 > date.len();
    let has_clock = time
        .clock
        .is_some_and(|column| Clock::parse(row.cell(column)).is_some());

    if !is_lone_cell && (starts_with_digit(date) || is_mostly_digits || has_clock) {
        let cell = time.written(row);
        return Err(problem!(
            InvalidRequest,
            "import-bad-time",
            row = row.number,
            cell = cell.as_str()
        ));
    }

    let is_note = is_lone_cell && !starts_with_digit(label) && !row.has_number();
    let label = quoted(label);
    Ok((!is_note).then(|| {
        problem!(
            InvalidRequest,
            "import-no-time",
            row = row.number,
            cell = label.as_str()
        )
    }))
}
