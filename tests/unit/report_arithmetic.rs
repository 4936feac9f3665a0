//! The condensed, cached arithmetic against the rule as it is written.

use std::collections::BTreeMap;

use proptest::prelude::*;

use super::counter_rule::{Reading, VALUES, by_the_rule};
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::summary::DaySummary;
use crate::model::metering::report::{Report, Surroundings, assemble};
use crate::model::metering::stream::{Field, FieldKind, Stream};

const ZONES: &[&str] = &["UTC", "Europe/Berlin", "Asia/Kathmandu", "America/Santiago"];
/// Mostly hours apart and sometimes days, with so few values that spikes, drops and repeats are common.
fn readings() -> impl Strategy<Value = Vec<Reading>> {
    let pause = prop_oneof![9 => 1..20_000_i64, 1 => 1..400_000_i64];
    let value = prop::sample::select(VALUES);

    prop::collection::vec((pause, value), 2..120).prop_map(|steps| {
        let mut second = Time::parse("2025-03-25T00:00:00Z").unwrap().seconds();
        let mut readings = Vec::new();
        for (pause, value) in steps {
            second += pause;
            readings.push(Reading { second, value });
        }
        readings
    })
}

/// A stream whose one field, `e`, is a counter.
fn counter_stream(timezone: &str) -> Stream {
    let mut stream = Stream::blank(&"account".into(), Time(0));
    stream.timezone = timezone.into();
    let counter = Field {
        kind: FieldKind::Counter,
        unit: None,
    };
    stream.fields.insert("e".into(), counter);
    stream
}

/// The product's reports for `count` periods, from the one that holds the first reading.
fn reports(stream: &Stream, readings: &[Reading], kind: PeriodKind, count: usize) -> Vec<Report> {
    let zone = stream.zone().unwrap();

    let mut days: BTreeMap<Time, DaySummary> = BTreeMap::new();
    for reading in readings {
        let time = Time::from_seconds(reading.second);
        let start = Period::containing(PeriodKind::Day, time, &zone).start(&zone);
        let values = Values(vec![("e".into(), reading.value.into())]);
        let day = days.entry(start).or_default();
        day.add(&stream.fields, time, values);
    }
    let days: Vec<_> = days
        .into_iter()
        .map(|(start, day)| (start, day.finished()))
        .collect();

    // One period more, whose start is the last report's end.
    let first = Period::containing(kind, Time::from_seconds(readings[0].second), &zone);
    let periods: Vec<Period> = std::iter::successors(Some(first), |period| Some(period.next()))
        .take(count + 1)
        .collect();
    let bounds: Vec<Time> = periods.iter().map(|period| period.start(&zone)).collect();

    let surroundings = [("e".into(), Surroundings::default())].into();
    assemble(stream, &periods[..count], &bounds, &days, &surroundings)
}

fn total(report: &Report) -> f64 {
    report.fields["e"].total.unwrap().0
}

fn is_close(left: f64, right: f64) -> bool {
    (left - right).abs() < 1e-6
}

proptest! {
    #![proptest_config(super::parsers::seeded())]

    #[test]
    fn days_follow_the_rule_and_add_up_to_the_month(
        readings in readings(),
        timezone in prop::sample::select(ZONES),
    ) {
        let stream = counter_stream(timezone);
        let days = reports(&stream, &readings, PeriodKind::Day, 600);
        let months = reports(&stream, &readings, PeriodKind::Month, 20);
        let intervals = by_the_rule(&readings);

        for day in &days {
            let (start, end) = (day.start.seconds(), day.end.seconds());
            let expected = intervals.iter().map(|interval| interval.share_of(start, end)).sum();
            prop_assert!(is_close(total(day), expected), "{}", day.label);
        }

        for month in &months {
            let its_days = days.iter().filter(|day| day.label.starts_with(&month.label));
            prop_assert!(is_close(its_days.clone().map(total).sum(), total(month)));
            prop_assert_eq!(its_days.map(|day| day.count).sum::<u64>(), month.count);
        }

        let all_growth = intervals.iter().map(|interval| interval.growth).sum();
        prop_assert!(is_close(months.iter().map(total).sum(), all_growth));
    }
}
