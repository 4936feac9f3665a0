//! Reports: a stream's published records summed up by local day or month.

pub mod counter;
pub mod period;
pub mod spreadsheet;
pub mod summary;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use self::counter::{Findings, Growth, Run};
use self::period::{Period, PeriodKind};
use self::summary::{DaySummary, Statistics};
use super::record::Number;
use super::stream::{FieldKind, Stream};
use crate::model::common::ids::{STREAM_DIGITS, StreamId, parse_hex};
use crate::model::common::time::Time;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Report {
    pub id: String,
    pub stream: StreamId,
    pub period: PeriodKind,
    /// The local day or month, such as `2016-03-27` or `2016-03`.
    pub label: String,
    pub start: Time,
    /// Where the next period starts.
    pub end: Time,
    /// Published records in the period.
    pub count: u64,
    pub fields: BTreeMap<String, FieldReport>,
}

/// A gauge has `min`, `max` and `mean`; an amount or a counter has `total`.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct FieldReport {
    pub kind: FieldKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub total: Option<Number>,
    /// How often a counter started again from a lower reading, if it did.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resets: Option<u32>,
    /// The period has no reading of this counter, so its total is a share of a longer stretch.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub estimated: bool,
    /// The period has no reading of this counter, or only glitches.
    #[serde(skip)]
    pub lacks_good_reading: bool,
    #[serde(skip)]
    pub findings: Findings,
}

/// A report is not stored: its id, such as `rep_…_2016-03`, says what to compute.
pub fn parse_id(id: &str) -> Option<(StreamId, Period)> {
    let (stream, label) = id.strip_prefix("rep_")?.split_once('_')?;

    let stream = StreamId(parse_hex(stream, STREAM_DIGITS)?);
    let period = PeriodKind::ALL
        .iter()
        .find_map(|kind| Period::parse(*kind, label))?;

    Some((stream, period))
}

/// The readings of one counter just outside the periods asked for, oldest first.
#[derive(Debug, Default)]
pub struct Surroundings {
    pub before: Vec<Run>,
    pub after: Vec<Run>,
}

/// One report for each period that has a record or a part of a counter's growth.
///
/// `bounds` holds the start of each period and then the end of the last. `days` are in order and
/// lie within them.
pub fn assemble(
    stream: &Stream,
    periods: &[Period],
    bounds: &[Time],
    days: &[(Time, DaySummary)],
    surroundings: &BTreeMap<String, Surroundings>,
) -> Vec<Report> {
    let counter_growths = counter_growths(bounds, days, surroundings);
    let mut days = days.iter().peekable();
    let mut reports = Vec::new();

    for (index, period) in periods.iter().enumerate() {
        let mut summary = PeriodSummary::default();
        while let Some((_, day)) = days.next_if(|(start, _)| *start < bounds[index + 1]) {
            summary.add(day);
        }

        let mut fields = BTreeMap::new();
        for (&name, statistics) in &summary.statistics {
            let field = field_report(stream, name, Some(statistics), statistics.sum);
            fields.insert(name.to_owned(), field);
        }
        for (&name, growths) in &counter_growths {
            let growth = growths[index];
            if let Some(total) = growth.total {
                let field = FieldReport {
                    resets: Some(growth.findings.resets).filter(|count| *count > 0),
                    estimated: !growth.was_read && growth.findings.first_glitch.is_none(),
                    lacks_good_reading: !growth.was_read,
                    findings: growth.findings,
                    ..field_report(stream, name, None, total)
                };
                fields.insert(name.to_owned(), field);
            }
        }
        if fields.is_empty() {
            continue;
        }

        let label = period.label();
        reports.push(Report {
            id: format!("rep_{:016x}_{label}", stream.id.0),
            stream: stream.id,
            period: period.kind,
            label,
            start: bounds[index],
            end: bounds[index + 1],
            count: summary.count,
            fields,
        });
    }

    reports
}

/// Each counter's growth in each period.
fn counter_growths<'a>(
    bounds: &[Time],
    days: &[(Time, DaySummary)],
    surroundings: &'a BTreeMap<String, Surroundings>,
) -> BTreeMap<&'a str, Vec<Growth>> {
    let mut growths = BTreeMap::new();

    for (name, around) in surroundings {
        let mut runs = around.before.clone();
        for (_, day) in days {
            if let Some(of_day) = day.counters.get(name) {
                runs.extend_from_slice(of_day);
            }
        }
        runs.extend_from_slice(&around.after);

        growths.insert(name.as_str(), counter::growths(&runs, bounds));
    }

    growths
}

/// The days of one period added up, apart from their counters.
#[derive(Default)]
struct PeriodSummary<'a> {
    count: u64,
    statistics: BTreeMap<&'a str, Statistics>,
}

impl<'a> PeriodSummary<'a> {
    fn add(&mut self, day: &'a DaySummary) {
        self.count += day.count;

        for (name, of_day) in &day.statistics {
            self.statistics
                .entry(name)
                .and_modify(|statistics| statistics.merge(of_day))
                .or_insert(*of_day);
        }
    }
}

fn field_report(
    stream: &Stream,
    name: &str,
    statistics: Option<&Statistics>,
    total: f64,
) -> FieldReport {
    let field = stream.fields.get(name).cloned().unwrap_or_default();
    let mut report = FieldReport {
        kind: field.kind,
        unit: field.unit,
        ..FieldReport::default()
    };

    if let (FieldKind::Gauge, Some(statistics)) = (field.kind, statistics) {
        // Rounding could put the mean just outside the values that it came from.
        let mean = tidy(statistics.sum / statistics.count).clamp(statistics.min, statistics.max);
        report.min = Some(Number(statistics.min));
        report.max = Some(Number(statistics.max));
        report.mean = Some(Number(mean));
    } else {
        report.total = Some(Number(tidy(total)));
    }

    report
}

/// Hides binary noise, so that 215.7 − 215.6 reads 0.1. Very small and very large numbers keep all
/// their digits.
fn tidy(number: f64) -> f64 {
    const ROUNDED_MAGNITUDES: std::ops::Range<f64> = 1e-4..1e6;
    const NINE_DECIMALS: f64 = 1e9;

    if ROUNDED_MAGNITUDES.contains(&number.abs()) {
        (number * NINE_DECIMALS).round() / NINE_DECIMALS
    } else {
        number
    }
}
