//! The condensed, cached arithmetic against the rule as it is written.

use std::collections::BTreeMap;

use elektrohub::model::record::Values;
use elektrohub::model::report::period::{Period, PeriodKind};
use elektrohub::model::report::summary::DaySummary;
use elektrohub::model::report::{Surroundings, assemble};
use elektrohub::model::stream::{Field, FieldKind, Stream};
use elektrohub::model::time::Time;
use proptest::prelude::*;

/// Each interval between accepted readings with its growth, found one reading at a time.
fn by_the_rule(readings: &[(i64, u8)]) -> Vec<(i64, i64, f64)> {
    let mut intervals = Vec::new();
    let mut anchor = readings[0];
    for (index, &(time, value)) in readings.iter().enumerate().skip(1) {
        let next_different = readings[index..].iter().find(|later| later.1 != value);
        if value >= anchor.1 || next_different.is_none_or(|next| next.1 < anchor.1) {
            intervals.push((anchor.0, time, f64::from(value.saturating_sub(anchor.1))));
            anchor = (time, value);
        }
    }
    intervals
}

proptest! {
    #![proptest_config(crate::parsers::seeded())]

    #[test]
    fn days_follow_the_rule_and_add_up_to_the_month(
        steps in prop::collection::vec((prop_oneof![9 => 1..20_000_i64, 1 => 1..400_000_i64], 0..6_u8), 2..120),
        zone in prop::sample::select(&["UTC", "Europe/Berlin", "Asia/Kathmandu", "America/Santiago"][..]),
    ) {
        let mut stream = Stream::blank("account", false, Time(0));
        stream.timezone = zone.into();
        stream.fields.insert("e".into(), Field { kind: FieldKind::Counter, unit: None });
        let zone = stream.zone().unwrap();
        let mut second = Time::parse("2025-03-25T00:00:00Z").unwrap().seconds();
        let readings: Vec<(i64, u8)> = steps.iter().map(|&(step, value)| { second += step; (second, value) }).collect();

        let mut days: BTreeMap<Time, DaySummary> = BTreeMap::new();
        for &(second, value) in &readings {
            let time = Time::from_seconds(second);
            let day = days.entry(Period::containing(PeriodKind::Day, time, &zone).start(&zone)).or_default();
            day.add(&stream.fields, time, Values(vec![("e".into(), value.into())]));
        }
        let days: Vec<_> = days.into_iter().map(|(start, day)| (start, day.finished())).collect();
        let report = |kind, count| {
            let first = Period::containing(kind, Time::from_seconds(readings[0].0), &zone);
            let periods: Vec<Period> = std::iter::successors(Some(first), |period| Some(period.next())).take(count + 1).collect();
            let bounds: Vec<Time> = periods.iter().map(|period| period.start(&zone)).collect();
            assemble(&stream, &periods[..count], &bounds, &days, &[("e".into(), Surroundings::default())].into())
        };
        let (by_day, intervals) = (report(PeriodKind::Day, 600), by_the_rule(&readings));
        let seconds = |span: i64| f64::from(i32::try_from(span.max(0)).unwrap());
        for day in &by_day {
            let share = |&(from, to, growth): &(i64, i64, f64)| growth * seconds(to.min(day.end.seconds()) - from.max(day.start.seconds())) / seconds(to - from);
            prop_assert!((day.fields["e"].total.unwrap().0 - intervals.iter().map(share).sum::<f64>()).abs() < 1e-6, "{}", day.label);
        }
        let mut whole = 0.0;
        for month in report(PeriodKind::Month, 20) {
            let its_days = by_day.iter().filter(|day| day.label.starts_with(&month.label));
            let total = month.fields["e"].total.unwrap().0;
            prop_assert!((its_days.clone().map(|day| day.fields["e"].total.unwrap().0).sum::<f64>() - total).abs() < 1e-6);
            prop_assert_eq!(its_days.map(|day| day.count).sum::<u64>(), month.count);
            whole += total;
        }
        prop_assert!((whole - intervals.iter().map(|interval| interval.2).sum::<f64>()).abs() < 1e-6);
    }
}
