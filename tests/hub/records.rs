use elektrohub::model::time::Time;

use crate::support::*;

pub fn at(second: i64, n: i64) -> Value {
    json!({ "time": Time::from_seconds(1_700_000_000 + second), "values": { "n": n } })
}

async fn with_stream() -> (TestHub, Api, String) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    (hub, api, stream)
}

#[tokio::test]
async fn one_instant_holds_one_record() {
    let (hub, api, stream) = with_stream().await;
    let created = api
        .write(
            &stream,
            json!({ "time": "2026-01-01T03:00:00.000001+03:00", "values": { "b": 1, "a": 0.1 } }),
        )
        .await
        .expect(201);
    assert_eq!(
        [created.text("time"), created.text("status")],
        ["2026-01-01T00:00:00.000001Z", "published"]
    );
    let same = json!({ "time": "2026-01-01T00:00:00.0000019Z", "values": { "a": 0.1, "b": 1.0 } });
    assert_eq!(api.write(&stream, same).await.expect(200), created);
    api.write(
        &stream,
        json!({ "time": created["time"], "values": { "a": 0.2 } }),
    )
    .await
    .refused(409, "conflict");
    assert_eq!(
        api.get(&format!("/v2/records/{}", created.text("id")))
            .await
            .expect(200),
        created
    );
    assert_eq!(
        api.write(&stream, json!([at(1, 1), at(1, 1), at(2, 2)]))
            .await
            .expect(201),
        json!({ "created": 2, "duplicates": 1 })
    );
    assert_eq!(hub.database.count("records").await, 3);
}

#[tokio::test]
async fn a_bad_row_is_named_and_nothing_is_stored() {
    let (hub, api, stream) = with_stream().await;
    let many: serde_json::Map<_, _> = (0..257)
        .map(|index| (format!("v{index}"), json!(1)))
        .collect();
    for (row, param) in [
        (json!({ "values": { "n": "1" } }), "[1].values.n"),
        (json!({ "values": { "n": null } }), "[1].values.n"),
        (json!({ "values": { "n": 1e300 } }), "[1].values.n"),
        (json!({ "values": {} }), "[1].values"),
        (json!({ "values": many }), "[1].values"),
        (json!({}), "[1].values"),
        (json!(7), "[1]"),
        (
            json!({ "values": { "n": 1 }, "status": "live" }),
            "[1].status",
        ),
        (
            json!({ "values": { "n": 1 }, "time": "2026-01-01T00:00:00" }),
            "[1].time",
        ),
        (
            json!({ "values": { "n": 1 }, "time": "1969-12-31T23:59:59Z" }),
            "[1].time",
        ),
        (
            json!({ "values": { "n": 1 }, "time": "2101-01-01T00:00:00Z" }),
            "[1].time",
        ),
    ] {
        api.write(&stream, json!([at(0, 0), row]))
            .await
            .blames(param);
    }
    assert_eq!(
        api.write(&stream, json!([at(0, 0), at(1, 1), at(0, 5)]))
            .await
            .refused(409, "conflict")["param"],
        "[2].time"
    );
    api.write(&stream, (0..10_001).map(|n| at(n, n)).collect())
        .await
        .shows("10000")
        .refused(400, "invalid_request");
    assert_eq!(hub.database.count("records").await, 0);

    assert_eq!(
        api.write(&stream, (0..10_000).map(|n| at(n, n)).collect())
            .await
            .expect(201)["created"],
        10_000
    );
    let last = api
        .write(
            &stream,
            json!({ "values": { "n": 1 }, "time": "2100-12-31T23:59:59.999999Z" }),
        )
        .await
        .expect(201);
    api.get(&format!("/v2/records/{}", last.text("id")))
        .await
        .expect(200);
}

#[tokio::test]
async fn times_that_the_server_chooses_never_collide() {
    let (hub, api, stream) = with_stream().await;
    let ahead =
        |micros: i64| json!({ "time": Time(hub.clock.now().0 + micros), "values": { "n": -1 } });
    api.write(&stream, (0..600).step_by(2).map(ahead).collect())
        .await
        .expect(201);
    let untimed = json!({ "values": { "n": 1 } });
    let writes = (0..20).map(|_| api.write(&stream, vec![untimed.clone(); 30].into()));
    for reply in futures_util::future::join_all(writes).await {
        assert_eq!(reply.expect(201), json!({ "created": 30, "duplicates": 0 }));
    }
    assert_eq!(hub.database.count("records").await, 900);
}

