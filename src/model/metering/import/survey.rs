//! The first pass over a table: what each column holds, and which orders its dates allow.

use super::body::{self, Leftovers, Tally};
use super::options::DecimalMark;
use super::source::Source;
use super::table::Table;
use super::time_columns::TimeColumns;
use super::words;
use crate::model::common::problem::Result;
use crate::model::common::tables::moments::{Clock, DateOrder, Moment, WrittenDate};
use crate::model::common::tables::row::Row;
use crate::model::metering::record::RecordStatus;

pub struct Survey {
    pub rows: usize,
    pub columns: Vec<Profile>,
    pub dates: Dates,
    pub leftovers: Leftovers,
}

impl Survey {
    pub fn take(source: &mut Source<'_>, table: &Table, time: &TimeColumns) -> Result<Self> {
        let mut columns = vec![Profile::default(); table.headers.len()];
        let mut dates = Dates::default();
        let mut rows = 0;

        let leftovers = body::walk(source, table, time, |row, moment| {
            rows += 1;
            dates.add(row, moment, time);
            for (column, profile) in columns.iter_mut().enumerate().take(row.cells.len()) {
                if time.columns().all(|taken| taken != column) {
                    profile.add(row, column);
                }
            }
            Ok(())
        })?;

        Ok(Self {
            rows,
            columns,
            dates,
            leftovers,
        })
    }
}

/// What the cells of one column were.
#[derive(Clone, Default)]
pub struct Profile {
    pub numbers: Tally,
    pub texts: Tally,
    /// Those of the texts that are dates or times, and those that are a record's status.
    pub moments: usize,
    pub statuses: usize,
    /// Numbers that are one only with a decimal comma, and only with a decimal point.
    pub needs_comma: Tally,
    pub needs_point: Tally,
    /// Such as `1,234`, and such as `1.234`.
    pub unclear_comma: Tally,
    pub unclear_point: Tally,
    /// Some cell, such as `1.234,5`, shows that the file parts its thousands with the other mark.
    pub groups_thousands: bool,
    /// Numbers with anything but digits in them.
    pub not_plain: usize,
    /// Numbers that are one more than the number before.
    pub steps_of_one: usize,
    /// Cells that differ from the cell before.
    pub changes: usize,
    pub unit: Option<String>,
    pub other_unit: Tally,
    previous: String,
}

impl Profile {
    fn add(&mut self, row: &Row, column: usize) {
        let cell = row.cell(column);
        let number = row.number_in(column);
        if number.is_none() && words::is_gap(cell) {
            return;
        }

        if let Some(number) = number {
            self.numbers.add(row.number, cell);
            self.add_marks(row.number, cell, number.with_comma, number.with_point);
            self.add_digits(cell);
            self.add_unit(row.number, cell, number.unit);
        } else {
            let is_moment = Moment::parse(cell, false).is_some() || Clock::parse(cell).is_some();
            self.texts.add(row.number, cell);
            self.moments += usize::from(is_moment);
            self.statuses += usize::from(RecordStatus::parse(cell).is_some());
        }

        if cell != self.previous {
            self.changes += usize::from(!self.previous.is_empty());
            cell.clone_into(&mut self.previous);
        }
    }

    fn add_marks(
        &mut self,
        row: usize,
        cell: &str,
        with_comma: Option<f64>,
        with_point: Option<f64>,
    ) {
        let (tally, grouping) = match (with_comma, with_point) {
            (Some(_), None) => (&mut self.needs_comma, '.'),
            (None, Some(_)) => (&mut self.needs_point, ','),
            _ if with_comma == with_point => return,
            _ if cell.contains(',') => return self.unclear_comma.add(row, cell),
            _ => return self.unclear_point.add(row, cell),
        };

        tally.add(row, cell);
        self.groups_thousands |= cell.contains(grouping);
    }

    fn add_digits(&mut self, cell: &str) {
        if !cell.bytes().all(|byte| byte.is_ascii_digit()) {
            self.not_plain += 1;
        } else if let (Ok(before), Ok(number)) = (self.previous.parse::<u32>(), cell.parse::<u32>())
        {
            self.steps_of_one += usize::from(number.checked_sub(before) == Some(1));
        }
    }

    fn add_unit(&mut self, row: usize, cell: &str, unit: Option<&str>) {
        match (&self.unit, unit) {
            (None, Some(unit)) => self.unit = Some(unit.to_owned()),
            (Some(known), Some(unit)) if known != unit => self.other_unit.add(row, cell),
            _ => {}
        }
    }

    /// Numbers that only this mark can read, and numbers with it that either can.
    pub fn evidence(&self, mark: DecimalMark) -> (&Tally, &Tally) {
        match mark {
            DecimalMark::Comma => (&self.needs_comma, &self.unclear_comma),
            DecimalMark::Point => (&self.needs_point, &self.unclear_point),
        }
    }
}

/// What the dates that are written as three numbers say about their order.
#[derive(Default)]
pub struct Dates {
    written: Tally,
    /// For each of [`DateOrder::ALL`], the dates that do not exist in that order.
    impossible: [Tally; 3],
    /// For each pair of orders, the dates that they read differently.
    differing: [[Tally; 3]; 3],
    previous: Option<WrittenDate>,
}

impl Dates {
    fn add(&mut self, row: &Row, moment: Moment, time: &TimeColumns) {
        if matches!(moment.date, WrittenDate::Plain(_))
            || self.previous.replace(moment.date) == Some(moment.date)
        {
            return;
        }

        let cell = row.cell(time.date);
        self.written.add(row.number, cell);
        for (index, &order) in DateOrder::ALL.iter().enumerate() {
            let date = moment.date.under(order);
            if date.is_none() {
                self.impossible[index].add(row.number, cell);
            }
            for (tally, &other) in self.differing[index].iter_mut().zip(DateOrder::ALL) {
                if moment.date.under(other) != date {
                    tally.add(row.number, cell);
                }
            }
        }
    }

    /// `None` if no date depends on one.
    pub fn order(&self, named: Option<DateOrder>) -> Result<Option<DateOrder>> {
        if !self.written.any() {
            return Ok(None);
        }

        let allowed =
            (0..3).filter(|&index| named.is_none_or(|named| named == DateOrder::ALL[index]));
        let possible: Vec<usize> = allowed
            .clone()
            .filter(|&index| !self.impossible[index].any())
            .collect();

        let Some(&first) = possible.first() else {
            // The order that fits most dates points to the odd one.
            let best = allowed
                .min_by_key(|&index| self.impossible[index].count)
                .unwrap_or(0);
            let Tally { row, cell, .. } = &self.impossible[best];
            let order = DateOrder::ALL[best].as_str();
            let problem = problem!(
                InvalidRequest,
                "import-no-such-date",
                row = *row,
                cell = cell.as_str(),
                order = order
            );
            return Err(if named.is_some() {
                problem.at("date_order")
            } else {
                problem
            });
        };

        let mut doubts = possible.iter().map(|&other| &self.differing[first][other]);
        if let Some(Tally { row, cell, .. }) = doubts.find(|tally| tally.any()) {
            let choices: Vec<String> = possible
                .iter()
                .map(|&index| DateOrder::ALL[index].to_string())
                .collect();
            let question = text!("import-ask-date-order", row = *row, cell = cell.as_str());
            return Err(super::ask("date_order", question, &choices));
        }

        Ok(Some(DateOrder::ALL[first]))
    }
}
