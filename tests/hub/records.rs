//! Writing, correcting and listing records.

use elektrohub::model::time::Time;
use futures_util::future::join_all;

use crate::support::*;

/// A record with the value `n`, `second` seconds after a fixed instant.
pub fn at(second: i64, n: i64) -> Value {
    json!({ "time": Time::from_seconds(1_700_000_000 + second), "values": { "n": n } })
}

async fn with_stream() -> (TestHub, Api, String) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    (hub, api, stream)
}

fn path_of(record: &Value) -> String {
    format!("/v2/records/{}", record.text("id"))
}

#[tokio::test]
async fn one_instant_holds_one_record() {
    let (hub, api, stream) = with_stream().await;

    let first = json!({
        "time": "2026-01-01T03:00:00.000001+03:00",
        "values": { "b": 1, "a": 0.1 },
    });
    let created = api.write(&stream, first).await.expect(201);
    assert_eq!(created["time"], "2026-01-01T00:00:00.000001Z");
    assert_eq!(created["status"], "published");

    let same = json!({ "time": "2026-01-01T00:00:00.0000019Z", "values": { "a": 0.1, "b": 1.0 } });
    assert_eq!(api.write(&stream, same).await.expect(200), created);

    let different = json!({ "time": created["time"], "values": { "a": 0.2 } });
    api.write(&stream, different).await.refused(409, "conflict");

    assert_eq!(api.get(&path_of(&created)).await.expect(200), created);
    assert_eq!(hub.database.count("records").await, 1);
}

#[tokio::test]
async fn a_duplicate_within_a_batch_is_counted_and_stored_once() {
    let (hub, api, stream) = with_stream().await;

    let batch = json!([at(1, 1), at(1, 1), at(2, 2)]);
    let result = api.write(&stream, batch).await.expect(201);

    assert_eq!(result, json!({ "created": 2, "duplicates": 1 }));
    assert_eq!(hub.database.count("records").await, 2);
}

#[tokio::test]
async fn duplicates_are_found_however_far_apart_they_lie() {
    let (_hub, api, stream) = with_stream().await;
    let even_seconds = (0..100).map(|n| at(n * 2, n)).collect();
    api.write(&stream, even_seconds).await.expect(201);

    let agreeing = json!([at(0, 0), at(51, 7), at(198, 99)]);
    let result = api.write(&stream, agreeing).await.expect(201);
    assert_eq!(result, json!({ "created": 1, "duplicates": 2 }));

    let differing = json!([at(1, 0), at(198, 0)]);
    api.write(&stream, differing).await.refused(409, "conflict");
}

#[tokio::test]
async fn a_bad_row_is_named_and_nothing_is_stored() {
    let (hub, api, stream) = with_stream().await;
    let too_many: Value = (0..257).map(|index| (format!("v{index}"), 1)).collect();
    let timed = |time: &str| json!({ "values": { "n": 1 }, "time": time });

    for (row, param) in [
        (json!({ "values": { "n": "1" } }), "[1].values.n"),
        (json!({ "values": { "n": null } }), "[1].values.n"),
        (json!({ "values": { "n": 1e300 } }), "[1].values.n"),
        (json!({ "values": {} }), "[1].values"),
        (json!({ "values": too_many }), "[1].values"),
        (json!({}), "[1].values"),
        (json!(7), "[1]"),
        (
            json!({ "values": { "n": 1 }, "status": "live" }),
            "[1].status",
        ),
        (timed("2026-01-01T00:00:00"), "[1].time"),
        (timed("1969-12-31T23:59:59Z"), "[1].time"),
        (timed("2101-01-01T00:00:00Z"), "[1].time"),
    ] {
        let batch = json!([at(0, 0), row]);
        api.write(&stream, batch).await.blames(param);
    }

    assert_eq!(hub.database.count("records").await, 0);
}

#[tokio::test]
async fn a_conflict_within_a_batch_is_named_and_nothing_is_stored() {
    let (hub, api, stream) = with_stream().await;

    let batch = json!([at(0, 0), at(1, 1), at(0, 5)]);
    let error = api.write(&stream, batch).await.refused(409, "conflict");

    assert_eq!(error["param"], "[2].time");
    assert_eq!(hub.database.count("records").await, 0);
}

#[tokio::test]
async fn a_batch_holds_ten_thousand_records_at_most() {
    let (hub, api, stream) = with_stream().await;
    let batch = |size: i64| (0..size).map(|n| at(n, n)).collect();

    let too_large = api.write(&stream, batch(10_001)).await;
    too_large.shows("10000").refused(400, "invalid_request");
    assert_eq!(hub.database.count("records").await, 0);

    let result = api.write(&stream, batch(10_000)).await.expect(201);
    assert_eq!(result["created"], 10_000);
}

#[tokio::test]
async fn the_last_allowed_instant_can_be_written_and_read() {
    let (_hub, api, stream) = with_stream().await;

    let last = json!({ "values": { "n": 1 }, "time": "2100-12-31T23:59:59.999999Z" });
    let created = api.write(&stream, last).await.expect(201);

    api.get(&path_of(&created)).await.expect(200);
}

#[tokio::test]
async fn times_that_the_server_chooses_never_collide() {
    let (hub, api, stream) = with_stream().await;
    let now = hub.clock.now();
    let ahead = |micros: i64| json!({ "time": Time(now.0 + micros), "values": { "n": -1 } });
    let every_other_microsecond = (0..600).step_by(2).map(ahead).collect();
    api.write(&stream, every_other_microsecond)
        .await
        .expect(201);

    let untimed = json!(vec![json!({ "values": { "n": 1 } }); 30]);
    let replies = join_all((0..20).map(|_| api.write(&stream, untimed.clone()))).await;

    for reply in replies {
        assert_eq!(reply.expect(201), json!({ "created": 30, "duplicates": 0 }));
    }
    assert_eq!(hub.database.count("records").await, 900);
}

