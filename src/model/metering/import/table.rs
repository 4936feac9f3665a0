//! Finding the table among a file's first rows, below any titles and notes.

use std::collections::HashSet;

use super::words;
use crate::model::common::tables::moments::Moment;
use crate::model::common::tables::row::Row;
use crate::model::metering::export;

/// Fewer dated rows than this may be the file's own details, such as the period that it covers.
const ROWS_OF_A_TABLE: usize = 3;

pub struct Table {
    /// One for each column, all different. A column without one has its place, such as `#3`.
    pub headers: Vec<String>,
    /// Which columns have none.
    pub unnamed: Vec<bool>,
    pub header: Option<Row>,
    /// A row of units under the header.
    pub units: Option<Row>,
    /// The number of the first row below those two.
    pub first_row: usize,
    /// The first rows that have a date.
    pub sample: Vec<Row>,
    /// A row above the table that has a date and a number too.
    pub dated_row_above: Option<usize>,
    /// A time zone that is named above the readings.
    pub mentioned_zone: Option<String>,
    /// This hub wrote the file, so nothing about it needs guessing.
    pub is_own_export: bool,
}

/// Dated rows under one header. All are places in the file's first rows.
struct Block {
    header: Option<usize>,
    rows: Vec<usize>,
}

impl Table {
    pub fn find(head: Vec<Row>, file: &[u8]) -> Option<Self> {
        let is_own_export = is_own_export(&head, file);
        let mut blocks = if is_own_export {
            vec![Block {
                header: Some(0),
                rows: (1..head.len()).collect(),
            }]
        } else {
            blocks(&head)
        };

        let first_large = blocks
            .iter()
            .position(|block| block.rows.len() >= ROWS_OF_A_TABLE);
        let largest = (0..blocks.len()).max_by_key(|&place| blocks[place].rows.len());
        let place = first_large.or(largest)?;
        let dated_row_above = blocks[..place]
            .first()
            .map(|block| head[block.rows[0]].number);
        let block = blocks.swap_remove(place);

        let header = block.header.map(|index| head[index].clone());
        let units = block
            .header
            .and_then(|index| head.get(index + 1))
            .filter(|row| is_units(row))
            .cloned();
        let first_dated = &head[block.rows[0]];

        // Without a header, rows just above that start like a date are readings with a mistake.
        let above = head[..block.rows[0]].iter().rev();
        let mistaken = above.take_while(|row| row.filled().count() > 1 && starts_with_digit(row));
        let first_row = match units.as_ref().or(header.as_ref()) {
            Some(row) => row.number + 1,
            None => mistaken.last().unwrap_or(first_dated).number,
        };

        let above = head.iter().take_while(|row| row.number < first_row);
        let mentioned_zone = above
            .flat_map(Row::filled)
            .find_map(|(_, cell)| words::zone_in(cell))
            .map(str::to_owned);

        let written: Vec<String> = match &header {
            Some(row) if is_own_export => row.cells.iter().map(export::unescape_name).collect(),
            Some(row) => row
                .cells
                .iter()
                .take(row.width())
                .map(on_one_line)
                .collect(),
            None => vec![String::new(); first_dated.width()],
        };

        let is_sampled = |(index, _): &(usize, Row)| block.rows.contains(index);
        Some(Self {
            unnamed: written.iter().map(String::is_empty).collect(),
            headers: distinct(written, is_own_export),
            header,
            units,
            first_row,
            sample: head
                .into_iter()
                .enumerate()
                .filter(is_sampled)
                .map(|(_, row)| row)
                .collect(),
            dated_row_above,
            mentioned_zone,
            is_own_export,
        })
    }
}

fn is_own_export(head: &[Row], file: &[u8]) -> bool {
    let [header, first, ..] = head else {
        return false;
    };
    let has_offset =
        Moment::parse(first.cell(0), false).is_some_and(|moment| moment.offset().is_some());

    let is_from_the_dashboard =
        header.cell(1) == export::OFFSET && first.cell(1).starts_with("UTC");
    let is_from_the_api = has_offset && file.starts_with("\u{feff}time,".as_bytes());
    header.cell(0) == export::TIME && (is_from_the_dashboard || is_from_the_api)
}

