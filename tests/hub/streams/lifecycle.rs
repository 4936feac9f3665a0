//! One stream, from its creation to its deletion.

use futures_util::future::join_all;

use super::start;
use crate::support::*;

/// A new stream with an awkward name, and its path.
async fn create(api: &Api) -> (Value, String) {
    let body = json!({ "name": "Счётчик ⚡ '; --" });
    let created = api.post("/v2/streams", body).await.expect(201);
    let path = format!("/v2/streams/{}", created.text("id"));
    (created, path)
}

#[tokio::test]
async fn a_new_stream_is_private_in_utc_with_no_metadata() {
    let (_hub, ada) = start().await;

    let (created, path) = create(&ada.secret).await;

    assert_eq!(created["timezone"], "UTC");
    assert_eq!(created["private"], true);
    assert_eq!(created["metadata"], json!({}));
    assert_eq!(ada.secret.get(&path).await.expect(200), created);
}

#[tokio::test]
async fn a_change_touches_only_the_fields_sent_and_null_clears_one() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let (created, path) = create(&api).await;

    let edit = json!({
        "description": "a\nb",
        "timezone": "europe/berlin",
        "metadata": { "nul": "\0", "q": "a \" b" },
    });
    let changed = api.patch(&path, edit.clone()).await.expect(200);
    assert_eq!(changed["name"], created["name"]);
    assert_eq!(changed["timezone"], "Europe/Berlin");
    assert_eq!(changed["metadata"], edit["metadata"]);
    assert_eq!(api.get(&path).await.expect(200), changed);

    let cleared = api.patch(&path, json!({ "description": null })).await;
    assert!(cleared.expect(200)["description"].is_null());
}

#[tokio::test]
async fn a_stream_is_deleted_with_its_data() {
    let (hub, Account { secret: api, .. }) = start().await;
    let (created, path) = create(&api).await;
    api.publish(created.text("id"), 1).await;
    // Reading a report stores its summary.
    let reports = format!("/v2/reports?stream={}", created.text("id"));
    api.get(&reports).await.expect(200);

    api.delete(&path).await.expect(204);
    api.get(&path).await.refused(404, "not_found");

    hub.node.sweep().await;
    for table in [
        "records",
        "value_days",
        "day_summaries",
        "feed_batches",
        "discarded_streams",
    ] {
        assert_eq!(hub.database.count(table).await, 0, "{table}");
    }
}

#[tokio::test]
async fn opening_a_private_stream_takes_the_right_to_read_it() {
    let (hub, ada) = start().await;
    let path = format!(
        "/v2/streams/{}",
        ada.secret.stream(json!({ "private": true })).await
    );
    let opening = json!({ "private": false });
    let writer = hub
        .restricted(&ada, "--scope streams:write streams:read")
        .await;
    let reader = hub
        .restricted(&ada, "--scope streams:write reports:read")
        .await;

    writer
        .patch(&path, opening.clone())
        .await
        .refused(403, "insufficient_scope");
    ada.publishable.get(&path).await.expect(404);

    reader.patch(&path, opening.clone()).await.expect(200);
    writer.patch(&path, opening).await.expect(200);
    let log = hub.signed_in(&ada).await.security_log().await;
    log.shows("Stream made public").shows(&reader.id().await);
}

#[tokio::test]
async fn a_new_stream_is_private_unless_it_says_otherwise() {
    let (hub, ada) = start().await;
    let browser = hub.signed_in(&ada).await;

    let unsaid = ada
        .secret
        .post("/v2/streams", json!({ "name": "x" }))
        .await
        .expect(201);
    let records = format!("/v2/streams/{}/records", unsaid.text("id"));
    ada.publishable
        .get(&records)
        .await
        .refused(404, "not_found");
    let public = ada.secret.stream(json!({ "private": false })).await;

    let visible = ada.publishable.all("/v2/streams?limit=1").await;
    assert_eq!(texts(&visible, "id"), [public]);
    browser.get(KEYS_PAGE).await.shows("can read 1 stream<");
}

#[tokio::test]
async fn a_write_only_key_cannot_read_a_stream_by_changing_it() {
    let (hub, ada) = start().await;
    let settings = json!({ "metadata": { "note": "internal" } });
    let id = ada.secret.stream(settings).await;
    let writer = hub.restricted(&ada, "--scope streams:write").await;

    let path = format!("/v2/streams/{id}");
    let reply = writer.patch(&path, json!({ "name": "New" })).await;

    assert_eq!(reply.expect(200), json!({ "id": id, "name": "New" }));
}

#[tokio::test]
async fn an_idempotency_key_gives_one_stream_per_credential_for_a_day() {
    let (hub, ada) = start().await;
    let keyed = ada.secret.with("idempotency-key", "once");

    let ids = join_all((0..20).map(|_| keyed.stream(json!({})))).await;
    assert!(ids.iter().all(|id| *id == ids[0]));

    let same = keyed
        .post("/v2/streams", json!({ "name": "Meter", "private": false }))
        .await;
    assert_eq!(same.header("idempotent-replayed"), "true");
    let different = keyed.post("/v2/streams", json!({ "name": "Other" })).await;
    different.refused(409, "conflict");

    let restricted = hub.restricted(&ada, "--scope streams:write").await;
    let another_credential = restricted.with("idempotency-key", "once");
    assert_ne!(another_credential.stream(json!({})).await, ids[0]);

    hub.clock.advance(86_400);
    assert_ne!(keyed.stream(json!({})).await, ids[0]);
    assert_eq!(hub.database.count("streams").await, 3);
}

#[tokio::test]
async fn fifty_parallel_writes_of_mixed_kinds_all_land() {
    let hub = TestHub::with("database_pool = 2").await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    let path = format!("/v2/streams/{stream}");

    let writes = (0..50).map(async |n| match n % 3 {
        0 => {
            api.stream(json!({})).await;
        }
        1 => {
            api.publish(&stream, n).await;
        }
        _ => {
            let rename = json!({ "name": format!("n{n}") });
            api.patch(&path, rename).await.expect(200);
        }
    });
    join_all(writes).await;

    assert_eq!(hub.database.count("streams").await, 18);
    assert_eq!(hub.database.count("records").await, 17);
}