#[tokio::test]
async fn a_refused_request_costs_nothing_to_those_committed_with_it() {
    let (hub, api, stream) = with_stream().await;

    // Half of the requests disagree with the other half about second 0.
    let writes = (1..=40).map(|n| api.write(&stream, json!([at(n, n), at(0, n % 2)])));
    let replies = join_all(writes).await;

    for status in [201, 409] {
        let matching = replies.iter().filter(|reply| reply.status == status);
        assert_eq!(matching.count(), 20, "{status}");
    }
    assert_eq!(hub.database.count("records").await, 21);
}

#[tokio::test]
async fn a_repeated_post_stores_once() {
    let (hub, api, stream) = with_stream().await;
    let keyed = api.with("idempotency-key", "reading-1");

    let replies = join_all((0..20).map(|_| keyed.publish(&stream, 1))).await;

    assert!(replies.iter().all(|reply| *reply == replies[0]));
    assert_eq!(hub.database.count("records").await, 1);
}

/// An account, and a record of its own that began as a draft.
async fn published_draft() -> (TestHub, Account, Value) {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let draft = json!({ "values": { "n": 1, "m": 5 }, "status": "draft" });
    let draft = ada.secret.write(&stream, draft).await.expect(201);

    let record = publish(&ada.secret, &draft).await;
    (hub, ada, record)
}

async fn publish(api: &Api, record: &Value) -> Value {
    let path = format!("{}/publish", path_of(record));
    api.post_raw(&path, "").await.expect(200)
}

#[tokio::test]
async fn a_draft_is_published_and_a_second_time_is_harmless() {
    let (_hub, ada, record) = published_draft().await;
    assert_eq!(record["status"], "published");

    let again = publish(&ada.secret, &record).await;

    assert_eq!(again["status"], "published");
}

#[tokio::test]
async fn a_correction_replaces_all_the_values() {
    let (_hub, ada, record) = published_draft().await;
    let path = path_of(&record);

    let correction = json!({ "values": { "n": 2 }, "time": record["time"] });
    ada.secret.patch(&path, correction).await.expect(200);

    let corrected = ada.publishable.get(&path).await.expect(200);
    assert_eq!(corrected["values"], json!({ "n": 2 }));
}

#[tokio::test]
async fn a_published_record_cannot_become_a_draft_or_move_in_time() {
    let (_hub, ada, record) = published_draft().await;
    let path = path_of(&record);

    let withdrawn = ada.secret.patch(&path, json!({ "status": "draft" })).await;
    withdrawn.refused(409, "conflict");

    let another_time = json!({ "time": "2020-01-01T00:00:00Z" });
    ada.secret.patch(&path, another_time).await.blames("time");
}

#[tokio::test]
async fn a_write_only_key_cannot_read_a_record_by_changing_it() {
    let (hub, ada, record) = published_draft().await;
    let writer = hub.restricted(&ada, "--scope reports:write").await;

    let changed = writer.patch(&path_of(&record), json!({})).await.expect(200);

    assert_eq!(changed["values"], json!({}));
}

/// Records 0 to 99, ten seconds apart.
async fn write_a_hundred(api: &Api, stream: &str) {
    let records = (0..100).map(|n| at(n * 10, n)).collect();
    api.write(stream, records).await.expect(201);
}

fn numbers(records: &[Value]) -> Vec<i64> {
    records
        .iter()
        .map(|record| record["values"]["n"].as_i64().unwrap())
        .collect()
}

#[tokio::test]
async fn cursors_neither_skip_nor_repeat_while_writes_go_on() {
    let (_hub, api, stream) = with_stream().await;
    write_a_hundred(&api, &stream).await;

    for (order, offset) in [("asc", 1), ("desc", 2)] {
        let path = format!("/v2/streams/{stream}/records?limit=7&order={order}");
        let scattered_writes = async {
            for n in 0..20 {
                let second = (n * 370) % 1000 + offset;
                api.write(&stream, at(second, -1)).await.expect(201);
            }
        };
        let (seen, ()) = tokio::join!(api.all(&path), scattered_writes);

        let mut originals = numbers(&seen);
        originals.retain(|n| *n >= 0);
        if order == "desc" {
            originals.reverse();
        }
        assert_eq!(originals, (0..100).collect::<Vec<_>>());
    }
}

#[tokio::test]
async fn a_range_includes_its_start_but_not_its_end() {
    let (_hub, api, stream) = with_stream().await;
    write_a_hundred(&api, &stream).await;
    // Second 10, with the plus sign left unescaped as a person would type it.
    let from = "2023-11-15T01:13:30+03:00";
    let to = at(30, 0).text("time").to_owned();

    let path = format!("/v2/streams/{stream}/records?from={from}&to={to}");
    let records = api.all(&path).await;

    assert_eq!(numbers(&records), [1, 2]);
}

#[tokio::test]
async fn a_bad_range_or_order_is_named() {
    let (_hub, api, stream) = with_stream().await;

    for (query, param) in [("from=yesterday", "from"), ("order=up", "order")] {
        let path = format!("/v2/streams/{stream}/records?{query}");
        api.get(&path).await.blames(param);
    }
}
