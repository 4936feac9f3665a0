//! What an import tells its caller.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::layout::Layout;
use super::options::DecimalMark;
use super::readings::Readings;
use super::source::Source;
use super::table::Table;
use super::warnings::{WarningCode, Warnings};
use crate::model::common::language::Language;
use crate::model::common::tables::moments::DateOrder;
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::stream::FieldKind;

/// At each end of the file.
const SAMPLE_ROWS: usize = 3;

#[derive(Clone, Copy, Default, Serialize, JsonSchema)]
pub struct Counts {
    pub created: usize,
    pub replaced: usize,
    pub duplicates: usize,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.created += other.created;
        self.replaced += other.replaced;
        self.duplicates += other.duplicates;
    }
}

/// What an import did, or would do.
#[derive(Clone)]
pub struct Outcome {
    pub counts: Counts,
    pub skipped: usize,
    pub warnings: Warnings,
    pub understood: Understood,
}

/// What an import did, or with `dry_run` would do.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ImportResult")]
pub struct Summary<'a> {
    #[serde(flatten)]
    counts: Counts,
    skipped: usize,
    warnings: Vec<ImportWarning>,
    understood: &'a Understood,
}

#[derive(Serialize, JsonSchema)]
struct ImportWarning {
    code: WarningCode,
    message: String,
    row: Option<usize>,
}

impl Outcome {
    pub fn summary(&self, language: Language) -> Summary<'_> {
        let warnings = self.warnings.0.iter().map(|warning| ImportWarning {
            code: warning.code,
            message: warning.text.render(language),
            row: warning.row,
        });

        Summary {
            counts: self.counts,
            skipped: self.skipped,
            warnings: warnings.collect(),
            understood: &self.understood,
        }
    }
}

/// How the file was read.
#[derive(Clone, Serialize, JsonSchema)]
#[schemars(rename = "ImportLayout")]
pub struct Understood {
    pub encoding: Option<&'static str>,
    pub separator: Option<char>,
    pub sheet: Option<String>,
    pub header_row: Option<usize>,
    pub time_column: String,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub columns: Vec<Column>,
    pub sample: Vec<SampleRow>,
}

#[derive(Clone, Serialize, JsonSchema)]
#[schemars(rename = "ImportColumn")]
pub struct Column {
    pub header: String,
    pub name: String,
    pub looks_like: FieldKind,
    pub unit: Option<String>,
}

#[derive(Clone, Serialize, JsonSchema)]
#[schemars(rename = "ImportRow")]
pub struct SampleRow {
    pub row: usize,
    pub time: Time,
    #[schemars(with = "BTreeMap<String, f64>")]
    pub values: Values,
}

impl Understood {
    pub(super) fn new(
        source: &Source<'_>,
        table: &Table,
        layout: &Layout<'_>,
        readings: &Readings,
        columns: Vec<Column>,
    ) -> Self {
        let (encoding, sheet) = match source {
            Source::Text(text) => (Some(text.encoding.name()), None),
            Source::Workbook(book) => (None, Some(book.sheet.clone())),
        };

        let (earliest, rest) = readings
            .entries
            .split_at(readings.entries.len().min(SAMPLE_ROWS));
        let latest = &rest[rest.len().saturating_sub(SAMPLE_ROWS)..];
        let sample = earliest.iter().chain(latest).map(|entry| SampleRow {
            row: entry.row(),
            time: entry.time,
            values: readings.values(entry),
        });

        Self {
            encoding,
            separator: source.separator().map(char::from),
            sheet,
            header_row: table.header.as_ref().map(|row| row.number),
            time_column: layout.time.label(table),
            date_order: layout.date_order,
            decimal: layout.decimal,
            columns,
            sample: sample.collect(),
        }
    }
}
