use elektrohub::model::time::Time;

use crate::records::at;
use crate::support::*;

async fn start() -> (TestHub, Account) {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let ada = hub.account("ada").await;
    (hub, ada)
}

async fn subscribe(api: &Api, status: u16, events: &[&str]) -> (Receiver, String) {
    let receiver = Receiver::answering(status).await;
    let created = api
        .post(
            "/v2/webhooks",
            json!({ "url": receiver.url, "events": events }),
        )
        .await
        .expect(201);
    (receiver, created.text("id").into())
}

/// The newest delivery, once it has been tried this often.
async fn attempted(api: &Api, webhook: &str, attempts: usize) -> Value {
    eventually("an attempt", async || {
        let deliveries = api
            .get(&format!("/v2/webhooks/{webhook}/deliveries"))
            .await
            .expect(200);
        deliveries
            .items()
            .first()
            .filter(|delivery| delivery["attempts"] == attempts)
            .cloned()
    })
    .await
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
    api.patch(
        &format!("/v2/streams/{stream}"),
        json!({ "name": "Renamed" }),
    )
    .await
    .expect(200);
    let draft = api
        .write(&stream, json!({ "values": { "n": 1 }, "status": "draft" }))
        .await
        .expect(201);
    let record = format!("/v2/records/{}", draft.text("id"));
    api.patch(&record, json!({ "values": { "n": 2 } }))
        .await
        .expect(200);
    api.post_raw(&format!("{record}/publish"), "")
        .await
        .expect(200);
    api.patch(&record, json!({ "values": { "n": 3 } }))
        .await
        .expect(200);
    api.delete(&format!("/v2/streams/{stream}"))
        .await
        .expect(204);

    let bodies = receiver.wait_for(5).await;
    assert_eq!(
        bodies
            .iter()
            .map(|body| body.text("type"))
            .collect::<Vec<_>>(),
        events
    );
    assert_eq!(
        [
            &bodies[0]["data"]["name"],
            &bodies[3]["data"]["records"][0]["values"]["n"]
        ],
        [&json!("Счётчик ⚡"), &json!(3)]
    );
    let delivery = attempted(&api, &webhook, 1).await;
    assert_eq!(
        [
            &delivery["status"],
            &delivery["response_status"],
            &delivery["body"]
        ],
        [&json!("delivered"), &json!(204), &Value::Null]
    );
}

#[tokio::test]
async fn batches_are_split_and_a_blind_creator_gets_only_ids() {
    let (hub, ada) = start().await;
    let blind = hub.restricted(&ada, "--scope webhooks:write").await;
    let (receiver, _) = subscribe(&blind, 200, &["stream.created", "record.published"]).await;
    let stream = ada.secret.stream(json!({})).await;
    ada.secret
        .write(&stream, json!([at(0, 0), at(0, 1)]))
        .await
        .expect(409);
    ada.secret
        .write(&stream, (0..1001).map(|n| at(n, n)).collect())
        .await
        .expect(201);
    let bodies = receiver.wait_for(3).await;
    assert_eq!(bodies[0]["data"], json!({ "id": stream }));
    assert_eq!(
        [1, 2].map(|index| bodies[index]["data"]["records"].items().len()),
        [1000, 1]
    );
    assert_eq!(
        bodies[2]["data"]["records"][0]
            .as_object()
            .unwrap()
            .keys()
            .collect::<Vec<_>>(),
        ["id"]
    );
}

#[tokio::test]
async fn the_secret_is_shown_once_and_never_stored_in_the_clear() {
    let (hub, ada) = start().await;
    let (keyed, body) = (
        ada.secret.with("idempotency-key", "k"),
        json!({ "url": "http://127.0.0.1:9/", "events": ["record.updated"] }),
    );
    let created = keyed.post("/v2/webhooks", body.clone()).await.expect(201);
    assert_eq!(keyed.post("/v2/webhooks", body).await.expect(201), created);
    let secret = created.text("secret").strip_prefix("whsec_").unwrap();
    assert!(
        !hub.database.everything().await.contains(secret)
            && !ada.secret.get("/v2/webhooks").await.body.contains("secret")
    );
}

#[tokio::test]
async fn a_private_target_is_refused_by_default() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let receiver = Receiver::answering(200).await;
    for url in [
        receiver.url.clone(),
        receiver.url.replace("http:", "https:"),
        receiver
            .url
            .replace("http://127.0.0.1", "https://localhost"),
    ] {
        api.post(
            "/v2/webhooks",
            json!({ "url": url, "events": ["record.updated"] }),
        )
        .await
        .blames("url");
    }
    api.post(
        "/v2/webhooks",
        json!({ "url": receiver.url, "events": ["record.deleted"] }),
    )
    .await
    .blames("events[0]");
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
        hub.clock
            .advance(hub.clock.now().seconds_until(next).into());
        attempts += 1;
        delivery = attempted(&ada.secret, &webhook, attempts).await;
    }
    assert!((64..80).contains(&(began.seconds_until(hub.clock.now()) / 3600)));
    assert_eq!(
        (delivery.text("status"), receiver.received().len()),
        ("failed", attempts)
    );

    receiver.now_answer(200);
    hub.signed_in(&ada)
        .await
        .submit(
            &format!("/dashboard/webhooks/{webhook}"),
            &[("resend", delivery.text("id"))],
        )
        .await
        .expect(303);
    assert_eq!(
        attempted(&ada.secret, &webhook, attempts + 1).await["status"],
        "delivered"
    );
    assert!(
        receiver
            .received()
            .iter()
            .all(|(id, _)| id == delivery.text("id"))
    );
}

