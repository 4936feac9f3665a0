//! The second pass over a table, which reads each row once all has been settled.

use jiff::tz::TimeZone;

use super::options::{DecimalMark, TimeMarks};
use super::readings::Readings;
use super::source::Source;
use super::survey::Survey;
use super::table::Table;
use super::time_columns::TimeColumns;
use super::value_columns::ValueColumn;
use super::{body, timeline};
use crate::model::common::problem::Result;
use crate::model::common::tables::moments::{DateOrder, Moment};
use crate::model::common::tables::row::{Row, quoted};
use crate::model::common::time::Time;
use crate::model::metering::record::{END_OF_TIME, MAX_MAGNITUDE, MAX_VALUES, RecordStatus};

const MAX_VALUES_IN_FILE: usize = 10_000_000;

/// All that is needed to read a row.
pub struct Layout<'a> {
    pub time: TimeColumns,
    pub zone: &'a TimeZone,
    pub time_marks: Option<TimeMarks>,
    /// `None` where it makes no difference.
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub columns: Vec<ValueColumn>,
    pub status: Option<usize>,
}

impl Layout<'_> {
    /// In the order of the file. Rows without values are among them, as they help to place the others.
    pub fn read(
        &self,
        source: &mut Source<'_>,
        table: &Table,
        survey: &Survey,
    ) -> Result<Readings> {
        let counts = self
            .columns
            .iter()
            .map(|column| survey.columns[column.index].numbers.count);
        let total = counts.sum();
        if total > MAX_VALUES_IN_FILE {
            return Err(problem!(
                PayloadTooLarge,
                "import-many-values",
                max = MAX_VALUES_IN_FILE
            ));
        }

        let names = self
            .columns
            .iter()
            .map(|column| column.name.clone())
            .collect();
        let mut readings = Readings::with_room(names, survey.rows, total);
        let mut values = Vec::new();

        body::walk(source, table, &self.time, |row, moment| {
            self.read_values(row, &mut values)?;
            let status = self
                .status
                .and_then(|column| RecordStatus::parse(row.cell(column)));

            match self.instant(row, moment) {
                Ok(instant) => {
                    readings.push(row.number, instant, status.unwrap_or_default(), &values);
                }
                // An export may have an empty row for the hour that clocks skipped.
                Err(_) if values.is_empty() => {}
                Err(problem) => return Err(problem),
            }
            Ok(())
        })?;

        Ok(readings)
    }

    fn read_values(&self, row: &Row, values: &mut Vec<(usize, f64)>) -> Result<()> {
        let mark = self.decimal.unwrap_or(DecimalMark::Point);
        values.clear();

        for (place, column) in self.columns.iter().enumerate() {
            let Some(number) = row
                .number_in(column.index)
                .and_then(|cell| cell.value(mark))
            else {
                continue;
            };
            if number.abs() > MAX_MAGNITUDE {
                let cell = quoted(row.cell(column.index));
                return Err(problem!(
                    InvalidRequest,
                    "import-number-size",
                    row = row.number,
                    cell = cell.as_str()
                ));
            }

            // Adding zero turns −0 into 0.
            values.push((place, number + 0.0));
        }

        if values.len() > MAX_VALUES {
            return Err(invalid!(
                "columns",
                "import-many-in-row",
                row = row.number,
                max = MAX_VALUES
            ));
        }

        Ok(())
    }

    fn instant(&self, row: &Row, moment: Moment) -> Result<(Time, i32)> {
        let wall_time = moment.wall_time(self.date_order.unwrap_or(DateOrder::Ymd));
        let is_boundary = self.time_marks == Some(TimeMarks::End) || moment.clock.is_none();
        let in_years =
            |wall_time: &jiff::civil::DateTime| (1969..=2101).contains(&wall_time.year());

        let text = match wall_time
            .filter(in_years)
            .map(|it| timeline::instant(it, moment.offset(), self.zone, is_boundary))
        {
            Some(Some(instant)) if (Time(0)..END_OF_TIME).contains(&instant.0) => {
                return Ok(instant);
            }
            Some(None) => text!(
                "import-skipped-hour",
                zone = self.zone.iana_name().unwrap_or_default()
            ),
            _ => text!("import-time-range"),
        };

        Err(super::refuse(
            text.with("row", row.number)
                .with("cell", self.time.written(row).as_str()),
        ))
    }
}
