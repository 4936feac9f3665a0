//! Reports are cached, yet follow every change to records and to their stream.

use super::{counter, label_and_total, reading, start, totals, totals_on};
use crate::support::*;

async fn change_stream(api: &Api, stream: &str, changes: Value) {
    let path = format!("/v2/streams/{stream}");
    api.patch(&path, changes).await.expect(200);
}

/// A stream in which `e` is an amount, with one reading in 1970 and `readings` in 2025.
async fn amounts(api: &Api, readings: Value) -> String {
    let settings = json!({ "fields": { "e": { "kind": "amount" } } });
    let stream = api.stream(settings).await;

    api.write(&stream, readings).await.expect(201);
    let earliest = reading("1970-01-01T00:00:00Z", 7.0);
    api.write(&stream, earliest).await.expect(201);
    stream
}

async fn totals_after_1970(api: &Api, stream: &str) -> Vec<String> {
    totals(api, stream, "").await.split_off(1)
}

#[tokio::test]
async fn late_corrected_and_newly_published_records_show_in_the_next_read() {
    let (_hub, api) = start().await;
    let stream = amounts(&api, json!([])).await;
    let first = reading("2025-01-01T23:30:00Z", 1.0);
    let first = api.write(&stream, first).await.expect(201);
    let draft = json!({ "time": "2025-01-01T10:00:00Z", "values": { "e": 10 }, "status": "draft" });
    let draft = api.write(&stream, draft).await.expect(201);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=1"]);

    let late = reading("2025-01-01T01:00:00Z", 2.0);
    api.write(&stream, late).await.expect(201);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=3"]);

    let path = format!("/v2/records/{}", first.text("id"));
    let correction = json!({ "values": { "e": 20 } });
    api.patch(&path, correction).await.expect(200);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=22"]);

    let publish = format!("/v2/records/{}/publish", draft.text("id"));
    api.post_raw(&publish, "").await.expect(200);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=32"]);
}

#[tokio::test]
async fn a_new_kind_of_field_or_time_zone_shows_in_the_next_read() {
    let (_hub, api) = start().await;
    let readings = json!([
        reading("2025-01-01T01:00:00Z", 2.0),
        reading("2025-01-01T10:00:00Z", 10.0),
        reading("2025-01-01T23:30:00Z", 20.0)
    ]);
    let stream = amounts(&api, readings).await;
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=32"]);

    let to_counter = json!({ "fields": { "e": { "kind": "counter" } } });
    change_stream(&api, &stream, to_counter).await;
    assert_eq!(totals(&api, &stream, "&from=2025-01-01").await.len(), 1);

    let to_india = json!({ "timezone": "Asia/Kolkata", "fields": { "e": { "kind": "amount" } } });
    change_stream(&api, &stream, to_india).await;
    let days = totals_after_1970(&api, &stream).await;
    assert_eq!(days, ["2025-01-01=12", "2025-01-02=20"]);

    change_stream(&api, &stream, json!({ "fields": {} })).await;
    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-01");
    let months = api.get(&path).await.expect(200);
    assert_eq!(
        months.items()[0]["fields"]["e"],
        json!({ "kind": "gauge", "min": 2, "max": 20, "mean": 10.666_666_667 })
    );
}

#[tokio::test]
async fn the_order_of_arrival_does_not_matter() {
    let (_hub, api) = start().await;
    let mut random = fastrand::Rng::with_seed(7);
    let first = Time::parse("2025-10-20T00:00:00Z").unwrap();

    // A counter that stalls, wraps around, and now and then reads zero.
    let mut readings = Vec::new();
    for index in 0..400 {
        let time = first.plus(i64::from(index) * 5000);
        let is_glitch = random.u8(..) < 30;
        let value = if is_glitch {
            0.0
        } else {
            f64::from(index / 3 % 70) * 0.37
        };
        readings.push(reading(&time.to_string(), value));
    }
    let in_order = counter(&api, "Europe/Berlin", readings.clone().into()).await;

    random.shuffle(&mut readings);
    let shuffled = counter(&api, "Europe/Berlin", json!([])).await;
    for chunk in readings.chunks(80) {
        api.write(&shuffled, chunk.into()).await.expect(201);
        // Reading caches summaries that the next chunk has to replace.
        totals(&api, &shuffled, "").await;
    }

    let path = format!("/v2/reports?stream={in_order}");
    let one_page = api.get(&path).await.expect(200);
    let expected: Vec<String> = one_page.items().iter().map(label_and_total).collect();
    assert_eq!(expected.len(), 24);
    assert_eq!(totals(&api, &shuffled, "").await, expected);
}

#[tokio::test]
async fn a_value_that_becomes_a_counter_is_found_on_earlier_days() {
    let (_hub, api) = start().await;
    let stream = api.stream(json!({})).await;
    let readings = json!([
        reading("2025-01-01T00:00:00Z", 0.0),
        reading("2025-01-11T00:00:00Z", 50.0)
    ]);
    api.write(&stream, readings).await.expect(201);

    let to_counter = json!({ "fields": { "e": { "kind": "counter" } } });
    change_stream(&api, &stream, to_counter).await;

    let between = totals_on(&api, &stream, "2025-01-05").await;
    assert_eq!(between, ["2025-01-05=5"]);
}

#[tokio::test]
async fn declaring_counters_writes_little_and_history_is_searched_once() {
    let (hub, api) = start().await;
    let stream = api.stream(json!({})).await;
    let first = Time::parse("2020-01-01T00:00:00Z").unwrap();
    let readings = (0..=2400).map(|day| {
        let value = match day {
            0 => 100.0,
            2400 => 2500.0,
            _ => 0.0,
        };
        reading(&first.plus(day * 86_400).to_string(), value)
    });
    api.write(&stream, readings.collect()).await.expect(201);

    let counters = json!({ "e": { "kind": "counter" }, "absent": { "kind": "counter" } });
    change_stream(&api, &stream, json!({ "fields": counters })).await;
    assert_eq!(hub.database.count("value_days").await, 2401);
    assert_eq!(hub.database.count("unindexed_counters").await, 2);

    change_stream(&api, &stream, json!({ "fields": {} })).await;
    assert_eq!(hub.database.count("value_days").await, 2401);
    assert_eq!(hub.database.count("unindexed_counters").await, 0);

    change_stream(&api, &stream, json!({ "fields": counters })).await;
    for day in ["2023-06-01", "2021-02-03"] {
        hub.database.execute("DELETE FROM day_summaries").await;
        assert_eq!(totals_on(&api, &stream, day).await, [format!("{day}=1")]);
        assert_eq!(hub.database.count("unindexed_counters").await, 0);
    }
    assert!(
        hub.database.count("day_summaries").await < 8,
        "the second report read days that it could have skipped"
    );
}