#[tokio::test]
async fn gone_disables_and_a_slow_receiver_delays_no_other() {
    let (_hub, Account { secret: api, .. }) = start().await;
    let (slow, slow_id) = subscribe(&api, Receiver::HANG, &["stream.created"]).await;
    let (_gone, gone_id) = subscribe(&api, 410, &["stream.created"]).await;
    let (quick, _) = subscribe(&api, 200, &["stream.created"]).await;
    api.stream(json!({})).await;
    slow.wait_for(1).await;
    assert_eq!(attempted(&api, &gone_id, 1).await["status"], "failed");
    api.stream(json!({})).await;
    quick.wait_for(2).await;
    let deliveries = async |id: &str| {
        api.all(&format!("/v2/webhooks/{id}/deliveries?limit=1"))
            .await
    };
    assert_eq!(
        deliveries(&slow_id)
            .await
            .iter()
            .map(|delivery| &delivery["attempts"])
            .collect::<Vec<_>>(),
        [0, 0]
    );
    assert_eq!(deliveries(&gone_id).await.len(), 1);
    assert_eq!(
        api.all("/v2/webhooks?limit=1")
            .await
            .iter()
            .map(|webhook| webhook.text("status"))
            .collect::<Vec<_>>(),
        ["enabled", "disabled", "enabled"]
    );
}

#[tokio::test]
async fn a_webhook_follows_the_fate_of_what_created_it() {
    let (hub, ada) = start().await;
    let (app, browser) = (hub.app(&ada, "").await, hub.signed_in(&ada).await);
    let by_app = hub.bearer(&app.tokens(&browser, "webhooks:read webhooks:write").await);
    let restricted = hub.restricted(&ada, "--scope webhooks:write").await;
    let (_, apps) = subscribe(&by_app, 200, &["stream.created"]).await;
    subscribe(&restricted, 200, &["stream.created"]).await;
    let (_, secrets) = subscribe(&ada.secret, 200, &["stream.created"]).await;
    assert_eq!(
        by_app
            .all("/v2/webhooks?limit=1")
            .await
            .iter()
            .map(|webhook| webhook.text("id"))
            .collect::<Vec<_>>(),
        [&apps]
    );
    by_app
        .delete(&format!("/v2/webhooks/{secrets}"))
        .await
        .expect(404);
    by_app
        .get(&format!("/v2/webhooks/{secrets}/deliveries"))
        .await
        .expect(404);

    app.disconnect(&browser).await;
    hub.cli(&format!("key revoke {}", restricted.id().await))
        .await;
    let rolled = hub
        .cli("key roll --account ada@example.com --kind secret")
        .await;
    assert_eq!(
        rolled["webhooks"]
            .items()
            .iter()
            .map(|webhook| webhook.text("id"))
            .collect::<Vec<_>>(),
        [&secrets]
    );
    let statuses = async |api: Api| {
        api.all("/v2/webhooks?limit=9")
            .await
            .iter()
            .map(|webhook| webhook.text("status").to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        statuses(hub.api(rolled.text("key"))).await,
        ["enabled", "disabled"]
    );

    let roll = format!("{KEYS_PAGE}/{}/roll", rolled.text("id"));
    browser.get(&roll).await.shows("Disable these webhooks");
    let page = browser
        .follow(&browser.submit(&roll, &[("disable_webhooks", "on")]).await)
        .await;
    assert_eq!(
        statuses(hub.api(&page.code_block("secret-key"))).await,
        ["disabled", "disabled"]
    );
}

#[tokio::test]
async fn enabling_sends_nothing_stale_and_deleting_purges_the_deliveries() {
    let (hub, ada) = start().await;
    let (receiver, webhook) = subscribe(&ada.secret, 410, &["stream.created"]).await;
    ada.secret.stream(json!({})).await;
    attempted(&ada.secret, &webhook, 1).await;
    receiver.now_answer(200);
    hub.signed_in(&ada)
        .await
        .submit(
            &format!("/dashboard/webhooks/{webhook}"),
            &[("status", "enabled")],
        )
        .await
        .expect(303);
    hub.clock.advance(60);
    let fresh = ada.secret.stream(json!({})).await;
    assert_eq!(receiver.wait_for(2).await[1]["data"]["id"], fresh);

    ada.secret
        .delete(&format!("/v2/webhooks/{webhook}"))
        .await
        .expect(204);
    elektrohub::service::janitor::sweep(&hub.hub).await.unwrap();
    assert_eq!(
        (
            hub.database.count("deliveries").await,
            hub.database.count("delivery_queues").await
        ),
        (0, 0)
    );
}

#[tokio::test]
async fn cutting_an_overlap_short_disables_what_the_old_key_added_meanwhile() {
    let (hub, ada) = start().await;
    subscribe(&ada.secret, 200, &["stream.created"]).await;
    let new = hub.api(
        hub.cli("key roll --account ada@example.com --kind secret --overlap 6000")
            .await
            .text("key"),
    );
    hub.clock.advance(600);
    subscribe(&ada.secret, 200, &["stream.created"]).await;
    hub.cli(&format!("key revoke {}", ada.secret.id().await))
        .await;
    assert_eq!(
        new.all("/v2/webhooks?limit=9")
            .await
            .iter()
            .map(|webhook| webhook.text("status"))
            .collect::<Vec<_>>(),
        ["disabled", "enabled"]
    );
}
