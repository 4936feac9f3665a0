//! Reports: a stream's published records summed up by local day or month.

pub mod counter;
pub mod period;
pub mod spreadsheet;
pub mod summary;

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use self::counter::Run;
use self::period::{Period, PeriodKind};
use self::summary::{DaySummary, Statistics};
use super::record::Number;
use super::stream::{FieldKind, Stream};
use crate::model::common::ids::{StreamId, parse_hex};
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
}

pub fn parse_id(id: &str) -> Option<(StreamId, Period)> {
    let (stream, label) = id.strip_prefix("rep_")?.split_once('_')?;
    let period = PeriodKind::ALL
        .iter()
        .find_map(|kind| Period::parse(*kind, label))?;
    Some((StreamId(parse_hex(stream, 16)?), period))
}

/// The readings of one counter just outside the periods asked for, oldest first.
#[derive(Debug, Default)]
pub struct Surroundings {
    pub before: Vec<Run>,
    pub after: Vec<Run>,
}

/// One report for each period that has a record or a share of a counter's growth.
///
/// `bounds` holds the start of each period and then the end of the last. `days` are in order and lie within them.
pub fn assemble(
    stream: &Stream,
    periods: &[Period],
    bounds: &[Time],
    days: &[(Time, DaySummary)],
    surroundings: &BTreeMap<String, Surroundings>,
) -> Vec<Report> {
    let mut totals = BTreeMap::new();
    for (name, around) in surroundings {
        let inside = days
            .iter()
            .filter_map(|(_, day)| day.counters.get(name))
            .flatten();
        let runs: Vec<Run> = around
            .before
            .iter()
            .chain(inside)
            .chain(&around.after)
            .copied()
            .collect();
        totals.insert(name.as_str(), counter::totals(&runs, bounds));
    }
    let mut days = days.iter().peekable();
    let mut reports = Vec::new();
    for (index, period) in periods.iter().enumerate() {
        let mut count = 0;
        let mut statistics: BTreeMap<&str, Statistics> = BTreeMap::new();
        while let Some((_, day)) = days.next_if(|(start, _)| *start < bounds[index + 1]) {
            count += day.count;
            for (name, of_day) in &day.statistics {
                statistics
                    .entry(name)
                    .and_modify(|sum| sum.merge(of_day))
                    .or_insert(*of_day);
            }
        }
        let measured = statistics
            .iter()
            .map(|(name, statistics)| (*name, Some(statistics), statistics.sum));
        let counted = totals
            .iter()
            .filter_map(|(name, totals)| Some((*name, None, totals[index]?)));
        let fields: BTreeMap<String, FieldReport> = measured
            .chain(counted)
            .map(|(name, statistics, total)| {
                (
                    name.to_owned(),
                    field_report(stream, name, statistics, total),
                )
            })
            .collect();
        if !fields.is_empty() {
            let label = period.label();
            let id = format!("rep_{:016x}_{label}", stream.id.0);
            let (start, end) = (bounds[index], bounds[index + 1]);
            reports.push(Report {
                id,
                stream: stream.id,
                period: period.kind,
                label,
                start,
                end,
                count,
                fields,
            });
        }
    }
    reports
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
        report.min = Some(Number(statistics.min));
        report.max = Some(Number(statistics.max));
        report.mean = Some(Number(
            tidy(statistics.sum / statistics.count).clamp(statistics.min, statistics.max),
        ));
    } else {
        report.total = Some(Number(tidy(total)));
    }
    report
}

/// Hides binary noise, so that 215.7 − 215.6 reads 0.1. Very small and very large numbers keep all their digits.
fn tidy(number: f64) -> f64 {
    if (1e-4..1e6).contains(&number.abs()) {
        (number * 1e9).round() / 1e9
    } else {
        number
    }
}
