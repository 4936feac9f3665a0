//! Reports as CSV for a spreadsheet.

use std::collections::BTreeMap;

use super::{FieldReport, Report};
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::record::Number;
use crate::model::metering::stream::{FieldKind, Stream};

const MAX_CELLS: usize = 2_000_000;

type Measure = (&'static str, fn(&FieldReport) -> Option<Number>);
const GAUGE: &[Measure] = &[
    ("min", |field| field.min),
    ("max", |field| field.max),
    ("mean", |field| field.mean),
];
const TOTAL: &[Measure] = &[("total", |field| field.total)];

pub fn to_csv(stream: &Stream, reports: &[Report]) -> Result<Vec<u8>> {
    let fields: BTreeMap<&String, &FieldReport> =
        reports.iter().flat_map(|report| &report.fields).collect();
    let mut header = ["stream", "label", "start", "end", "count"]
        .map(String::from)
        .to_vec();
    let mut columns = Vec::new();
    for (name, field) in fields {
        let unit = field
            .unit
            .as_ref()
            .map(|unit| format!(" ({unit})"))
            .unwrap_or_default();
        for (measure, read) in if field.kind == FieldKind::Gauge {
            GAUGE
        } else {
            TOTAL
        } {
            header.push(as_text(&format!("{name} {measure}{unit}")));
            columns.push((name, read));
        }
    }
    if header.len() * reports.len() > MAX_CELLS {
        return Err(invalid!("to", "error-report-size"));
    }
    // Without the byte-order mark Excel reads the file in the local code page.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer("\u{feff}".as_bytes().to_vec());
    writer.write_record(&header).map_err(Problem::internal)?;
    for report in reports {
        let fixed = [
            as_text(&stream.name),
            report.label.clone(),
            report.start.to_string(),
            report.end.to_string(),
            report.count.to_string(),
        ];
        let numbers = columns.iter().map(|(name, read)| {
            report
                .fields
                .get(*name)
                .and_then(read)
                .map(|number| number.0.to_string())
                .unwrap_or_default()
        });
        writer
            .write_record(fixed.into_iter().chain(numbers))
            .map_err(Problem::internal)?;
    }
    writer.into_inner().map_err(Problem::internal)
}

/// An apostrophe keeps a formula from running. One also goes after a semicolon, where some locales start a new cell.
fn as_text(cell: &str) -> String {
    let guard = |part: &str| {
        let formula = part
            .trim_start_matches(|character: char| character.is_whitespace() || character == '"')
            .starts_with(['=', '+', '-', '@']);
        if formula {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    cell.split(';').map(guard).collect::<Vec<_>>().join(";")
}
