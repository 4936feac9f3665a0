//! Reports as CSV for a spreadsheet.

use std::collections::BTreeMap;

use super::{FieldReport, Report};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::export::{Dialect, escape_name};
use crate::model::metering::record::Number;
use crate::model::metering::stream::{FieldKind, Stream};

const MAX_CELLS: usize = 2_000_000;
/// The headings of the cells that every row starts with.
const FIXED_HEADINGS: [&str; 5] = ["stream", "label", "start", "end", "count"];

/// A word for a heading, and how to read the number under it.
type Measure = (&'static str, fn(&FieldReport) -> Option<Number>);
const GAUGE: &[Measure] = &[
    ("min", |field| field.min),
    ("max", |field| field.max),
    ("mean", |field| field.mean),
];
const TOTAL: &[Measure] = &[("total", |field| field.total)];

/// One measure of one field.
struct Column<'a> {
    heading: String,
    field_name: &'a str,
    read: fn(&FieldReport) -> Option<Number>,
}

impl Column<'_> {
    /// Empty where the report lacks the field.
    fn cell(&self, report: &Report, dialect: Dialect) -> String {
        match report.fields.get(self.field_name).and_then(self.read) {
            Some(Number(number)) if dialect != Dialect::Program => dialect.number(number),
            Some(Number(number)) => number.to_string(),
            None => String::new(),
        }
    }
}

/// A row for each report, and columns for every field that any of them has.
pub fn to_csv(stream: &Stream, reports: &[Report]) -> Result<Vec<u8>> {
    in_dialect(stream, reports, Dialect::Program)
}

/// A spreadsheet's has local times, and headings in its language.
pub fn in_dialect(stream: &Stream, reports: &[Report], dialect: Dialect) -> Result<Vec<u8>> {
    let columns = columns(reports, dialect);
    if (FIXED_HEADINGS.len() + columns.len()) * reports.len() > MAX_CELLS {
        return Err(invalid!("to", "error-report-size"));
    }

    let zone = stream.zone()?;
    let time = |time: Time| match dialect {
        Dialect::Program => time.to_string(),
        Dialect::Spreadsheet(_) => zone
            .to_datetime(time.timestamp())
            .strftime("%F %T")
            .to_string(),
    };

    let mut writer = dialect.writer(true);
    let fixed_headings = FIXED_HEADINGS.map(|heading| word(heading, dialect));
    let header = fixed_headings
        .iter()
        .chain(columns.iter().map(|column| &column.heading));
    writer.write_record(header).map_err(Problem::internal)?;

    for report in reports {
        let fixed = [
            escape(&stream.name, dialect),
            report.label.clone(),
            time(report.start),
            time(report.end),
            report.count.to_string(),
        ];
        let numbers = columns.iter().map(|column| column.cell(report, dialect));
        let row = fixed.into_iter().chain(numbers);
        writer.write_record(row).map_err(Problem::internal)?;
    }

    writer.into_inner().map_err(Problem::internal)
}

fn word(english: &str, dialect: Dialect) -> String {
    match dialect {
        Dialect::Program => english.to_owned(),
        Dialect::Spreadsheet(language) => language.message(&format!("heading-{english}")),
    }
}

fn escape(cell: &str, dialect: Dialect) -> String {
    match dialect {
        Dialect::Program => escape_formulas(cell),
        // Its cells may be parted by semicolons and read as if by commas.
        Dialect::Spreadsheet(_) => escape_name(cell),
    }
}

fn columns(reports: &[Report], dialect: Dialect) -> Vec<Column<'_>> {
    let fields: BTreeMap<&String, &FieldReport> =
        reports.iter().flat_map(|report| &report.fields).collect();

    let mut columns = Vec::new();
    for (name, field) in fields {
        let unit = match &field.unit {
            Some(unit) if dialect == Dialect::Program || !name.ends_with(&format!(" {unit}")) => {
                format!(" ({unit})")
            }
            _ => String::new(),
        };
        let measures = match field.kind {
            FieldKind::Gauge => GAUGE,
            FieldKind::Amount | FieldKind::Counter => TOTAL,
        };

        for &(measure, read) in measures {
            columns.push(Column {
                heading: escape(&format!("{name} {}{unit}", word(measure, dialect)), dialect),
                field_name: name,
                read,
            });
        }
    }

    columns
}

/// An apostrophe keeps a formula from running. One also goes after a semicolon, where some locales
/// start a new cell.
pub fn escape_formulas(cell: &str) -> String {
    let escape = |part: &str| {
        if is_formula(part) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };

    let parts: Vec<String> = cell.split(';').map(escape).collect();
    parts.join(";")
}

pub fn is_formula(text: &str) -> bool {
    text.trim_start_matches(|character: char| character.is_whitespace() || character == '"')
        .starts_with(['=', '+', '-', '@'])
}
