//! Choosing the columns that give a row its time.

use jiff::tz::{Offset, TimeZone};

use super::options::Options;
use super::source::no_table;
use super::table::Table;
use super::words;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::moments::{self, Clock, DateOrder, Moment};
use crate::model::common::tables::row::Row;
use crate::model::common::tables::words::Words;

/// Each column of dates is tried with each column of times.
const MAX_OF_A_KIND: usize = 8;

/// Where a row's time is.
#[derive(Clone, Copy)]
pub struct TimeColumns {
    pub date: usize,
    /// The time of day, if it has a column of its own.
    pub clock: Option<usize>,
    pub offset: Option<usize>,
    /// As in `Time (UTC)`.
    pub offset_in_header: Option<Offset>,
    /// They give the start of an interval, whose end is in other columns.
    pub has_end: bool,
    /// Its header makes `20240125` a date.
    reads_numbers: bool,
}

impl TimeColumns {
    pub fn choose(table: &Table, options: &Options, zone: &TimeZone) -> Result<Self> {
        if !table.is_own_export
            && table
                .headers
                .iter()
                .filter(|header| Clock::parse(header).is_some())
                .count()
                > 2
        {
            return Err(problem!(InvalidRequest, "import-times-across"));
        }

        let named = options.time_column.as_deref();
        let mut candidates = candidates(table, named);
        if candidates.is_empty() {
            return Err(no_table());
        }

        if let Some(named) = named {
            let all = candidates.clone();
            candidates.retain(|it| {
                it.label(table) == named || it.headers(table).any(|header| header == named)
            });
            if candidates.is_empty() {
                return Err(ask(table, &all));
            }
        }

        // One that never changes is the file's own date.
        prefer(&mut candidates, |it| it.varies(table));

        // A start is exact. An end may be `00:00` under the day before, or the last day that is included.
        let has_end = candidates.iter().any(|it| it.says(table, words::END));
        prefer(&mut candidates, |it| !it.says(table, words::END));
        prefer(&mut candidates, |it| it.says(table, words::START));

        if candidates
            .iter()
            .any(|it| !it.agrees_with(candidates[0], table, zone))
        {
            return Err(ask(table, &candidates));
        }

        let first_of = |it: &Self| table.sample.iter().find_map(|row| it.moment(row));
        prefer(&mut candidates, |it| {
            first_of(it).is_some_and(|moment| moment.offset().is_some())
        });
        prefer(&mut candidates, |it| {
            first_of(it).is_some_and(|moment| moment.clock.is_some())
        });
        let has_end = has_end && !candidates[0].says(table, words::END);
        Ok(Self {
            has_end,
            ..candidates[0]
        })
    }

    /// The question of which columns to use.
    pub fn ask(table: &Table) -> Problem {
        ask(table, &candidates(table, None))
    }

    pub fn moment(&self, row: &Row) -> Option<Moment> {
        let mut moment = Moment::parse(row.cell(self.date), self.reads_numbers)?;
        if let Some(column) = self.clock {
            moment.clock = Some(Clock::parse(row.cell(column))?);
        }

        let offset = match self.offset {
            Some(column) => Some(moments::parse_offset(row.cell(column))?),
            None => self.offset_in_header,
        };
        Some(moment.or_at(offset))
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        [Some(self.date), self.clock, self.offset]
            .into_iter()
            .flatten()
    }

    /// As the row has it.
    pub fn written(&self, row: &Row) -> String {
        let cells: Vec<&str> = self.columns().map(|column| row.cell(column)).collect();
        crate::model::common::tables::row::quoted(cells.join(" ").trim())
    }

    /// What `time_column` takes for exactly these.
    pub fn label(&self, table: &Table) -> String {
        self.headers(table).collect::<Vec<_>>().join(" + ")
    }

