//! Spikes, resets and estimates in a counter's reports.

use super::*;
use crate::counter_rule::{Reading, VALUES, by_the_rule};

/// The month's report on one reading a day.
async fn month_of(api: &Api, values: &[f64]) -> Value {
    let readings = (1..).zip(values);
    let readings =
        readings.map(|(day, value)| reading(&format!("2025-01-{day:02}T12:00:00Z"), *value));
    let stream = counter(api, "UTC", readings.collect()).await;

    let path = format!("/v2/reports?stream={stream}&period=month");
    api.all(&path).await[0]["fields"]["e"].clone()
}

#[tokio::test]
async fn a_spike_adds_nothing_and_a_reset_is_counted() {
    let (_hub, api) = start().await;

    for (values, total, resets) in [
        (&[16670.0, 169_200.0, 17170.0][..], 500.0, 0),
        (&[100.0, 200.0, 100.0], 0.0, 0),
        (&[3.0, 30.0, 3.3], 0.3, 0),
        (&[100.0, 199.0, 105.0], 99.0, 1),
        (&[100.0, 200.0, 111.0], 100.0, 1),
        (&[100.0, 200.0, 99.0], 100.0, 1),
        (&[100.0, 200.0, 200.0, 105.0], 100.0, 1),
        (&[0.0, 5.0, 0.0], 5.0, 1),
        (&[439.5, 0.7, 1.7], 1.0, 1),
        (&[0.2, 14.1, 0.3, 0.9], 14.5, 1),
    ] {
        let field = month_of(&api, values).await;
        assert_eq!(field["total"].as_f64(), Some(total), "{values:?}");
        assert_eq!(field["resets"].as_u64().unwrap_or(0), resets, "{values:?}");
    }
}

#[tokio::test]
async fn a_period_without_a_reading_is_an_estimate() {
    let (_hub, api) = start().await;
    let readings = json!([
        reading("2025-01-01T00:00:00Z", 100.0),
        reading("2025-01-03T00:00:00Z", 1000.0),
        reading("2025-01-04T00:00:00Z", 106.0),
    ]);
    let stream = counter(&api, "UTC", readings).await;

    let reports = api.all(&format!("/v2/reports?stream={stream}")).await;
    let fields: Vec<&Value> = reports
        .iter()
        .map(|report| &report["fields"]["e"])
        .collect();
    let read = |total| json!({ "kind": "counter", "unit": "kWh", "total": total });
    let mut estimate = read(2);
    estimate["estimated"] = json!(true);
    assert_eq!(fields, [&read(2), &estimate, &read(2), &read(0)]);
}

#[tokio::test]
async fn a_summary_that_was_cached_under_the_rule_before_is_made_again() {
    let (hub, api) = start().await;
    let values = [100.0, 101.0, 102.0, 1020.0, 103.0, 104.0, 105.0];
    let readings = (10..).zip(values);
    let readings =
        readings.map(|(hour, value)| reading(&format!("2025-01-01T{hour}:00:00Z"), value));
    let stream = counter(&api, "UTC", readings.collect()).await;
    assert_eq!(totals(&api, &stream, "").await, ["2025-01-01=5"]);

    // As format 1 stored it: the spike is part of the growth, and the stamp has no version.
    let summary = json!({ "count": 7, "statistics": {}, "counters": { "e": [
        { "value": 100, "first": 1_735_725_600_000_000_i64, "last": 1_735_725_600_000_000_i64 },
        { "value": 105, "first": 1_735_747_200_000_000_i64, "last": 1_735_747_200_000_000_i64,
          "settled": true, "growth": 922 },
    ] } });
    let change = format!("UPDATE day_summaries SET summary = '{summary}'");
    hub.database.execute(&change).await;
    assert_eq!(totals(&api, &stream, "").await, ["2025-01-01=922"]);

    let change = "UPDATE day_summaries SET stamp = substr(stamp, 1, length(stamp) - 2)";
    hub.database.execute(change).await;
    assert_eq!(totals(&api, &stream, "").await, ["2025-01-01=5"]);
}

/// A report on one day finds the readings around it by another way than a long one does.
#[tokio::test]
async fn each_day_alone_follows_the_rule() {
    let (_hub, api) = start().await;
    let mut random = fastrand::Rng::with_seed(7);

    for longest_pause in [20_000, 90_000, 90_000, 200_000] {
        let mut second = 1_735_689_600;
        let mut next_reading = || {
            second += random.i64(1..longest_pause);
            let value = *random.choice(VALUES).unwrap();
            Reading { second, value }
        };
        let readings: Vec<Reading> = (0..120).map(|_| next_reading()).collect();
        let intervals = by_the_rule(&readings);

        let as_record =
            |it: &Reading| reading(&Time::from_seconds(it.second).to_string(), it.value.into());
        let stream = counter(&api, "UTC", readings.iter().map(as_record).collect()).await;

        for day in api
            .all(&format!("/v2/reports?stream={stream}&limit=1"))
            .await
        {
            let start = Time::parse(day.text("start")).unwrap().seconds();
            let seconds = start..start + 86_400;
            let field = &day["fields"]["e"];

            let shares = intervals
                .iter()
                .map(|it| it.share_of(seconds.start, seconds.end));
            let error = field["total"].as_f64().unwrap() - shares.sum::<f64>();
            assert!(error.abs() < 1e-6, "{day}");

            let resets = intervals
                .iter()
                .filter(|it| it.is_reset && seconds.contains(&it.to));
            assert_eq!(
                field["resets"].as_u64().unwrap_or(0),
                resets.count() as u64,
                "{day}"
            );

            let was_read = readings.iter().any(|it| seconds.contains(&it.second));
            assert_eq!(field["estimated"].is_null(), was_read, "{day}");
        }
    }
}
