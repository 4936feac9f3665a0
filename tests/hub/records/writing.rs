//! What a write stores, what counts as a duplicate, and what is refused.

use futures_util::future::join_all;

use super::{at, path_of, with_stream};
use crate::support::*;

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
