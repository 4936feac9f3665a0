//! Webhooks, delivered to receivers on loopback.

use elektrohub::model::time::Time;

use crate::records::at;
use crate::support::*;

async fn start() -> (TestHub, Account) {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

/// Starts a receiver that answers with `status`. Returns it with the id of its new webhook.
async fn subscribe(api: &Api, status: u16, events: &[&str]) -> (Receiver, String) {
    let receiver = Receiver::answering(status).await;
    let webhook = json!({ "url": receiver.url, "events": events });
    let created = api.post("/v2/webhooks", webhook).await.expect(201);
    (receiver, created.text("id").into())
}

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
    elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
    assert_eq!(hub.database.count("deliveries").await, 0);
    assert_eq!(hub.database.count("delivery_queues").await, 0);
}

#[tokio::test]
async fn the_secret_is_shown_once_and_never_stored_in_the_clear() {
    let (hub, ada) = start().await;
    let keyed = ada.secret.with("idempotency-key", "k");
    let body = json!({ "url": "http://127.0.0.1:9/", "events": ["record.updated"] });

    // The reply is kept for replays, so it is a second place where the secret could lie.
    let created = keyed.post("/v2/webhooks", body.clone()).await.expect(201);
    assert_eq!(keyed.post("/v2/webhooks", body).await.expect(201), created);

    let secret = created.text("secret").strip_prefix("whsec_").unwrap();
    assert!(!hub.database.everything().await.contains(secret));
    assert!(!ada.secret.get("/v2/webhooks").await.body.contains("secret"));
}

#[tokio::test]
async fn a_private_target_is_refused_by_default() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let loopback = Receiver::answering(200).await.url;

    for url in [
        loopback.clone(),
        loopback.replace("http:", "https:"),
        loopback.replace("http://127.0.0.1", "https://localhost"),
    ] {
        let webhook = json!({ "url": url, "events": ["record.updated"] });
        api.post("/v2/webhooks", webhook).await.blames("url");
    }
}

#[tokio::test]
async fn an_unknown_event_is_named() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let receiver = Receiver::answering(200).await;

    let webhook = json!({ "url": receiver.url, "events": ["record.deleted"] });

    api.post("/v2/webhooks", webhook).await.blames("events[0]");
}

const ROLL_SECRET_KEY: &str = "key roll --account ada@example.com --kind secret";

/// Each webhook's status, newest first.
async fn statuses(api: &Api) -> Vec<String> {
    let webhooks = api.all("/v2/webhooks?limit=9").await;
    webhooks
        .iter()
        .map(|webhook| webhook.text("status").to_owned())
        .collect()
}

#[tokio::test]
async fn an_app_reaches_only_its_own_webhooks() {
    let (hub, ada) = start().await;
    let app = hub.app(&ada, "").await;
    let browser = hub.signed_in(&ada).await;
    let token = hub.bearer(&app.tokens(&browser, "webhooks:read webhooks:write").await);
    let restricted = hub.restricted(&ada, "--scope webhooks:write").await;
    let (_, by_app) = subscribe(&token, 200, &["stream.created"]).await;
    subscribe(&restricted, 200, &["stream.created"]).await;
    let (_, by_secret_key) = subscribe(&ada.secret, 200, &["stream.created"]).await;

    let listed = token.all("/v2/webhooks?limit=1").await;
    assert_eq!(texts(&listed, "id"), [by_app]);

    let path = format!("/v2/webhooks/{by_secret_key}");
    token.delete(&path).await.expect(404);
    token.get(&format!("{path}/deliveries")).await.expect(404);
}

#[tokio::test]
async fn a_webhook_follows_the_fate_of_what_created_it() {
    let (hub, ada) = start().await;
    let app = hub.app(&ada, "").await;
    let browser = hub.signed_in(&ada).await;
    let token = hub.bearer(&app.tokens(&browser, "webhooks:read webhooks:write").await);
    let restricted = hub.restricted(&ada, "--scope webhooks:write").await;
    subscribe(&token, 200, &["stream.created"]).await;
    subscribe(&restricted, 200, &["stream.created"]).await;
    let (_, by_secret_key) = subscribe(&ada.secret, 200, &["stream.created"]).await;

    app.disconnect(&browser).await;
    let revoke = format!("key revoke {}", restricted.id().await);
    hub.cli(&revoke).await;
    let rolled = hub.cli(ROLL_SECRET_KEY).await;

    // The rolled key's lives on, the revoked key's is disabled, and the app's is gone.
    assert_eq!(texts(rolled["webhooks"].items(), "id"), [by_secret_key]);
    let second_key = hub.api(rolled.text("key"));
    assert_eq!(statuses(&second_key).await, ["enabled", "disabled"]);

    let roll = format!("{KEYS_PAGE}/{}/roll", rolled.text("id"));
    browser.get(&roll).await.shows("Disable these webhooks");
    let confirmed = browser.submit(&roll, &[("disable_webhooks", "on")]).await;
    let third_key = hub.api(&browser.follow(&confirmed).await.code_block("secret-key"));
    assert_eq!(statuses(&third_key).await, ["disabled", "disabled"]);
}

#[tokio::test]
async fn cutting_an_overlap_short_disables_what_the_old_key_added_meanwhile() {
    let (hub, Account { secret: old, .. }) = start().await;
    subscribe(&old, 200, &["stream.created"]).await;
    let rolled = hub.cli(&format!("{ROLL_SECRET_KEY} --overlap 6000")).await;
    let new = hub.api(rolled.text("key"));
    hub.clock.advance(600);
    subscribe(&old, 200, &["stream.created"]).await;

    hub.cli(&format!("key revoke {}", old.id().await)).await;

    assert_eq!(statuses(&new).await, ["disabled", "enabled"]);
}
