//! Periods in local time, and a counter's glitches and resets.

use super::{counter, reading, start, totals, totals_on};
use crate::support::*;

/// A counter that grows by one each hour throughout 2025.
async fn steady_kilowatt(api: &Api, timezone: &str) -> String {
    let year = json!([
        reading("2025-01-01T00:00:00Z", 0.0),
        reading("2026-01-01T00:00:00Z", 8760.0)
    ]);
    counter(api, timezone, year).await
}

#[tokio::test]
async fn a_steady_kilowatt_follows_the_local_day() {
    let (_hub, api) = start().await;

    for (zone, day, hours) in [
        ("Europe/Berlin", "2025-03-30", 23),
        ("Europe/Berlin", "2025-10-26", 25),
        ("America/Havana", "2025-03-09", 23),
    ] {
        let stream = steady_kilowatt(&api, zone).await;

        let totals = totals_on(&api, &stream, day).await;
        assert_eq!(totals, [format!("{day}={hours}")]);
    }
}

#[tokio::test]
async fn a_month_follows_local_time_and_reads_the_same_by_its_id() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-03&to=2025-03");
    let page = api.get(&path).await.expect(200);

    let march = &page.items()[0];
    assert_eq!(march["start"], "2025-02-28T23:00:00Z");
    assert_eq!(march["end"], "2025-03-31T22:00:00Z");
    assert_eq!(march["count"], 0);
    assert_eq!(march["fields"]["e"]["total"], 743);

    let by_id = api.get(&format!("/v2/reports/{}", march.text("id"))).await;
    assert_eq!(&by_id.expect(200), march);
}

#[tokio::test]
async fn a_wide_range_gives_only_the_periods_that_the_readings_span() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let months = totals(&api, &stream, "&period=month&from=0000-01&to=9999-12").await;

    assert_eq!(months.len(), 13);
}

#[tokio::test]
async fn a_missing_stream_or_a_day_in_place_of_a_month_is_named() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-03-01");
    api.get(&path).await.blames("from");
    api.get("/v2/reports").await.blames("stream");
}

#[tokio::test]
async fn glitches_are_skipped_and_resets_start_afresh() {
    let (_hub, api) = start().await;
    let cases: [(&[f64], f64); 5] = [
        (&[3.737, 0.0, 3.746], 0.009),
        (&[215.6, 215.7, 215.6, 215.7], 0.1),
        (&[439.5, 0.7, 1.7], 1.0),
        (&[5.0, 0.0, 0.0, 0.0, 6.0], 1.0),
        (&[5.0, 6.0, 0.0], 1.0),
    ];

    for (values, total) in cases {
        let hourly = values
            .iter()
            .zip(10..)
            .map(|(value, hour)| reading(&format!("2025-05-05T{hour}:00:00Z"), *value));
        let stream = counter(&api, "UTC", hourly.collect()).await;

        let totals = totals(&api, &stream, "").await;
        assert_eq!(totals, [format!("2025-05-05={total}")]);
    }
}

#[tokio::test]
async fn a_day_is_judged_by_readings_far_outside_it() {
    let (_hub, api) = start().await;
    let first = Time::parse("2025-01-01T00:00:00Z").unwrap();
    let at_hour = |hour: i64, value: f64| reading(&first.plus(hour * 3600).to_string(), value);
    let mut readings = vec![at_hour(0, 100.0)];
    readings.extend((1..2400).map(|hour| at_hour(hour, 0.0)));
    let stream = counter(&api, "UTC", readings.into()).await;

    let as_a_reset = totals_on(&api, &stream, "2025-02-15").await;
    assert_eq!(as_a_reset, ["2025-02-15=0"]);

    api.write(&stream, at_hour(2400, 300.0)).await.expect(201);
    let as_a_glitch = totals_on(&api, &stream, "2025-02-15").await;
    assert_eq!(as_a_glitch, ["2025-02-15=2"]);
}