fn blocks(head: &[Row]) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut header: Option<usize> = None;
    let cells = |header: Option<usize>| header.map(|index| &head[index].cells);

    for (index, row) in head.iter().enumerate() {
        if is_dated(row, header.map(|index| &head[index])) {
            // A header may be repeated on each page.
            match blocks.last_mut() {
                Some(block) if cells(block.header) == cells(header) => block.rows.push(index),
                _ => blocks.push(Block {
                    header,
                    rows: vec![index],
                }),
            }
        } else if is_header(row)
            && !blocks
                .last()
                .is_some_and(|block| is_note_within(row, block, head))
        {
            header = Some(index);
        }
    }

    blocks
}

/// It has a date and a number, or else a date where the header promises one.
fn is_dated(row: &Row, header: Option<&Row>) -> bool {
    let is_promised = |column| header.is_some_and(|header| words::TIME.are_in(header.cell(column)));
    let has_other_number = |column| {
        row.filled()
            .any(|(other, _)| other != column && row.number_in(other).is_some())
    };

    let first_date = row
        .filled()
        .find(|&(column, cell)| Moment::parse(cell, is_promised(column)).is_some());
    first_date.is_some_and(|(column, _)| is_promised(column) || has_other_number(column))
}

fn names_time(row: &Row) -> bool {
    row.filled().any(|(_, cell)| words::TIME.are_in(cell))
}

fn starts_with_digit(row: &Row) -> bool {
    let first = row.filled().next();
    first.is_some_and(|(_, cell)| cell.starts_with(|it: char| it.is_ascii_digit()))
}

/// Words among a table's readings, which would otherwise pass for the header of another table.
fn is_note_within(row: &Row, block: &Block, head: &[Row]) -> bool {
    let names_start = row.filled().any(|(_, cell)| words::START.begin(cell));

    block
        .header
        .is_some_and(|index| names_time(&head[index]) && row.width() <= head[index].width())
        && !names_time(row)
        && !names_start
}

fn is_header(row: &Row) -> bool {
    row.filled().count() >= 2
        && row
            .filled()
            .all(|(_, cell)| Moment::parse(cell, false).is_none())
        && (names_time(row) || !row.has_number() && !starts_with_digit(row))
        && !is_units(row)
}

/// Such as `dd.mm.yyyy;kWh`.
fn is_units(row: &Row) -> bool {
    let is_unit = |cell: &str| words::is_unit(without_brackets(cell));
    let is_pattern = |cell: &str| {
        let cell = cell.to_lowercase();
        let is_short_pattern = cell.len() < 40 && !words::TIME.are_in(&cell);
        cell.starts_with(['(', '['])
            || is_short_pattern
                && ["yy", "hh", "jj", "гг", "чч"]
                    .iter()
                    .any(|piece| cell.contains(piece))
    };

    row.filled().any(|(_, cell)| is_unit(cell))
        && row
            .filled()
            .all(|(_, cell)| is_unit(cell) || is_pattern(cell))
}

pub fn without_brackets(cell: &str) -> &str {
    cell.trim_matches(['(', ')', '[', ']', ' '])
}

fn on_one_line(cell: &str) -> String {
    cell.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A repeated header gets its column's place too.
fn distinct(written: Vec<String>, is_own_export: bool) -> Vec<String> {
    let mut seen = HashSet::new();

    let label = |(header, place): (String, usize)| {
        // In an export, a value may have the name of one of the other columns.
        if !header.is_empty() && (seen.insert(header.clone()) || is_own_export) {
            return header;
        }
        format!("{header} #{place}").trim_start().to_owned()
    };
    written.into_iter().zip(1..).map(label).collect()
}
