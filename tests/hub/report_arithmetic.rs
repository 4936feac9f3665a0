//! The condensed, cached arithmetic against the rule as it is written.

use std::collections::BTreeMap;

use elektrohub::model::record::Values;
use elektrohub::model::report::period::{Period, PeriodKind};
use elektrohub::model::report::summary::DaySummary;
use elektrohub::model::report::{Report, Surroundings, assemble};
use elektrohub::model::stream::{Field, FieldKind, Stream};
use elektrohub::model::time::Time;
use proptest::prelude::*;

const ZONES: &[&str] = &["UTC", "Europe/Berlin", "Asia/Kathmandu", "America/Santiago"];
/// Among them are pairs that are 10% apart, and pairs of which one is twice the other.
pub const VALUES: &[u8] = &[0, 1, 10, 10, 11, 12, 20, 22, 50];

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub second: i64,
    pub value: u8,
}

/// The seconds between two accepted readings, and how much the counter grew in them.
pub struct Interval {
    pub from: i64,
    pub to: i64,
    growth: f64,
    pub is_reset: bool,
}

impl Interval {
    /// The part of the growth that falls between two seconds.
    pub fn share_of(&self, start: i64, end: i64) -> f64 {
        let seconds = |span: i64| f64::from(i32::try_from(span.max(0)).unwrap());
        let overlap = self.to.min(end) - self.from.max(start);
        self.growth * seconds(overlap) / seconds(self.to - self.from)
    }
}

fn without_spikes(readings: &[Reading]) -> Vec<Reading> {
    let is_spike = |index: usize| {
        let (Some(before), Some(next)) = (readings[..index].last(), readings.get(index + 1)) else {
            return false;
        };
        let [before, value, next] = [before, &readings[index], next].map(|it| u32::from(it.value));

        before > 0 && value >= 2 * before && next >= before && 10 * next <= 11 * before
    };

    let kept = (0..readings.len()).filter(|&index| !is_spike(index));
    kept.map(|index| readings[index]).collect()
}

/// Each interval between accepted readings, found one reading at a time.
pub fn by_the_rule(readings: &[Reading]) -> Vec<Interval> {
    let readings = without_spikes(readings);
    let mut intervals = Vec::new();
    let mut accepted = readings[0];

    for (index, &reading) in readings.iter().enumerate().skip(1) {
        // A drop is a glitch if the next different value has recovered, and otherwise a reset.
        let next_different = readings[index..]
            .iter()
            .find(|later| later.value != reading.value);
        let recovers = next_different.is_some_and(|next| next.value >= accepted.value);
        if reading.value < accepted.value && recovers {
            continue;
        }

        intervals.push(Interval {
            from: accepted.second,
            to: reading.second,
            growth: f64::from(reading.value.saturating_sub(accepted.value)),
            is_reset: reading.value < accepted.value,
        });
        accepted = reading;
    }
    intervals
}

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
    let mut stream = Stream::blank("account", Time(0));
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
    #![proptest_config(crate::parsers::seeded())]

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
