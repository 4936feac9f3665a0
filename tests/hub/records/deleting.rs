//! Deleting a record.

use super::{at, path_of, with_stream};
use crate::support::*;
use crate::webhooks::subscribe;

#[tokio::test]
async fn a_deleted_record_leaves_lists_and_reports_at_once_and_frees_its_time() {
    let (_hub, api, _) = with_stream().await;
    let fields = json!({ "n": { "kind": "counter" } });
    let stream = api.stream(json!({ "fields": fields })).await;
    api.write(&stream, json!([at(0, 10), at(1, 11)]))
        .await
        .expect(201);
    let mistaken = api.write(&stream, at(2 * 86_400, 900)).await.expect(201);

    let reports = format!("/v2/reports?stream={stream}");
    assert_eq!(api.all(&reports).await.len(), 3);

    api.delete(&path_of(&mistaken)).await.expect(204);

    let left = api.all(&reports).await;
    assert_eq!(left.len(), 1);
    assert_eq!(left[0]["fields"]["n"]["total"], 1);
    assert_eq!(
        api.all(&format!("/v2/streams/{stream}/records"))
            .await
            .len(),
        2
    );
    api.delete(&path_of(&mistaken))
        .await
        .refused(404, "not_found");
    api.write(&stream, at(2 * 86_400, 12)).await.expect(201);
}

#[tokio::test]
async fn a_day_that_was_summed_up_loses_the_record() {
    let (_hub, api, stream) = with_stream().await;
    api.write(&stream, at(0, 1)).await.expect(201);
    let second = api.write(&stream, at(1, 5)).await.expect(201);
    let reports = format!("/v2/reports?stream={stream}");
    assert_eq!(api.all(&reports).await[0]["fields"]["n"]["max"], 5);

    api.delete(&path_of(&second)).await.expect(204);

    assert_eq!(api.all(&reports).await[0]["fields"]["n"]["max"], 1);
}

#[tokio::test]
async fn a_large_record_leaves_nothing_behind() {
    let (hub, api, stream) = with_stream().await;
    let values: serde_json::Map<_, _> = (0..200).map(|n| (format!("{n:040}"), json!(n))).collect();
    let record = api
        .write(&stream, json!({ "values": values }))
        .await
        .expect(201);
    assert_eq!(hub.database.count("large_readings").await, 1);

    api.delete(&path_of(&record)).await.expect(204);

    assert_eq!(hub.database.count("large_readings").await, 0);
    assert_eq!(
        hub.database.count("streams WHERE stored_bytes = 0").await,
        1
    );
}

#[tokio::test]
async fn webhooks_hear_of_a_published_record_and_not_of_a_draft() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let api = hub.account("ada").await.secret;
    let (receiver, _) = subscribe(&api, 204, &["record.deleted"]).await;
    let stream = api.stream(json!({})).await;

    let draft = json!({ "values": { "n": 1 }, "status": "draft" });
    for record in [draft, at(0, 2)] {
        let record = api.write(&stream, record).await.expect(201);
        api.delete(&path_of(&record)).await.expect(204);
    }

    let bodies = receiver.wait_for(1).await;
    assert_eq!(bodies[0]["type"], "record.deleted");
    assert_eq!(bodies[0]["data"]["records"][0]["values"]["n"], 2);
    assert_eq!(hub.database.count("deliveries").await, 1);
}