    fn headers<'a>(&self, table: &'a Table) -> impl Iterator<Item = &'a str> + use<'a> {
        let columns = [Some(self.date), self.clock].into_iter().flatten();
        columns.map(|column| table.headers[column].as_str())
    }

    pub fn says(&self, table: &Table, words: Words) -> bool {
        self.headers(table).any(|header| words.are_in(header))
    }

    fn varies(&self, table: &Table) -> bool {
        let mut moments = table.sample.iter().filter_map(|row| self.moment(row));
        let first = moments.next();
        moments.any(|moment| Some(moment) != first)
    }

    fn agrees_with(&self, other: Self, table: &Table, zone: &TimeZone) -> bool {
        table
            .sample
            .iter()
            .all(|row| match (self.moment(row), other.moment(row)) {
                (Some(left), Some(right)) => {
                    // A date that does not exist is reported later, with its row.
                    let mut verdicts = DateOrder::ALL
                        .iter()
                        .filter_map(|&order| is_same(left, right, order, zone))
                        .peekable();
                    verdicts.peek().is_none() || verdicts.any(|is_same| is_same)
                }
                _ => true,
            })
    }
}

fn is_same(left: Moment, right: Moment, order: DateOrder, zone: &TimeZone) -> Option<bool> {
    if left.clock.is_none() || right.clock.is_none() {
        return Some(left.date.under(order)? == right.date.under(order)?);
    }

    let local = |moment: Moment| {
        let wall_time = moment.wall_time(order)?;
        match moment.offset() {
            Some(offset) => Some(zone.to_datetime(offset.to_timestamp(wall_time).ok()?)),
            None => Some(wall_time),
        }
    };
    Some(local(left)? == local(right)?)
}

/// Narrows the choice, unless nothing would be left.
fn prefer(candidates: &mut Vec<TimeColumns>, is_better: impl Fn(&TimeColumns) -> bool) {
    if candidates.iter().any(&is_better) {
        candidates.retain(is_better);
    }
}

fn ask(table: &Table, candidates: &[TimeColumns]) -> Problem {
    let labels: Vec<String> = candidates.iter().map(|it| it.label(table)).collect();
    super::ask("time_column", text!("import-ask-time-column"), &labels)
}

/// The columns in which at least half of the sample's cells are of some kind.
fn columns_of(table: &Table, is_of_kind: impl Fn(&str, &str) -> bool) -> Vec<usize> {
    let is_mostly = |&column: &usize| {
        let header = &table.headers[column];
        let matching = table
            .sample
            .iter()
            .filter(|row| is_of_kind(header, row.cell(column)));
        matching.count() * 2 >= table.sample.len()
    };

    (0..table.headers.len())
        .filter(is_mostly)
        .take(MAX_OF_A_KIND)
        .collect()
}

fn candidates(table: &Table, named: Option<&str>) -> Vec<TimeColumns> {
    let reads_numbers = |header: &str| {
        !table.is_own_export && (Some(header) == named || words::TIME.are_in(header))
    };
    let mut dates = columns_of(table, |header, cell| {
        Moment::parse(cell, reads_numbers(header)).is_some()
    });
    let clocks = columns_of(table, |header, cell| {
        Clock::parse(cell).is_some() && !words::DURATION.are_in(header)
    });
    let offsets = columns_of(table, |header, cell| {
        let is_meant =
            cell.starts_with("UTC") || !table.is_own_export && words::ZONE.are_in(header);
        is_meant && moments::parse_offset(cell).is_some()
    });
    if table.is_own_export && named.is_none() {
        dates.truncate(1);
    }

    let mut candidates = Vec::new();
    for date in dates {
        let alone = TimeColumns {
            date,
            clock: None,
            offset: offsets.first().copied(),
            offset_in_header: None,
            has_end: false,
            reads_numbers: reads_numbers(&table.headers[date]),
        };

        // A spreadsheet may write a plain date with its midnight.
        let mut own_clocks = table
            .sample
            .iter()
            .filter_map(|row| alone.moment(row)?.clock);
        if clocks.is_empty() || own_clocks.any(|clock| !clock.since_midnight.is_zero()) {
            candidates.push(alone);
        } else {
            candidates.extend(clocks.iter().map(|&clock| TimeColumns {
                clock: Some(clock),
                ..alone
            }));
        }
    }

    prefer(&mut candidates, |it| {
        !(it.says(table, words::START) && it.says(table, words::END))
    });
    for candidate in &mut candidates {
        let units = table
            .units
            .iter()
            .flat_map(|row| candidate.columns().map(|column| row.cell(column)));
        candidate.offset_in_header = candidate
            .headers(table)
            .chain(units)
            .find_map(moments::offset_in);
    }

    candidates
}
