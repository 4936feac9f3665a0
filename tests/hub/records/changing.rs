//! Publishing a draft, and correcting a record.

use super::path_of;
use crate::support::*;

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
