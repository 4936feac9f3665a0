//! Reports as CSV for a spreadsheet.

use std::collections::BTreeMap;

use super::{FieldReport, Report};
use crate::model::common::problem::{Problem, Result};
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
    fn cell(&self, report: &Report) -> String {
        match report.fields.get(self.field_name).and_then(self.read) {
            Some(Number(number)) => number.to_string(),
            None => String::new(),
        }
    }
}

/// A row for each report, and columns for every field that any of them has.
pub fn to_csv(stream: &Stream, reports: &[Report]) -> Result<Vec<u8>> {
    let columns = columns(reports);
    if (FIXED_HEADINGS.len() + columns.len()) * reports.len() > MAX_CELLS {
        return Err(invalid!("to", "error-report-size"));
    }

    // Without the byte-order mark Excel reads the file in the local code page.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer("\u{feff}".as_bytes().to_vec());

    let headings = columns.iter().map(|column| column.heading.as_str());
    let header = FIXED_HEADINGS.into_iter().chain(headings);
    writer.write_record(header).map_err(Problem::internal)?;

    for report in reports {
        let fixed = [
            escape_formulas(&stream.name),
            report.label.clone(),
            report.start.to_string(),
            report.end.to_string(),
            report.count.to_string(),
        ];
        let numbers = columns.iter().map(|column| column.cell(report));
        let row = fixed.into_iter().chain(numbers);
        writer.write_record(row).map_err(Problem::internal)?;
    }

    writer.into_inner().map_err(Problem::internal)
}

fn columns(reports: &[Report]) -> Vec<Column<'_>> {
    let fields: BTreeMap<&String, &FieldReport> =
        reports.iter().flat_map(|report| &report.fields).collect();

    let mut columns = Vec::new();
    for (name, field) in fields {
        let unit = match &field.unit {
            Some(unit) => format!(" ({unit})"),
            None => String::new(),
        };
        let measures = match field.kind {
            FieldKind::Gauge => GAUGE,
            FieldKind::Amount | FieldKind::Counter => TOTAL,
        };

        for &(measure, read) in measures {
            columns.push(Column {
                heading: escape_formulas(&format!("{name} {measure}{unit}")),
                field_name: name,
                read,
            });
        }
    }

    columns
}

/// An apostrophe keeps a formula from running. One also goes after a semicolon, where some locales
/// start a new cell.
pub(crate) fn escape_formulas(cell: &str) -> String {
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

pub(crate) fn is_formula(text: &str) -> bool {
    text.trim_start_matches(|character: char| character.is_whitespace() || character == '"')
        .starts_with(['=', '+', '-', '@'])
}