#[tokio::test]
async fn a_refused_request_costs_nothing_to_those_committed_with_it() {
    let (hub, api, stream) = with_stream().await;
    let writes = (1..=40).map(|n| api.write(&stream, json!([at(n, n), at(0, n % 2)])));
    let statuses: Vec<u16> = futures_util::future::join_all(writes)
        .await
        .iter()
        .map(|reply| reply.status)
        .collect();
    assert_eq!(
        [201, 409].map(|status| statuses.iter().filter(|seen| **seen == status).count()),
        [20, 20]
    );
    assert_eq!(hub.database.count("records").await, 21);
}

#[tokio::test]
async fn a_repeated_post_stores_once() {
    let (hub, api, stream) = with_stream().await;
    let keyed = api.with("idempotency-key", "reading-1");
    let replies = futures_util::future::join_all((0..20).map(|_| keyed.publish(&stream, 1))).await;
    assert!(replies.iter().all(|reply| *reply == replies[0]));
    assert_eq!(hub.database.count("records").await, 1);
}

#[tokio::test]
async fn drafts_are_published_and_records_corrected() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let (api, stream) = (&ada.secret, ada.secret.stream(json!({})).await);
    let draft = api
        .write(
            &stream,
            json!({ "values": { "n": 1, "m": 5 }, "status": "draft" }),
        )
        .await
        .expect(201);
    let path = format!("/v2/records/{}", draft.text("id"));
    for _ in 0..2 {
        assert_eq!(
            api.post_raw(&format!("{path}/publish"), "")
                .await
                .expect(200)["status"],
            "published"
        );
    }
    api.patch(
        &path,
        json!({ "values": { "n": 2 }, "time": draft["time"] }),
    )
    .await
    .expect(200);
    assert_eq!(
        ada.publishable.get(&path).await.expect(200)["values"],
        json!({ "n": 2 })
    );
    api.patch(&path, json!({ "status": "draft" }))
        .await
        .refused(409, "conflict");
    api.patch(&path, json!({ "time": "2020-01-01T00:00:00Z" }))
        .await
        .blames("time");

    let writer = hub.restricted(&ada, "--scope reports:write").await;
    assert_eq!(
        writer.patch(&path, json!({})).await.expect(200)["values"],
        json!({})
    );
}

#[tokio::test]
async fn cursors_neither_skip_nor_repeat_while_writes_go_on() {
    let (_hub, api, stream) = with_stream().await;
    api.write(&stream, (0..100).map(|n| at(n * 10, n)).collect())
        .await
        .expect(201);
    for (order, offset) in [("asc", 1), ("desc", 2)] {
        let path = format!("/v2/streams/{stream}/records?limit=7&order={order}");
        let (seen, ()) = tokio::join!(api.all(&path), async {
            for n in 0..20 {
                api.write(&stream, at((n * 370) % 1000 + offset, -1))
                    .await
                    .expect(201);
            }
        });
        let mut originals: Vec<i64> = seen
            .iter()
            .map(|record| record["values"]["n"].as_i64().unwrap())
            .filter(|n| *n >= 0)
            .collect();
        if order == "desc" {
            originals.reverse();
        }
        assert_eq!(originals, (0..100).collect::<Vec<_>>());
    }
    let range = api
        .all(&format!(
            "/v2/streams/{stream}/records?from=2023-11-15T01:13:30+03:00&to={}",
            at(30, 0).text("time")
        ))
        .await;
    assert_eq!(
        range
            .iter()
            .map(|record| &record["values"]["n"])
            .collect::<Vec<_>>(),
        [1, 2]
    );
    api.get(&format!("/v2/streams/{stream}/records?from=yesterday"))
        .await
        .blames("from");
    api.get(&format!("/v2/streams/{stream}/records?order=up"))
        .await
        .blames("order");
}

#[tokio::test]
async fn duplicates_are_found_however_far_apart_they_lie() {
    let (_hub, api, stream) = with_stream().await;
    api.write(&stream, (0..100).map(|n| at(n * 2, n)).collect())
        .await
        .expect(201);
    assert_eq!(
        api.write(&stream, json!([at(0, 0), at(51, 7), at(198, 99)]))
            .await
            .expect(201),
        json!({ "created": 1, "duplicates": 2 })
    );
    api.write(&stream, json!([at(1, 0), at(198, 0)]))
        .await
        .refused(409, "conflict");
}
