//! What is sent, and what follows each kind of answer.

use super::{start, subscribe};
use crate::records::at;
use crate::support::*;

/// The newest delivery, once it has been tried this often.
async fn attempted(api: &Api, webhook: &str, attempts: usize) -> Value {
    let path = format!("/v2/webhooks/{webhook}/deliveries");

    eventually("an attempt", async || {
        let deliveries = api.get(&path).await.expect(200);
        let newest = deliveries.items().first()?;
        (newest["attempts"] == attempts).then(|| newest.clone())
    })
    .await
}

/// Sends the form on a webhook's own page.
async fn submit_in_dashboard(hub: &TestHub, owner: &Account, webhook: &str, field: (&str, &str)) {
    let browser = hub.signed_in(owner).await;
    let path = format!("/dashboard/webhooks/{webhook}");
    browser.submit(&path, &[field]).await.expect(303);
}

#[tokio::test]
async fn every_event_is_delivered_and_drafts_are_not() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let events = [
        "stream.created",
        "stream.updated",
        "record.published",
        "record.updated",
        "stream.deleted",
    ];
    let (receiver, webhook) = subscribe(&api, 204, &events).await;

    let stream = api.stream(json!({ "name": "Счётчик ⚡" })).await;
    let stream_path = format!("/v2/streams/{stream}");
    let rename = json!({ "name": "Renamed" });
    api.patch(&stream_path, rename).await.expect(200);

    let draft = json!({ "values": { "n": 1 }, "status": "draft" });
    let draft = api.write(&stream, draft).await.expect(201);
    let record_path = format!("/v2/records/{}", draft.text("id"));
    let correct_to = |n: i64| api.patch(&record_path, json!({ "values": { "n": n } }));
    correct_to(2).await.expect(200);
    let publish = format!("{record_path}/publish");
    api.post_raw(&publish, "").await.expect(200);
    correct_to(3).await.expect(200);
    api.delete(&stream_path).await.expect(204);

    let bodies = receiver.wait_for(5).await;
    assert_eq!(texts(&bodies, "type"), events);
    assert_eq!(bodies[0]["data"]["name"], "Счётчик ⚡");
    assert_eq!(bodies[3]["data"]["records"][0]["values"]["n"], 3);

    let delivery = attempted(&api, &webhook, 1).await;
    assert_eq!(delivery["status"], "delivered");
    assert_eq!(delivery["response_status"], 204);
    assert!(delivery["body"].is_null());
}

#[tokio::test]
async fn batches_are_split_and_a_creator_that_cannot_read_gets_only_ids() {
    let (hub, ada) = start().await;
    let creator = hub.restricted(&ada, "--scope webhooks:write").await;
    let (receiver, _) = subscribe(&creator, 200, &["stream.created", "record.published"]).await;

    let stream = ada.secret.stream(json!({})).await;
    // A refused batch must send nothing.
    let conflicting = json!([at(0, 0), at(0, 1)]);
    ada.secret.write(&stream, conflicting).await.expect(409);
    let batch = (0..1001).map(|n| at(n, n)).collect();
    ada.secret.write(&stream, batch).await.expect(201);

    let bodies = receiver.wait_for(3).await;
    assert_eq!(bodies[0]["data"], json!({ "id": stream }));
    assert_eq!(bodies[1]["data"]["records"].items().len(), 1000);
    assert_eq!(bodies[2]["data"]["records"].items().len(), 1);

    let record = bodies[2]["data"]["records"][0].as_object().unwrap();
    assert_eq!(record.keys().collect::<Vec<_>>(), ["id"]);
}

#[tokio::test]
async fn a_redirect_fails_and_is_retried_for_about_three_days_then_resent_by_hand() {
    let (hub, ada) = start().await;
    let (receiver, webhook) = subscribe(&ada.secret, 301, &["stream.created"]).await;
    let began = hub.clock.now();
    ada.secret.stream(json!({})).await;

    let mut attempts = 1;
    let mut delivery = attempted(&ada.secret, &webhook, attempts).await;
    while let Some(next) = delivery["next_attempt_at"].as_str().and_then(Time::parse) {
        let wait = hub.clock.now().seconds_until(next);
        hub.clock.advance(wait.into());
        attempts += 1;
        delivery = attempted(&ada.secret, &webhook, attempts).await;
    }

    let hours = began.seconds_until(hub.clock.now()) / 3600;
    assert!((64..80).contains(&hours));
    assert_eq!(delivery["status"], "failed");
    assert_eq!(receiver.received().len(), attempts);

    receiver.now_answer(200);
    submit_in_dashboard(&hub, &ada, &webhook, ("resend", delivery.text("id"))).await;

    let resent = attempted(&ada.secret, &webhook, attempts + 1).await;
    assert_eq!(resent["status"], "delivered");
    for (id, _) in receiver.received() {
        assert_eq!(id, delivery.text("id"));
    }
}

#[tokio::test]
async fn gone_disables_and_a_slow_receiver_delays_no_other() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let (slow, slow_id) = subscribe(&api, Receiver::HANG, &["stream.created"]).await;
    let (_gone, gone_id) = subscribe(&api, 410, &["stream.created"]).await;
    let (quick, _) = subscribe(&api, 200, &["stream.created"]).await;
    let deliveries = async |id: &str| {
        let path = format!("/v2/webhooks/{id}/deliveries?limit=1");
        api.all(&path).await
    };

    api.stream(json!({})).await;
    slow.wait_for(1).await;
    assert_eq!(attempted(&api, &gone_id, 1).await["status"], "failed");

    api.stream(json!({})).await;
    quick.wait_for(2).await;

    let waiting = deliveries(&slow_id).await;
    assert_eq!(waiting.len(), 2);
    for delivery in waiting {
        assert_eq!(delivery["attempts"], 0);
    }
    assert_eq!(deliveries(&gone_id).await.len(), 1);

    let webhooks = api.all("/v2/webhooks?limit=1").await;
    assert_eq!(
        texts(&webhooks, "status"),
        ["enabled", "disabled", "enabled"]
    );
}

#[tokio::test]
async fn enabling_sends_nothing_stale_and_deleting_purges_the_deliveries() {
    let (hub, ada) = start().await;
    let (receiver, webhook) = subscribe(&ada.secret, 410, &["stream.created"]).await;
    ada.secret.stream(json!({})).await;
    attempted(&ada.secret, &webhook, 1).await;

    receiver.now_answer(200);
    submit_in_dashboard(&hub, &ada, &webhook, ("status", "enabled")).await;
    hub.clock.advance(60);
    let fresh = ada.secret.stream(json!({})).await;
    assert_eq!(receiver.wait_for(2).await[1]["data"]["id"], fresh);

    let path = format!("/v2/webhooks/{webhook}");
    ada.secret.delete(&path).await.expect(204);
    hub.node.sweep().await;
    assert_eq!(hub.database.count("deliveries").await, 0);
    assert_eq!(hub.database.count("delivery_queues").await, 0);
}
