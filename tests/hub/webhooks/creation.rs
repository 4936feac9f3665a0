//! A new webhook's secret, and what is refused.

use super::start;
use crate::support::*;

#[tokio::test]
async fn the_secret_is_shown_once_and_never_stored_in_the_clear() {
    let (hub, ada) = start().await;
    let keyed = ada.secret.with("idempotency-key", "k");
    let body = json!({ "url": format!("http://{}/", closed_port()), "events": ["record.updated"] });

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

    let webhook = json!({ "url": receiver.url, "events": ["record.moved"] });

    api.post("/v2/webhooks", webhook).await.blames("events[0]");
}
